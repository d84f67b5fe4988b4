//! How serious an entry is, where its level does not say it all.

use super::lexicon;
use super::place::{PlaceKind, is_status};
use super::shape::{Shape, in_outline};
use crate::entry::{Header, Level};

/// Returns the level of `entry`, raised if its text tells of a failure.
///
/// An entry with no level, such as a line of a build or of an access log, takes the level that its text
/// suggests. An entry that calls itself harmless is raised only to a warning.
pub fn severity(entry: &[u8]) -> Level {
    let suggested = suggested_by_text(entry);
    match Header::of(&entry[..memchr::memchr(b'\n', entry).unwrap_or(entry.len())]).level {
        Some(level) if suggested >= Level::Warn => level.max(Level::Warn),
        Some(level) => level,
        None => suggested,
    }
}

fn suggested_by_text(entry: &[u8]) -> Level {
    let outline: Vec<_> = entry.iter().map(|&byte| in_outline(byte)).collect();
    let Shape { words, places, .. } = Shape::of(&outline, &mut |_, _| {});
    let mut level = Level::Info;
    // The word that a count of zero belongs to, as in `0 failed` or `Failures: 0`, tells of no failure.
    let mut is_harmless = vec![false; words.len() + 2];
    for place in &places {
        let value = place.value(entry);
        let words_before = place.id.words_before as usize;
        let label =
            words_before.checked_sub(1).map_or(&[][..], |index| &entry[words[index].clone()]);
        let suggested = match (place.id.kind, value) {
            (PlaceKind::FailureCount | PlaceKind::Code, 0) => {
                is_harmless[words_before + usize::from(!lexicon::tells_failure(label))] = true;
                Level::Info
            }
            (PlaceKind::Code | PlaceKind::Number, 500..) if is_status(value) => Level::Error,
            (PlaceKind::Code | PlaceKind::Number, 400..) if is_status(value) => Level::Warn,
            (PlaceKind::Code, _) if !is_status(value) && lexicon::is_code_key(label) => Level::Warn,
            _ => Level::Info,
        };
        level = level.max(suggested);
    }
    let mut previous: &[u8] = b"";
    for (index, span) in words.iter().enumerate() {
        let word = &entry[span.clone()];
        let is_negated =
            previous.eq_ignore_ascii_case(b"no") || previous.eq_ignore_ascii_case(b"without");
        if !is_harmless[index + 1] && !is_negated && lexicon::tells_failure(word) {
            // A word on its own is a stronger sign than a part of a name such as `test_error_page`.
            let is_whole_word = word.iter().all(u8::is_ascii_alphabetic)
                || word.ends_with(b"Error")
                || word.ends_with(b"Exception");
            level = level.max(if is_whole_word { Level::Error } else { Level::Warn });
        }
        previous = word;
    }
    level
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_raises_a_level_that_is_missing_or_mild() {
        let entries = [
            ("Tests run: 19, Failures: 3", Level::Error),
            ("Tests run: 19, Failures: 0, no errors", Level::Info),
            ("Failures: 0, Errors: 3", Level::Error),
            ("GET /cart 502 12 ms", Level::Error),
            ("GET /cart 404 12 ms", Level::Warn),
            ("INFO job failed", Level::Warn),
            ("FATAL bye", Level::Fatal),
            ("DEBUG hello", Level::Debug),
        ];
        for (entry, level) in entries {
            assert_eq!(severity(entry.as_bytes()), level, "{entry}");
        }
    }
}
