//! Excel files (xlsx). Each sheet is a member, and so are its headers and footers, and each of its
//! lists of comments, drawings and charts.

use std::io::{self, Write};

use super::cells::{self, MAX_COLUMNS, RowWriter, WorkbookTables};
use super::office;
use super::package::{Package, Relation, ZippedDocument};
use super::paragraphs::push_line;
use super::xml::{Xml, XmlNode};
use crate::formats::container::{Member, MemberWriter};

pub const FORMAT: ZippedDocument =
    ZippedDocument { recognises: |package| index(package).is_some(), unpack };

/// Returns the path of the part that lists the sheets, or `None` if the package is no workbook.
fn index(package: &mut Package) -> Option<String> {
    office::main_part(package, "workbook", "xl/workbook.xml")
}

fn unpack(package: &mut Package, members: &mut MemberWriter) -> io::Result<()> {
    let index = index(package).unwrap_or_default();
    let relations = package.relations(&index)?;
    let book = read_book(package, &index, &relations)?;
    for (number, [name, id]) in (1..).zip(package.list(&index, "sheet", ["name", ":id"])?) {
        let related = relations
            .iter()
            .find(|relation| relation.id == id)
            .map(|relation| relation.path.clone());
        let path = related.unwrap_or_else(|| format!("xl/worksheets/sheet{number}.xml"));
        let mut notes = Vec::new();
        members.add(Member::text(Some(name.clone())), |out| {
            write_rows(&mut package.xml(&path)?, &book, &mut notes, out)
        })?;
        members.add_unless_blank(format!("{name} notes"), |out| out.write_all(&notes))?;
        office::add_related(package, &path, &format!("{name} "), members)?;
    }
    Ok(())
}

/// Reads the date system, the shared strings and the styles of the workbook whose main part is at
/// `index`.
fn read_book(
    package: &mut Package,
    index: &str,
    relations: &[Relation],
) -> io::Result<WorkbookTables> {
    let mut book = WorkbookTables::default();
    let settings = package.list(index, "workbookPr", ["date1904"])?;
    if settings.iter().any(|[is_on]| is_on == "1" || is_on == "true") {
        book.count_dates_from_1904();
    }
    for kind in ["sharedStrings", "styles"] {
        let related = relations
            .iter()
            .find(|relation| relation.kind == kind)
            .and_then(|relation| package.find(&relation.path));
        if let Some(path) = related.or_else(|| package.find(&format!("xl/{kind}.xml"))) {
            read_shared(&mut package.xml(&path)?, &mut book)?;
        }
    }
    Ok(book)
}

/// Reads a part with shared strings or styles into `book`.
fn read_shared(xml: &mut Xml, book: &mut WorkbookTables) -> io::Result<()> {
    while let Some(node) = xml.next()? {
        let XmlNode::Start(element) = node else { continue };
        let format = element.number("numFmtId").unwrap_or(0) as u32;
        match element.name() {
            "si" => book.add_string(text_until(xml, "si")?)?,
            "numFmt" => {
                book.codes.insert(format, element.attribute("formatCode").unwrap_or_default());
            }
            "xf" => book.add_style(format),
            // These hold styles that cells do not refer to by index, such as those of conditional
            // formats.
            "cellStyleXfs" | "dxfs" | "extLst" => xml.skip()?,
            _ => {}
        }
    }
    Ok(())
}

/// Returns the value or text up to the end of the element `name`, leaving out formulas.
fn text_until(xml: &mut Xml, name: &str) -> io::Result<String> {
    let mut text = String::new();
    let mut is_inside = name.ends_with("Header") || name.ends_with("Footer");
    while let Some(node) = xml.next()? {
        match node {
            XmlNode::Start(element) if element.name() == "rPh" => xml.skip()?,
            XmlNode::Start(element) => is_inside = matches!(element.name(), "t" | "v"),
            XmlNode::End(element) if element.name() == name => break,
            XmlNode::End(_) => is_inside = false,
            XmlNode::Text(part) if is_inside => push_line(&mut text, &part)?,
            XmlNode::Text(_) | XmlNode::Other => {}
        }
    }
    Ok(if text.contains("_x") { unescape(&text) } else { text })
}

/// Decodes Excel's escapes in `text`, such as `_x000D_`.
fn unescape(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("_x") {
        let digits = after
            .get(..5)
            .and_then(|code| code.strip_suffix('_'))
            .filter(|hex| !hex.starts_with('+'));
        let escaped = digits.and_then(|hex| char::from_u32(u32::from_str_radix(hex, 16).ok()?));
        plain += before;
        if let Some(ch) = escaped {
            plain.push(ch);
            text = &after[5..];
        } else {
            plain += "_x";
            text = after;
        }
    }
    plain + text
}

/// Writes each row of a sheet to `out` as a line. Headers and footers go to `notes`.
fn write_rows(
    xml: &mut Xml,
    book: &WorkbookTables,
    notes: &mut Vec<u8>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut rows = RowWriter::new(out);
    // The row and the column count from 1, so 0 means that none has been seen yet.
    let mut row = 0;
    let mut column = 0;
    while let Some(node) = xml.next()? {
        let XmlNode::Start(element) = node else { continue };
        match element.name() {
            "row" => {
                row = element.number("r").unwrap_or(0).max(row + 1);
                column = 0;
            }
            "c" => {
                column = column_of(&element.attribute("r").unwrap_or_default()).max(column + 1);
                let kind = element.attribute("t").unwrap_or_default();
                let style = element.number("s").unwrap_or(0);
                let value = text_until(xml, "c")?;
                let shown = match (&kind[..], value.trim().parse::<f64>()) {
                    ("s", Ok(index)) => book.text(book.string(index as usize)?.into(), style),
                    ("b", Ok(value)) => cells::boolean(value != 0.0).into(),
                    ("" | "n", Ok(number)) => book.number(number, style),
                    ("d", _) => book.date(value.trim(), style).unwrap_or(value),
                    ("str" | "inlineStr", _) => book.text(value, style),
                    _ => value,
                };
                rows.put(row.max(1) - 1, column - 1, &shown)?;
            }
            name @ ("oddHeader" | "oddFooter" | "evenHeader" | "evenFooter" | "firstHeader"
            | "firstFooter") => {
                let name = name.to_string();
                writeln!(notes, "{}", cells::without_codes(&text_until(xml, &name)?))?;
            }
            _ => {}
        }
    }
    rows.finish(row)
}

/// Returns the column, from 1, of a cell reference such as `AB12`, or 0 if it has no letters.
fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase);
    letters.fold(0, |column, letter| MAX_COLUMNS.min(column * 26 + usize::from(letter - b'A') + 1))
}
