//! Tests that quotes are located where the naive DP finds them, and what is reported about each
//! place.

use neargrep::Matcher;
use neargrep::edit::Costs;
use neargrep::locate::{Location, Locator};

use crate::{naive, random};

fn located(locator: &Locator, quote: &str, text: &str) -> Location {
    locator.locate(quote, text).unwrap().unwrap_or_else(|| panic!("{quote:?} is not found"))
}

#[test]
fn the_passage_is_the_closest_that_is_close_enough() {
    random::cases(400, |rng| {
        let alphabet = random::alphabet(rng);
        let quote = random::text(rng, &alphabet, 1..=200);
        let mut text = random::text(rng, &alphabet, 0..=900);
        text += &random::with_typos(rng, &alphabet, &quote, quote.len() / 3);
        text += &random::text(rng, &alphabet, 1..=300);
        let percent = random::pick(rng, &[50, 75, 90, 100]);
        let locator = Locator::reading_as(&Matcher::builder()).wrapped(false);
        let found = locator.min_similarity(percent as f64 / 100.0).locate(&quote, &text).unwrap();

        let rows: Vec<_> = quote.chars().collect();
        let columns: Vec<_> = text.chars().collect();
        let is_equal = |row: usize, column: usize| rows[row] == columns[column];
        let costs = naive::last_row(rows.len(), columns.len(), Costs::TYPO, is_equal, |_| true);
        let is_close = |&cost: &u64| 100 * cost <= (100 - percent) * rows.len() as u64;
        let lowest = costs.into_iter().min().filter(is_close);
        assert_eq!(found.as_ref().map(Location::cost), lowest, "{quote:?} in {text:?}");
        if let Some(found) = found {
            assert_eq!(naive::distance(&quote, &text[found.span()], Costs::TYPO), lowest);
        }
    });
}

#[test]
fn each_of_many_quotes_gets_the_answer_that_it_would_get_alone() {
    random::cases(12, |rng| {
        let alphabet = random::alphabet(rng);
        let passages: Vec<_> = (0..40).map(|_| random::text(rng, &alphabet, 5..=150)).collect();
        let mut text = String::new();
        while text.len() < 40_000 {
            let passage = random::pick(rng, &passages);
            text += &random::with_typos(rng, &alphabet, &passage, passage.len() / 10);
            text += &random::text(rng, &alphabet, 0..=900);
            text += random::pick(rng, &["", "\n", "-\n"]);
        }
        let locator = Locator::new().min_similarity(0.85);
        for (quote, found) in passages.iter().zip(locator.locate_all(&passages, &text).unwrap()) {
            assert_eq!(found.unwrap(), locator.locate(quote, &text).unwrap(), "{quote:?}");
        }
    });
}

#[test]
fn a_passage_finds_itself_however_either_is_wrapped() {
    random::cases(200, |rng| {
        let letters: Vec<_> = "abcdefghéЖ".chars().collect();
        let words: Vec<_> = (0..60).map(|_| random::text(rng, &letters, 4..=9)).collect();
        let mut wrap = |words: &[String]| -> String {
            let parts = words.iter().map(|word| {
                let (head, tail) = word.split_at(word.floor_char_boundary(2));
                let split = random::pick(rng, &["", "", "", "-\n", "-\r\n  "]);
                let space = random::pick(rng, &[" ", "\n", " \t", "\u{A0}"]);
                format!("{head}{split}{tail}{space}")
            });
            parts.collect()
        };
        let before = wrap(&words[..20]);
        let passage = wrap(&words[20..30]);
        let text = [&*before, &passage, &wrap(&words[30..])].concat();
        let found = located(&Locator::new(), &wrap(&words[20..30]).to_uppercase(), &text);
        assert_eq!(found.span(), before.len()..before.len() + passage.trim_end().len());
        assert_eq!((found.cost(), found.differences().len(), found.is_ambiguous()), (0, 0, false));
    });
}

#[test]
fn differences_are_whole_words_as_they_are_stored() {
    let assert_differ = |locator: &Locator, quote, text, pairs: &[(&str, &str)]| {
        assert_eq!(located(locator, quote, text).differences().collect::<Vec<_>>(), pairs);
    };
    let lease = "The Tenant shall not pay the “ﬁrst” instal-\nment of 1,500 euros by Friday.";
    let quote = "the tenant shall pay the \"first\" instalment of 1,000 euros by friday";
    assert_differ(&Locator::new(), quote, lease, &[("", "not"), ("1,000", "1,500")]);
    assert_differ(
        &Locator::new(),
        "软件包管理系统很好用",
        "这个软件包管里系统很好用。",
        &[("理", "里")],
    );
    let loose = Locator::reading_as(&Matcher::builder().loose());
    assert_differ(
        &loose,
        "call getUserName at once",
        "call get user name at onse!",
        &[("once", "onse")],
    );
}

#[test]
fn another_place_that_is_as_close_is_told() {
    let is_ambiguous = |quote, text| located(&Locator::new(), quote, text).is_ambiguous();
    assert!(is_ambiguous("return the value", "retrun the value; return the valeu"));
    assert!(!is_ambiguous("return the value", "retrun the value; return the value"));
    assert!(is_ambiguous("end\nend", "end\nend\nend\n"));
    assert!(!is_ambiguous("a well-known fact", "a well-\nknown fact, and an-\nother"));
}

#[test]
fn a_quote_of_which_nothing_counts_is_nowhere() {
    assert_eq!(Locator::new().locate(" \n", "a text").unwrap(), None);
    assert_eq!(Locator::new().min_similarity(0.0).locate("a", "").unwrap(), None);
}
