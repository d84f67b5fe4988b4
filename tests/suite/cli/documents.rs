//! Archives and documents.

use std::io::{Cursor, Write};

use super::sandbox::{Sandbox, piped};
use super::streams::gzip;

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, name, *content).unwrap();
    }
    archive.into_inner().unwrap()
}

fn bundle() -> Vec<u8> {
    let wide: Vec<u8> = "\u{FEFF}ok\ntimout\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let inner = zip(&[("a.log", &gzip(&wide)), ("core", b"\0timeout\n"), ("b.txt", b"timeuot\n")]);
    gzip(&tar(&[("in.zip", &inner), ("none", b"fine\n")]))
}

#[test]
fn a_member_is_treated_as_a_file_is() {
    let files = Sandbox::new().with("all", bundle());
    let lines = "all{in.zip}{a.log}:2:timout\nall{in.zip}{b.txt}:1:timeuot\n";
    for threads in ["-j1", "-j4"] {
        files.run(&format!("{threads} -n timeout all")).prints(lines);
        files.run(&format!("{threads} -nz timeout")).prints(lines);
        files.pipe(bundle(), &format!("{threads} -n --label all timeout")).prints(lines);
    }
    files.run("timeout").finds_nothing();
    files.run("-h -g *.txt timeout all").prints("timeuot\n");
}

#[test]
fn counts_and_paths_speak_of_the_file_on_disk() {
    let files = Sandbox::new().with("all", bundle());
    files.run("-c timeout all").prints("2\n");
    files.run("-l timeout all").prints("all\n");
    files.run("-l --per-member timeout all").prints("all{in.zip}{a.log}\nall{in.zip}{b.txt}\n");
    let found = &files.run("--json timeout all").matches()[0];
    assert_eq!(found["path"]["text"], "all");
    assert_eq!(found["members"][1], "a.log");
    files.run("--replace x --diff timeout all").fails(&["all"]);
}

#[test]
fn a_bad_member_loses_no_other() {
    let cut = gzip("filler\n".repeat(9000).as_bytes());
    let run = piped(tar(&[("cut.gz", &cut[..60]), ("good", b"timout\n")]), "-h timeout");
    run.fails(&["{cut.gz}"]);
    assert_eq!(run.out, "timout\n");
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| (0..depth).fold(b"timout\n".to_vec(), |inner, _| zip(&[("in", &inner)]));
    piped(nested(8), "-h timeout").prints("timout\n");
    piped(nested(9), "timeout").fails(&["8"]);
}

#[test]
fn a_members_name_cannot_break_a_line() {
    let archive = zip(&[("a\n\x1b[2J", b"timout\n")]);
    let out = piped(&archive, "timeout").out;
    assert!(out.lines().count() == 1 && !out.contains('\x1b'), "{out:?}");
    assert_eq!(piped(&archive, "--json timeout").matches().len(), 1);
}

#[test]
fn a_paragraph_is_a_line_whatever_runs_it_is_stored_in() {
    let word = "<w:document><w:p><w:r><w:t>Title</w:t></w:r></w:p>\
        <w:p><w:r><w:t>the ﬁ</w:t></w:r><w:r><w:t>nal A &amp; B</w:t></w:r></w:p></w:document>";
    let docx = zip(&[("[Content_Types].xml", b"<Types/>"), ("word/document.xml", word.as_bytes())]);
    piped(&docx, "-hn -k0 final").prints("2:the ﬁnal A & B\n");
    piped(&docx, "-k0 --no-ignore-typography final").finds_nothing();

    let content = "<office:document-content><office:body><office:text>\
        <text:p>the<text:s/>fi<text:span>nal</text:span></text:p></office:text></office:body></office:document-content>";
    let kind = b"application/vnd.oasis.opendocument.text";
    let odt = zip(&[("mimetype", kind), ("content.xml", content.as_bytes())]);
    piped(odt, "-h -k0 final").prints("the final\n");
}

#[test]
#[cfg(unix)]
#[ignore = "needs groff and poppler-utils"]
fn a_pdf_is_searched_by_page() {
    let files = Sandbox::new().with("text", "One.\n.bp\nThe fnial page.\n").with("blank", "\\&\n");
    files.shell("groff -Tpdf text >a.pdf; groff -Tpdf blank >b.pdf").prints("");
    files.run("-o final a.pdf").prints("a.pdf{page 2}:fnial\n");
    assert!(files.run("final b.pdf").err.contains("OCR"));
    super::sandbox::Run::of(files.neargrep("final a.pdf").env("PATH", "")).fails(&["poppler"]);
}

