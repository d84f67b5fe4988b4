//! OpenDocument files. A text document is one member, a spreadsheet has a member for each sheet,
//! and a presentation has a member for each slide.

use std::io::{self, Write};

use super::cells::{self, MAX_COLUMNS, MAX_ROWS};
use super::package::{Package, ZippedDocument, encrypted};
use super::paragraphs::{Markup, push_line};
use super::xml::{StartTag, Xml, XmlNode};
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Member, MemberWriter};

pub const FORMAT: ZippedDocument = ZippedDocument {
    recognises: |package| package.media_type().starts_with("application/vnd.oasis.opendocument."),
    unpack,
};

const MARKUP: Markup = Markup {
    paragraphs: &["p", "h"],
    texts: &[],
    characters: &[("tab", '\t'), ("s", ' '), ("line-break", ' ')],
    // These hold deleted text, the marks of notes, embedded data, who commented and when, the
    // descriptions of pictures, and guides to pronunciation.
    skipped: &[
        "tracked-changes",
        "note-citation",
        "binary-data",
        "dc:creator",
        "dc:date",
        "creator-initials",
        "date-string",
        "svg:title",
        "svg:desc",
        "ruby-text",
    ],
    apart: &[],
    hides_placeholders: false,
};

/// The markup within a cell. Comments and drawings are set apart from the cell's own text.
const CELL: Markup = Markup { apart: &["annotation", "frame", "custom-shape"], ..MARKUP };

/// The most text that the repeat counts of one spreadsheet may add.
const MAX_REPEATED_BYTES: usize = 256 << 20;

const MANIFEST: &str = "META-INF/manifest.xml";

fn unpack(package: &mut Package, members: &mut MemberWriter) -> io::Result<()> {
    if !package.list(MANIFEST, "encryption-data", []).unwrap_or_default().is_empty() {
        return Err(encrypted());
    }
    let media_type = package.media_type();
    let is_presentation = media_type.contains(".presentation");
    let mut xml = package.xml("content.xml")?;
    if media_type.contains(".spreadsheet") {
        add_sheets(&mut xml, members)?;
    } else if is_presentation {
        add_slides(&mut xml, members)?;
    } else {
        members.add(Member::text(None), |out| MARKUP.write(&mut xml, "", out, &mut io::sink()))?;
    }
    drop(xml);
    // Headers and footers are among the styles, and each chart is a document of its own.
    for path in package.paths() {
        let name = match path.strip_suffix("/content.xml") {
            Some(object) => object,
            None if path == "styles.xml" && !is_presentation => "headers",
            None => continue,
        };
        members.add_unless_blank(name.into(), |out| {
            MARKUP.write(&mut package.xml(&path)?, "", out, &mut io::sink())
        })?;
    }
    Ok(())
}

fn add_sheets(xml: &mut Xml, members: &mut MemberWriter) -> io::Result<()> {
    let mut repeated = RepeatedBytes(0);
    while let Some(node) = xml.next()? {
        if let XmlNode::Start(element) = node
            && element.name() == "table"
        {
            let name = element.attribute("name");
            let mut notes = Vec::new();
            members.add(Member::text(name.clone()), |out| {
                write_rows(xml, &mut repeated, &mut notes, out)
            })?;
            members.add_unless_blank(format!("{} notes", name.unwrap_or_default()), |out| {
                out.write_all(&notes)
            })?;
        }
    }
    Ok(())
}

fn add_slides(xml: &mut Xml, members: &mut MemberWriter) -> io::Result<()> {
    let mut slides = 0;
    let mut footers = String::new();
    let mut is_in_footer = false;
    while let Some(node) = xml.next()? {
        match node {
            XmlNode::Start(element) if element.name() == "page" => {
                slides += 1;
                let member = Member::text(Some(format!("slide {slides}")));
                members.add(member, |out| MARKUP.write(xml, "page", out, &mut io::sink()))?;
            }
            XmlNode::Start(element) => {
                is_in_footer = element.is_one_of(&["header-decl", "footer-decl"])
            }
            XmlNode::Text(text) if is_in_footer => push_line(&mut footers, &text)?,
            XmlNode::End(_) if std::mem::take(&mut is_in_footer) => footers.push('\n'),
            _ => {}
        }
    }
    members.add_unless_blank("headers".into(), |out| out.write_all(footers.as_bytes()))
}

