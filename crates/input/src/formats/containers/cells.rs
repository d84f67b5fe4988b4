//! The cells of a workbook as its sheets show them. Each row is a line, with tabs between its cells.

use std::io::{self, Write};

use foldhash::HashMap;
use ssfmt::date_serial::date_to_serial;
use ssfmt::{DateSystem, FormatOptions, NumberFormat};

use crate::error::{ErrorKind, ErrorKindInternals};

/// The size of a sheet.
pub const MOST_ROWS: usize = 1 << 20;
pub const MOST_COLUMNS: usize = 1 << 14;

/// The most memory for the texts that cells share.
const SHARED_LIMIT: usize = 1 << 30;

/// What the sheets of a workbook share.
#[derive(Default)]
pub struct Book {
    strings: Vec<Box<str>>,
    string_bytes: usize,
    /// The workbook's own number formats, by their numbers.
    pub codes: HashMap<u32, String>,
    /// The format of each style, unless it is the general one.
    styles: Vec<Option<NumberFormat>>,
    options: FormatOptions,
}

impl Book {
    pub fn count_dates_from_1904(&mut self) {
        self.options.date_system = DateSystem::Date1904;
    }

    pub fn add_string(&mut self, text: String) -> io::Result<()> {
        self.string_bytes += text.len() + 2 * size_of::<Box<str>>();
        if self.string_bytes > SHARED_LIMIT || self.strings.try_reserve(1).is_err() {
            let why = "its texts are larger than memory or the limit of 1 GiB; export it as CSV";
            return Err(ErrorKind::Limit.because(why));
        }
        self.strings.push(text.into());
        Ok(())
    }

    pub fn string(&self, index: usize) -> io::Result<&str> {
        let string = self.strings.get(index).map(|text| &**text);
        string.ok_or_else(|| io::Error::other("a cell names a text that the workbook lacks"))
    }

    /// Adds the next style, which has the number format with this `number`.
    pub fn add_style(&mut self, number: u32) {
        // What these show depends on the reader's country.
        let neutral = match number {
            14 | 27..=31 | 36 | 50..=58 => Some("yyyy-mm-dd"),
            22 => Some("yyyy-mm-dd h:mm"),
            32..=35 => Some("h:mm:ss"),
            5 | 6 | 41 | 42 => Some("#,##0"),
            7 | 8 | 43 | 44 => Some("#,##0.00"),
            47 => Some("mm:ss.0"),
            _ => None,
        };
        let code = self
            .codes
            .get(&number)
            .map(String::as_str)
            .or(neutral)
            .or(ssfmt::format_code_from_id(number));
        let code = code.filter(|code| !code.eq_ignore_ascii_case("general") && *code != "@");
        // The names of Japan's eras are not known here.
        let code = code.map(|code| {
            if code.contains("gge") || code.contains("]ge") { "yyyy-mm-dd" } else { code }
        });
        self.styles.push(code.and_then(|code| NumberFormat::parse(code).ok()));
    }

    /// A number in the style with this index. Where a format would hide it, it is given in full.
    pub fn number(&self, value: f64, style: usize) -> String {
        let format = self.styles.get(style).and_then(Option::as_ref).filter(|_| value.is_finite());
        let shown = format.and_then(|format| format.try_format(value, &self.options).ok());
        match shown.as_deref().map(str::trim) {
            Some(shown) if !shown.is_empty() => shown.into(),
            _ => general(value),
        }
    }

    /// A date, a time or both, written as in ISO 8601, in the style with this index if that has a format.
    pub fn date(&self, iso: &str, style: usize) -> Option<String> {
        self.styles.get(style)?.as_ref()?;
        let (date, time) =
            iso.split_once('T').unwrap_or(if iso.contains(':') { ("", iso) } else { (iso, "") });
        let mut serial = 0.0;
        if !date.is_empty() {
            let mut fields = date.split('-').map(|field| field.parse::<u32>().ok());
            let year = fields.next()?.filter(|year| (1900..=9999).contains(year))?;
            let month = fields.next()?.filter(|month| (1..=12).contains(month))?;
            let day = fields.next()?.filter(|day| (1..=31).contains(day))?;
            serial = date_to_serial(year as i32, month, day, self.options.date_system);
        }
        for (field, in_day) in
            time.trim_end_matches('Z').split_terminator(':').zip([24.0, 1440.0, 86400.0])
        {
            serial += field.parse::<f64>().ok()? / in_day;
        }
        Some(self.number(serial, style))
    }
}

