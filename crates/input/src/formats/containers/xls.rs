//! Excel files in the old format (xls), versions BIFF5 and BIFF8. Each sheet is a member, and so
//! are its notes.
//!
//! The format is parsed here because the crates for it do not give the number format of a cell.
//! Without that, a cell that shows `25%` would be searched as 0.25.

use std::io::{self, Read, Write};
use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};
use foldhash::HashSet;

use super::cells::{self, RowWriter, WorkbookTables};
use super::package::encrypted;
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, Member, MemberWriter};

// These are the kinds of record, named as in the specification.
const FORMULA: u16 = 0x06;
const EOF: u16 = 0x0A;
const HEADER: u16 = 0x14;
const FOOTER: u16 = 0x15;
const DATE_1904: u16 = 0x22;
const FILE_PASS: u16 = 0x2F;
const CONTINUE: u16 = 0x3C;
const CODE_PAGE: u16 = 0x42;
const BOUND_SHEET: u16 = 0x85;
const MUL_RK: u16 = 0xBD;
const R_STRING: u16 = 0xD6;
const XF: u16 = 0xE0;
const SST: u16 = 0xFC;
const LABEL_SST: u16 = 0xFD;
const TX_O: u16 = 0x1B6;
const NUMBER: u16 = 0x203;
const LABEL: u16 = 0x204;
const BOOL_ERR: u16 = 0x205;
const STRING: u16 = 0x207;
const RK: u16 = 0x27E;
const FORMAT: u16 = 0x41E;
const BOF: u16 = 0x809;
const SERIES_TEXT: u16 = 0x100D;

// These are the kinds of part that a `BOF` record starts.
const WORKBOOK_PART: u8 = 0x05;
const SHEET_PART: u8 = 0x10;

/// A record together with the `CONTINUE` records that follow it. A string can go on in the next of
/// those, and may change there between one and two bytes to a character.
struct BiffRecord<'a> {
    kind: u16,
    /// The unread bytes of the current record.
    bytes: &'a [u8],
    /// The bytes of the `CONTINUE` records that have not been reached yet.
    later: std::vec::IntoIter<&'a [u8]>,
}

fn cut_short() -> io::Error {
    io::ErrorKind::UnexpectedEof.into()
}

impl<'a> BiffRecord<'a> {
    /// Takes the next record, with its continuations, off the front of `stream`.
    fn take(stream: &mut &'a [u8]) -> io::Result<Self> {
        let take_one = |stream: &mut &'a [u8]| {
            let &[kind_low, kind_high, low, high] = stream.split_off(..4)? else { return None };
            let bytes = stream.split_off(..usize::from(u16::from_le_bytes([low, high])))?;
            Some((u16::from_le_bytes([kind_low, kind_high]), bytes))
        };
        let (kind, bytes) = take_one(stream).ok_or_else(cut_short)?;
        let mut later = Vec::new();
        while stream.starts_with(&CONTINUE.to_le_bytes()) {
            later.push(take_one(stream).ok_or_else(cut_short)?.1);
        }
        Ok(Self { kind, bytes, later: later.into_iter() })
    }

    fn is_over(&self) -> bool {
        self.bytes.is_empty() && self.later.len() == 0
    }

    fn byte(&mut self) -> io::Result<u8> {
        while self.bytes.is_empty() {
            self.bytes = self.later.next().ok_or_else(cut_short)?;
        }
        self.bytes.split_off_first().copied().ok_or_else(cut_short)
    }

    /// Reads a little-endian number of `len` bytes.
    fn number(&mut self, len: usize) -> io::Result<u64> {
        (0..len).try_fold(0, |number, at| Ok(number | u64::from(self.byte()?) << (8 * at)))
    }

    fn index(&mut self, len: usize) -> io::Result<usize> {
        Ok(self.number(len)? as usize)
    }

    fn skip(&mut self, len: usize) -> io::Result<()> {
        for _ in 0..len {
            self.byte()?;
        }
        Ok(())
    }

    /// Reads a string of `len` characters. `legacy` is the encoding of a BIFF5 file, or `None` for
    /// BIFF8, whose strings are Unicode.
    fn text(&mut self, len: usize, legacy: Option<&'static Encoding>) -> io::Result<String> {
        if let Some(encoding) = legacy {
            let bytes = (0..len).map(|_| self.byte()).collect::<io::Result<Vec<_>>>()?;
            return Ok(encoding.decode_without_bom_handling(&bytes).0.into());
        }
        if len == 0 && self.is_over() {
            return Ok(String::new());
        }
        let mut flags = self.byte()?;
        let runs = if flags & 8 != 0 { self.index(2)? } else { 0 };
        let phonetics = if flags & 4 != 0 { self.index(4)? } else { 0 };
        let mut units = Vec::with_capacity(len);
        for _ in 0..len {
            if self.bytes.is_empty() {
                flags = self.byte()?;
            }
            units.push(self.number(1 + usize::from(flags & 1))? as u16);
        }
        self.skip(4 * runs + phonetics)?;
        Ok(String::from_utf16_lossy(&units))
    }

    /// Reads a length of `len_bytes` bytes, and then a string of that length.
    fn counted_text(
        &mut self,
        len_bytes: usize,
        legacy: Option<&'static Encoding>,
    ) -> io::Result<String> {
        let len = self.index(len_bytes)?;
        self.text(len, legacy)
    }
}

