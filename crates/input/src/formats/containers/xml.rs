//! XML as a stream of elements and text, in bounded memory.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Take};

use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::escape::resolve_html5_entity;
use quick_xml::events::{BytesEnd, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{ErrorKind, ErrorKindInternals};

/// The most bytes of one tag, one run of text, or one paragraph.
pub const HELD_LIMIT: usize = 128 << 20;

/// The most elements within each other. HTML has some that are never closed.
const DEPTH_LIMIT: usize = 1_000_000;

/// A declaration of the encoding is within so many bytes of the start.
const HEAD_BYTES: usize = 1 << 10;

pub struct Xml<'a> {
    reader: Reader<Take<BufReader<Box<dyn Read + 'a>>>>,
    buffer: Vec<u8>,
    depth: usize,
    /// Whether the parser is between tags, and has read nothing ahead.
    is_in_text: bool,
    /// That of an empty element whose start has been given.
    due_end: Option<BytesEnd<'static>>,
}

pub enum Node<'a> {
    Start(Element<'a>),
    End(Closing<'a>),
    Text(Cow<'a, str>),
    Other,
}

pub struct Element<'a>(BytesStart<'a>);
pub struct Closing<'a>(BytesEnd<'a>);

pub fn too_large() -> io::Error {
    ErrorKind::Limit.because(
        "a paragraph or a tag is larger than memory or the limit of 128 MiB, or nested more than \
         1,000,000 deep; convert the file to text first",
    )
}

/// That which the first bytes of a document show or declare. A byte order mark overrides it.
fn encoding_of(head: &[u8]) -> &'static Encoding {
    let declared = |key: &str| {
        let (_, rest) = head.split_once_str(key)?;
        let label = rest.trim_start_with(|ch| matches!(ch, '"' | '\'' | ' '));
        let len = label
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
            .count();
        // What can be read as ASCII is not UTF-16, whatever it says.
        Encoding::for_label_no_replacement(&label[..len]).map(Encoding::output_encoding)
    };
    match head {
        [b'<', 0, ..] => UTF_16LE,
        [0, b'<', ..] => UTF_16BE,
        [b'<', b'?', ..] => head
            .split_once_str("?>")
            .and_then(|(it, _)| it.find("encoding="))
            .and_then(|_| declared("encoding="))
            .unwrap_or(UTF_8),
        _ => declared("charset=").unwrap_or(UTF_8),
    }
}

impl<'a> Xml<'a> {
    pub fn new(mut reader: impl Read + 'a) -> io::Result<Self> {
        let mut head = Vec::new();
        (&mut reader).take(HEAD_BYTES as u64).read_to_end(&mut head)?;
        let mut decoding = DecodeReaderBytesBuilder::new();
        decoding.encoding(Some(encoding_of(&head))).bom_override(true).strip_bom(true);
        let reader: Box<dyn Read + 'a> =
            Box::new(decoding.build(io::Cursor::new(head).chain(reader)));
        let mut reader = Reader::from_reader(BufReader::with_capacity(64 << 10, reader).take(0));
        let config = reader.config_mut();
        // The chapters of books are often not quite XML.
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        config.allow_dangling_amp = true;
        Ok(Self { reader, buffer: Vec::new(), depth: 0, is_in_text: false, due_end: None })
    }

    pub fn next(&mut self) -> io::Result<Option<Node<'_>>> {
        if let Some(end) = self.due_end.take() {
            self.depth -= 1;
            return Ok(Some(Node::End(Closing(end))));
        }
        self.buffer.clear();
        self.reader.get_mut().set_limit(HELD_LIMIT as u64);
        if self.is_in_text && self.read_piece_of_text()? {
            return Ok(Some(Node::Text(String::from_utf8_lossy(&self.buffer))));
        }
        let event = self.reader.read_event_into(&mut self.buffer);
        self.is_in_text = matches!(
            event,
            Ok(Event::Start(_) | Event::Empty(_) | Event::End(_) | Event::GeneralRef(_))
        );
        if self.reader.get_ref().limit() == 0 || self.depth > DEPTH_LIMIT {
            return Err(too_large());
        }
        Ok(Some(match event.map_err(io::Error::other)? {
            Event::Eof => return Ok(None),
            Event::Start(start) => {
                self.depth += 1;
                Node::Start(Element(start))
            }
            Event::Empty(start) => {
                self.depth += 1;
                self.due_end = Some(start.to_end().into_owned());
                Node::Start(Element(start))
            }
            Event::End(end) => {
                self.depth = self.depth.saturating_sub(1);
                Node::End(Closing(end))
            }
            Event::Text(text) => Node::Text(text.into_inner()),
            Event::CData(text) => Node::Text(text.into_inner()),
            Event::GeneralRef(name) => Node::Text(match name.resolve_char_ref() {
                Ok(Some(ch)) => ch.to_string().into(),
                _ => resolve_html5_entity(&name)
                    .map_or_else(|| format!("&{};", &*name).into(), Cow::from),
            }),
            _ => Node::Other,
        }))
    }

    /// Takes all that is buffered if it is only text. The parser would hold a long text as a whole, and
    /// end the process if memory did not allow that.
    fn read_piece_of_text(&mut self) -> io::Result<bool> {
        let source = self.reader.get_mut();
        let bytes = source.fill_buf()?;
        if bytes.is_empty() || memchr::memchr2(b'<', b'&', bytes).is_some() {
            return Ok(false);
        }
        self.buffer.extend_from_slice(bytes);
        source.consume(self.buffer.len());
        while let &[byte @ 0x80..0xC0, ..] = source.fill_buf()? {
            self.buffer.push(byte);
            source.consume(1);
        }
        Ok(true)
    }

    /// Reads on to the end of the element that has just started.
    pub fn skip(&mut self) -> io::Result<()> {
        let depth = self.depth;
        while self.depth >= depth && self.next()?.is_some() {}
        Ok(())
    }
}

impl Element<'_> {
    /// Without its prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Each of the `names` may have a prefix, which it then has to have too.
    pub fn is_one_of(&self, names: &[&str]) -> bool {
        names.contains(&self.name()) || names.contains(&self.0.name().into_inner())
    }

    /// A `key` that starts with a colon has some prefix; any other may have one or none.
    pub fn attribute(&self, key: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let attribute = attributes.with_checks(false).flatten().find(|attribute| {
            attribute.key.local_name().into_inner() == key
                || key.starts_with(':') && attribute.key.0.ends_with(key)
        })?;
        Some(attribute.normalized_value(XmlVersion::default()).ok()?.into_owned())
    }

    pub fn number(&self, key: &str) -> Option<usize> {
        self.attribute(key)?.parse().ok()
    }
}

impl Closing<'_> {
    /// Without its prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }
}
