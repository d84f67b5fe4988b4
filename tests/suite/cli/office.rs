//! Office files are searched as people see them, and a file that cannot be read is never reported
//! as having no match.

use std::io::{Cursor, Write};

use super::documents::zip;
use super::sandbox::{Sandbox, piped};

/// Returns the XML of a list of relationships, given the kind and the target of each.
fn relations(all: &[(&str, &str)]) -> Vec<u8> {
    let each = (1..).zip(all).map(|(id, (kind, target))| {
        format!(r#"<Relationship Id="r{id}" Type="http://example.org/{kind}" Target="{target}"/>"#)
    });
    format!("<Relationships>{}</Relationships>", each.collect::<String>()).into()
}

/// The value of each cell, and the id of its number format.
const CELLS: [(f64, u16); 4] = [(0.1 + 0.2, 0), (0.25, 9), (45366.0, 14), (2134.0, 164)];
const SHOWN: &str = "<stdin>{Sales}:1:0.3\t25%\t2024-03-15\t02134\n";

#[test]
fn a_cell_of_xlsx_is_what_the_sheet_shows() {
    let styles = CELLS.map(|(_, format)| format!(r#"<xf numFmtId="{format}"/>"#)).concat();
    let styles = format!(
        r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts><cellXfs>{styles}</cellXfs></styleSheet>"#
    );
    let cells =
        (0..).zip(CELLS).map(|(style, (value, _))| format!(r#"<c s="{style}"><v>{value}</v></c>"#));
    let sheet = format!(
        "<worksheet><sheetData><row>{}</row></sheetData></worksheet>",
        cells.collect::<String>()
    );
    let book = zip(&[
        ("_rels/.rels", &relations(&[("officeDocument", "odd/book.xml")])),
        (
            "odd/book.xml",
            br#"<workbook><sheets><sheet name="Sales" r:id="r1"/></sheets></workbook>"#,
        ),
        ("odd/_rels/book.xml.rels", &relations(&[("worksheet", "a.xml"), ("styles", "/b.xml")])),
        ("odd/a.xml", sheet.as_bytes()),
        ("b.xml", styles.as_bytes()),
    ]);
    piped(book, "-n -k0 25%").prints(SHOWN);
}

/// Returns a workbook in the old binary format, with a record of the kind `extra` near its start.
fn xls(extra: u16) -> Vec<u8> {
    let record = |kind: u16, fields: &[&[u8]]| {
        let data = fields.concat();
        [&kind.to_le_bytes()[..], &(data.len() as u16).to_le_bytes(), &data].concat()
    };
    let begin = record(0x809, &[&[0, 6]]);
    let end = record(0x0A, &[]);
    let mut stream = [begin.clone(), record(extra, &[&[0, 0]])].concat();
    stream.extend(record(0x41E, &[&[164, 0, 5, 0, 0], b"00000"]));
    for (_, format) in CELLS {
        stream.extend(record(0xE0, &[&[0, 0], &format.to_le_bytes()]));
    }
    let name =
        |start: usize| record(0x85, &[&(start as u32).to_le_bytes(), &[0, 0, 5, 0], b"Sales"]);
    stream.extend(name(stream.len() + name(0).len() + end.len()));
    stream.extend([&end[..], &begin].concat());
    for (column, (value, _)) in (0..).zip(CELLS) {
        stream.extend(record(0x203, &[&[0, 0, column, 0, column, 0], &value.to_le_bytes()]));
    }
    stream.extend(end);
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

#[test]
fn a_cell_of_xls_is_too() {
    const UNKNOWN: u16 = 0x7777;
    const PASSWORD: u16 = 0x2F;
    piped(xls(UNKNOWN), "-n -k0 25%").prints(SHOWN);
    piped(xls(PASSWORD), "25%").fails(&["password"]);
}

#[test]
fn a_cell_of_xlsb_is_too() {
    let record = |kind: u16, fields: &[&[u8]]| {
        let data = fields.concat();
        [&[kind as u8 | 0x80, (kind >> 7) as u8, data.len() as u8][..], &data].concat()
    };
    let text = |text: &str| -> Vec<u8> {
        let units = text.encode_utf16().flat_map(u16::to_le_bytes);
        (text.len() as u32).to_le_bytes().into_iter().chain(units).collect()
    };
    let mut styles = [record(44, &[&[164, 0], &text("00000")]), record(617, &[])].concat();
    let mut sheet = record(0, &[&[0; 4]]);
    for (column, (value, format)) in (0..).zip(CELLS) {
        styles.extend(record(47, &[&[0, 0], &format.to_le_bytes()]));
        sheet.extend(record(5, &[&[column, 0, 0, 0, column, 0, 0, 0], &value.to_le_bytes()]));
    }
    let book = zip(&[
        ("xl/workbook.bin", &record(156, &[&[0; 8], &text("r1"), &text("Sales")])),
        ("xl/_rels/workbook.bin.rels", &relations(&[("worksheet", "a.bin"), ("styles", "b.bin")])),
        ("xl/a.bin", &sheet),
        ("xl/b.bin", &styles),
    ]);
    piped(book, "-n -k0 25%").prints(SHOWN);
}

#[test]
fn what_stands_beside_the_body_is_a_member_of_its_own() {
    let paragraph = |text: &str| format!("<w:p><w:r><w:t>{text}</w:t></w:r></w:p>");
    let ruby = "<w:p><w:t>the </w:t><w:rt><w:t>guide</w:t></w:rt><w:t>budget</w:t></w:p>";
    let wide: Vec<u8> = format!("\u{FEFF}{}", paragraph("the budget, in a chart"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let letter = zip(&[
        ("word/document.xml", ruby.as_bytes()),
        (
            "word/_rels/document.xml.rels",
            &relations(&[("header", "top.xml"), ("chart", "c/pie.xml")]),
        ),
        ("word/top.xml", paragraph("the budget, at the top").as_bytes()),
        ("word/c/pie.xml", &wide),
    ]);
    piped(letter, "-Hn -k0 'the budget'").prints("<stdin>:1:the budget\n<stdin>{top}:1:the budget, at the top\n<stdin>{pie}:1:the budget, in a chart\n");
}

#[test]
fn a_file_that_was_not_read_is_not_listed_as_lacking_a_match() {
    let wide: Vec<u8> =
        "a timeout\r\n".repeat(20).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases = [
        (b"7z\xBC\xAF\x27\x1C\0\x04".to_vec(), "7z"),
        (b"Rar!\x1A\x07\x01\0".to_vec(), "unrar"),
        (xls(0x2F), "password"),
        (["started\n".repeat(300).as_bytes(), &wide].concat(), "--encoding"),
    ];
    for (content, way_out) in cases {
        let run = Sandbox::new().with("a", content).with("b", "none\n").run("-L timeout a b");
        run.fails(&[way_out]);
        assert_eq!(run.out, "b\n");
    }
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        r#"<office:document-content><office:body><office:spreadsheet><table:table table:name="S">{rows}</table:table></office:spreadsheet></office:body></office:document-content>"#
    );
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    zip(&[("mimetype", kind), ("content.xml", content.as_bytes())])
}

#[test]
fn a_cell_of_ods_may_have_only_a_value_and_repeats_have_a_limit() {
    let cells = r#"<table:table-cell office:value-type="float" office:value="4711"/>
        <table:table-cell office:value-type="date" office:date-value="2024-03-15"/>"#;
    piped(ods(&format!("<table:table-row>{cells}</table:table-row>")), "-h 4711")
        .prints("4711\t2024-03-15\n");
    let endless = r#"<table:table-row table:number-rows-repeated="1000000">
        <table:table-cell table:number-columns-repeated="16000"><text:p>word</text:p></table:table-cell></table:table-row>"#;
    piped(ods(endless), "absent").fails(&["256 MiB", "CSV"]);
}

#[test]
fn the_years_on_the_axis_of_a_chart_are_searched_and_its_values_are_not() {
    let numbers = |value| format!("<c:numCache><c:pt><c:v>{value}</c:v></c:pt></c:numCache>");
    let chart =
        format!("<c:ser><c:cat>{}</c:cat><c:val>{}</c:val></c:ser>", numbers(2031), numbers(2077));
    let letter = |axis: &str| {
        zip(&[
            ("word/document.xml", b"<w:p/>"),
            ("word/_rels/document.xml.rels", &relations(&[("chart", "bars.xml")])),
            ("word/bars.xml", [&chart, axis].concat().as_bytes()),
        ])
    };
    piped(letter(""), "-k0 20").prints("<stdin>{bars}:2031\n");
    let dates = r#"<c:dateAx><c:numFmt formatCode="mmm yyyy" sourceLinked="0"/></c:dateAx>"#;
    piped(letter(dates), "-h Jul").prints("Jul 1905\n");
}

#[test]
fn an_xls_without_its_wrapping_is_read_unless_it_is_too_old() {
    let mut stream = Vec::new();
    let mut file = cfb::CompoundFile::open(Cursor::new(xls(0x7777))).unwrap();
    std::io::copy(&mut file.open_stream("Workbook").unwrap(), &mut stream).unwrap();
    // The offset of the sheet is not mended after its workbook's first record has grown.
    let bare = [&[9, 8, 4, 0, 0, 6, 5, 0], &stream[6..]].concat();
    piped(bare, "-n -k0 25%").prints(SHOWN);
    piped([9, 4, 6, 0, 0, 0, 0x10, 0, 0, 0, 0x0A, 0, 0, 0], "word").fails(&["Excel 4", "xlsx"]);
}
