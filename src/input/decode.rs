//! Encodings that apply to a whole stream: declared by a flag or a byte order mark, or evident
//! from its first bytes. Those that must be guessed are left to [`super::legacy`].

use std::io::{self, Read};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use memchr::{memchr, memchr2};

use super::stream::Boxed;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Auto,
    /// The bytes are searched as they are.
    None,
    Utf8,
    Other(Recoding),
}

/// A way to turn stored bytes into UTF-8 with line feeds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recoding {
    Standard(&'static encoding_rs::Encoding),
    Utf32Little,
    Utf32Big,
    /// A carriage return on its own ends a line.
    Returns,
}

impl Encoding {
    pub fn from_label(label: &str) -> Option<Self> {
        Some(match label.to_ascii_lowercase().replace("utf16", "utf-16").as_str() {
            "auto" => Self::Auto,
            "none" => Self::None,
            "latin-1" => return Self::from_label("latin1"),
            "utf-32" | "utf32" | "utf-32le" | "utf32le" => Self::Other(Recoding::Utf32Little),
            "utf-32be" | "utf32be" => Self::Other(Recoding::Utf32Big),
            label => match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())? {
                encoding if encoding == UTF_8 => Self::Utf8,
                encoding => Self::Other(Recoding::Standard(encoding)),
            },
        })
    }

    /// The length of the byte order mark of `head`, and how to read what follows it.
    pub(super) fn resolve(self, head: &[u8]) -> (usize, Option<Recoding>) {
        match (self, head) {
            (Self::None, _) => (0, None),
            (_, [0xEF, 0xBB, 0xBF, ..]) => (3, None),
            (_, [0xFF, 0xFE, 0, 0, ..]) => (4, Some(Recoding::Utf32Little)),
            (_, [0, 0, 0xFE, 0xFF, ..]) => (4, Some(Recoding::Utf32Big)),
            (Self::Auto, [0xFF, 0xFE, rest @ ..] | [0xFE, 0xFF, rest @ ..])
                if is_plainly_narrow(rest) =>
            {
                (0, None)
            }
            (_, [0xFF, 0xFE, ..]) => (2, Some(Recoding::Standard(UTF_16LE))),
            (_, [0xFE, 0xFF, ..]) => (2, Some(Recoding::Standard(UTF_16BE))),
            (Self::Auto, _) => (0, unmarked_utf16(head).map(Recoding::Standard)),
            (Self::Utf8, _) => (0, None),
            (Self::Other(recoding), _) => (0, Some(recoding)),
        }
    }
}

/// Whether what seems a UTF-16 mark is two stray bytes: lines follow, yet no half of a character.
fn is_plainly_narrow(rest: &[u8]) -> bool {
    (rest.ends_with(b"\n") || rest.len() > 4096) && !rest.iter().any(|&byte| byte < b'\t')
}

/// Whether enough of a live stream has come to tell its encoding and its line ends.
pub fn can_tell(head: &[u8]) -> bool {
    let may_be_wide = || head.starts_with(b"\xFF\xFE") || head.iter().any(|&byte| byte < b'\t');
    memchr(b'\n', head).is_some()
        && !(may_be_wide() && (head.len() % 2 == 1 || memchr(0, head).is_none()))
}

pub fn has_only_returns(head: &[u8]) -> bool {
    memchr2(b'\n', 0, head).is_none() && memchr(b'\r', head).is_some()
}

fn unmarked_utf16(head: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let sample = &head[..head.len().min(1024)];
    // The high bytes of spaces, line ends and most alphabets are bytes that 8-bit text never has.
    if sample.iter().fold(u8::MAX, |least, &byte| least.min(byte)) >= b'\t' {
        return None;
    }
    let little = utf16_score(sample, u16::from_le_bytes).map(|score| (score, UTF_16LE));
    let big = utf16_score(sample, u16::from_be_bytes).map(|score| (score, UTF_16BE));
    big.into_iter().chain(little).max_by_key(|&(score, _)| score).map(|(_, encoding)| encoding)
}