#[test]
#[cfg(unix)]
fn a_preprocessor_that_fails_loses_no_other_file() {
    let files = Sandbox::new().with("a.x", "timout\n").with("b", "timout\n");
    let run = files.run("--pre false --pre-glob *.x timeout a.x b");
    run.fails(&["a.x"]);
    assert_eq!(run.out, "b:timout\n");
}

#[test]
fn a_zip_is_read_behind_the_mark_of_a_split_archive_or_a_program_of_any_size() {
    let archive = zip(&[("a", b"timout\n")]);
    piped([b"PK\x07\x08", &archive[..]].concat(), "timeout").prints("<stdin>{a}:timout\n");
    piped([b"Notice: timeout\n", &archive[..]].concat(), "-h timeout")
        .prints("Notice: timeout\ntimout\n");
    let files = Sandbox::new().with("setup", [b"MZ", &vec![0; 1 << 20][..], &archive].concat());
    files.run("timeout setup").prints("setup{a}:timout\n");
}

#[test]
#[cfg(target_os = "linux")]
fn a_sparse_member_has_its_own_name_and_offsets_in_every_version() {
    let files = Sandbox::new().with("holes", "first\n");
    files.shell("truncate -s 1M holes; printf '\\ntimout\\n' >>holes").prints("");
    for format in ["gnu", "pax --sparse-version 0.0", "pax --sparse-version 0.1", "pax"] {
        files.shell(&format!("tar --format {format} -Scf a.tar holes")).prints("");
        let run = files.run("--binary timeout a.tar");
        assert!(run.out.contains("a.tar{holes}") && run.status == 0, "{format}: {}", run.out);
    }
}

#[test]
fn the_blocks_of_a_book_do_not_run_together() {
    let chapter = "<body><details><summary>one</summary>two</details><footer>three</footer></body>";
    let package = r#"<package><item id="c" href="c.xhtml"/><itemref idref="c"/></package>"#;
    let book = zip(&[
        ("mimetype", b"application/epub+zip"),
        ("META-INF/container.xml", br#"<container><rootfile full-path="p.opf"/></container>"#),
        ("p.opf", package.as_bytes()),
        ("c.xhtml", chapter.as_bytes()),
    ]);
    piped(book, "-h ''").prints("one\ntwo\nthree\n");
}

#[test]
#[cfg(unix)]
#[ignore = "needs groff and poppler-utils"]
fn a_line_before_a_pdf_does_not_hide_it_and_a_text_about_one_stays_text() {
    let files = Sandbox::new().with("text", "It starts with %PDF-1.4\n1 0 obj\n");
    files.shell("{ echo 'Notice: no such key'; groff -Tpdf text; } >a").prints("");
    files.run("-o starts a text").prints("a{page 1}:starts\ntext:starts\n");
}

#[test]
fn a_run_of_nuls_in_a_member_is_reported_wherever_a_chunk_ends() {
    for hole in [100, 3 << 20] {
        let log = [&b"started\n"[..], &vec![0; hole], b"timeout\n"].concat();
        piped(tar(&[("log", &log)]), "timeout").fails(&["{log}", "--binary"]);
    }
}

#[test]
#[cfg(unix)]
#[ignore = "needs poppler-utils"]
fn a_scanned_page_is_named_in_spite_of_its_stamp_and_a_page_with_a_logo_is_not() {
    let pdf = |side: u32| {
        let content = format!(
            "q {side} 0 0 {side} 0 0 cm BI /W 1 /H 1 /CS /G /BPC 8 ID x EI Q BT /F 9 Tf 9 9 Td (Page 1) Tj ET"
        );
        format!(
            "%PDF-1.4\n1 0 obj\n<</Type/Catalog/Pages 2 0 R>>\nendobj\n\
            2 0 obj\n<</Type/Pages/Kids[3 0 R]/Count 1>>\nendobj\n\
            3 0 obj\n<</Type/Page/Parent 2 0 R/MediaBox[0 0 400 400]/Contents 4 0 R\
            /Resources<</Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>>\nendobj\n\
            4 0 obj\n<</Length {}>>stream\n{content}\nendstream\nendobj\ntrailer\n<</Root 1 0 R>>\n%%EOF\n",
            content.len()
        )
    };
    let err = piped(pdf(400), "invoice").err;
    assert!(err.contains("{page 1}") && err.contains("OCR"), "{err}");
    piped(pdf(50), "invoice").finds_nothing();
}
