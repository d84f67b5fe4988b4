//! Parses XML as a stream of elements and text, in bounded memory.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Take};

use bstr::ByteSlice;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::escape::resolve_html5_entity;
use quick_xml::events::{BytesEnd, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{ErrorKind, ErrorKindInternals};

/// The most bytes of one tag, one run of text, or one paragraph that are held in memory.
pub const MAX_HELD_BYTES: usize = 128 << 20;

/// The deepest nesting of elements that is allowed. It is so high because HTML has elements that
/// are never closed.
const MAX_DEPTH: usize = 1_000_000;

/// The number of bytes at the start of a document that are searched for a declared encoding.
const HEAD_BYTES: usize = 1 << 10;

/// A lenient pull parser for XML and HTML in any encoding.
pub struct Xml<'a> {
    reader: Reader<Take<BufReader<MemoryCheck<'a>>>>,
    buffer: Vec<u8>,
    /// The number of elements that have started and not ended.
    depth: usize,
    /// Whether the parser is between tags, and has read nothing ahead.
    is_in_text: bool,
    /// The end tag to return next, after the start of an empty element such as `<br/>`.
    due_end: Option<BytesEnd<'static>>,
}

/// A reader that fails if there is no memory for the node that is being read. `quick_xml` holds a
/// whole tag or comment, and would abort the process.
struct MemoryCheck<'a> {
    reader: Box<dyn Read + 'a>,
    /// The bytes that have been read since the node began.
    held: usize,
    has_failed: bool,
}

impl Read for MemoryCheck<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        /// The memory is tested whenever a node has grown by this much.
        const STEP_BYTES: usize = 1 << 20;
        /// A node takes up to this many times its size: its buffer doubles, and an attribute is copied.
        const COPIES: usize = 3;
        let count = self.reader.read(buffer)?;
        self.held += count;
        if self.held / STEP_BYTES > (self.held - count) / STEP_BYTES {
            let mut trial = Vec::<u8>::new();
            self.has_failed = trial.try_reserve_exact(COPIES * self.held).is_err();
            std::hint::black_box(&trial);
        }
        if self.has_failed { Err(too_large()) } else { Ok(count) }
    }
}

/// One step of the parser. An empty element gives a `Start` and then an `End`.
pub enum XmlNode<'a> {
    Start(StartTag<'a>),
    End(EndTag<'a>),
    /// A piece of text. One run of text may come in several pieces.
    Text(Cow<'a, str>),
    /// A comment, a declaration or anything else that has no text to search.
    Other,
}

/// A start tag with its attributes.
pub struct StartTag<'a>(BytesStart<'a>);
/// An end tag.
pub struct EndTag<'a>(BytesEnd<'a>);

/// Returns the error for a document that exceeds [`MAX_HELD_BYTES`], [`MAX_DEPTH`] or the memory.
pub fn too_large() -> io::Error {
    ErrorKind::Limit.because(
        "a paragraph or a tag is larger than memory or the limit of 128 MiB, or nested more than \
         1,000,000 deep; convert the file to text first",
    )
}

