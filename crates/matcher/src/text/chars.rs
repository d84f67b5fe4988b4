//! Decoding UTF-8 in either direction. A byte that cannot be decoded counts as one character.

/// The character that stands for an undecodable byte. It is a Unicode noncharacter, so only
/// open-ended classes such as `.` and `[^a]` contain it.
pub(crate) const UNDECODABLE: char = char::MAX;

/// The maximum number of bytes in one character.
pub const MAX_LEN: usize = 4;

/// Returns the first character of `bytes` and its length in bytes. `bytes` must not be empty.
#[inline(always)]
pub fn first(bytes: &[u8]) -> (char, usize) {
    match *bytes {
        [byte @ ..0x80, ..] => (byte.into(), 1),
        [lead @ 0xC2..0xE0, next @ 0x80..0xC0, ..] => (decode_two_bytes(lead, next), 2),
        _ => or_undecodable(bstr::decode_utf8(bytes)),
    }
}

/// Returns the last character of `bytes` and its length in bytes. `bytes` must not be empty.
#[inline(always)]
pub fn last(bytes: &[u8]) -> (char, usize) {
    match *bytes {
        [.., byte @ ..0x80] => (byte.into(), 1),
        [.., lead @ 0xC2..0xE0, next @ 0x80..0xC0] => (decode_two_bytes(lead, next), 2),
        _ => or_undecodable(bstr::decode_last_utf8(bytes)),
    }
}

#[inline(always)]
fn decode_two_bytes(lead: u8, next: u8) -> char {
    char::from_u32(u32::from(lead & 0x1F) << 6 | u32::from(next & 0x3F)).unwrap_or(UNDECODABLE)
}

/// Turns a failure to decode into [`UNDECODABLE`] with a length of one byte, however many bytes the
/// decoder rejected.
#[inline(always)]
fn or_undecodable((decoded, len): (Option<char>, usize)) -> (char, usize) {
    match decoded {
        Some(ch) => (ch, len),
        None => (UNDECODABLE, 1),
    }
}

/// Returns each character of `bytes`, preceded by the offset at which it starts.
pub fn indices(bytes: &[u8]) -> impl Iterator<Item = (usize, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        if at >= bytes.len() {
            return None;
        }
        let (ch, len) = first(&bytes[at..]);
        at += len;
        Some((at - len, ch))
    })
}

/// Returns the offset at which the character that contains byte `at` starts. An offset at or past
/// the end of the text is returned unchanged.
pub fn start_of(text: &[u8], at: usize) -> usize {
    if text.get(at).is_none_or(|byte| byte & 0xC0 != 0x80) {
        return at;
    }
    (at.saturating_sub(MAX_LEN - 1)..at)
        .find(|&start| start + first(&text[start..]).1 > at)
        .unwrap_or(at)
}

/// Returns a character boundary at least `count` characters before the character that contains byte
/// `at`, or 0 if the text starts sooner.
///
/// The distance is estimated to save decoding, so in text that is not ASCII the result may lie
/// further back than was asked.
#[inline]
pub fn behind(text: &[u8], at: usize, count: usize) -> usize {
    match at.saturating_sub(count) {
        0 => 0,
        start if text[start..at].is_ascii() => start_of(text, start),
        _ => {
            // Most alphabets take two bytes for a letter, so try that distance before the worst
            // case.
            let near = at.saturating_sub(2 * (count + 1));
            let far = at.saturating_sub(MAX_LEN * (count + 1));
            start_of(text, if count_starts(&text[near..at]) > count { near } else { far })
        }
    }
}

/// Returns a lower bound on the number of characters that start in `bytes`. Stray continuation
/// bytes are characters too, but are not counted.
#[inline]
fn count_starts(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// Returns a character boundary at least `count` characters after offset `at`, or the length of the
/// text if it ends sooner.
///
/// The distance is estimated to save decoding, so in text that is not ASCII the result may lie
/// further ahead than was asked.
#[inline]
pub fn ahead(text: &[u8], at: usize, count: usize) -> usize {
    match at.saturating_add(count) {
        end if end >= text.len() => text.len(),
        end if text[at..=end].is_ascii() => end,
        _ => {
            let near = text.len().min(at + 2 * (count + 1));
            let far = text.len().min(at + MAX_LEN * (count + 2));
            start_of(text, if count_starts(&text[at..near]) > count { near } else { far })
        }
    }
}

/// The kind of character on one side of a position in a line. This is all that assertions such as
/// `^` and `\b` need to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// There is no character, because the line starts or ends here.
    Edge,
    /// A character outside the regex class `\w`.
    NonWord,
    /// An ASCII letter, an ASCII digit or an underscore.
    AsciiWord,
    /// A character of the class `\w` that is not ASCII.
    OtherWord,
}

impl Side {
    pub(crate) const ALL: [Self; 4] = [Self::Edge, Self::NonWord, Self::AsciiWord, Self::OtherWord];

    /// Classifies a character. The result is never [`Side::Edge`].
    #[inline]
    pub(crate) fn of(ch: char) -> Self {
        match ch {
            '0'..='9' | 'A'..='Z' | '_' | 'a'..='z' => Self::AsciiWord,
            _ if !ch.is_ascii() && regex_syntax::is_word_character(ch) => Self::OtherWord,
            _ => Self::NonWord,
        }
    }

    /// Classifies the character that ends at offset `at` of `line`.
    #[inline]
    pub fn before(line: &[u8], at: usize) -> Self {
        if at == 0 { Self::Edge } else { Self::of(last(&line[..at]).0) }
    }

    /// Classifies the character that starts at offset `at` of `line`.
    #[inline]
    pub fn after(line: &[u8], at: usize) -> Self {
        if at == line.len() { Self::Edge } else { Self::of(first(&line[at..]).0) }
    }

    /// Returns whether the character belongs to the regex class `\w`.
    pub fn is_word(self) -> bool {
        matches!(self, Self::AsciiWord | Self::OtherWord)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;

    #[test]
    fn steps_go_at_least_as_far_as_asked_and_end_between_characters() {
        random::cases(2000, |rng| {
            let alphabet = random::pick(rng, &[&['д', 'д', ' '][..], &['a', 'д', '語', '😀']]);
            let mut text = random::text(rng, alphabet, 1..=40).into_bytes();
            text.insert(rng.usize(..text.len()), random::pick(rng, &[b'a', 0x80, 0xD0]));
            let starts: Vec<_> = indices(&text).map(|(at, _)| at).chain([text.len()]).collect();
            let place = rng.usize(..starts.len());
            let count = rng.usize(..20);
            let place_of = |at| starts.binary_search(&at).unwrap();
            // `behind` must accept an offset inside a character, because a kernel may report a
            // candidate at any byte.
            let within = match starts.get(place + 1) {
                Some(&next) => rng.usize(starts[place]..next),
                None => text.len(),
            };
            assert!(place_of(behind(&text, within, count)) <= place.saturating_sub(count));
            assert!(
                place_of(ahead(&text, starts[place], count))
                    >= (place + count).min(starts.len() - 1)
            );
        });
    }
}
