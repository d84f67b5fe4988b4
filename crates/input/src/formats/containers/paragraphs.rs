//! The paragraphs of an office file as lines, whatever runs their text is stored in.

use std::io::{self, Write};

use super::xml::{Element, HELD_LIMIT, Node, Xml, too_large};

/// The names of a format's elements. One with a prefix has to have that.
pub struct Markup {
    pub paragraphs: &'static [&'static str],
    /// If there are any, only the text in these elements counts.
    pub texts: &'static [&'static str],
    /// Empty elements that stand for a character.
    pub characters: &'static [(&'static str, char)],
    pub skipped: &'static [&'static str],
    /// Those whose paragraphs do not belong where they stand.
    pub apart: &'static [&'static str],
    /// Whether the shapes that a slide fills in are left out.
    pub hides_placeholders: bool,
}

impl Markup {
    /// Writes a line for each paragraph up to the end of the element `until`. A paragraph within
    /// another, such as a footnote, comes before it, so that the outer one stays whole.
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
                Node::Start(element) if element.is_one_of(self.skipped) => xml.skip()?,
                Node::Start(element) if element.is_one_of(self.apart) => {
                    let name = element.name().to_string();
                    Self { apart: &[], ..*self }.write(xml, &name, aside, &mut io::sink())?;
                }
                Node::Start(element) => {
                    if element.is_one_of(self.paragraphs) {
                        open.push(String::new());
                    }
                    is_in_text |= element.is_one_of(self.texts);
                    is_hidden |= self.hides_placeholders && element.name() == "ph";
                    if let Some((paragraph, ch)) = open.last_mut().zip(self.character(&element)) {
                        paragraph.push(ch);
                    }
                }
                Node::End(element) if element.name() == until => break,
                Node::End(element) => {
                    is_in_text &= !self.texts.contains(&element.name());
                    is_hidden &= element.name() != "sp";
                    if self.paragraphs.contains(&element.name()) {
                        let paragraph = open.pop().filter(|_| !is_hidden);
                        writeln!(out, "{}", paragraph.unwrap_or_default())?;
                    }
                }
                Node::Text(text) if is_in_text || self.texts.is_empty() => {
                    open.last_mut().map_or(Ok(()), |paragraph| push_line(paragraph, &text))?;
                }
                Node::Text(_) | Node::Other => {}
            }
        }
        Ok(())
    }

    fn character(&self, element: &Element) -> Option<char> {
        // Word stores an emoji by its number.
        if element.name() == "symEx" {
            return char::from_u32(u32::from_str_radix(&element.attribute("char")?, 16).ok()?);
        }
        self.characters.iter().find(|(name, _)| *name == element.name()).map(|&(_, ch)| ch)
    }
}

/// Appends `text` to `line`, with a space for each line break.
pub fn push_line(line: &mut String, text: &str) -> io::Result<()> {
    if line.len() + text.len() > HELD_LIMIT || line.try_reserve(text.len()).is_err() {
        return Err(too_large());
    }
    line.extend(text.chars().map(|ch| if matches!(ch, '\n' | '\r' | '\0') { ' ' } else { ch }));
    Ok(())
}
