//! What all kinds of compression share: streams of several members, padding, and errors in words.

use std::io::{self, BufRead, BufReader, Read};

use crate::error::{ErrorKind, ErrorKindInternals, is_explained};
use crate::source::Boxed;

pub struct Compression {
    pub name: &'static str,
    pub recognises: fn(head: &[u8]) -> bool,
    /// Starts to decode one member.
    pub open: fn(Compressed<'_>) -> io::Result<Box<dyn Decoder<'_> + '_>>,
}

/// Decodes one member, and reads no further.
pub trait Decoder<'a>: Read + Send {
    fn into_rest(self: Box<Self>) -> Compressed<'a>;
}

impl Compression {
    /// Decodes all the members of `raw`, one after the other.
    pub fn decoder<'a>(&'static self, raw: Boxed<'a>) -> Boxed<'a> {
        let rest = Compressed(BufReader::with_capacity(64 << 10, raw));
        Box::new(Members { format: self, state: State::Between(rest) })
    }
}

/// The compressed bytes. A decoder that meets damage loses what it decoded in the same call, so
/// each call is given few.
pub struct Compressed<'a>(BufReader<Boxed<'a>>);

impl BufRead for Compressed<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        const BYTES_PER_CALL: usize = 512;
        self.0.fill_buf().map(|bytes| &bytes[..bytes.len().min(BYTES_PER_CALL)])
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

impl Read for Compressed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

struct Members<'a> {
    format: &'static Compression,
    state: State<'a>,
}

enum State<'a> {
    Inside(Box<dyn Decoder<'a> + 'a>),
    Between(Compressed<'a>),
    Ended,
}

impl Members<'_> {
    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let State::Inside(decoder) = &mut self.state
                && let count @ 1.. = decoder.read(buffer)?
            {
                return Ok(count);
            }
            self.state = match std::mem::replace(&mut self.state, State::Ended) {
                State::Inside(decoder) => State::Between(decoder.into_rest()),
                State::Between(mut rest) => match rest.fill_buf()? {
                    [] => State::Ended,
                    // Tapes and block devices pad a stream with zeroes.
                    bytes @ [0, ..] => {
                        let padding = bytes.iter().take_while(|&&byte| byte == 0).count();
                        rest.consume(padding);
                        State::Between(rest)
                    }
                    _ => State::Inside((self.format.open)(rest)?),
                },
                State::Ended => return Ok(0),
            };
        }
    }
}

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        self.decode(buffer).map_err(|error| explain(self.format.name, error))
    }
}

/// Puts the error of a decoder or a parser into words for users.
pub fn explain(format: &str, error: io::Error) -> io::Error {
    if is_explained(&error) {
        return error;
    }
    // The C libraries tell this only in words.
    let words = error.to_string().to_lowercase();
    if error.kind() == io::ErrorKind::OutOfMemory
        || words.contains("memory")
        || words.contains("alloc")
    {
        let message = format!(
            "not enough memory to decode the {format} data ({error}); allow more, or pipe it in decoded"
        );
        return ErrorKind::Limit.because_of(message, error);
    }
    let state = if error.kind() == io::ErrorKind::UnexpectedEof { "truncated" } else { "corrupt" };
    let message = format!("the {format} data is {state} ({error}); searched up to the damage");
    ErrorKind::Damaged.because_of(message, error)
}
