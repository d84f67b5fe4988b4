//! Finding the event of a pasted line, which may lack the header that the log's own lines have.

use bstr::ByteSlice;
use foldhash::HashSet;

use super::counts::EventId;
use super::known::{EventLookup, Known};
use super::reader::ShapeReader;

/// The message of an entry starts within this many words of the entry's start.
const MAX_HEADER_WORDS: usize = 48;

/// Returns the events that `pasted` is a line of, given an example of each event in order.
///
/// If `pasted` is no whole line of any event, it is tried as the message of each: it replaces a part of the
/// event's example, and the result must still be of that event. Several events may then fit, such as those
/// that have the same message at two levels.
pub fn events_like<'e>(
    known: &Known,
    examples: impl Iterator<Item = &'e [u8]>,
    pasted: &[u8],
) -> Vec<EventId> {
    let mut lookup = EventLookup::new(known);
    if let Some(event) = lookup.recognise(pasted).event {
        return vec![event];
    }
    let mut reader = ShapeReader::new(&known.readings);
    let pasted = reader.plain(pasted.trim_ascii()).into_owned();
    let words: HashSet<_> =
        reader.shape(&pasted).1.words.iter().map(|word| &pasted[word.clone()]).collect();
    let mut events = Vec::new();
    for (event, example) in examples.enumerate() {
        reader.trim();
        let example = reader.plain(example);
        let own_words = &reader.shape(&example).1.words;
        let shared: Vec<_> =
            own_words.iter().filter(|word| words.contains(&example[(*word).clone()])).collect();
        // Most of the pasted words must be the event's own. The others may be names that vary.
        if shared.is_empty() || 2 * shared.len() < words.len() {
            continue;
        }
        let last_start = own_words.get(MAX_HEADER_WORDS).map_or(example.len(), |word| word.start);
        let mut starts = message_starts(&example[..last_start]);
        let fits = starts.any(|start| {
            message_ends(&example, start).any(|end| {
                let replaces_shared_word =
                    shared.iter().any(|word| start <= word.start && word.end <= end);
                replaces_shared_word
                    && lookup
                        .recognise(&[&example[..start], &pasted, &example[end..]].concat())
                        .event
                        == Some(event)
            })
        });
        if fits {
            events.push(event);
        }
    }
    events
}

/// Returns the offsets at which a message could start: after punctuation, a number or a level, but not
/// after a word in lower case. That keeps `connected` from fitting `not connected`.
fn message_starts(example: &[u8]) -> impl Iterator<Item = usize> {
    (0..example.len()).filter(|&at| {
        let before = &example[..at];
        let last_field =
            before.trim_ascii_end().rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
        let is_label =
            !last_field.last().is_some_and(|&last| last.is_ascii_lowercase() || !last.is_ascii())
                || last_field.contains(&b'.')
                || crate::entry::level_of_word(last_field).is_some()
                || before.ends_with(b"\t");
        match before.last() {
            None | Some(b'"' | b',' | b';' | b'|' | b':' | b']' | b'=') => true,
            Some(b' ' | b'\t') => is_label && !example[at].is_ascii_whitespace(),
            Some(_) => false,
        }
    })
}

/// Returns the offsets at which a message that starts at `start` could end: at the end of the entry or of
/// its line, before a comma or a bracket, or at the next quotes and separators of columns.
fn message_ends(example: &[u8], start: usize) -> impl Iterator<Item = usize> {
    const MAX_ENDS: usize = 16;
    let is_in_column = start > 0 && b"\",;|\t".contains(&example[start - 1]);
    let ends = (start..example.len()).filter(move |&at| {
        matches!(example[at..], [b'\n', ..] | [b',', b' ', ..] | [b' ', b'[', ..])
            || example[at..].starts_with_str("\\n")
            || is_in_column && example[at] == example[start - 1]
    });
    ends.take(MAX_ENDS).chain([example.len()])
}
