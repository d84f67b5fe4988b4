//! How surprising it is that a person who means one spelling types another.
//!
//! This is an edit distance whose weights depend on the letters. Those for `a` to `z` were counted in
//! real misspellings, and reflect doubled letters, vowels, sounds and neighbouring keys. The rest are
//! set by hand, on the same scale.

use std::sync::LazyLock;

use unicode_normalization::char::decompose_canonical;

/// In tenths of a bit.
pub type Score = u32;

/// A slip about which nothing is known.
pub const UNKNOWN: Score = 125;

/// Any difference in capitals, once.
const CASE: Score = 15;
const ACCENT: Score = 25;
/// A separator that is missing, extra or of another kind, as between the styles of a name.
const SEPARATOR: Score = 12;
const SPACE: Score = 45;
/// A doubled or undoubled character, or two that are swapped, outside `a` to `z`.
const DOUBLING: Score = 60;
const SWAP: Score = 85;

// What the table cannot see, as it counts each slip alone. These were fitted to put the right word
// before its rivals, in the half of the list that the table was counted in.

/// For another first letter, which people seldom get wrong, and for another last one.
const FIRST_LETTER: Score = 17;
const LAST_LETTER: Score = 12;
/// For each letter that only one of the two spellings has anywhere.
const FOREIGN_LETTER: Score = 18;
/// Added to the table, for each [`Slip`].
const BY_SLIP: [i32; 4] = [-10, 10, -10, 5];

/// What sounds alike in English, and what looks alike to a scanner. Each pair holds both ways.
const ALIKE: [(&[(&str, &str)], Score); 2] = [
    (
        &[
            ("f", "ph"),
            ("f", "gh"),
            ("x", "ks"),
            ("x", "cs"),
            ("x", "cc"),
            ("kw", "qu"),
            ("k", "ch"),
            ("sh", "ti"),
            ("sh", "ci"),
            ("sh", "si"),
            ("sh", "ssi"),
            ("ch", "tu"),
            ("j", "dg"),
            ("oo", "u"),
            ("ee", "i"),
            ("ee", "ie"),
            ("y", "ie"),
            ("ite", "ight"),
            ("er", "or"),
            ("le", "al"),
            ("ul", "le"),
            ("s", "ce"),
            ("ss", "c"),
            ("ew", "ue"),
            ("ow", "ou"),
            ("t", "ed"),
        ],
        85,
    ),
    (
        &[
            ("m", "rn"),
            ("d", "cl"),
            ("w", "vv"),
            ("h", "li"),
            ("l", "1"),
            ("i", "1"),
            ("l", "|"),
            ("o", "0"),
            ("s", "5"),
            ("b", "8"),
            ("b", "6"),
            ("g", "9"),
            ("z", "2"),
        ],
        60,
    ),
];

#[derive(Clone, Copy)]
enum Slip {
    Wrong,
    Missing,
    Extra,
    Swapped,
}

/// By slip, then by the start of the word or a letter, then by a letter. See the file for the rest.
static TABLE: LazyLock<Vec<Score>> = LazyLock::new(|| {
    let rows = include_str!("slips.txt").lines().filter(|line| !line.starts_with('#'));
    rows.flat_map(str::split_whitespace).filter_map(|word| word.parse().ok()).collect()
});

/// The score of a slip that involves `b`, at or after `a`, or at the start.
fn weight(slip: Slip, a: Option<char>, b: char) -> Score {
    let index = |letter: char| letter.is_ascii_lowercase().then(|| letter as usize - 'a' as usize);
    let is_separator = |ch| matches!(ch, '_' | '-' | ' ');
    let row = a.map_or(Some(0), |a| index(a).map(|index| index + 1));
    match (slip, row.zip(index(b))) {
        (_, Some((row, column))) => TABLE[(slip as usize * 27 + row) * 26 + column]
            .saturating_add_signed(BY_SLIP[slip as usize]),
        (Slip::Wrong, _) if a.is_some_and(is_separator) && is_separator(b) => SEPARATOR,
        (Slip::Wrong, _) if a.map(base_letter) == Some(base_letter(b)) => ACCENT,
        (Slip::Missing | Slip::Extra, _) if b == ' ' => SPACE,
        (Slip::Missing | Slip::Extra, _) if is_separator(b) => SEPARATOR,
        (Slip::Missing | Slip::Extra, _) if a == Some(b) && b.is_alphabetic() => DOUBLING,
        (Slip::Swapped, _) => SWAP,
        _ => UNKNOWN,
    }
}

fn base_letter(ch: char) -> char {
    let mut base = None;
    decompose_canonical(ch, |part| _ = base.get_or_insert(part));
    base.unwrap_or(ch)
}

