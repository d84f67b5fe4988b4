//! Searches arbitrary bytes as a document, or as one part of an office file or an EPUB book.
//! Nothing may panic.
//!
//! The fuzzer's data is one byte that picks the kind of file and the part, followed by the content.
//! This target builds the zip around the content, since a fuzzer could not guess its checksums.

#![no_main]

use std::io::{Cursor, Write};
use std::ops::ControlFlow;
use std::sync::LazyLock;

use neargrep::Matcher;
use neargrep::search::{Passage, Search};

/// The name and the content of each part of a zipped file. The fuzzer's bytes replace one content.
type Parts = &'static [(&'static str, &'static [u8])];

const RELATIONS: &[u8] = br#"<Relationships><Relationship Id="a" Type="/worksheet" Target="a"/>
    <Relationship Id="b" Type="/styles" Target="b"/><Relationship Id="c" Type="/sharedStrings" Target="c"/>
    <Relationship Id="d" Type="/chart" Target="d"/></Relationships>"#;

const FILES: [Parts; 7] = [
    &[("word/document.xml", b"<p/>"), ("word/_rels/document.xml.rels", RELATIONS), ("word/d", b"")],
    &[
        ("xl/workbook.xml", br#"<workbook><sheet name="s" r:id="a"/></workbook>"#),
        ("xl/_rels/workbook.xml.rels", RELATIONS),
        ("xl/a", br#"<row><c s="0"><v>-1234.5</v></c><c s="0"><v>45366.7</v></c><c t="s"><v>0</v></c></row>"#),
        ("xl/b", br#"<numFmt numFmtId="164" formatCode="0.0"/><cellXfs><xf numFmtId="164"/></cellXfs>"#),
        ("xl/c", b"<si><t>text</t></si>"),
    ],
    &[
        ("xl/workbook.bin", b"\x9C\x01\x14\0\0\0\0\0\0\0\0\x01\0\0\0a\0\x01\0\0\0s\0"),
        ("xl/_rels/workbook.bin.rels", RELATIONS),
        ("xl/a", b""),
        ("xl/b", b""),
        ("xl/c", b""),
    ],
    &[
        ("ppt/presentation.xml", br#"<presentation><sldId r:id="a"/></presentation>"#),
        ("ppt/_rels/presentation.xml.rels", RELATIONS),
        ("ppt/a", b"<p/>"),
    ],
    &[("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", b"")],
    &[("mimetype", b"application/vnd.oasis.opendocument.text"), ("content.xml", b"")],
    &[
        ("mimetype", b"application/epub+zip"),
        ("META-INF/container.xml", br#"<rootfile full-path="b"/>"#),
        ("b", br#"<item id="a" href="a"/><itemref idref="a"/>"#),
        ("a", b"<p>text"),
    ],
];

static SEARCH: LazyLock<Search> =
    LazyLock::new(|| Search::new(&Matcher::new("text").unwrap()).threads(1));

fn zipped(parts: Parts, replaced: usize, bytes: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (index, &(name, content)) in parts.iter().enumerate() {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(if index == replaced % parts.len() { bytes } else { content }).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn xls(workbook: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(workbook).unwrap();
    file.into_inner().into_inner()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let file = match usize::from(choice % 16) {
        kind @ 0..7 => zipped(FILES[kind], usize::from(choice / 16), bytes),
        7 => xls(bytes),
        _ => bytes.to_vec(),
    };
    let _ = SEARCH.slice(&file, &mut |line: &Passage| {
        assert!(line.hits().iter().all(|hit| hit.span().end <= line.text().len()));
        ControlFlow::Continue(())
    });
});
