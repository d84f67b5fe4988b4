//! What a text would have been if its keys had been pressed under another keyboard layout.

use unicode_normalization::UnicodeNormalization;

/// The characters of the main keys of an American keyboard, row by row.
const QWERTY: &str = "`qwertyuiop[]asdfghjkl;'zxcvbnm,./";

/// The characters that the keys of [`QWERTY`] type under other layouts. A space stands for a key that
/// types no single letter.
const LAYOUTS: [&str; 9] = [
    // Russian.
    "ёйцукенгшщзхъфывапролджэячсмитьбю.",
    // Ukrainian.
    "'йцукенгшщзхїфівапролджєячсмитьбю.",
    // Greek.
    "`;ςερτυθιοπ[]ασδφγηξκλ 'ζχψωβνμ,./",
    // Hebrew.
    ";/'קראטוןםפ][שדגכעיחלךף,זסבהנמצתץ.",
    // Arabic.
    "ذضصثقفغعهخحجدشسيبلاتنمكطئءؤر ىةوزظ",
    // Persian.
    " ضصثقفغعهخحجچشسیبلاتنمکگظطزرذدپو./",
    // Thai, in the Kedmanee layout.
    "_ๆไำพะัีรนยบลฟหกดเ้่าสวงผปแอิืทมใฝ",
    // German QWERTZ.
    "^qwertzuiopü+asdfghjklöäyxcvbnm,.-",
    // French AZERTY.
    "²azertyuiop^$qsdfghjklmùwxcvbn,;:!",
];

/// The keys of the Korean two-set layout for each leading consonant, vowel and final consonant of a
/// syllable, in the order of Unicode's jamo. They are in lower case even where Shift is needed.
const KOREAN_LEADS: &str = "r r s e e f a q q t t d w w c z x v g";
const KOREAN_VOWELS: &str = "k o i o j p u p h hk ho hl y n nj np nl b m ml l";
const KOREAN_FINALS: &str = "r r rt s sw sg e f fr fa fq ft fx fv fg a q qt t t d w c z x v g";
/// The same for the consonants that stand alone because no vowel has followed them.
const KOREAN_CONSONANTS: &str =
    "r r rt s sw sg e e f fr fa fq ft fx fv fg a q q qt t t d w w c z x v g";

/// Returns what `typed`, which is in lower case, may have been meant as: typed under each layout
/// while QWERTY was wanted, and the other way round.
pub fn retyped(typed: &str) -> Vec<String> {
    let mut all = Vec::new();
    for layout in LAYOUTS {
        all.extend(translated(typed, layout, QWERTY));
        all.extend(translated(typed, QWERTY, layout));
    }
    all.extend(from_korean(typed));
    all
}

/// Replaces each character of `typed` with that of the same key in another layout. Returns `None` if
/// it has a letter that the layout `from` lacks.
fn translated(typed: &str, from: &str, to: &str) -> Option<String> {
    let translate = |ch: char| match from.chars().zip(to.chars()).find(|&(key, _)| key == ch) {
        _ if ch == ' ' => Some(ch),
        Some((_, other)) if other != ' ' => Some(other),
        None if !ch.is_alphabetic() => Some(ch),
        _ => None,
    };
    typed.chars().map(translate).collect()
}

/// Returns the keys that type the Korean text `typed`, or `None` if it has other letters.
fn from_korean(typed: &str) -> Option<String> {
    let tables = [
        ('\u{1100}', KOREAN_LEADS),
        ('\u{1161}', KOREAN_VOWELS),
        ('\u{11A8}', KOREAN_FINALS),
        ('\u{3131}', KOREAN_CONSONANTS),
        ('\u{314F}', KOREAN_VOWELS),
    ];
    let mut keys = String::new();
    for ch in typed.nfd() {
        let in_table = |(first, table): (char, &'static str)| {
            table.split(' ').nth((ch as usize).checked_sub(first as usize)?)
        };
        match tables.into_iter().find_map(in_table) {
            Some(own) => keys += own,
            None if ch.is_alphabetic() => return None,
            None => keys.push(ch),
        }
    }
    Some(keys)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_has_every_key() {
        assert_eq!(LAYOUTS.map(|layout| layout.chars().count()), [QWERTY.len(); 9]);
    }

    #[test]
    fn words_are_retyped_both_ways() {
        for (typed, meant) in [
            ("пкууештп", "greeting"),
            ("ghbdtn vbh", "привет мир"),
            ("ηελλο", "hello"),
            ("akuo", "שלום"),
            ("szstem", "system"),
            ("ㅗ디ㅣㅐ", "hello"),
            ("ㅎㄷㅅ_ㅕㄴㄷㄱ", "get_user"),
        ] {
            assert!(retyped(typed).contains(&meant.into()), "{typed}: {:?}", retyped(typed));
        }
    }
}
