//! Reads a whole stream through a conversion to UTF-8.

use std::io::{self, Read};

use super::change;
use crate::source::BoxedReader;

/// A way to turn stored bytes into UTF-8 with line feeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recoding {
    /// An encoding of the WHATWG Encoding Standard, which `encoding_rs` decodes.
    Standard(&'static encoding_rs::Encoding),
    /// UTF-16 in the given byte order, which was detected from the head rather than chosen by the
    /// user. The end of the stream is checked for appended UTF-8.
    EvidentUtf16(&'static encoding_rs::Encoding),
    Utf32Little,
    Utf32Big,
    /// A carriage return on its own ends a line.
    Returns,
    /// NULs and line feeds change places.
    Nuls,
}

impl Recoding {
    /// Wraps `raw` in a reader that yields the converted bytes.
    pub fn decoder(self, raw: BoxedReader<'_>) -> BoxedReader<'_> {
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
            Self::EvidentUtf16(order) => Self::Standard(order).decoder(change::guard_end(raw)),
            Self::Utf32Little => Recoder::boxed(raw, from_utf32(u32::from_le_bytes)),
            Self::Utf32Big => Recoder::boxed(raw, from_utf32(u32::from_be_bytes)),
            Self::Returns => Recoder::boxed(raw, |bytes, is_last, out| {
                // A carriage return at the very end may be half of a CRLF, so it waits for more.
                let undecided = usize::from(!is_last && bytes.ends_with(b"\r"));
                out.extend((0..bytes.len() - undecided).map(|at| match bytes[at] {
                    b'\r' if bytes.get(at + 1) != Some(&b'\n') => b'\n',
                    byte => byte,
                }));
                out.len()
            }),
            Self::Nuls => Recoder::boxed(raw, |bytes, _, out| {
                out.extend(bytes.iter().map(|&byte| match byte {
                    0 => b'\n',
                    b'\n' => 0,
                    byte => byte,
                }));
                out.len()
            }),
        }
    }
}

/// Returns a conversion from UTF-32 in the byte order that `scalar_of` reads. An invalid or
/// incomplete unit becomes U+FFFD.
fn from_utf32(scalar_of: fn([u8; 4]) -> u32) -> impl Convert {
    move |bytes: &[u8], is_last: bool, out: &mut Vec<u8>| {
        let (units, rest) = bytes.as_chunks();
        let chars = units.iter().map(|&unit| char::from_u32(scalar_of(unit)));
        let incomplete_unit = if is_last && !rest.is_empty() { Some(None) } else { None };
        for ch in chars.chain(incomplete_unit) {
            let ch = ch.unwrap_or(char::REPLACEMENT_CHARACTER);
            out.extend_from_slice(ch.encode_utf8(&mut [0; 4]).as_bytes());
        }
        bytes.len() - rest.len()
    }
}

/// A function that converts bytes into an empty vector, and returns how many bytes it used. Its
/// second argument is true at the end of the stream. Unused bytes are offered again in the next
/// call.
trait Convert: FnMut(&[u8], bool, &mut Vec<u8>) -> usize + Send + 'static {}

impl<F: FnMut(&[u8], bool, &mut Vec<u8>) -> usize + Send + 'static> Convert for F {}

/// A reader that applies a conversion. It never waits for input while it has output to give.
struct Recoder<'a, F> {
    raw: BoxedReader<'a>,
    convert: F,
    /// The bytes that have been read but not yet converted, such as half of a character.
    unused: Vec<u8>,
    converted: io::Cursor<Vec<u8>>,
    has_ended: bool,
}

impl<'a, F: Convert> Recoder<'a, F> {
    fn boxed(raw: BoxedReader<'a>, convert: F) -> BoxedReader<'a> {
        let (unused, converted) = Default::default();
        Box::new(Self { raw, convert, unused, converted, has_ended: false })
    }
}

impl<F: Convert> Read for Recoder<'_, F> {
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
