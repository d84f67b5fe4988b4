//! The model of typos: how surprising it is that a person who means one spelling types another.
//!
//! The score is an edit distance whose weights depend on the letters. The weights for `a` to `z`
//! are in `typos.txt`, which `benches/fit_slips.py` makes by counting real misspellings. They
//! reflect doubled letters, vowels, sounds and neighbouring keys. The other weights are chosen, not
//! counted, on the same scale.

use std::sync::LazyLock;

use unicode_normalization::char::decompose_canonical;

/// An amount of surprise, in tenths of a bit. A lower score means a likelier typo.
pub type Score = u32;

/// The score of a typo that the model knows nothing about.
pub const UNKNOWN: Score = 125;

/// The score for a difference in capitals, which is added once however many letters differ.
const CASE: Score = 15;
/// The score for a letter that differs only in its accent.
const ACCENT: Score = 25;
/// The score for a separator that is missing, extra or of another kind, as between `user_name`,
/// `user-name` and `username`.
const SEPARATOR: Score = 12;
/// The score for a missing or extra space.
const SPACE: Score = 45;
/// The score for doubling a letter outside `a` to `z`, or for typing such a double letter once.
const DOUBLING: Score = 60;
/// The score for swapping two characters that are not both in `a` to `z`.
const SWAP: Score = 85;

// The table counts each typo alone, and the next four constants correct for what that misses. They
// were fitted to rank the right word before its rivals, on the same half of the list of
// misspellings that the table was counted in.

/// The score that is added if the first letters differ. People seldom get the first letter wrong.
const FIRST_LETTER: Score = 17;
/// The score that is added if the last letters differ.
const LAST_LETTER: Score = 12;
/// The score that is added for each letter from `a` to `z` that occurs in only one of the
/// spellings.
const FOREIGN_LETTER: Score = 18;
/// The amount that is added to every weight from the table, indexed by [`TypoKind`].
const KIND_ADJUSTMENTS: [i32; 4] = [-10, 10, -10, 5];

/// Pairs of strings that are easily confused, in two groups with a score each: those that sound
/// alike in English, and those that look alike to a scanner. Each pair applies in both directions.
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

/// The kinds of typo, in the order of the sections of `typos.txt`.
#[derive(Clone, Copy)]
enum TypoKind {
    Wrong,
    Missing,
    Extra,
    Swapped,
}

/// The weights from `typos.txt`. Each [`TypoKind`] has 27 rows of 26 columns. The first row stands
/// for the start of a word, and the other rows and the columns for `a` to `z`.
static TABLE: LazyLock<Vec<Score>> = LazyLock::new(|| {
    let rows = include_str!("typos.txt").lines().filter(|line| !line.starts_with('#'));
    rows.flat_map(str::split_whitespace).filter_map(|word| word.parse().ok()).collect()
});

/// Returns the score of one typo.
///
/// For a wrong character, `a` was meant and `b` was typed. For a swap, `a` and then `b` were meant.
/// A missing or extra character is `b`, and `a` is the meant character before it, or `None` at the
/// start of the word.
fn weight(kind: TypoKind, a: Option<char>, b: char) -> Score {
    let index = |letter: char| {
        if letter.is_ascii_lowercase() { Some(letter as usize - 'a' as usize) } else { None }
    };
    let is_separator = |ch| matches!(ch, '_' | '-' | ' ');
    let row = match a {
        Some(a) => index(a).map(|index| index + 1),
        None => Some(0),
    };
    if let (Some(row), Some(column)) = (row, index(b)) {
        return TABLE[(kind as usize * 27 + row) * 26 + column]
            .saturating_add_signed(KIND_ADJUSTMENTS[kind as usize]);
    }
    match kind {
        TypoKind::Wrong if a.is_some_and(is_separator) && is_separator(b) => SEPARATOR,
        TypoKind::Wrong if a.map(base_letter) == Some(base_letter(b)) => ACCENT,
        TypoKind::Missing | TypoKind::Extra if b == ' ' => SPACE,
        TypoKind::Missing | TypoKind::Extra if is_separator(b) => SEPARATOR,
        TypoKind::Missing | TypoKind::Extra if a == Some(b) && b.is_alphabetic() => DOUBLING,
        TypoKind::Swapped => SWAP,
        _ => UNKNOWN,
    }
}

/// Returns `ch` without its accents.
fn base_letter(ch: char) -> char {
    let mut base = None;
    decompose_canonical(ch, |part| _ = base.get_or_insert(part));
    base.unwrap_or(ch)
}

/// Returns how surprising it is that a person types `typed` for `meant`, by the likeliest series of
/// typos. Equal spellings score 0.
pub fn score(typed: &[char], meant: &[char]) -> Score {
    let lower = |text: &[char]| {
        text.iter().map(|ch| ch.to_lowercase().next().unwrap_or(*ch)).collect::<Vec<_>>()
    };
    let capitals = |text: &[char]| text.iter().filter(|ch| ch.is_uppercase()).count();
    let lower_typed = lower(typed);
    let lower_meant = lower(meant);
    let score =
        score_alignment(&lower_typed, &lower_meant) + score_whole_word(&lower_typed, &lower_meant);
    let differ_in_case = capitals(typed) != capitals(meant) || score == 0 && typed != meant;
    score + if differ_in_case { CASE } else { 0 }
}

/// Returns the score for the differences that no single typo shows: in the first letter, the last
/// letter, and the set of letters that occur.
fn score_whole_word(typed: &[char], meant: &[char]) -> Score {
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

/// Returns a bit set of the ASCII characters among `chars`.
fn ascii_set(chars: impl Iterator<Item = char>) -> u128 {
    chars.filter(char::is_ascii).fold(0, |set, ch| set | 1 << u32::from(ch))
}

/// Returns the weighted edit distance from `meant` to `typed`, which are both in lower case.
fn score_alignment(typed: &[char], meant: &[char]) -> Score {
    let starts = |text: &[char], part: &str| text.iter().copied().take(part.len()).eq(part.chars());
    let alike = ALIKE.iter().flat_map(|&(pairs, score)| {
        pairs.iter().flat_map(move |&(a, b)| [(a, b, score), (b, a, score)])
    });
    // Few of the confusable pairs can apply to a given word, so the others are dropped before the
    // loop.
    let in_meant = ascii_set(meant.iter().copied());
    let in_typed = ascii_set(typed.iter().copied());
    let has_letters = |set: u128, part: &str| ascii_set(part.chars()) & !set == 0;
    let alike: Vec<_> =
        alike.filter(|&(a, b, _)| has_letters(in_meant, a) && has_letters(in_typed, b)).collect();

    // The cell at `i * width + j` holds the lowest score for turning `meant[..i]` into
    // `typed[..j]`.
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
            step(1, 0, weight(TypoKind::Missing, before, a));
        }
        if let Some(&b) = typed.first() {
            step(0, 1, weight(TypoKind::Extra, before, b));
        }
        if let (&[a, ..], &[b, ..]) = (meant, typed) {
            step(1, 1, if a == b { 0 } else { weight(TypoKind::Wrong, Some(a), b) });
        }
        if let (&[a, b, ..], &[c, d, ..]) = (meant, typed)
            && (a, b) == (d, c)
        {
            step(2, 2, weight(TypoKind::Swapped, Some(a), b));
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
    fn a_common_typo_is_less_surprising_than_an_odd_one() {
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
        for (case, typed, likely, odd) in cases {
            assert!(score(typed, likely) < score(typed, odd), "{case}");
            assert_eq!(score(typed, typed), 0);
        }
    }
}
