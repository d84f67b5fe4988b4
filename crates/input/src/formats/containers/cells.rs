//! Formats the cells of a workbook as its sheets show them. Each row becomes a line, with tabs
//! between its cells.

use std::io::{self, Write};

use foldhash::HashMap;
use ssfmt::ast::FormatPart;
use ssfmt::date_serial::date_to_serial;
use ssfmt::{DateSystem, FormatOptions, NumberFormat};

use crate::error::{ErrorKind, ErrorKindInternals};

/// The number of rows that a sheet can have.
pub const MAX_ROWS: usize = 1 << 20;
/// The number of columns that a sheet can have.
pub const MAX_COLUMNS: usize = 1 << 14;

/// The most bytes of memory for the shared strings of a workbook.
const MAX_SHARED_STRING_BYTES: usize = 1 << 30;

/// The tables that the cells of all sheets refer to: shared strings, number formats and styles.
#[derive(Default)]
pub struct WorkbookTables {
    strings: Vec<Box<str>>,
    /// An estimate of the memory that `strings` takes.
    string_bytes: usize,
    /// The format codes that the workbook defines, such as `0.00%`, by the numbers of the formats.
    pub codes: HashMap<u32, String>,
    /// The number format of each style, or `None` for the general format.
    styles: Vec<Option<NumberFormat>>,
    options: FormatOptions,
}

impl WorkbookTables {
    /// Returns tables whose style 0 has the number format `code`.
    pub fn of_one_format(code: &str) -> Self {
        const FIRST_OWN_FORMAT: u32 = 164;
        let mut tables = Self::default();
        tables.codes.insert(FIRST_OWN_FORMAT, code.into());
        tables.add_style(FIRST_OWN_FORMAT);
        tables
    }

    pub fn count_dates_from_1904(&mut self) {
        self.options.date_system = DateSystem::Date1904;
    }

    /// Appends the next shared string. Fails if the strings would exceed the limit or the memory.
    pub fn add_string(&mut self, text: String) -> io::Result<()> {
        self.string_bytes += text.len() + 2 * size_of::<Box<str>>();
        if self.string_bytes > MAX_SHARED_STRING_BYTES || self.strings.try_reserve(1).is_err() {
            let why = "its texts are larger than memory or the limit of 1 GiB; export it as CSV";
            return Err(ErrorKind::Limit.because(why));
        }
        self.strings.push(text.into());
        Ok(())
    }

    /// Returns the shared string at `index`. Fails if the workbook has no such string.
    pub fn string(&self, index: usize) -> io::Result<&str> {
        let string = self.strings.get(index).map(|text| &**text);
        string.ok_or_else(|| io::Error::other("a cell names a text that the workbook lacks"))
    }

    /// Appends the next style, given the number of its number format.
    pub fn add_style(&mut self, number: u32) {
        // Most of these built-in formats depend on the reader's country, so a neutral form is used.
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
        let code = code.map(|code| neutral_date(code).unwrap_or(code));
        self.styles.push(code.and_then(|code| NumberFormat::parse(code).ok()));
    }

    /// Formats `value` in the style at index `style`. If the format would hide the value, or cannot
    /// be applied, the general format is used.
    pub fn number(&self, value: f64, style: usize) -> String {
        if let Some(Some(format)) = self.styles.get(style)
            && value.is_finite()
            && let Ok(shown) = format.try_format(beyond_half(value), &self.options)
            && !shown.trim().is_empty()
        {
            return shown.trim().into();
        }
        general(value)
    }

    /// Returns `text` with the words that the style at index `style` puts around it, as `"ID-"@` does.
    pub fn text(&self, text: String, style: usize) -> String {
        let Some(Some(format)) = self.styles.get(style) else { return text };
        let section = format.sections().last().filter(|section| section.has_text_placeholder());
        let Some(section) = section.filter(|_| !text.is_empty()) else { return text };
        // A format that repeats the text could make a huge cell of it, so the text is put in once.
        let mut text = Some(&text[..]);
        let parts = section.parts.iter().filter_map(|part| match part {
            FormatPart::TextPlaceholder => text.take(),
            FormatPart::Literal(words) | FormatPart::EscapedLiteral(words) => Some(&words[..]),
            _ => None,
        });
        parts.collect()
    }