/// The least surprise with which `meant` comes to be `typed`.
pub fn score(typed: &[char], meant: &[char]) -> Score {
    let lower = |text: &[char]| {
        text.iter().map(|ch| ch.to_lowercase().next().unwrap_or(*ch)).collect::<Vec<_>>()
    };
    let capitals = |text: &[char]| text.iter().filter(|ch| ch.is_uppercase()).count();
    let lower_typed = lower(typed);
    let lower_meant = lower(meant);
    let score =
        score_letters(&lower_typed, &lower_meant) + score_outline(&lower_typed, &lower_meant);
    let differ_in_case = capitals(typed) != capitals(meant) || score == 0 && typed != meant;
    score + if differ_in_case { CASE } else { 0 }
}

/// For how the two differ as wholes.
fn score_outline(typed: &[char], meant: &[char]) -> Score {
    let [(first, last, letters), other] = [typed, meant].map(|text| {
        let letters = || text.iter().filter(|ch| ch.is_alphanumeric()).map(|&ch| base_letter(ch));
        let plain = letters().filter(char::is_ascii_lowercase);
        let set = plain.fold(0u32, |set, letter| set | 1 << (letter as u8 - b'a'));
        (letters().next(), letters().next_back(), set)
    });
    FIRST_LETTER * Score::from(first != other.0)
        + LAST_LETTER * Score::from(last != other.1)
        + FOREIGN_LETTER * (letters ^ other.2).count_ones()
}

fn ascii_set(chars: impl Iterator<Item = char>) -> u128 {
    chars.filter(char::is_ascii).fold(0, |set, ch| set | 1 << u32::from(ch))
}

fn score_letters(typed: &[char], meant: &[char]) -> Score {
    let starts = |text: &[char], part: &str| text.iter().copied().take(part.len()).eq(part.chars());
    let alike = ALIKE.iter().flat_map(|&(pairs, score)| {
        pairs.iter().flat_map(move |&(a, b)| [(a, b, score), (b, a, score)])
    });
    // Few of the pairs can apply to one word, so they are sorted out once.
    let in_meant = ascii_set(meant.iter().copied());
    let in_typed = ascii_set(typed.iter().copied());
    let has_letters = |set: u128, part: &str| ascii_set(part.chars()) & !set == 0;
    let alike: Vec<_> =
        alike.filter(|&(a, b, _)| has_letters(in_meant, a) && has_letters(in_typed, b)).collect();

    let width = typed.len() + 1;
    let mut least = vec![Score::MAX; (meant.len() + 1) * width];
    least[0] = 0;
    for (i, j) in (0..=meant.len()).flat_map(|i| (0..width).map(move |j| (i, j))) {
        let so_far = least[i * width + j];
        let before = meant[..i].last().copied();
        let meant = &meant[i..];
        let typed = &typed[j..];
        let mut step = |down: usize, across: usize, score: Score| {
            let cell = &mut least[(i + down) * width + j + across];
            *cell = (*cell).min(so_far.saturating_add(score));
        };
        if let Some(&a) = meant.first() {
            step(1, 0, weight(Slip::Missing, before, a));
        }
        if let Some(&b) = typed.first() {
            step(0, 1, weight(Slip::Extra, before, b));
        }
        if let (&[a, ..], &[b, ..]) = (meant, typed) {
            step(1, 1, if a == b { 0 } else { weight(Slip::Wrong, Some(a), b) });
        }
        if let (&[a, b, ..], &[c, d, ..]) = (meant, typed)
            && (a, b) == (d, c)
        {
            step(2, 2, weight(Slip::Swapped, Some(a), b));
        }
        for &(a, b, score) in
            alike.iter().filter(|&&(a, b, _)| starts(meant, a) && starts(typed, b))
        {
            step(a.len(), b.len(), score);
        }
    }
    least[least.len() - 1]
}

#[cfg(test)]
mod tests {
    fn score(typed: &str, meant: &str) -> super::Score {
        super::score(&typed.chars().collect::<Vec<_>>(), &meant.chars().collect::<Vec<_>>())
    }

    #[test]
    fn a_common_slip_is_less_surprising_than_an_odd_one() {
        assert_eq!(super::TABLE.len(), 4 * 27 * 26);
        let cases = [
            ("a doubled letter", "mising", "missing", "musing"),
            ("a vowel", "seperate", "separate", "sepxrate"),
            ("a sound", "fotograph", "photograph", "rotograph"),
            ("a neighbouring key", "wprd", "word", "wzrd"),
            ("a scanner's error", "modern", "rnodern", "modest"),
            ("a digit for a letter", "hello", "he1lo", "he7lo"),
            ("case", "error", "Error", "terror"),
            ("an accent", "resume", "résumé", "presume"),
            ("a name's style", "getUserName", "get_user_name", "setUserName"),
            ("another script", "колектив", "коллектив", "коректив"),
        ];
        for (slip, typed, likely, odd) in cases {
            assert!(score(typed, likely) < score(typed, odd), "{slip}");
            assert_eq!(score(typed, typed), 0);
        }
    }
}
