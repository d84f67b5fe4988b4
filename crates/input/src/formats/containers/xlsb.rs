//! Excel's binary workbooks (xlsb). They have the same parts as xlsx files, but most parts hold
//! binary records in place of XML.

use std::io::{self, BufRead, BufReader, Read, Write};

use super::cells::{self, RowWriter, WorkbookTables};
use super::office;
use super::package::{Package, ZippedDocument};
use super::xml::{MAX_HELD_BYTES, too_large};
use crate::formats::container::{Member, MemberWriter};

pub const FORMAT: ZippedDocument =
    ZippedDocument { recognises: |package| index(package).is_some(), unpack };

// These are the kinds of record, named as in the specification.
const ROW_HDR: u32 = 0;
const CELL_RK: u32 = 2;
const CELL_ERROR: u32 = 3;
const CELL_BOOL: u32 = 4;
const CELL_REAL: u32 = 5;
const CELL_ST: u32 = 6;
const CELL_ISST: u32 = 7;
const FMLA_STRING: u32 = 8;
const FMLA_NUM: u32 = 9;
const FMLA_BOOL: u32 = 10;
const FMLA_ERROR: u32 = 11;
/// The kinds from here to `SHORT_ISST` repeat the kinds from 1 to 7. They store no column, because
/// their cell is in the next column.
const SHORT_BLANK: u32 = 12;
const SHORT_ISST: u32 = 18;
const SST_ITEM: u32 = 19;
const FMT: u32 = 44;
const XF: u32 = 47;
const CELL_R_STRING: u32 = 62;
const WB_PROP: u32 = 153;
const BUNDLE_SH: u32 = 156;
const BEGIN_HEADER_FOOTER: u32 = 479;
const BEGIN_CELL_XFS: u32 = 617;
const COMMENT_TEXT: u32 = 637;

/// Returns the path of the part that lists the sheets, or `None` if the package is not an xlsb
/// file.
fn index(package: &mut Package) -> Option<String> {
    let named = package.main_part().filter(|path| path.ends_with(".bin"));
    named.or_else(|| package.find("xl/workbook.bin"))
}

/// The bytes of a record that have not been read yet.
struct RecordFields<'a>(&'a [u8]);

impl RecordFields<'_> {
    fn bytes<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.0.read_exact(&mut bytes).map(|()| bytes)
    }

    fn number(&mut self) -> io::Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// Reads a string in UTF-16 after its length. A length of `u32::MAX` stands for no string.
    fn text(&mut self) -> io::Result<String> {
        let len = match self.number()? {
            u32::MAX => 0,
            len => len,
        };
        let bytes = self
            .0
            .split_off(..(len as usize).saturating_mul(2))
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        Ok(encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into())
    }

    /// Reads the text of a string that may have formatting of its own, and ignores the formatting.
    fn rich_text(&mut self) -> io::Result<String> {
        self.bytes::<1>()?;
        self.text()
    }
}

