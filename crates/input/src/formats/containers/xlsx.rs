//! Excel files. Each sheet is a member, and so is each of its comments' lists, drawings and charts.

use std::io::{self, Write};

use super::cells::{self, Book, MOST_COLUMNS, Rows};
use super::office;
use super::package::{Document, Package, Relation};
use super::paragraphs::push_line;
use super::xml::{Node, Xml};
use crate::formats::container::{Member, Members};

pub const FORMAT: Document = Document { recognises: |package| index(package).is_some(), unpack };

fn index(package: &mut Package) -> Option<String> {
    office::main_part(package, "workbook", "xl/workbook.xml")
}

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let index = index(package).unwrap_or_default();
    let relations = package.relations(&index)?;
    let book = read_book(package, &index, &relations)?;
    for (number, [name, id]) in (1..).zip(package.list(&index, "sheet", ["name", ":id"])?) {
        let related = relations.iter().find(|it| it.id == id).map(|it| it.path.clone());
        let path = related.unwrap_or_else(|| format!("xl/worksheets/sheet{number}.xml"));
        let mut notes = Vec::new();
        members.add(Member::text(Some(name.clone())), |out| {
            write_rows(&mut package.xml(&path)?, &book, &mut notes, out)
        })?;
        members.add_if_any(format!("{name} notes"), |out| out.write_all(&notes))?;
        office::add_related(package, &path, &format!("{name} "), members)?;
    }
    Ok(())
}

fn read_book(package: &mut Package, index: &str, relations: &[Relation]) -> io::Result<Book> {
    let mut book = Book::default();
    let settings = package.list(index, "workbookPr", ["date1904"])?;
    if settings.iter().any(|[is_on]| is_on == "1" || is_on == "true") {
        book.count_dates_from_1904();
    }
    for kind in ["sharedStrings", "styles"] {
        let related =
            relations.iter().find(|it| it.kind == kind).and_then(|it| package.find(&it.path));
        if let Some(path) = related.or_else(|| package.find(&format!("xl/{kind}.xml"))) {
            read_shared(&mut package.xml(&path)?, &mut book)?;
        }
    }
    Ok(book)
}

fn read_shared(xml: &mut Xml, book: &mut Book) -> io::Result<()> {
    while let Some(node) = xml.next()? {
        let Node::Start(element) = node else { continue };
        let format = element.number("numFmtId").unwrap_or(0) as u32;
        match element.name() {
            "si" => book.add_string(text_until(xml, "si")?)?,
            "numFmt" => {
                drop(book.codes.insert(format, element.attribute("formatCode").unwrap_or_default()))
            }
            "xf" => book.add_style(format),
            // The styles that cells do not name, and those of conditions.
            "cellStyleXfs" | "dxfs" | "extLst" => xml.skip()?,
            _ => {}
        }
    }
    Ok(())
}

/// The value or text up to the end of the element `name`, without formulas.
fn text_until(xml: &mut Xml, name: &str) -> io::Result<String> {
    let mut text = String::new();
    let mut is_inside = name.ends_with("Header") || name.ends_with("Footer");
    while let Some(node) = xml.next()? {
        match node {
            Node::Start(element) if element.name() == "rPh" => xml.skip()?,
            Node::Start(element) => is_inside = matches!(element.name(), "t" | "v"),
            Node::End(element) if element.name() == name => break,
            Node::End(_) => is_inside = false,
            Node::Text(part) if is_inside => push_line(&mut text, &part)?,
            Node::Text(_) | Node::Other => {}
        }
    }
    Ok(if text.contains("_x") { unescape(&text) } else { text })
}

/// `text` with the characters for its `_x000D_` and the like.
fn unescape(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some((before, after)) = text.split_once("_x") {
        let digits =
            after.get(..5).and_then(|it| it.strip_suffix('_')).filter(|it| !it.starts_with('+'));
        let escaped = digits.and_then(|it| char::from_u32(u32::from_str_radix(it, 16).ok()?));
        plain += before;
        plain.push_str(&escaped.map_or("_x".into(), String::from));
        text = &after[if escaped.is_some() { 5 } else { 0 }..];
    }
    plain + text
}

/// Headers and footers go to `notes`.
fn write_rows(
    xml: &mut Xml,
    book: &Book,
    notes: &mut Vec<u8>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut rows = Rows::new(out);
    // Both count from 1.
    let mut row = 0;
    let mut column = 0;
    while let Some(node) = xml.next()? {
        let Node::Start(element) = node else { continue };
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
                    ("s", Ok(index)) => book.string(index as usize)?.into(),
                    ("b", Ok(value)) => cells::boolean(value != 0.0).into(),
                    ("" | "n", Ok(number)) => book.number(number, style),
                    ("d", _) => book.date(value.trim(), style).unwrap_or(value),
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

/// The column, from 1, of a reference such as `AB12`.
fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase);
    letters.fold(0, |column, letter| MOST_COLUMNS.min(column * 26 + usize::from(letter - b'A') + 1))
}