/// Writes each row of a sheet as a line, with tabs between its cells. Comments and drawings go to
/// `notes`.
///
/// A sheet stores a repeated row or cell once, with a count. It may repeat an empty one a million
/// times, so empty rows and cells are written only if text follows them.
fn write_rows(
    xml: &mut Xml,
    repeated: &mut RepeatedBytes,
    notes: &mut Vec<u8>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut row = String::new();
    let mut row_repeats = 1;
    // These count the line feeds and tabs that are owed before the next text.
    let mut line_ends = 0;
    let mut tabs = 0;
    while let Some(node) = xml.next()? {
        match node {
            XmlNode::Start(element) if element.name() == "table-row" => {
                row_repeats = element.number("number-rows-repeated").unwrap_or(1);
                tabs = 0;
            }
            XmlNode::Start(element)
                if matches!(element.name(), "table-cell" | "covered-table-cell") =>
            {
                let name = element.name().to_string();
                let value = value_of(&element);
                let mut cell = Vec::new();
                let repeats =
                    element.number("number-columns-repeated").unwrap_or(1).min(MAX_COLUMNS);
                CELL.write(xml, &name, &mut cell, notes)?;
                let shown = String::from_utf8_lossy(cell.trim_ascii_end());
                let cell = if shown.is_empty() { value.unwrap_or_default().into() } else { shown };
                if cell.is_empty() {
                    tabs = MAX_COLUMNS.min(tabs + repeats);
                    continue;
                }
                repeated.add(repeats, cell.len())?;
                for _ in 0..repeats {
                    row.extend(std::iter::repeat_n('\t', std::mem::replace(&mut tabs, 1)));
                    push_line(&mut row, &cell)?;
                }
            }
            XmlNode::End(element) if element.name() == "table-row" && row.is_empty() => {
                line_ends = MAX_ROWS.min(line_ends + row_repeats.min(MAX_ROWS));
            }
            XmlNode::End(element) if element.name() == "table-row" => {
                out.write_all(&b"\n".repeat(std::mem::take(&mut line_ends)))?;
                repeated.add(row_repeats.min(MAX_ROWS), row.len())?;
                for _ in 0..row_repeats.min(MAX_ROWS) {
                    writeln!(out, "{row}")?;
                }
                row.clear();
            }
            XmlNode::Start(element) if element.name() == "shapes" => {
                MARKUP.write(xml, "shapes", notes, &mut io::sink())?
            }
            XmlNode::End(element) if element.name() == "table" => break,
            _ => {}
        }
    }
    Ok(())
}

/// Returns the value of a `cell` in a neutral form, for a cell that does not say how it is shown.
fn value_of(cell: &StartTag) -> Option<String> {
    let number = || cell.attribute("value")?.parse::<f64>().ok();
    Some(match &*cell.attribute("value-type")? {
        "float" | "currency" => cells::general(number()?),
        "percentage" => cells::general(100.0 * number()?) + "%",
        "date" => cell.attribute("date-value")?.trim_end_matches("T00:00:00").replace('T', " "),
        // A time is stored as a duration, such as `PT09H30M00S`.
        "time" => {
            cell.attribute("time-value")?.replace(['P', 'T', 'S'], "").replace(['H', 'M'], ":")
        }
        "boolean" => cells::boolean(cell.attribute("boolean-value")? == "true").into(),
        _ => cell.attribute("string-value")?.replace(['\n', '\r'], " "),
    })
}

/// The bytes of text that repeat counts have added so far. A few hundred bytes of XML could otherwise
/// stand for terabytes.
struct RepeatedBytes(usize);

impl RepeatedBytes {
    /// Counts `len` bytes that are written so many `times`. Fails if that exceeds the limit.
    fn add(&mut self, times: usize, len: usize) -> io::Result<()> {
        let added = times.saturating_sub(1).saturating_mul(len + 1);
        if added > MAX_REPEATED_BYTES - self.0 {
            let why = "its repeated rows and cells make more than the limit of 256 MiB; export the rows that you need as CSV";
            return Err(ErrorKind::Limit.because(why));
        }
        self.0 += added;
        Ok(())
    }
}
