//! Extracts the text of HTML, with a line for each paragraph. The HTML need not be well formed.

use std::io::{self, Write};

use super::paragraphs::push_line;
use super::xml::{Xml, XmlNode};

/// The elements of HTML that start and end a line, and `text`, which does so in a drawing.
const BLOCKS: &str = "address article aside blockquote body caption center dd details dialog dir div dl dt fieldset \
    figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li main menu nav ol optgroup \
    option p pre search section summary table tbody text tfoot thead tr ul";

/// The elements whose text is not part of the running text. `rt` and `rp` are guides to
/// pronunciation.
const HIDDEN: [&str; 6] = ["head", "title", "script", "style", "rt", "rp"];

/// Writes the text of the HTML document to `out`.
pub fn write(xml: &mut Xml, out: &mut dyn Write) -> io::Result<()> {
    let mut line = String::new();
    let mut is_preformatted = false;
    // This is the name of the open element that hides its text. Its end is found by name rather
    // than by depth, since many elements are never closed.
    let mut hidden_by = None::<String>;
    while let Some(node) = xml.next()? {
        let (name, starts) = match &node {
            XmlNode::Start(element) => (element.name().to_ascii_lowercase(), true),
            XmlNode::End(element) => (element.name().to_ascii_lowercase(), false),
            XmlNode::Text(text) if hidden_by.is_none() => {
                for part in text.split_inclusive('\n') {
                    push_line(&mut line, part)?;
                    if is_preformatted && part.ends_with('\n') {
                        end_line(&mut line, out)?;
                    }
                }
                continue;
            }
            XmlNode::Text(_) | XmlNode::Other => continue,
        };
        let is_block = BLOCKS.split(' ').any(|block| block == name);
        if let Some(hider) = &hidden_by
            && (!starts && (*hider == name || name == "ruby") || is_block && *hider != "script")
        {
            hidden_by = None;
        }
        if hidden_by.is_some() {
            continue;
        }
        match &name[..] {
            "br" | "td" | "th" | "button" | "textarea" if starts => line.push(' '),
            "pre" => is_preformatted = starts,
            _ if starts && HIDDEN.contains(&&name[..]) => hidden_by = Some(name),
            _ => {}
        }
        if is_block {
            end_line(&mut line, out)?;
        }
    }
    end_line(&mut line, out)?;
    match hidden_by.as_deref() {
        Some("script") => Err(io::Error::other("a script has no end, and hides the text after it")),
        _ => Ok(()),
    }
}

/// Writes `line` with its white space collapsed, unless it is blank, and clears it.
fn end_line(line: &mut String, out: &mut dyn Write) -> io::Result<()> {
    let mut words = line.split_ascii_whitespace();
    if let Some(first) = words.next() {
        out.write_all(first.as_bytes())?;
        for word in words {
            write!(out, " {word}")?;
        }
        writeln!(out)?;
    }
    line.clear();
    Ok(())
}
