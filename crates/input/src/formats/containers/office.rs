//! What the zipped files of Word, PowerPoint and Excel share: finding the main part, and reading
//! the parts that it refers to, such as headers, comments and charts.

use std::io::{self, Write};

use super::cells::WorkbookTables;
use super::html;
use super::package::Package;
use super::paragraphs::{Markup, push_line};
use super::xml::{Xml, XmlNode};
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::MemberWriter;

/// The markup of ordinary text in Office files.
pub const MARKUP: Markup = Markup {
    paragraphs: &["p"],
    texts: &["t"],
    characters: &[("tab", '\t'), ("ptab", '\t'), ("br", ' '), ("cr", ' '), ("noBreakHyphen", '-')],
    // These hold tab stops, second copies of drawings and of moved text, and guides to
    // pronunciation.
    skipped: &["pPr", "Fallback", "moveFrom", "rPh", "rt"],
    apart: &[],
    hides_placeholders: false,
};

/// The markup of a chart. The names of its series and categories are in `v` elements. Its numbers
/// are skipped: [`write_axis_numbers`] reads those that label an axis, and the others are copies of cells.
const CHART: Markup = Markup {
    paragraphs: &["p", "v"],
    texts: &["t", "v"],
    skipped: &["pPr", "Fallback", "txPr", "numCache", "numLit", "numDim"],
    ..MARKUP
};

const COMMENTS: Markup = Markup { paragraphs: &["p", "text"], texts: &["t", "text"], ..MARKUP };

/// The markup of a slide's layout. The prompts in its placeholders are not shown on the slide, but
/// the rest of the layout is.
const LAYOUT: Markup = Markup { hides_placeholders: true, ..MARKUP };

/// Returns the path of the main part, if the package names one whose outermost element is `root`.
/// Otherwise returns the part at the path `usual`, if that exists.
pub fn main_part(package: &mut Package, root: &str, usual: &str) -> Option<String> {
    let named = package.main_part().filter(|path| !path.ends_with(".bin")).filter(|path| {
        let Ok(mut xml) = package.xml(path) else { return false };
        while let Ok(Some(node)) = xml.next() {
            if let XmlNode::Start(element) = node {
                return element.name() == root;
            }
        }
        false
    });
    named.or_else(|| package.find(usual))
}

/// Adds each part with text that the part at `path` refers to, directly or through other such
/// parts, unless it has been read before. Each member is named `prefix` followed by the part's file
/// name.
pub fn add_related(
    package: &mut Package,
    path: &str,
    prefix: &str,
    members: &mut MemberWriter,
) -> io::Result<()> {
    let mut waiting = vec![path.to_string()];
    while let Some(from) = waiting.pop() {
        let relations = match package.relations(&from) {
            Ok(relations) => relations,
            Err(error) => {
                return members.add_unless_blank(format!("{prefix}relations"), |_| Err(error));
            }
        };
        for relation in relations {
            let markup = match &relation.kind[..] {
                "header" | "footer" | "footnotes" | "endnotes" | "drawing" | "diagramData"
                | "chartUserShapes" => Some(&MARKUP),
                "comments" | "threadedComment" => Some(&COMMENTS),
                "chart" | "chartEx" => Some(&CHART),
                "slideLayout" | "slideMaster" if !from.contains("slideMaster") => Some(&LAYOUT),
                "aFChunk" => None,
                _ => continue,
            };
            let is_readable =
                !relation.path.ends_with(".bin") && package.find(&relation.path).is_some();
            if !is_readable || !package.mark_as_read(&relation.path) {
                continue;
            }
            let file = relation.path.rsplit('/').next().unwrap_or_default();
            let name = format!("{prefix}{}", file.strip_suffix(".xml").unwrap_or(file));
            members.add_unless_blank(name, |out| match markup {
                Some(markup) => {
                    markup.write(&mut package.xml(&relation.path)?, "", out, &mut io::sink())?;
                    if relation.kind == "chart" {
                        let code = axis_format(&mut package.xml(&relation.path)?)?;
                        write_axis_numbers(&mut package.xml(&relation.path)?, code.as_deref(), out)
                    } else {
                        Ok(())
                    }
                }
                None => write_import(package, &relation.path, out),
            })?;
            waiting.push(relation.path);
        }
    }
    Ok(())
}

/// Returns the number format that a chart gives its axis of categories in place of that of the cells.
fn axis_format(xml: &mut Xml) -> io::Result<Option<String>> {
    const AXES: [&str; 2] = ["catAx", "dateAx"];
    let mut is_in_axis = false;
    while let Some(node) = xml.next()? {
        match node {
            XmlNode::Start(element) if element.is_one_of(&AXES) => is_in_axis = true,
            XmlNode::End(element) if AXES.contains(&element.name()) => is_in_axis = false,
            XmlNode::Start(element) if is_in_axis && element.is_one_of(&["numFmt"]) => {
                let is_linked = element
                    .attribute("sourceLinked")
                    .is_some_and(|value| value == "1" || value == "true");
                return Ok(element.attribute("formatCode").filter(|_| !is_linked));
            }
            _ => {}
        }
    }
    Ok(None)
}

/// Writes a line for each category of a chart that is a number, such as a year or a date, as the axis
/// shows it. `axis_code` is the format of the axis, if it has its own.
fn write_axis_numbers(
    xml: &mut Xml,
    axis_code: Option<&str>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let of_axis = || axis_code.map(WorkbookTables::of_one_format).unwrap_or_default();
    let mut formats = of_axis();
    let mut is_in_axis = false;
    let mut is_in_numbers = false;
    let mut text = String::new();
    while let Some(node) = xml.next()? {
        match node {
            XmlNode::Start(element) => {
                is_in_axis |= element.is_one_of(&["cat", "xVal"]);
                is_in_numbers |= is_in_axis && element.is_one_of(&["numCache", "numLit"]);
                text.clear();
            }
            XmlNode::Text(part) if is_in_numbers => push_line(&mut text, &part)?,
            XmlNode::End(element) => match element.name() {
                "cat" | "xVal" => (is_in_axis, is_in_numbers, formats) = (false, false, of_axis()),
                "formatCode" if is_in_numbers && axis_code.is_none() => {
                    formats = WorkbookTables::of_one_format(&text);
                }
                "v" if is_in_numbers && let Ok(value) = text.trim().parse() => {
                    writeln!(out, "{}", formats.number(value, 0))?
                }
                _ => {}
            },
            XmlNode::Text(_) | XmlNode::Other => {}
        }
    }
    Ok(())
}

/// Writes the text of a part in another format, which Word would import when it opens the file.
fn write_import(package: &mut Package, path: &str, out: &mut dyn Write) -> io::Result<()> {
    match path.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "html" | "htm" | "xhtml" => html::write(&mut package.xml(path)?, out),
        "txt" => io::copy(&mut package.open(path)?, out).map(drop),
        _ => Err(ErrorKind::Unsupported
            .because("this imported part is not read; open the file in Word, and save it again")),
    }
}