/// What the records before the first sheet say about the whole workbook.
#[derive(Default)]
struct Workbook {
    book: WorkbookTables,
    /// The encoding of the strings in a BIFF5 file, or `None` for BIFF8.
    legacy: Option<&'static Encoding>,
    /// The name of each sheet, and the offset in the stream where the sheet starts.
    sheets: Vec<(String, usize)>,
}

/// A stream of records that is a file of its own, as the oldest versions and simple exporters write it.
pub const BARE_FORMAT: Container = Container {
    name: "Excel",
    recognises: |head| {
        // A `BOF` record of any version has a length, a version, and then the kind of sheet.
        matches!(
            head,
            [0x09, 0 | 2 | 4 | 8, 4 | 6 | 8 | 16, 0, _, _, 0x05 | 0x10 | 0x40, 0, ..]
                | [0x09, 4, 6, 0, _, _, 0, 1, ..]
        )
    },
    unpack: |mut reader, members| {
        let mut stream = Vec::new();
        reader.read_to_end(&mut stream)?;
        unpack(&stream, members)
    },
};

/// Returns the range of each part of `stream` from an outermost `BOF` record to the next. The first
/// part describes the workbook, unless the stream is just one sheet.
fn substreams(stream: &[u8]) -> Vec<Range<usize>> {
    let mut starts = Vec::new();
    let mut depth = 0_usize;
    let mut rest = stream;
    while let at = stream.len() - rest.len()
        && let Ok(record) = BiffRecord::take(&mut rest)
    {
        if record.kind == BOF && depth == 0 {
            starts.push(at);
        }
        depth = (depth + usize::from(record.kind == BOF))
            .saturating_sub(usize::from(record.kind == EOF));
    }
    starts.push(stream.len());
    starts.array_windows().map(|&[start, end]| start..end).collect()
}

/// Returns the name and the offset of each sheet. `listed` has what the workbook says of them, where
/// an offset may lie anywhere in its sheet, or be wrong, and a sheet may be left out.
fn find_sheets(stream: &[u8], listed: &[(String, usize)]) -> Vec<(String, usize)> {
    let starts_sheet =
        |at: usize| stream.get(at..).is_some_and(|rest| rest.starts_with(&BOF.to_le_bytes()));
    let mut parts = substreams(stream);
    // The kind of a part follows the header of its `BOF` record and the version.
    parts.retain(|part| stream.get(part.start + 6) != Some(&WORKBOOK_PART));
    let mut sheets = Vec::new();
    for (index, (name, at)) in listed.iter().enumerate() {
        let part = parts.iter().find(|part| part.contains(at)).or(parts.get(index));
        let start = match part {
            Some(part) if !starts_sheet(*at) || *at == 0 => part.start,
            _ => *at,
        };
        sheets.push((name.clone(), start));
    }
    let starts: HashSet<_> = sheets.iter().map(|&(_, start)| start).collect();
    let unlisted = (1..).zip(parts).filter(|(_, part)| {
        !starts.contains(&part.start) && stream.get(part.start + 6) == Some(&SHEET_PART)
    });
    sheets.extend(unlisted.map(|(number, part)| (format!("Sheet{number}"), part.start)));
    sheets
}

