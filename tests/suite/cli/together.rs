//! Random combinations of flags, checked against the model and the laws of `docs/matching.md`.
//!
//! Add each new flag that changes what is selected to [`flags`] and the model, or else to
//! [`READINGS`].

use fastrand::Rng;
use serde_json::Value;

use super::model::{Flags, Passage, Ranking};
use super::sandbox::{NEARGREP, Run, Sandbox, piped};
use crate::random;

const WORDS: [&str; 6] = ["dart", "trade", "rated", "detér", "Tread", "adder"];
const LETTERS: [char; 7] = ['a', 'd', 'e', 'é', 'r', 'T', '#'];

/// The flags that only make different spellings equal.
const READINGS: [&str; 9] = [
    "-i",
    "--letters-only",
    "--same=a1,Zø.",
    "--loose",
    "--ignore-accents",
    "--ignore-typography",
    "--ignore-separators",
    "--ignore-numbers",
    "--wrapped",
];

fn text(rng: &mut Rng, lines: usize) -> String {
    let mut text = String::new();
    for _ in 0..lines {
        let word = |_| {
            let word = random::pick(rng, &WORDS);
            random::with_typos(rng, &LETTERS, word, 1)
        };
        let count = text.len() % 4;
        text += &(0..count).map(word).collect::<Vec<_>>().join(" ");
        text += "\n";
    }
    text
}

fn phrase(rng: &mut Rng) -> String {
    (0..rng.usize(1..=2)).map(|_| random::pick(rng, &WORDS)).collect::<Vec<_>>().join(" ")
}

/// Returns a random combination of flags that do not conflict.
fn flags(rng: &mut Rng) -> Flags {
    let rankings = [Ranking::Best, Ranking::Top(rng.usize(1..4)), Ranking::Likeliest];
    let ranking = rng.bool().then(|| random::pick(rng, &rankings));
    let mut flags = Flags {
        patterns: (0..rng.usize(1..=3)).map(|_| phrase(rng)).collect(),
        budget: Some(rng.u64(..=2)),
        ranking,
        ..Flags::default()
    };
    let mut sometimes = || rng.u8(..4) == 0;
    flags.ignores_case = sometimes();
    flags.ignores_accents = sometimes();
    flags.skips = sometimes();
    flags.wrapped = sometimes() || sometimes();
    flags.paragraphs = sometimes();
    flags.any_order = sometimes();
    flags.per_pattern = sometimes();
    // The model does not know about the word boundaries that `--ignore-separators` hides.
    flags.ignores_separators = sometimes() && sometimes();
    flags.whole_words = sometimes() && !flags.ignores_separators;
    flags.except = (sometimes() && !flags.ignores_separators).then(|| "rated".into());
    flags.min_errors = sometimes().into();
    flags.and = (sometimes() && sometimes()).then(|| "dart".into());
    flags.not = (sometimes() && sometimes()).then(|| "adde".into());
    flags.starts_with = (sometimes() && sometimes()).then_some('t');
    flags.invert = sometimes() && ranking.is_none() && !flags.per_pattern;
    flags.max_count = (sometimes() && !matches!(ranking, Some(Ranking::Top(_)))).then_some(2);
    let has_tied_lines = flags.wrapped && !flags.paragraphs;
    if sometimes() && !has_tied_lines && matches!(ranking, Some(Ranking::Best | Ranking::Top(_))) {
        flags.budget = None;
    }
    flags
}

/// Returns what neargrep selects, reading from a file or from a pipe that pauses.
fn selected(rng: &mut Rng, words: &[String], text: &str) -> Vec<Passage> {
    let files = Sandbox::new().with("f", text);
    let mut command = files.command(NEARGREP);
    command.arg("--json").args(words);
    let run = match rng.bool() {
        true => Run::of(command.arg("f")),
        false => Run::fed(&mut command, text.as_bytes().chunks(rng.usize(9..60))),
    };
    assert_eq!(run.err, "", "{words:?}");
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let passage = |data: &Value| {
        let start = number(&data["absolute_offset"]);
        let all = data["submatches"].as_array().unwrap().iter();
        let hit = |hit: &Value| {
            let bytes = start + number(&hit["start"])..start + number(&hit["end"]);
            (bytes, hit["cost"].as_u64().unwrap())
        };
        // The patterns of `--and` are numbered after the main patterns.
        let patterns = words.iter().filter(|word| word.starts_with("--regexp")).count();
        Passage {
            pattern: data.get("pattern").map(number),
            bytes: start..start + data["lines"]["text"].as_str().unwrap().len(),
            cost: data["cost"].as_u64(),
            hits: all.filter(|hit| number(&hit["pattern"]) < patterns).map(hit).collect(),
        }
    };
    run.matches().iter().map(passage).collect()
}

