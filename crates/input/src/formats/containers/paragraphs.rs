//! Writes each paragraph of an office file as one line, however many runs its text is stored in.

use std::io::{self, Write};

use super::xml::{MAX_HELD_BYTES, StartTag, Xml, XmlNode, too_large};

/// The roles of the elements of one XML format. A name with a prefix matches only with that prefix.
pub struct Markup {
    /// The elements that each become a line.
    pub paragraphs: &'static [&'static str],
    /// The elements whose text counts. If the list is empty, all text in a paragraph counts.
    pub texts: &'static [&'static str],
    /// The empty elements that stand for a character, each with its character.
    pub characters: &'static [(&'static str, char)],
    /// The elements that are left out with everything in them.
    pub skipped: &'static [&'static str],
    /// The elements whose paragraphs do not belong where they stand, such as a comment in a cell.
    pub apart: &'static [&'static str],
    /// Whether placeholders, the shapes of a layout that a slide fills in, are left out.
    pub hides_placeholders: bool,
}

impl Markup {
    /// Writes a line to `out` for each paragraph, up to the end tag called `until`. An empty
    /// `until` reads to the end of the document. The paragraphs of the elements in `apart` go to
    /// `aside`.
    ///
    /// A paragraph within another, such as a footnote, is written first, so that the outer
    /// paragraph stays whole.
    pub fn write(
        &self,
        xml: &mut Xml,
        until: &str,
        out: &mut dyn Write,
        aside: &mut dyn Write,
    ) -> io::Result<()> {
        let mut open = Vec::<String>::new();
        let mut is_in_text = false;
        let mut is_hidden = false;
        while let Some(node) = xml.next()? {
            match node {
                XmlNode::Start(element) if element.is_one_of(self.skipped) => xml.skip()?,
                XmlNode::Start(element) if element.is_one_of(self.apart) => {
                    let name = element.name().to_string();
                    Self { apart: &[], ..*self }.write(xml, &name, aside, &mut io::sink())?;
                }
                XmlNode::Start(element) => {
                    if element.is_one_of(self.paragraphs) {
                        open.push(String::new());
                    }
                    is_in_text |= element.is_one_of(self.texts);
                    is_hidden |= self.hides_placeholders && element.name() == "ph";
                    if let Some(ch) = self.character(&element)
                        && let Some(paragraph) = open.last_mut()
                    {
                        paragraph.push(ch);
                    }
                }
                XmlNode::End(element) if element.name() == until => break,
                XmlNode::End(element) => {
                    is_in_text &= !self.texts.contains(&element.name());
                    is_hidden &= element.name() != "sp";
                    if self.paragraphs.contains(&element.name()) {
                        let paragraph = open.pop().unwrap_or_default();
                        writeln!(out, "{}", if is_hidden { "" } else { &paragraph })?;
                    }
                }
                XmlNode::Text(text) if is_in_text || self.texts.is_empty() => {
                    if let Some(paragraph) = open.last_mut() {
                        push_line(paragraph, &text)?;
                    }
                }
                XmlNode::Text(_) | XmlNode::Other => {}
            }
        }
        Ok(())
    }

    /// Returns the character that `element` stands for, if any.
    fn character(&self, element: &StartTag) -> Option<char> {
        // Word stores an emoji as its code point in hexadecimal.
        if element.name() == "symEx" {
            return char::from_u32(u32::from_str_radix(&element.attribute("char")?, 16).ok()?);
        }
        self.characters.iter().find(|(name, _)| *name == element.name()).map(|&(_, ch)| ch)
    }
}

/// Appends `text` to `line`, with a space for each line break or NUL. Fails if the line would
/// exceed the limit or the memory.
pub fn push_line(line: &mut String, text: &str) -> io::Result<()> {
    if line.len() + text.len() > MAX_HELD_BYTES || line.try_reserve(text.len()).is_err() {
        return Err(too_large());
    }
    line.extend(text.chars().map(|ch| if matches!(ch, '\n' | '\r' | '\0') { ' ' } else { ch }));
    Ok(())
}
