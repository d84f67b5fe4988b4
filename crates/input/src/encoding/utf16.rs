//! Recognises UTF-16 by the first bytes of an input.

use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

const SAMPLE_BYTES: usize = 1024;

/// Returns whether `rest`, which follows an apparent UTF-16 byte order mark, starts with a line of
/// UTF-8. The mark is then only two stray bytes.
pub fn is_plainly_utf8(rest: &[u8]) -> bool {
    let sample = &rest[..rest.len().min(4 * SAMPLE_BYTES)];
    let line = sample.lines().next().unwrap_or_default();
    let is_text = |line: &str| !line.contains(|ch: char| ch.is_control() && ch != '\t');
    let is_long = sample.len() < rest.len();
    (is_long || sample.contains(&b'\n') && sample.len() > 4)
        && !sample.contains(&0)
        && str::from_utf8(line).is_ok_and(is_text)
}

/// Returns UTF-16 in the right byte order if `head` looks like UTF-16 without a byte order mark.
pub fn unmarked(head: &[u8]) -> Option<&'static Encoding> {
    let sample = &head[..head.len().min(SAMPLE_BYTES)];
    // In UTF-16, the high bytes of spaces, line ends and most alphabets are below the tab, and
    // 8-bit text never has such bytes. Thai, Lao, Tibetan and Burmese may go a whole line without
    // one, so they are recognised by the high byte of their first letter.
    let starts_spaceless = sample.iter().take(2).any(|byte| matches!(byte, 0x0E..=0x10));
    if sample.iter().fold(u8::MAX, |least, &byte| least.min(byte)) >= b'\t' && !starts_spaceless {
        return None;
    }
    // A live stream is judged at its first line feed, whose second byte may be still to come.
    let lacks_half = sample.len() % 2 == 1 && sample.ends_with(b"\n") && sample.contains(&0);
    let padded = [sample, if lacks_half { b"\0" } else { b"" }].concat();
    let little = score(&padded, u16::from_le_bytes).map(|score| (score, UTF_16LE));
    let big = score(sample, u16::from_be_bytes).map(|score| (score, UTF_16BE));
    big.into_iter().chain(little).max_by_key(|&(score, _)| score).map(|(_, encoding)| encoding)
}

/// Reads `sample` as UTF-16 in the byte order of `unit_of`, and returns a score that grows with its
/// letters and spaces. Returns `None` if the sample does not look like text in that order.
fn score(sample: &[u8], unit_of: fn([u8; 2]) -> u16) -> Option<usize> {
    let units: Vec<_> = sample.as_chunks().0.iter().copied().map(unit_of).collect();
    let count =
        |is_counted: fn(u16) -> bool| units.iter().filter(|&&unit| is_counted(unit)).count();
    if count(|unit| matches!(unit, ..0x07 | 0x0E..0x1A | 0x1C..0x20 | 0x7F..0xA0 | 0xFFFE..)) > 0 {
        return None;
    }
    let ascii = count(|unit| unit < 0x7F);
    let alphabetic = count(|unit| unit < 0x1100);
    let eastern = count(
        |unit| matches!(unit, 0x2010..=0x2026 | 0x3000..=0x30FF | 0x4E00..=0x9FFF | 0xAC00..=0xDFFF | 0xFF00..),
    );
    let rare = units.len() - alphabetic - eastern;

    // In 8-bit text that only looks like UTF-16, the line feed bytes are halves of other
    // characters. Gurmukhi and Gujarati letters really do have that high byte, so they are accepted
    // if ASCII characters, such as spaces between words, bear them out.
    let line_feeds = sample.iter().filter(|&&byte| byte == b'\n').count();
    let indic = if ascii > 0 { count(|unit| unit >> 8 == 0x0A) } else { 0 };
    let has_wide_lines = (count(|unit| unit == 0x0A) + indic) * 3 >= line_feeds;
    // ASCII letters with the control bytes 1 and 2 between them read as rare Latin letters.
    let is_latin_soup = count(|unit| matches!(unit, 0x100..0x300)) > 2 * ascii + 1;
    let is_alphabetic = alphabetic >= 2
        && alphabetic * 3 >= units.len() * 2
        && !is_latin_soup
        && (has_wide_lines || ascii * 2 > units.len() || is_one_alphabet(&units));
    // Any two ASCII letters read as an ideograph, so ideographs alone prove nothing.
    let has_kana_lines = line_feeds > 0
        && count(|unit| unit == 0x0A) == line_feeds
        && count(|unit| unit >> 8 == 0x30) * 2 >= eastern;
    let is_eastern = has_wide_lines
        && (str::from_utf8(sample).is_err() || has_kana_lines)
        && alphabetic >= 1
        && eastern >= 2
        && rare * 20 < units.len();
    if is_alphabetic || is_eastern { Some(alphabetic + ascii) } else { None }
}

/// Returns whether the letters in `units` share a high byte that 8-bit text would not repeat. That
/// is the only evidence when a stream pauses in the middle of a line feed, or at a letter that
/// contains the byte of a line feed.
fn is_one_alphabet(units: &[u16]) -> bool {
    let mut highs = units.iter().map(|unit| unit >> 8).filter(|&high| high != 0);
    let Some(first @ (0x03..=0x06 | 0x0B | 0x0C | 0x0E..=0x10)) = highs.next() else {
        return false;
    };
    highs.clone().count() >= 3 && highs.all(|high| high == first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_may_pause_anywhere_from_its_first_line_feed_byte_on() {
        // In UTF-16, `ช` and `Њ` contain the byte of a line feed.
        let texts = ["ฝนตกหนักมาก\nห้องสมุด", "ห้องสมุด\nปิด", "วันนี้ ช้างมา\n", "Видео Његоша\n"];
        let orders = [(UTF_16LE, u16::to_le_bytes as fn(_) -> _), (UTF_16BE, u16::to_be_bytes)];
        for text in texts {
            for (encoding, bytes_of) in orders {
                let stored: Vec<_> = text.encode_utf16().flat_map(bytes_of).collect();
                for last in stored.find_byte(b'\n').unwrap()..stored.len() {
                    assert_eq!(unmarked(&stored[..=last]), Some(encoding), "{text} to {last}");
                }
            }
        }
    }
}