    /// Formats an ISO 8601 date, time or both in the style at index `style`. Returns `None` if the
    /// style has no number format, or `iso` cannot be parsed.
    pub fn date(&self, iso: &str, style: usize) -> Option<String> {
        if !matches!(self.styles.get(style), Some(Some(_))) {
            return None;
        }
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

/// Returns a format for the date as in ISO 8601 if `code` would show it with names that are not known
/// here: those of Japan's eras, or those of months and days in a language other than English.
fn neutral_date(code: &str) -> Option<&'static str> {
    let mut letters = String::new();
    let mut is_foreign = false;
    let mut chars = code.chars().map(|ch| ch.to_ascii_lowercase());
    while let Some(ch) = chars.next() {
        match ch {
            '"' => _ = chars.find(|&ch| ch == '"'),
            '\\' | '_' | '*' => _ = chars.next(),
            '[' => {
                let bracketed: String = chars.by_ref().take_while(|&ch| ch != ']').collect();
                is_foreign |=
                    bracketed.strip_prefix("$-").is_some_and(|locale| !is_english(locale));
            }
            _ => letters.push(ch),
        }
    }
    let letters = letters.replace("general", "");
    let has_era = letters.contains("ge") || letters.contains("gg");
    let has_names = letters.contains("mmm") || letters.contains("ddd") || letters.contains("aaa");
    if !(has_era || is_foreign && has_names) {
        return None;
    }
    Some(if letters.contains('h') { "yyyy-mm-dd h:mm:ss" } else { "yyyy-mm-dd" })
}

/// Returns whether the `locale` of a format, a tag or a number in hexadecimal, stands for English or
/// for the language of whoever opens the file.
fn is_english(locale: &str) -> bool {
    const ENGLISH: u32 = 9;
    match u32::from_str_radix(locale, 16) {
        // The low ten bits are the language, and are 0 for that of the system.
        Ok(number) => matches!(number & 0x3FF, 0 | ENGLISH),
        Err(_) => locale.starts_with("en") || locale.starts_with("x-sys"),
    }
}

/// Moves a `value` whose last decimal digit is a five a little away from zero. A spreadsheet rounds
/// such a half up, but the nearest binary fraction may lie just below it.
fn beyond_half(value: f64) -> f64 {
    /// With more digits than this, the move could show in the fifteen that a spreadsheet keeps.
    const MAX_DIGITS: usize = 13;
    let scientific = format!("{:.14e}", value.abs());
    let digits = scientific.split('e').next().unwrap_or_default().trim_end_matches('0');
    let is_half = digits.ends_with('5') && digits.len() <= MAX_DIGITS + 1 && value.fract() != 0.0;
    match scientific.parse::<f64>() {
        Ok(rounded) if is_half => (rounded * (1.0 + 2.0 * f64::EPSILON)).copysign(value),
        _ => value,
    }
}

/// Formats `value` with the fifteen digits that a spreadsheet keeps. Further digits are only the
/// noise of binary fractions.
pub fn general(value: f64) -> String {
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

/// Returns the text of the error value that has `code` in the binary formats.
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

/// Decodes an RK number, the four-byte form of the binary formats. It holds an integer or the top
/// bits of a float, and may count hundredths.
pub fn packed_number(bits: u32) -> f64 {
    let value = match bits & 2 {
        0 => f64::from_bits(u64::from(bits & !3) << 32),
        _ => f64::from(bits as i32 >> 2),
    };
    if bits & 1 == 1 { value / 100.0 } else { value }
}

/// Returns the text of a header or a footer without its codes for fonts and fields. Tabs separate
/// the left, centre and right sections.
pub fn without_codes(header: &str) -> String {
    let mut text = String::new();
    let mut chars = header.chars().peekable();
    while let Some(ch) = chars.next() {
        let code = if ch == '&' { chars.next() } else { None };
        match code {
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

/// A writer of the cells of one sheet. Empty rows and cells are not stored in a workbook, but keep
/// their places here, so that the number of a line is the number of its row.
pub struct RowWriter<'a> {
    out: &'a mut dyn Write,
    /// The row and column, both from 0, of the last cell that was written.
    last: Option<(usize, usize)>,
}

impl<'a> RowWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { out, last: None }
    }

    /// Writes a cell, whose row and column count from 0. Cells should come in order; a cell that is
    /// out of order is put after the last one, in that one's row.
    pub fn put(&mut self, row: usize, column: usize, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let (last_row, last_column) = self.last.unwrap_or_default();
        let row = row.min(MAX_ROWS).max(last_row);
        let column = column.min(MAX_COLUMNS);
        let is_new_row = self.last.is_none() || row > last_row;
        let tabs = if is_new_row { column } else { column.saturating_sub(last_column).max(1) };
        self.out.write_all(&[b"\n".repeat(row - last_row), b"\t".repeat(tabs)].concat())?;
        self.last = Some((row, column));
        self.out.write_all(text.replace(['\n', '\r', '\0'], " ").as_bytes())
    }

    /// Ends the last row, and adds empty lines until there are `count` rows in all.
    pub fn finish(self, count: usize) -> io::Result<()> {
        let (ended, begun) = match self.last {
            Some((row, _)) => (row, row + 1),
            None => (0, 0),
        };
        let count = count.min(MAX_ROWS).max(begun);
        self.out.write_all(&b"\n".repeat(count - ended))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_what_the_sheet_shows() {
        let mut book = WorkbookTables::default();
        book.codes.insert(164, "00000".into());
        for number in [0, 9, 14, 164] {
            book.add_style(number);
        }
        let shown =
            [("78.459999999999994".parse().unwrap(), 0), (0.25, 1), (45366.0, 2), (2134.0, 3)]
                .map(|(value, style)| book.number(value, style));
        assert_eq!(shown, ["78.46", "25%", "2024-03-15", "02134"]);
        assert_eq!(book.date("2024-03-15T10:10:10", 2).unwrap(), "2024-03-15");
        assert_eq!(book.date("06:00:00", 1).unwrap(), "25%");
        assert_eq!(packed_number(7846 << 2 | 3), 78.46);
    }

    #[test]
    fn quoted_text_languages_and_halves_do_not_make_a_number_wrong() {
        for (code, value, shown) in [
            (r#"0" flagged""#, 42.0, "42 flagged"),
            (r"0\g\e", 7.0, "7ge"),
            ("[$-411]ggge/m/d", 45366.0, "2024-03-15"),
            ("[$-407]d. mmmm yyyy", 45366.0, "2024-03-15"),
            ("[$-fr-FR]dddd h:mm", 45366.5, "2024-03-15 12:00:00"),
            ("[$-809]d mmmm yyyy", 45366.0, "15 March 2024"),
            ("0%", 0.285, "29%"),
            ("0.00", -1.005, "-1.01"),
            ("0.00", 1.004_999_999, "1.00"),
            ("0.000000000000000", 0.285, "0.285000000000000"),
        ] {
            let book = WorkbookTables::of_one_format(code);
            assert_eq!(book.number(value, 0), shown, "{code}");
        }
    }

    #[test]
    fn a_text_gets_the_words_of_its_format() {
        for (code, shown) in [
            (r#""ID-"@"#, "ID-47"),
            (r#"0;-0;0;@" Ltd""#, "47 Ltd"),
            ("_(0_);(0);0;_(@_)", "47"),
            (r#"0" kg""#, "47"),
            (";;;", "47"),
        ] {
            let book = WorkbookTables::of_one_format(code);
            assert_eq!(book.text("47".into(), 0), shown, "{code}");
        }
    }

    #[test]
    fn a_header_loses_its_codes() {
        assert_eq!(without_codes("&L&\"Arial,Bold\"&12R&&D&RPage &P"), "R&D\tPage");
    }
}
