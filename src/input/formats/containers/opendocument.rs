//! OpenDocument files: texts, spreadsheets with a member for each sheet, and presentations with one
//! for each slide.

use std::io::{self, Write};

use super::package::{Document, Package};
use super::paragraphs::{Markup, push_line};
use super::xml::{Node, Xml};
use crate::input::formats::container::{Member, Members};

pub const FORMAT: Document = Document {
    recognises: |package| package.media_type().starts_with("application/vnd.oasis.opendocument."),
    unpack,
};

const MARKUP: Markup = Markup {
    paragraphs: &["p", "h"],
    text: None,
    characters: &[("tab", '\t'), ("s", ' '), ("line-break", ' ')],
    skipped: &["tracked-changes", "note-citation", "binary-data", "creator", "date"],
};

/// A sheet says how often a row or a cell is repeated, and may say so of a million empty ones.
const MOST_REPEATS: usize = 1 << 20;
const MOST_REPEATS_OF_TEXT: usize = 1 << 10;

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let media_type = package.media_type();
    let xml = &mut package.xml("content.xml")?;
    let is_spreadsheet = media_type.contains(".spreadsheet");
    if !is_spreadsheet && !media_type.contains(".presentation") {
        return members.add(Member::text(None), |out| MARKUP.write(xml, "", out));
    }
    let mut slides = 0;
    while let Some(node) = xml.next()? {
        match node {
            Node::Start(element) if is_spreadsheet && element.name() == "table" => {
                members.add(Member::text(element.attribute("name")), |out| write_rows(xml, out))?;
            }
            Node::Start(element) if !is_spreadsheet && element.name() == "page" => {
                slides += 1;
                let member = Member::text(Some(format!("slide {slides}")));
                members.add(member, |out| MARKUP.write(xml, "page", out))?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// Writes each row of a sheet as a line, with tabs between its cells.
fn write_rows(xml: &mut Xml, out: &mut dyn Write) -> io::Result<()> {
    let mut row = String::new();
    let mut row_repeats = 1;
    // These are written only if some text follows.
    let mut line_ends = 0;
    let mut tabs = 0;
    while let Some(node) = xml.next()? {
        match node {
            Node::Start(element) if element.name() == "table-row" => {
                row_repeats = element.number("number-rows-repeated").unwrap_or(1);
                tabs = 0;
            }
            Node::Start(element)
                if matches!(element.name(), "table-cell" | "covered-table-cell") =>
            {
                let name = element.name().to_string();
                let mut cell = Vec::new();
                let repeats =
                    element.number("number-columns-repeated").unwrap_or(1).min(MOST_REPEATS);
                MARKUP.write(xml, &name, &mut cell)?;
                let cell = String::from_utf8_lossy(cell.trim_ascii_end());
                for _ in 0..if cell.is_empty() { 0 } else { repeats.min(MOST_REPEATS_OF_TEXT) } {
                    row.extend(std::iter::repeat_n('\t', std::mem::replace(&mut tabs, 1)));
                    push_line(&mut row, &cell)?;
                }
                tabs = MOST_REPEATS.min(tabs + if cell.is_empty() { repeats } else { 0 });
            }
            Node::End(element) if element.name() == "table-row" && row.is_empty() => {
                line_ends = MOST_REPEATS.min(line_ends + row_repeats.min(MOST_REPEATS));
            }
            Node::End(element) if element.name() == "table-row" => {
                out.write_all(&b"\n".repeat(std::mem::take(&mut line_ends)))?;
                (0..row_repeats.min(MOST_REPEATS_OF_TEXT))
                    .try_for_each(|_| writeln!(out, "{row}"))?;
                row.clear();
            }
            Node::End(element) if element.name() == "table" => break,
            _ => {}
        }
    }
    Ok(())
}