#[test]
fn any_flags_together_give_what_the_model_does() {
    let mut passages = 0;
    random::cases(700, |rng| {
        let flags = flags(rng);
        let text = text(rng, 12);
        let mut found = selected(rng, &flags.words(), &text);
        if flags.ranking == Some(Ranking::Likeliest) {
            found.sort_by_key(|passage| (passage.pattern, passage.bytes.start));
        }
        assert_eq!(found, flags.model(&text), "{:?} in {text:?}", flags.words());
        passages += found.len();
    });
    assert!(passages > 700, "only {passages} passages");
}

#[test]
fn no_output_flag_changes_what_is_selected() {
    let mut with_lines = 0;
    random::cases(200, |rng| {
        let mut flags = Flags { per_pattern: false, ranking: None, ..flags(rng) };
        flags.budget = flags.budget.filter(|_| rng.bool());
        flags.and = rng.bool().then(|| "dart".into());
        flags.not = rng.bool().then(|| "adde".into());
        let is_nrg = rng.bool();
        let mut words = flags.words();
        words.extend(
            random::pick(rng, &[None, Some("--suggest"), Some("--fallback")]).map(Into::into),
        );
        if is_nrg {
            words.insert(0, "--rg".into());
        }
        let text = text(rng, 8);
        let files = Sandbox::new().with("f", &text);
        let run = |flag| Run::of(files.command(NEARGREP).args(&words).args([flag, "f"]));
        let case = format!("{words:?} in {text:?}");

        let json = run("--json");
        assert!(json.status < 2, "{}: {case}", json.err);
        let records = json.matches();
        let is_found = !records.is_empty();
        assert_eq!(run("-l").out == "f\n", is_found, "-l {case}");
        // In wrapped text, -c counts each line of a group.
        let lines_of = |record: &Value| record["lines"]["text"].as_str().unwrap().lines().count();
        let count = if flags.wrapped && !flags.paragraphs {
            records.iter().map(lines_of).sum()
        } else {
            records.len()
        };
        assert_eq!(run("-c").out.trim().parse().unwrap_or(0), count, "-c {case}");
        // nrg never guesses if its output could not mark the result as a guess.
        let is_found = is_found && !(is_nrg && records[0]["guess"] == true);
        assert_eq!(run("-q").status == 0, is_found, "-q {case}");
        assert_eq!(run("--files-without-match").out.is_empty(), is_found, "-L {case}");
        with_lines += usize::from(is_found);
    });
    assert!(with_lines > 40, "only {with_lines} searches select anything");
}

#[test]
fn the_conditions_of_nrg_are_near_unless_only_exact_matches_are_promised() {
    piped("job timeout\njob timeour\n", "--rg -q job --not timeout").finds_nothing();
    piped("test passed\ntest paused\n", "--rg --suggest test --and passed").prints("test passed\n");
    piped("test passed\ntest paused\n", "--suggest test --not passed").prints("test paused\n");
}

#[test]
fn exceptions_ignore_case_where_the_search_does() {
    piped("userPace\nuserPaeg\n", "--any-order --except pace 'user page'").prints("userPaeg\n");
}

#[test]
fn a_line_finds_itself_and_a_reading_loses_no_exact_match() {
    let pieces = ["a", "fe", "Z", "é", "ﬁ", "1", "07", "-", "_", " ", " ", ".", "’", "0x", "ø"];
    random::cases(200, |rng| {
        let mut piece = |most| (0..most).map(|_| random::pick(rng, &pieces)).collect::<String>();
        let [before, inside, after] = [piece(2), piece(5), piece(2)];
        let line = format!("{before}q{inside}a{after}");
        let (mode, pattern) = match rng.u8(..4) {
            0 => ("-F", format!("{inside}a")),
            1 => ("-E", format!(r"q.{{{}}}\w", inside.chars().count())),
            2 => ("-Ew", regex::escape(&line)),
            _ => ("--any-order", line.clone()),
        };
        let readings: Vec<_> = READINGS.into_iter().filter(|_| rng.u8(..3) == 0).collect();
        let flags = format!("-c -k0 {mode} {} -e '{pattern}'", readings.join(" "));
        assert_eq!(piped(format!("{line}\n"), &flags).out, "1\n", "{flags} in {line:?}");
    });
    piped("l'eau", "-c -k0 --any-order --letters-only l’eau").prints("1\n");
}

#[test]
fn each_pattern_gets_the_answer_that_it_would_get_alone() {
    random::cases(120, |rng| {
        let mut flags = Flags { per_pattern: true, invert: false, ..flags(rng) };
        let likeliest_two = flags.ranking == Some(Ranking::Likeliest) && flags.max_count.is_none();
        let more: &[String] = if likeliest_two { &["-S".into(), "--top=2".into()] } else { &[] };
        if rng.bool() && (likeliest_two || flags.ranking.is_some_and(|it| it != Ranking::Likeliest))
        {
            flags.budget = None;
        }
        let text = text(rng, 30);
        let words = [&flags.words(), more].concat();
        let together = selected(rng, &words, &text);
        for (index, pattern) in flags.patterns.iter().enumerate() {
            let own = together.iter().filter(|passage| passage.pattern == Some(index));
            let own: Vec<_> = own.map(|it| Passage { pattern: None, ..it.clone() }).collect();
            let patterns = vec![pattern.clone()];
            let alone = Flags { patterns, per_pattern: false, ..flags.clone() }.words();
            assert_eq!(
                own,
                selected(rng, &[&alone, more].concat(), &text),
                "{words:?} in {text:?}"
            );
        }
    });
}

