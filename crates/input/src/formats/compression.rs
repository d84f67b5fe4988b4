//! What all compression formats share: concatenated members, padding, and readable errors.
//!
//! A *member* here is one complete compressed stream, such as a gzip member or a zstd frame. A file
//! may hold several in a row, as `cat a.gz b.gz` makes it, and they decode to one text.

use std::io::{self, BufRead, BufReader, Read};

use crate::error::{ErrorKind, ErrorKindInternals, is_explained};
use crate::source::BoxedReader;

/// A compression format.
pub struct Compression {
    /// The name of the format in error messages.
    pub name: &'static str,
    /// Returns whether an input that starts with the given bytes is in this format.
    pub recognises: fn(head: &[u8]) -> bool,
    /// Starts to decode one member.
    pub open: fn(Compressed<'_>) -> io::Result<Box<dyn MemberDecoder<'_> + '_>>,
}

/// A reader that decodes one member, and consumes no bytes beyond that member.
pub trait MemberDecoder<'a>: Read + Send {
    /// Returns the compressed bytes that follow the member.
    fn into_rest(self: Box<Self>) -> Compressed<'a>;
}

impl Compression {
    /// Returns a reader that decodes all the members of `raw`, one after the other.
    pub fn decoder<'a>(&'static self, raw: BoxedReader<'a>) -> BoxedReader<'a> {
        let rest = Compressed(BufReader::with_capacity(64 << 10, raw));
        Box::new(MultiMemberDecoder { format: self, state: MemberPosition::Between(rest) })
    }
}

/// The compressed bytes, handed out in small portions. A decoder that meets damage loses what it
/// decoded in the same call, so small portions keep that loss small.
pub struct Compressed<'a>(BufReader<BoxedReader<'a>>);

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

/// A reader that decodes one member after another, and skips the padding between them.
struct MultiMemberDecoder<'a> {
    format: &'static Compression,
    state: MemberPosition<'a>,
}

/// Where a [`MultiMemberDecoder`] is in the compressed stream.
enum MemberPosition<'a> {
    Inside(Box<dyn MemberDecoder<'a> + 'a>),
    Between(Compressed<'a>),
    Ended,
}

impl MultiMemberDecoder<'_> {
    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let MemberPosition::Inside(decoder) = &mut self.state
                && let count @ 1.. = decoder.read(buffer)?
            {
                return Ok(count);
            }
            self.state = match std::mem::replace(&mut self.state, MemberPosition::Ended) {
                MemberPosition::Inside(decoder) => MemberPosition::Between(decoder.into_rest()),
                MemberPosition::Between(mut rest) => match rest.fill_buf()? {
                    [] => MemberPosition::Ended,
                    // Tapes and block devices pad a stream with zeroes.
                    bytes @ [0, ..] => {
                        let padding = bytes.iter().take_while(|&&byte| byte == 0).count();
                        rest.consume(padding);
                        MemberPosition::Between(rest)
                    }
                    _ => MemberPosition::Inside((self.format.open)(rest)?),
                },
                MemberPosition::Ended => return Ok(0),
            };
        }
    }
}

impl Read for MultiMemberDecoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        self.decode(buffer).map_err(|error| explain(self.format.name, error))
    }
}

/// Turns the error of a decoder or parser for `format` into a message for users, and keeps the
/// error as the source. Errors of the operating system and of this crate pass unchanged.
pub fn explain(format: &str, error: io::Error) -> io::Error {
    if is_explained(&error) {
        return error;
    }
    // The C libraries report a lack of memory only in the text of their errors.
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
