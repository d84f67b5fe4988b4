//! XML as a stream of elements and text, in bounded memory.

use std::borrow::Cow;
use std::io::{self, BufReader, Read, Take};

use quick_xml::escape::resolve_html5_entity;
use quick_xml::events::{BytesEnd, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::input::error::ErrorKind;

/// The most bytes of one tag, one run of text, or one paragraph.
pub const HELD_LIMIT: usize = 128 << 20;

/// The most elements within each other.
const DEPTH_LIMIT: usize = 10_000;

pub struct Xml<'a> {
    reader: Reader<Take<BufReader<Box<dyn Read + 'a>>>>,
    buffer: Vec<u8>,
    depth: usize,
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
    ErrorKind::Limit
        .because("a paragraph is larger than the limit of 128 MiB, or nested too deeply")
}

impl<'a> Xml<'a> {
    pub fn new(reader: impl Read + 'a) -> Self {
        let reader: Box<dyn Read + 'a> = Box::new(reader);
        let mut reader = Reader::from_reader(BufReader::new(reader).take(0));
        let config = reader.config_mut();
        // The chapters of books are often not quite XML.
        config.expand_empty_elements = true;
        config.check_end_names = false;
        config.allow_unmatched_ends = true;
        config.allow_dangling_amp = true;
        Self { reader, buffer: Vec::new(), depth: 0 }
    }

    pub fn next(&mut self) -> io::Result<Option<Node<'_>>> {
        self.buffer.clear();
        self.reader.get_mut().set_limit(HELD_LIMIT as u64);
        let event = self.reader.read_event_into(&mut self.buffer);
        if self.reader.get_ref().limit() == 0 || self.depth > DEPTH_LIMIT {
            return Err(too_large());
        }
        Ok(Some(match event.map_err(io::Error::other)? {
            Event::Eof => return Ok(None),
            Event::Start(start) => {
                self.depth += 1;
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
