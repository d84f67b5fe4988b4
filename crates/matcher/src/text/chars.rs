//! Reading UTF-8 in either direction, where a byte that cannot be decoded is one character.

/// What an undecodable byte reads as: a noncharacter, which only open-ended classes such as `.`
/// and `[^a]` contain.
pub const UNDECODABLE: char = char::MAX;

/// The most bytes in a character.
pub const MAX_LEN: usize = 4;

/// The first character of `bytes`, which must not be empty, and its length.
#[inline(always)]
pub fn first(bytes: &[u8]) -> (char, usize) {
    match *bytes {
        [byte @ ..0x80, ..] => (byte.into(), 1),
        [lead @ 0xC2..0xE0, next @ 0x80..0xC0, ..] => (of_two(lead, next), 2),
        _ => or_undecodable(bstr::decode_utf8(bytes)),
    }
}

/// The last character of `bytes`, which must not be empty, and its length.
#[inline(always)]
pub fn last(bytes: &[u8]) -> (char, usize) {
    match *bytes {
        [.., byte @ ..0x80] => (byte.into(), 1),
        [.., lead @ 0xC2..0xE0, next @ 0x80..0xC0] => (of_two(lead, next), 2),
        _ => or_undecodable(bstr::decode_last_utf8(bytes)),
    }
}

#[inline(always)]
fn of_two(lead: u8, next: u8) -> char {
    char::from_u32(u32::from(lead & 0x1F) << 6 | u32::from(next & 0x3F)).unwrap_or(UNDECODABLE)
}

#[inline(always)]
fn or_undecodable((decoded, len): (Option<char>, usize)) -> (char, usize) {
    decoded.map_or((UNDECODABLE, 1), |ch| (ch, len))
}

/// Each character of `bytes` with the offset where it starts.
pub fn indices(bytes: &[u8]) -> impl Iterator<Item = (usize, char)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let (ch, len) = (at < bytes.len()).then(|| first(&bytes[at..]))?;
        at += len;
        Some((at - len, ch))
    })
}

/// Where the character that holds byte `at` starts.
pub fn start_of(text: &[u8], at: usize) -> usize {
    if text.get(at).is_none_or(|byte| byte & 0xC0 != 0x80) {
        return at;
    }
    (at.saturating_sub(MAX_LEN - 1)..at)
        .find(|&start| start + first(&text[start..]).1 > at)
        .unwrap_or(at)
}

/// A character boundary at least `count` characters before the one that holds byte `at`, or the start of the text.
#[inline]
pub fn behind(text: &[u8], at: usize, count: usize) -> usize {
    match at.saturating_sub(count) {
        0 => 0,
        start if text[start..at].is_ascii() => start_of(text, start),
        _ => {
            // Most alphabets take two bytes for a letter.
            let near = at.saturating_sub(2 * (count + 1));
            let far = at.saturating_sub(MAX_LEN * (count + 1));
            start_of(text, if starts(&text[near..at]) > count { near } else { far })
        }
    }
}

/// The characters that surely start in `bytes`.
#[inline]
fn starts(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// A character boundary at least `count` characters after `at`, or the end of the text.
#[inline]
pub fn ahead(text: &[u8], at: usize, count: usize) -> usize {
    match at.saturating_add(count) {
        end if end >= text.len() => text.len(),
        end if text[at..=end].is_ascii() => end,
        _ => {
            let near = text.len().min(at + 2 * (count + 1));
            let far = text.len().min(at + MAX_LEN * (count + 2));
            start_of(text, if starts(&text[at..near]) > count { near } else { far })
        }
    }
}

/// What lies on one side of a position, as far as assertions care.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Edge,
    NonWord,
    AsciiWord,
    OtherWord,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Edge, Self::NonWord, Self::AsciiWord, Self::OtherWord];

    #[inline]
    pub fn of(ch: char) -> Self {
        match ch {
            '0'..='9' | 'A'..='Z' | '_' | 'a'..='z' => Self::AsciiWord,
            _ if !ch.is_ascii() && regex_syntax::is_word_character(ch) => Self::OtherWord,
            _ => Self::NonWord,
        }
    }

    #[inline]
    pub fn before(line: &[u8], at: usize) -> Self {
        if at == 0 { Self::Edge } else { Self::of(last(&line[..at]).0) }
    }

    #[inline]
    pub fn after(line: &[u8], at: usize) -> Self {
        if at == line.len() { Self::Edge } else { Self::of(first(&line[at..]).0) }
    }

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
            // A candidate may be at any byte of a character.
            let within =
                starts.get(place + 1).map_or(text.len(), |&next| rng.usize(starts[place]..next));
            assert!(place_of(behind(&text, within, count)) <= place.saturating_sub(count));
            assert!(
                place_of(ahead(&text, starts[place], count))
                    >= (place + count).min(starts.len() - 1)
            );
        });
    }
}