/// Adds the sheets of a workbook. `stream` is the whole workbook stream of the compound file.
pub fn unpack(stream: &[u8], members: &mut MemberWriter) -> io::Result<()> {
    if !stream.starts_with(&BOF.to_le_bytes()) {
        let why = "it is a sheet of Excel 4 or earlier, which is not read; save it as xlsx first";
        return Err(ErrorKind::Unsupported.because(why));
    }
    let workbook = Workbook::read(stream)?;
    for (name, start) in &find_sheets(stream, &workbook.sheets) {
        let mut notes = String::new();
        let sheet = stream.get(*start..).unwrap_or_default();
        members.add(Member::text(Some(name.clone())), |out| {
            workbook.write_sheet(sheet, &mut notes, out)
        })?;
        members.add_unless_blank(format!("{name} notes"), |out| out.write_all(notes.as_bytes()))?;
    }
    Ok(())
}

impl Workbook {
    fn read(mut stream: &[u8]) -> io::Result<Self> {
        let mut workbook = Self::default();
        loop {
            let mut record = BiffRecord::take(&mut stream)?;
            // BIFF5 stores the length of a format code in one byte, and BIFF8 in two.
            let short_len = if workbook.legacy.is_some() { 1 } else { 2 };
            match record.kind {
                EOF => return Ok(workbook),
                FILE_PASS => return Err(encrypted()),
                BOF => {
                    // Simple exporters write BIFF5 with a version of 0.
                    let is_biff5 = match record.number(2)? {
                        0 => record.bytes.len() < 14,
                        version => version == 0x500,
                    };
                    workbook.legacy = if is_biff5 { Some(WINDOWS_1252) } else { None };
                }
                CODE_PAGE if workbook.legacy.is_some() => {
                    workbook.legacy = encoding_of(record.number(2)?).or(workbook.legacy)
                }
                DATE_1904 => {
                    let is_set = record.byte()? == 1;
                    if is_set {
                        workbook.book.count_dates_from_1904();
                    }
                }
                FORMAT => {
                    let number = record.number(2)? as u32;
                    workbook
                        .book
                        .codes
                        .insert(number, record.counted_text(short_len, workbook.legacy)?);
                }
                XF => workbook.book.add_style((record.number(4)? >> 16) as u32),
                BOUND_SHEET => {
                    let start = record.index(4)?;
                    let is_code = record.number(2)? >> 8 == 6;
                    let name = record.counted_text(1, workbook.legacy)?;
                    if !is_code {
                        workbook.sheets.push((name, start));
                    }
                }
                SST => {
                    record.skip(8)?;
                    while !record.is_over() {
                        workbook.book.add_string(record.counted_text(2, None)?)?;
                    }
                }
                _ => {}
            }
        }
    }

    /// Writes the rows of the sheet at the start of `stream` to `out`. Text that is not in a cell
    /// goes to `notes`: comments, text boxes, charts, headers and footers. If the sheet is damaged,
    /// the cells before the damage are still written.
    fn write_sheet(
        &self,
        mut stream: &[u8],
        notes: &mut String,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let mut cells = Vec::new();
        let read = self.read_sheet(&mut stream, &mut cells, notes);
        cells.sort_by_key(|&(row, column, _)| (row, column));
        let mut rows = RowWriter::new(out);
        for (row, column, text) in &cells {
            rows.put(*row, *column, text)?;
        }
        rows.finish(0).and(read)
    }

