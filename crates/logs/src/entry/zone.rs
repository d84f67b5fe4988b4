//! The usual abbreviations of time zones.

/// Each abbreviation with its offset from UTC in minutes. Where one is used for several zones, the table
/// has the most common; a [`Clock`](super::Clock) prefers the local zone if that has the same name.
const ZONES: &[(&str, i32)] = &[
    ("UTC", 0),
    ("GMT", 0),
    ("WET", 0),
    ("WEST", 60),
    ("BST", 60),
    ("CET", 60),
    ("MET", 60),
    ("MEZ", 60),
    ("WAT", 60),
    ("CEST", 120),
    ("MEST", 120),
    ("MESZ", 120),
    ("EET", 120),
    ("SAST", 120),
    ("EEST", 180),
    ("MSK", 180),
    ("EAT", 180),
    ("IDT", 180),
    ("PKT", 300),
    ("IST", 330),
    ("ICT", 420),
    ("WIB", 420),
    ("HKT", 480),
    ("SGT", 480),
    ("AWST", 480),
    ("JST", 540),
    ("KST", 540),
    ("ACST", 570),
    ("AEST", 600),
    ("ACDT", 630),
    ("AEDT", 660),
    ("NZST", 720),
    ("NZDT", 780),
    ("NDT", -150),
    ("ADT", -180),
    ("BRT", -180),
    ("NST", -210),
    ("AST", -240),
    ("EDT", -240),
    ("EST", -300),
    ("CDT", -300),
    ("CST", -360),
    ("MDT", -360),
    ("MST", -420),
    ("PDT", -420),
    ("PST", -480),
    ("AKDT", -480),
    ("AKST", -540),
    ("HST", -600),
];

/// Returns the abbreviation that `word` is, and its offset from UTC in seconds.
#[inline]
pub fn by_abbreviation(word: &[u8]) -> Option<(&'static str, i32)> {
    // Most words after a time are levels, and this test rules them out at once.
    if !matches!(word, [b'A'..=b'Z', _, .., b'T' | b'C' | b'Z' | b'K' | b'B']) {
        return None;
    }
    let &(name, minutes) = ZONES.iter().find(|(name, _)| name.as_bytes() == word)?;
    Some((name, 60 * minutes))
}

/// Returns whether `word` is the abbreviation of a time zone.
pub fn is_zone_name(word: &[u8]) -> bool {
    by_abbreviation(word).is_some()
}