/// With the fifteen digits that a spreadsheet keeps. The rest is the noise of binary fractions.
fn general(value: f64) -> String {
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-9..1e21).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:E}")
    }
}

pub fn boolean(is_true: bool) -> &'static str {
    if is_true { "TRUE" } else { "FALSE" }
}

/// By its code in the binary formats.
pub fn error(code: u8) -> &'static str {
    match code {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        _ => "#N/A",
    }
}

/// A number in the four bytes of the binary formats: a whole one or the top of a float, perhaps in hundredths.
pub fn packed_number(bits: u32) -> f64 {
    let value = match bits & 2 {
        0 => f64::from_bits(u64::from(bits & !3) << 32),
        _ => f64::from(bits as i32 >> 2),
    };
    if bits & 1 == 1 { value / 100.0 } else { value }
}

/// The text of a header or a footer, without its codes for fonts, fields and sections.
pub fn without_codes(header: &str) -> String {
    let mut text = String::new();
    let mut chars = header.chars().peekable();
    while let Some(ch) = chars.next() {
        match (ch == '&').then(|| chars.next()).flatten() {
            None | Some('&') => text.push(ch),
            Some('"') => _ = chars.find(|&ch| ch == '"'),
            Some('K') => _ = chars.nth(5),
            Some('0'..='9') => while chars.next_if(char::is_ascii_digit).is_some() {},
            Some('L' | 'C' | 'R') => text.push('\t'),
            Some(_) => {}
        }
    }
    text.trim().into()
}

/// Empty rows and cells are not stored, but keep their places here, so a line's number is its row's.
pub struct Rows<'a> {
    out: &'a mut dyn Write,
    /// The place of the last cell that was written, from 0.
    last: Option<(usize, usize)>,
}

impl<'a> Rows<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, last: None }
    }

    /// Cells come in order. One that does not is put right after the last.
    pub fn put(&mut self, row: usize, column: usize, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let (last_row, last_column) = self.last.unwrap_or_default();
        let row = row.min(MOST_ROWS).max(last_row);
        let column = column.min(MOST_COLUMNS);
        let is_new_row = self.last.is_none() || row > last_row;
        let tabs = if is_new_row { column } else { column.saturating_sub(last_column).max(1) };
        self.out.write_all(&[b"\n".repeat(row - last_row), b"\t".repeat(tabs)].concat())?;
        self.last = Some((row, column));
        self.out.write_all(text.replace(['\n', '\r', '\0'], " ").as_bytes())
    }

    /// Ends the last row, and the empty ones up to a `count` in all.
    pub fn finish(self, count: usize) -> io::Result<()> {
        let ended = self.last.map_or(0, |(row, _)| row);
        let count = count.min(MOST_ROWS).max(self.last.map_or(0, |(row, _)| row + 1));
        self.out.write_all(&b"\n".repeat(count - ended))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_what_the_sheet_shows() {
        let mut book = Book::default();
        book.codes.insert(164, "00000".into());
        [0, 9, 14, 164].into_iter().for_each(|number| book.add_style(number));
        let shown =
            [("78.459999999999994".parse().unwrap(), 0), (0.25, 1), (45366.0, 2), (2134.0, 3)]
                .map(|(value, style)| book.number(value, style));
        assert_eq!(shown, ["78.46", "25%", "2024-03-15", "02134"]);
        assert_eq!(book.date("2024-03-15T10:10:10", 2).unwrap(), "2024-03-15");
        assert_eq!(book.date("06:00:00", 1).unwrap(), "25%");
        assert_eq!(packed_number(7846 << 2 | 3), 78.46);
    }

    #[test]
    fn a_header_loses_its_codes() {
        assert_eq!(without_codes("&L&\"Arial,Bold\"&12R&&D&RPage &P"), "R&D\tPage");
    }
}
