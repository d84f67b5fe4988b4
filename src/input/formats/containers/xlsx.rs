//! Excel files. Each sheet is a member, and each row a line, with tabs between its cells.

use std::io::{self, Write};

use super::package::{Document, Package};
use super::paragraphs::push_line;
use super::xml::{Node, Xml};
use crate::input::error::ErrorKind;
use crate::input::formats::container::{Member, Members};

pub const FORMAT: Document = Document { recognises: |package| package.has(INDEX), unpack };

const INDEX: &str = "xl/workbook.xml";
const SHARED_STRINGS: &str = "xl/sharedStrings.xml";

/// The most memory for the texts that cells share.
const SHARED_LIMIT: usize = 1 << 30;

/// The size of a sheet.
const MOST_ROWS: usize = 1 << 20;
const MOST_COLUMNS: usize = 1 << 14;

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let shared = if package.has(SHARED_STRINGS) {
        shared_strings(&mut package.xml(SHARED_STRINGS)?)?
    } else {
        Vec::new()
    };
    let mut paths = package.relations(INDEX)?;
    for (number, [name, id]) in (1..).zip(package.list(INDEX, "sheet", ["name", ":id"])?) {
        let path = paths.remove(&id).unwrap_or_else(|| format!("xl/worksheets/sheet{number}.xml"));
        members.add(Member::text(Some(name)), |out| {
            write_rows(&mut package.xml(&path)?, &shared, out)
        })?;
    }
    Ok(())
}

fn shared_strings(xml: &mut Xml) -> io::Result<Vec<Box<str>>> {
    let mut strings = Vec::new();
    let mut bytes = 0;
    while let Some(node) = xml.next()? {
        if matches!(&node, Node::Start(element) if element.name() == "si") {
            let text = text_until(xml, "si")?;
            bytes += text.len() + 2 * size_of::<Box<str>>();
            if bytes > SHARED_LIMIT {
                return Err(ErrorKind::Limit
                    .because("its texts are larger than the limit of 1 GiB; export it as CSV"));
            }
            strings.push(text.into());
        }
    }
    Ok(strings)
}

/// The value or text up to the end of the element `name`, without formulas.
fn text_until(xml: &mut Xml, name: &str) -> io::Result<String> {
    let mut text = String::new();
    let mut is_inside = false;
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
    Ok(text)
}

/// Empty rows and cells are not stored, but keep their places here, so a line's number is its row's.
fn write_rows(xml: &mut Xml, shared: &[Box<str>], out: &mut dyn Write) -> io::Result<()> {
    let mut rows = 0;
    let mut column = 0;
    while let Some(node) = xml.next()? {
        match node {
            Node::Start(element) if element.name() == "row" => {
                let row = element.number("r").unwrap_or(0).min(MOST_ROWS).max(rows + 1);
                out.write_all(&b"\n".repeat(row - rows - 1))?;
                rows = row;
                column = 0;
            }
            Node::End(element) if element.name() == "row" => out.write_all(b"\n")?,
            Node::Start(element) if element.name() == "c" => {
                let own = column_of(&element.attribute("r").unwrap_or_default()).max(column + 1);
                let is_shared = element.attribute("t").is_some_and(|kind| kind == "s");
                let value = text_until(xml, "c")?;
                let text =
                    value.parse().ok().filter(|_| is_shared).and_then(|at: usize| shared.get(at));
                if !value.is_empty() {
                    out.write_all(&b"\t".repeat(own - column.max(1)))?;
                    out.write_all(text.map_or(&value[..], |text| text).as_bytes())?;
                    column = own;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

/// The column, from 1, of a reference such as `AB12`.
fn column_of(reference: &str) -> usize {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase);
    letters.fold(0, |column, letter| MOST_COLUMNS.min(column * 26 + usize::from(letter - b'A') + 1))
}
