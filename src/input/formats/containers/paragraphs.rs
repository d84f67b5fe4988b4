//! The paragraphs of an office file as lines, whatever runs their text is stored in.

use std::io::{self, Write};

use super::xml::{HELD_LIMIT, Node, Xml, too_large};

/// The names of a format's elements.
pub struct Markup {
    pub paragraphs: &'static [&'static str],
    /// If there is one, only the text in this element counts.
    pub text: Option<&'static str>,
    /// Empty elements that stand for a character.
    pub characters: &'static [(&'static str, char)],
    pub skipped: &'static [&'static str],
}

/// That of Word, PowerPoint and Excel.
pub const OFFICE: Markup = Markup {
    paragraphs: &["p"],
    text: Some("t"),
    characters: &[("tab", '\t'), ("br", ' '), ("cr", ' '), ("noBreakHyphen", '-')],
    // Tab stops, second copies of drawings and of moved text, and guides to pronunciation.
    skipped: &["pPr", "Fallback", "moveFrom", "rPh"],
};

impl Markup {
    /// Writes a line for each paragraph up to the end of the element `until`. A paragraph within
    /// another, such as a footnote, comes before it, so that the outer one stays whole.
    pub fn write(&self, xml: &mut Xml, until: &str, out: &mut dyn Write) -> io::Result<()> {
        let mut open = Vec::<String>::new();
        let mut is_in_text = false;
        while let Some(node) = xml.next()? {
            match node {
                Node::Start(element) if self.skipped.contains(&element.name()) => xml.skip()?,
                Node::Start(element) if self.paragraphs.contains(&element.name()) => {
                    open.push(String::new())
                }
                Node::Start(element) => {
                    is_in_text |= self.text == Some(element.name());
                    let character =
                        self.characters.iter().find(|(name, _)| *name == element.name());
                    open.last_mut()
                        .into_iter()
                        .for_each(|text| text.extend(character.map(|&(_, ch)| ch)));
                }
                Node::End(element) if element.name() == until => break,
                Node::End(element) if self.paragraphs.contains(&element.name()) => {
                    writeln!(out, "{}", open.pop().unwrap_or_default())?;
                }
                Node::End(element) => is_in_text &= self.text != Some(element.name()),
                Node::Text(text) if is_in_text || self.text.is_none() => {
                    open.last_mut().map_or(Ok(()), |paragraph| push_line(paragraph, &text))?;
                }
                Node::Text(_) | Node::Other => {}
            }
        }
        Ok(())
    }
}

/// Appends `text` to `line`, with a space for each line break.
pub fn push_line(line: &mut String, text: &str) -> io::Result<()> {
    line.extend(text.chars().map(|ch| if matches!(ch, '\n' | '\r') { ' ' } else { ch }));
    if line.len() > HELD_LIMIT { Err(too_large()) } else { Ok(()) }
}