/// Returns the encoding that the first bytes of a document show or declare. A byte order mark
/// overrides the result.
fn encoding_of(head: &[u8]) -> &'static Encoding {
    let declared = |key: &str| {
        let (_, rest) = head.split_once_str(key)?;
        let label = rest.trim_start_with(|ch| matches!(ch, '"' | '\'' | ' '));
        let len = label
            .iter()
            .take_while(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
            .count();
        // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
        // `output_encoding` turns UTF-16 into UTF-8.
        Encoding::for_label_no_replacement(&label[..len]).map(Encoding::output_encoding)
    };
    match head {
        [b'<', 0, ..] => UTF_16LE,
        [0, b'<', ..] => UTF_16BE,
        [b'<', b'?', ..] => match head.split_once_str("?>") {
            Some((declaration, _)) if declaration.contains_str("encoding=") => {
                declared("encoding=").unwrap_or(UTF_8)
            }
            _ => UTF_8,
        },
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
        let mut reader = Reader::from_reader(
            BufReader::with_capacity(64 << 10, MemoryCheck { reader, held: 0, has_failed: false })
                .take(0),
        );
        let config = reader.config_mut();
        // The chapters of books are often not quite XML.
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        config.allow_dangling_amp = true;
        Ok(Self { reader, buffer: Vec::new(), depth: 0, is_in_text: false, due_end: None })
    }

    /// Returns the next node, or `None` at the end of the document.
    pub fn next(&mut self) -> io::Result<Option<XmlNode<'_>>> {
        if let Some(end) = self.due_end.take() {
            self.depth -= 1;
            return Ok(Some(XmlNode::End(EndTag(end))));
        }
        self.buffer.clear();
        self.reader.get_mut().set_limit(MAX_HELD_BYTES as u64);
        self.reader.get_mut().get_mut().get_mut().held = 0;
        if self.is_in_text && self.read_piece_of_text()? {
            return Ok(Some(XmlNode::Text(String::from_utf8_lossy(&self.buffer))));
        }
        let event = self.reader.read_event_into(&mut self.buffer);
        self.is_in_text = matches!(
            event,
            Ok(Event::Start(_) | Event::Empty(_) | Event::End(_) | Event::GeneralRef(_))
        );
        let source = self.reader.get_ref();
        if source.limit() == 0 || source.get_ref().get_ref().has_failed || self.depth > MAX_DEPTH {
            return Err(too_large());
        }
        Ok(Some(match event.map_err(io::Error::other)? {
            Event::Eof => return Ok(None),
            Event::Start(start) => {
                self.depth += 1;
                XmlNode::Start(StartTag(start))
            }
            Event::Empty(start) => {
                self.depth += 1;
                self.due_end = Some(start.to_end().into_owned());
                XmlNode::Start(StartTag(start))
            }
            Event::End(end) => {
                self.depth = self.depth.saturating_sub(1);
                XmlNode::End(EndTag(end))
            }
            Event::Text(text) => XmlNode::Text(text.into_inner()),
            Event::CData(text) => XmlNode::Text(text.into_inner()),
            Event::GeneralRef(name) => XmlNode::Text(match name.resolve_char_ref() {
                Ok(Some(ch)) => ch.to_string().into(),
                _ => match resolve_html5_entity(&name) {
                    Some(text) => text.into(),
                    None => format!("&{};", &*name).into(),
                },
            }),
            _ => XmlNode::Other,
        }))
    }

    /// Moves all buffered bytes to `self.buffer` if they are only text, along with the rest of
    /// their last character. Returns whether it did.
    ///
    /// `quick_xml` would hold a long text as a whole, and abort the process if memory ran out.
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

impl StartTag<'_> {
    /// Returns the name of the element without its namespace prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Returns whether the element has one of `names`. A name with a prefix, such as `dc:date`,
    /// matches only with that prefix. A name without one matches with any prefix or none.
    pub fn is_one_of(&self, names: &[&str]) -> bool {
        names.contains(&self.name()) || names.contains(&self.0.name().into_inner())
    }

    /// Returns the value of the attribute `key`. A key that starts with a colon, such as `:id`,
    /// matches only an attribute with some prefix. Any other key matches with or without a prefix.
    pub fn attribute(&self, key: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let attribute = attributes.with_checks(false).flatten().find(|attribute| {
            attribute.key.local_name().into_inner() == key
                || key.starts_with(':') && attribute.key.0.ends_with(key)
        })?;
        Some(attribute.normalized_value(XmlVersion::default()).ok()?.into_owned())
    }

    /// Returns the value of the attribute `key`, if it is present and is a whole number.
    pub fn number(&self, key: &str) -> Option<usize> {
        self.attribute(key)?.parse().ok()
    }
}

impl EndTag<'_> {
    /// Returns the name of the element without its namespace prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }
}
