//! EPUB books. Each chapter is a member, named by its file, and they come in reading order.

use std::io::{self, Write};

use foldhash::HashMap;

use super::package::{Document, Package, resolve};
use super::paragraphs::push_line;
use super::xml::{Node, Xml};
use crate::input::formats::container::{Member, Members};

pub const FORMAT: Document = Document {
    recognises: |package| {
        package.media_type().starts_with("application/epub+zip") && package.has(CONTAINER)
    },
    unpack,
};

const CONTAINER: &str = "META-INF/container.xml";

/// The elements of HTML that start and end a line.
const BLOCKS: [&str; 25] = [
    "address",
    "article",
    "aside",
    "blockquote",
    "body",
    "caption",
    "dd",
    "div",
    "dt",
    "figcaption",
    "h1",
    "h2",
    "h3",
    "h4",
    "h5",
    "h6",
    "hr",
    "li",
    "nav",
    "ol",
    "p",
    "pre",
    "section",
    "tr",
    "ul",
];

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let indexes = package.list(CONTAINER, "rootfile", ["full-path", ""])?;
    let [index, _] =
        indexes.first().ok_or_else(|| io::Error::other("it names no list of chapters"))?;
    let files = package.list(index, "item", ["id", "href"])?;
    let mut files: HashMap<_, _> = files.into_iter().map(|[id, link]| (id, link)).collect();
    for [id, _] in package.list(index, "itemref", ["idref", ""])? {
        let Some(link) = files.remove(&id) else { continue };
        let path = resolve(index, &unescape(&link));
        members.add(Member::text(Some(path.clone())), |out| {
            write_text(&mut package.xml(&path)?, out)
        })?;
    }
    Ok(())
}

/// `link` with the bytes for its `%20` and the like.
fn unescape(link: &str) -> String {
    let mut parts = link.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn write_text(xml: &mut Xml, out: &mut dyn Write) -> io::Result<()> {
    let mut line = String::new();
    let mut is_preformatted = false;
    let mut end_line = |line: &mut String| {
        let words: Vec<_> = line.split_ascii_whitespace().collect();
        let written = if words.is_empty() { Ok(()) } else { writeln!(out, "{}", words.join(" ")) };
        line.clear();
        written
    };
    while let Some(node) = xml.next()? {
        match node {
            Node::Start(element) if matches!(element.name(), "head" | "script" | "style") => {
                xml.skip()?
            }
            Node::Start(element) if matches!(element.name(), "br" | "td" | "th") => line.push(' '),
            Node::Start(element) if BLOCKS.contains(&element.name()) => {
                is_preformatted |= element.name() == "pre";
                end_line(&mut line)?;
            }
            Node::End(element) if BLOCKS.contains(&element.name()) => {
                is_preformatted &= element.name() != "pre";
                end_line(&mut line)?;
            }
            Node::Text(text) => {
                for part in text.split_inclusive('\n') {
                    push_line(&mut line, part)?;
                    if is_preformatted && part.ends_with('\n') {
                        end_line(&mut line)?;
                    }
                }
            }
            _ => {}
        }
    }
    end_line(&mut line)
}