/// How many letters and spaces `sample` has as UTF-16, if it reads as text that way.
fn utf16_score(sample: &[u8], unit_of: fn([u8; 2]) -> u16) -> Option<usize> {
    let (mut alphabetic, mut eastern, mut rare, mut line_ends) = (0, 0, 0, 0);
    let (pairs, _) = sample.as_chunks();
    for unit in pairs.iter().copied().map(unit_of) {
        line_ends += usize::from(unit == 0x0A);
        match unit {
            0x07..=0x0D | 0x1A | 0x1B | 0x20..=0x7E | 0xA0..=0x8FF => alphabetic += 1,
            0x00..=0x9F | 0xFFFE.. => return None,
            0x900..=0xEFF | 0x2010..=0x2026 | 0x3000..=0x30FF | 0x4E00..=0x9FFF => eastern += 1,
            0xAC00..=0xDFFF | 0xFF00..=0xFFEF => eastern += 1,
            _ => rare += 1,
        }
    }
    // Pairs of ASCII letters read as Chinese too, but then the line ends are not whole units.
    let line_end_bytes = sample.iter().filter(|&&byte| byte == b'\n').count();
    let has_wide_lines = line_ends * 3 >= line_end_bytes && str::from_utf8(sample).is_err();
    let is_alphabetic = alphabetic >= 2 && alphabetic * 3 >= pairs.len() * 2;
    let is_eastern = has_wide_lines && alphabetic >= 1 && eastern >= 2 && rare * 20 < pairs.len();
    (is_alphabetic || is_eastern).then_some(alphabetic)
}

impl Recoding {
    pub(super) fn decoder(self, raw: Boxed) -> Boxed {
        match self {
            Self::Standard(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                Recoder::boxed(raw, move |bytes, is_last, out| {
                    out.resize(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0), 0);
                    let (_, read, written, _) = decoder.decode_to_utf8(bytes, out, is_last);
                    out.truncate(written);
                    read
                })
            }
            Self::Utf32Little => Recoder::boxed(raw, from_utf32(u32::from_le_bytes)),
            Self::Utf32Big => Recoder::boxed(raw, from_utf32(u32::from_be_bytes)),
            Self::Returns => Recoder::boxed(raw, |bytes, is_last, out| {
                let undecided = usize::from(!is_last && bytes.ends_with(b"\r"));
                out.extend((0..bytes.len() - undecided).map(|at| match bytes[at] {
                    b'\r' if bytes.get(at + 1) != Some(&b'\n') => b'\n',
                    byte => byte,
                }));
                out.len()
            }),
        }
    }
}

fn from_utf32(scalar_of: fn([u8; 4]) -> u32) -> impl Convert {
    move |bytes: &[u8], is_last: bool, out: &mut Vec<u8>| {
        let (units, rest) = bytes.as_chunks();
        let chars = units.iter().map(|&unit| char::from_u32(scalar_of(unit)));
        for ch in chars.chain((is_last && !rest.is_empty()).then_some(None)) {
            let ch = ch.unwrap_or(char::REPLACEMENT_CHARACTER);
            out.extend_from_slice(ch.encode_utf8(&mut [0; 4]).as_bytes());
        }
        bytes.len() - rest.len()
    }
}

/// Converts bytes, given whether they are the last, into an empty vector. Returns how many it used.
trait Convert: FnMut(&[u8], bool, &mut Vec<u8>) -> usize + Send + 'static {}

impl<F: FnMut(&[u8], bool, &mut Vec<u8>) -> usize + Send + 'static> Convert for F {}

/// Reads through a conversion, and never waits for input while it has output.
struct Recoder<F> {
    raw: Boxed,
    convert: F,
    unused: Vec<u8>,
    converted: io::Cursor<Vec<u8>>,
    has_ended: bool,
}

impl<F: Convert> Recoder<F> {
    fn boxed(raw: Boxed, convert: F) -> Boxed {
        let (unused, converted) = Default::default();
        Box::new(Self { raw, convert, unused, converted, has_ended: false })
    }
}

impl<F: Convert> Read for Recoder<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.converted.read(buffer)?;
            if count > 0 || self.has_ended {
                return Ok(count);
            }
            let count = self.raw.read(buffer)?;
            self.unused.extend_from_slice(&buffer[..count]);
            self.has_ended = count == 0;
            self.converted.set_position(0);
            self.converted.get_mut().clear();
            let used = (self.convert)(&self.unused, self.has_ended, self.converted.get_mut());
            self.unused.drain(..used);
        }
    }
}