#[test]
fn a_filter_that_drops_nothing_changes_nothing() {
    random::cases(120, |rng| {
        let mut words = flags(rng).words();
        let text = text(rng, 20);
        let plain = selected(rng, &words, &text);
        words.push(random::pick(rng, &["--except=zzz", "--where=.*"]).into());
        assert_eq!(plain, selected(rng, &words, &text), "{words:?} in {text:?}");
    });
}

#[test]
fn limits_on_entries_and_fields_select_what_a_search_of_the_remaining_lines_does() {
    let mut passages = 0;
    random::cases(200, |rng| {
        let limit =
            random::pick(rng, &["--since=2031-05-05", "--level=warn", "--if=n>1", "--field=b"]);
        let mut flags = Flags {
            wrapped: false,
            paragraphs: false,
            starts_with: None,
            budget: Some(1),
            ..flags(rng)
        };
        // A line that lacks the field does not match, so an inverted search would select it.
        flags.invert &= limit != "--field=b";
        let words = flags.words();
        let (mut all, mut kept) = (String::new(), String::new());
        for (index, message) in text(rng, 16).lines().enumerate() {
            let is_kept = index == 0 || rng.bool();
            let header =
                if is_kept { "2031-05-05 09:00:00 [W] n=2" } else { "2031-05-04 09:00:00 [I] n=1" };
            // The header is too far from the words to match, so the field finds what the whole line does.
            let line = format!("{header} {}=\"{message}\"\n", if is_kept { 'b' } else { 'c' });
            all += &line;
            kept += if is_kept { &line } else { "" };
        }
        let mut found = |words: &[String], text: &str| -> Vec<_> {
            selected(rng, words, text)
                .into_iter()
                .map(|it| (text[it.bytes].to_string(), it.pattern, it.cost))
                .collect()
        };
        let expected = found(&words, &kept);
        assert_eq!(
            found(&[&words[..], &[limit.into()]].concat(), &all),
            expected,
            "{words:?} {limit} in {all:?}"
        );
        passages += expected.len();
    });
    assert!(passages > 200, "only {passages} passages");
}

#[test]
fn what_a_tally_prints_is_accepted_as_a_spelling() {
    let mut spellings = 0;
    random::cases(60, |rng| {
        let flags = Flags { per_pattern: false, invert: false, max_count: None, ..flags(rng) };
        let mut words = Flags { ranking: None, budget: Some(1), ..flags }.words();
        let files = Sandbox::new().with("f", text(rng, 20));
        words.extend(["--tally".into(), "f".into()]);
        for row in Run::of(files.command(NEARGREP).args(&words)).out.lines().take(3) {
            let spelling = row.splitn(3, '\t').last().unwrap();
            let again =
                Run::of(files.command(NEARGREP).args(&words).args(["--spelling", spelling]));
            let is_there = again.out.lines().any(|it| it.ends_with(&format!("\t{spelling}")));
            assert!(is_there, "{words:?} {row:?}");
            spellings += 1;
        }
    });
    assert!(spellings > 40, "only {spellings} spellings");
}

#[test]
fn filters_see_hits_as_they_are_read() {
    piped("we de-\nceive\n", "--wrapped --except deceive receive").finds_nothing();
    piped(">a\nGGACGTTG\nCAGTCAGG\n", "--dna --except ACGTTGCAGTCA ACGTTGCAGTCC").finds_nothing();
    piped("job 12 faild\n", "--ignore-numbers --spelling 'job 7 faild' 'job 1 failed'")
        .prints("job 12 faild\n");
}

#[test]
fn a_ranking_goes_by_the_hits_of_the_main_patterns() {
    piped("deceive parcel\nrecieve parcel\n", "--rank receive --and parcel")
        .prints("recieve parcel\ndeceive parcel\n");
}

#[test]
fn nrg_heeds_ripgreps_flags_on_its_own_engine_or_refuses_them() {
    piped("timeout\nx\ntimeout\n", "--rg --stop-on-nonmatch --loose timeout").prints("timeout\n");
    piped("a\ntimeout\0b\0", "--rg --null-data --loose timeout").prints("a\ntimeout\0");
    piped("WidgetFactory\n", "--rg --any-order 'Factory Widget'").prints("WidgetFactory\n");
    piped("x\n", "--rg --any-order a.*b").fails(&["--any-order", "a regex", "-F"]);
    piped("x\n", r"--rg -U --loose a\sb").fails(&["-U", "--wrapped"]);
    piped("x\n", "--best --invert-match x").fails(&["--best cannot be used with --invert-match"]);
}