/// Calls `visit` with the kind and the bytes of each record in the part at `path`.
fn for_each_record(
    package: &mut Package,
    path: &str,
    mut visit: impl FnMut(u32, RecordFields) -> io::Result<()>,
) -> io::Result<()> {
    let mut reader = BufReader::new(package.open(path)?);
    let mut bytes = Vec::new();
    while !reader.fill_buf()?.is_empty() {
        let kind = read_varint(&mut reader)?;
        let len = read_varint(&mut reader)? as usize;
        if len > MAX_HELD_BYTES {
            return Err(too_large());
        }
        bytes.clear();
        if (&mut reader).take(len as u64).read_to_end(&mut bytes)? < len {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        visit(kind, RecordFields(&bytes))?;
    }
    Ok(())
}

/// Reads a number of up to four bytes, with seven bits in each and the lowest bits first.
fn read_varint(reader: &mut impl Read) -> io::Result<u32> {
    let mut number = 0;
    for shift in [0, 7, 14, 21] {
        let mut byte = [0];
        reader.read_exact(&mut byte)?;
        number |= u32::from(byte[0] & 0x7F) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Ok(number)
}

fn unpack(package: &mut Package, members: &mut MemberWriter) -> io::Result<()> {
    let index = index(package).unwrap_or_default();
    let mut book = WorkbookTables::default();
    let mut sheets = Vec::new();
    for_each_record(package, &index, |kind, mut fields| {
        match kind {
            WB_PROP if fields.number()? & 1 == 1 => book.count_dates_from_1904(),
            BUNDLE_SH => {
                fields.bytes::<8>()?;
                let id = fields.text()?;
                let name = fields.text()?;
                sheets.push((id, name));
            }
            _ => {}
        }
        Ok(())
    })?;
    if sheets.is_empty() {
        return Err(io::Error::other("it names no sheets"));
    }
    let relations = package.relations(&index)?;
    for relation in
        relations.iter().filter(|relation| matches!(&relation.kind[..], "sharedStrings" | "styles"))
    {
        read_shared(package, &relation.path, &mut book)?;
    }
    for (id, name) in sheets {
        let Some(path) =
            relations.iter().find(|relation| relation.id == id).map(|relation| &relation.path)
        else {
            continue;
        };
        let mut notes = Vec::new();
        members.add(Member::text(Some(name.clone())), |out| {
            write_rows(package, path, &book, &mut notes, out)
        })?;
        members.add_unless_blank(format!("{name} notes"), |out| {
            out.write_all(&notes)?;
            let relations = package.relations(path)?;
            for relation in relations.iter().filter(|relation| relation.kind == "comments") {
                for_each_record(package, &relation.path, |kind, mut fields| match kind {
                    COMMENT_TEXT => {
                        writeln!(out, "{}", fields.rich_text()?.replace(['\n', '\r'], " "))
                    }
                    _ => Ok(()),
                })?;
            }
            Ok(())
        })?;
        office::add_related(package, path, &format!("{name} "), members)?;
    }
    Ok(())
}

/// Reads a part with shared strings or styles into `book`.
fn read_shared(package: &mut Package, path: &str, book: &mut WorkbookTables) -> io::Result<()> {
    let mut are_of_cells = false;
    for_each_record(package, path, |kind, mut fields| {
        match kind {
            SST_ITEM => book.add_string(fields.rich_text()?)?,
            FMT => {
                book.codes.insert(u16::from_le_bytes(fields.bytes()?).into(), fields.text()?);
            }
            BEGIN_CELL_XFS => are_of_cells = true,
            XF if are_of_cells => book.add_style(fields.number()? >> 16),
            _ => {}
        }
        Ok(())
    })
}

/// Writes each row of the sheet at `path` to `out` as a line. Headers and footers go to `notes`.
fn write_rows(
    package: &mut Package,
    path: &str,
    book: &WorkbookTables,
    notes: &mut Vec<u8>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut rows = RowWriter::new(out);
    let mut row = 0;
    let mut next_column = 0;
    for_each_record(package, path, |kind, mut fields| {
        let (kind, column) = match kind {
            ROW_HDR => {
                row = fields.number()? as usize;
                next_column = 0;
                return Ok(());
            }
            BEGIN_HEADER_FOOTER => {
                fields.bytes::<2>()?;
                let texts =
                    std::iter::from_fn(|| fields.text().ok()).filter(|text| !text.is_empty());
                for text in texts.take(6) {
                    writeln!(notes, "{}", cells::without_codes(&text))?;
                }
                return Ok(());
            }
            ..SHORT_BLANK | CELL_R_STRING => (kind, fields.number()? as usize),
            SHORT_BLANK..=SHORT_ISST => (kind + 1 - SHORT_BLANK, next_column),
            _ => return Ok(()),
        };
        next_column = column.saturating_add(1);
        let style = fields.number()? as usize & 0xFF_FFFF;
        let text = match kind {
            CELL_RK => book.number(cells::packed_number(fields.number()?), style),
            CELL_REAL | FMLA_NUM => book.number(f64::from_le_bytes(fields.bytes()?), style),
            CELL_BOOL | FMLA_BOOL => cells::boolean(fields.bytes()? != [0]).into(),
            CELL_ERROR | FMLA_ERROR => cells::error(fields.bytes::<1>()?[0]).into(),
            CELL_ST | FMLA_STRING => book.text(fields.text()?, style),
            CELL_R_STRING => book.text(fields.rich_text()?, style),
            CELL_ISST => book.text(book.string(fields.number()? as usize)?.into(), style),
            _ => String::new(),
        };
        rows.put(row, column, &text)
    })?;
    rows.finish(0)
}