    /// Collects the row, column and text of each cell of a sheet, in the order in which they are
    /// stored.
    fn read_sheet(
        &self,
        stream: &mut &[u8],
        cells: &mut Vec<(usize, usize, String)>,
        notes: &mut String,
    ) -> io::Result<()> {
        // A chart within a sheet has its own `BOF` and `EOF` records, so these can nest.
        let mut depth = 0;
        if !stream.starts_with(&BOF.to_le_bytes()) {
            return Err(io::Error::other("a sheet is not where the workbook says"));
        }
        loop {
            let mut record = BiffRecord::take(stream)?;
            let note = match record.kind {
                BOF => {
                    depth += 1;
                    continue;
                }
                EOF if depth <= 1 => return Ok(()),
                EOF => {
                    depth -= 1;
                    continue;
                }
                FORMULA | MUL_RK | R_STRING | LABEL_SST | NUMBER | LABEL | BOOL_ERR | RK
                    if depth == 1 =>
                {
                    self.read_cells(&mut record, cells)?;
                    continue;
                }
                // A `STRING` record holds the value of the formula just before it.
                STRING if let Some((.., text)) = cells.last_mut() => {
                    *text = record.counted_text(2, self.legacy)?;
                    continue;
                }
                HEADER | FOOTER if !record.is_over() => {
                    let len_bytes = if self.legacy.is_some() { 1 } else { 2 };
                    cells::without_codes(&record.counted_text(len_bytes, self.legacy)?)
                }
                SERIES_TEXT => {
                    record.skip(2)?;
                    record.counted_text(1, self.legacy)?
                }
                TX_O if self.legacy.is_none() => {
                    record.skip(10)?;
                    let len = record.index(2)?;
                    record.bytes = &[];
                    if len == 0 { String::new() } else { record.text(len, None)? }
                }
                _ => continue,
            };
            if !note.is_empty() {
                notes.extend([&note.replace(['\n', '\r'], " "), "\n"]);
            }
        }
    }

    /// Appends the cells of `record` to `cells`. Only a `MUL_RK` record holds more than one.
    fn read_cells(
        &self,
        record: &mut BiffRecord,
        cells: &mut Vec<(usize, usize, String)>,
    ) -> io::Result<()> {
        let row = record.index(2)?;
        let mut column = record.index(2)?;
        loop {
            let style = record.index(2)?;
            let text = match record.kind {
                RK | MUL_RK => {
                    self.book.number(cells::packed_number(record.number(4)? as u32), style)
                }
                LABEL | R_STRING => self.book.text(record.counted_text(2, self.legacy)?, style),
                LABEL_SST => self.book.text(self.book.string(record.index(4)?)?.into(), style),
                BOOL_ERR => match [record.byte()?, record.byte()?] {
                    [value, 0] => cells::boolean(value != 0).into(),
                    [code, _] => cells::error(code).into(),
                },
                _ => match record.number(8)?.to_le_bytes() {
                    [1, _, value, .., 0xFF, 0xFF] => cells::boolean(value != 0).into(),
                    [2, _, code, .., 0xFF, 0xFF] => cells::error(code).into(),
                    [.., 0xFF, 0xFF] => String::new(),
                    bytes => self.book.number(f64::from_le_bytes(bytes), style),
                },
            };
            cells.push((row, column, text));
            column += 1;
            if record.kind != MUL_RK || record.bytes.len() < 8 {
                return Ok(());
            }
        }
    }
}

/// Returns the encoding of a Windows code page, if it is known.
fn encoding_of(code_page: u64) -> Option<&'static Encoding> {
    let label = match code_page {
        932 => "shift_jis".into(),
        936 => "gbk".into(),
        949 => "euc-kr".into(),
        950 => "big5".into(),
        10000 | 32768 => "macintosh".into(),
        _ => format!("windows-{code_page}"),
    };
    Encoding::for_label(label.as_bytes())
}
