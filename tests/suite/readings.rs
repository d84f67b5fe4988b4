//! Tests that a search under readings equals a search of the rewritten text, with the spans mapped
//! back.
//!
//! The expected text does not come from the library's own rewriting. Each text is put together from
//! pieces whose rewritten form is known from `docs/matching.md`.

use fastrand::Rng;
use neargrep::edit::Costs;
use neargrep::{Accents, Boundary, Budget, Builder, Ignore, Matcher};

use crate::oracle::{self, Rules};
use crate::random;

/// A function that turns a reading on, and pieces of text, each as it is stored and as that reading
/// rewrites it.
type Reading = (fn(Builder) -> Builder, &'static [(&'static str, &'static str)]);

const READINGS: [Reading; 8] = [
    (|it| it.same("nп"), &[("п", "n")]),
    (|it| it.accents(Accents::Ignored), &[("ñ", "n"), ("o\u{302}\u{323}", "o"), ("й", "и")]),
    (
        |it| it.ignore(Ignore::Typography),
        &[("ﬅ", "st"), ("ｎ", "n"), ("’", "'"), ("\u{AD}", ""), ("\u{200B}", "")],
    ),
    (|it| it.ignore(Ignore::Separators), &[("_", ""), ("- ", ""), (" ", "")]),
    (
        |it| it.ignore(Ignore::Numbers),
        &[
            (":17:", ":0:"),
            (":-8.25:", ":0:"),
            (":0x1f:", ":0:"),
            (":3f2b8c1e-aaaa-4bcd-8000-00000000beef:", ":0:"),
            (":feed:", ":feed:"),
        ],
    ),
    (|it| it.ignore(Ignore::Ansi), &[("\x1b[1;31m", ""), ("\x1b]0;n\x07", "")]),
    (
        |it| it.ignore(Ignore::Escapes),
        &[(r"\u006e", "n"), (r#"\""#, "\""), (r"\ud83d\ude00", "😀")],
    ),
    (|it| it.skip("<[^>]*>"), &[("<p>", ""), ("</on>", "")]),
];

/// Pieces that no reading changes.
const PLAIN: [&str; 6] = ["n", "o", "s", "t", "и", ","];

/// A text as it is stored, and as the readings rewrite it.
struct Text {
    stored: String,
    read: String,
}

fn text(rng: &mut Rng, pieces: &[(&str, &str)], most: usize) -> Text {
    let piece = |_| match random::pick(rng, &PLAIN) {
        _ if rng.u8(..3) == 0 => random::pick(rng, pieces),
        plain => (plain, plain),
    };
    let (stored, read) = (0..most).map(piece).collect();
    Text { stored, read }
}

#[test]
fn any_readings_together_agree_with_the_oracle() {
    let mut matched = 0;
    random::cases(400, |rng| {
        let mut chosen: Vec<_> = READINGS.iter().filter(|_| rng.u8(..4) == 0).collect();
        chosen.push(&READINGS[rng.usize(..READINGS.len())]);
        let pieces: Vec<_> = chosen.iter().flat_map(|(_, pieces)| pieces.iter().copied()).collect();
        let (pattern, budget) = (text(rng, &pieces, 5), rng.u64(..=2));
        let builder = Matcher::builder().budget(Budget::Cost(budget));
        let builder = chosen.iter().fold(builder, |builder, (turn_on, _)| turn_on(builder));
        if pattern.read.is_empty() {
            return assert!(builder.build(&pattern.stored).is_err());
        }
        let matcher = builder.build(&pattern.stored).unwrap();
        let rules = Rules {
            patterns: vec![vec![oracle::literal(&pattern.read)]],
            costs: Costs::TYPO,
            budget,
            boundary: Boundary::Anywhere,
            ignore_case: false,
        };
        let (mut all, mut matching) = (String::new(), Vec::new());
        for _ in 0..12 {
            let Text { stored, read } = text(rng, &pieces, 12);
            let case = format!("{:?} within {budget} in {stored:?}", pattern.stored);
            assert_eq!(matcher.read(stored.as_bytes()), read.as_bytes(), "{case}");
            let chars: Vec<char> = read.chars().collect();
            let (cost, spans) = rules.search(&chars);
            assert_eq!(matcher.cost(&stored), cost, "{case}");
            // A span grows to whole stored characters, and hits that would then overlap are merged.
            // So there may be fewer hits than the oracle has spans.
            let hits: Vec<_> = matcher.hits(&stored).map(|hit| &stored[hit.span()]).collect();
            assert!(hits.len() <= spans.len() && hits.is_empty() == spans.is_empty(), "{case}");
            if hits.len() == spans.len() && !stored.contains([':', 'ﬅ']) {
                for (hit, (span, ..)) in hits.iter().zip(spans) {
                    let expected: String = chars[span].iter().collect();
                    assert_eq!(matcher.read(hit.as_bytes()), expected.as_bytes(), "{case}");
                }
            }
            matching.extend(cost.map(|_| all.len()..all.len() + stored.len() + 1));
            all = all + &stored + "\n";
        }
        matched += matching.len();
        assert_eq!(
            matcher.lines(&all).collect::<Vec<_>>(),
            matching,
            "{:?} in {all:?}",
            pattern.stored
        );
    });
    assert!(matched > 500);
}

#[test]
fn whole_words_are_judged_by_the_stored_text() {
    let builder = Matcher::builder().ignore(Ignore::Separators).boundary(Boundary::Word);
    let matcher = builder.budget(Budget::Cost(0)).build("getuser").unwrap();
    assert!(matcher.is_match("to get_user now"));
    assert!(!matcher.is_match("to get_user_name"));
}
