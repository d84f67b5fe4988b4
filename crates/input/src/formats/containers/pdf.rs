//! Reads PDFs through Poppler's `pdftotext`. Each page is a member, and so are the comments of a
//! page.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use neargrep_matcher::cancel::Cancel;

use super::package::encrypted_because_of;
use super::pdf_hyphens::Hyphens;
use super::xml::MAX_HELD_BYTES;
use super::{pdf_notes, spool};
use crate::child::ChildOutput;
use crate::error::{Error, ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, Member, MemberKind, MemberWriter};
use crate::live::Cancellable;
use crate::source::SourceReader;

pub const FORMAT: Container = Container { name: "PDF", recognises, unpack };

/// How long `pdftotext` may give no output before it is stopped.
const TIMEOUT: Duration = Duration::from_secs(30);

/// The form feed that `pdftotext` writes after each page.
const PAGE_END: u8 = 0x0C;

/// The most bytes that a seam takes from each of its two pages, so that it is searched as one
/// chunk.
const MAX_SEAM_BYTES_PER_PAGE: usize = 100 << 10;

/// Parts of the warnings that `pdftotext` prints when it loses text and goes on. Its other warnings
/// are harmless.
const SIGNS_OF_DAMAGE: [&str; 8] = [
    "flate stream",
    "Bad block header",
    "code table",
    "LZW stream",
    "Weird page contents",
    "Kid object",
    "Page count",
    "in content stream",
];

fn recognises(head: &[u8]) -> bool {
    let head = &head[..head.len().min(1 << 10)];
    let head = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    matches!(head, [b'%', b'P', b'D', b'F', b'-', b'1' | b'2', b'.', ..])
}

/// A run of `pdftotext`, read page by page.
struct PdfPages(BufReader<Cancellable<ChildOutput>>);

impl PdfPages {
    fn new(mut file: &File, flags: &[&str], cancel: &Cancel) -> io::Result<Self> {
        file.rewind()?;
        let mut command = Command::new("pdftotext");
        // The program gets the file on standard input, so that no file name can be taken for an
        // option.
        command
            .args(flags)
            .args(["-enc", "UTF-8", "-eol", "unix", "-", "-"])
            .stdin(file.try_clone()?);
        let reader = ChildOutput::spawn(&mut command, TIMEOUT).map_err(|error| {
            let error = Error::from(error);
            if error.kind() != ErrorKind::MissingProgram {
                return io::Error::other(error);
            }
            ErrorKind::MissingProgram.because_of(
                "a PDF needs pdftotext; install the package poppler-utils (poppler on macOS)",
                error,
            )
        })?;
        Ok(Self(BufReader::new(Cancellable::new(reader, cancel))))
    }

    /// Returns the text of the next page, or `None` after the last page.
    fn next(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut page = Vec::new();
        let limit = MAX_HELD_BYTES as u64;
        let count = (&mut self.0).take(limit).read_until(PAGE_END, &mut page).map_err(|error| {
            if self.stderr_text().contains("Incorrect password") {
                encrypted_because_of(error)
            } else {
                error
            }
        })?;
        page.pop_if(|byte| *byte == PAGE_END);
        if count > 0 { Ok(Some(page)) } else { Ok(None) }
    }

    /// Returns what `pdftotext` has written to standard error.
    fn stderr_text(&mut self) -> String {
        self.0.get_mut().reader.stderr_text()
    }
}

fn unpack(reader: SourceReader, members: &mut MemberWriter) -> io::Result<()> {
    let file = spool::as_file(reader)?;
    let mut hyphens = Vec::new();
    if members.is_for_wrapped {
        let mut raw = PdfPages::new(&file, &["-raw"], members.cancel)?;
        hyphens.extend(std::iter::from_fn(|| raw.next().ok()?).map(|page| Hyphens::of(&page)));
    }
    let mut pages = PdfPages::new(&file, &[], members.cancel)?;
    let mut previous = Vec::new();
    let mut number = 0;
    let mut has_text = false;
    while let Some(mut page) = pages.next()? {
        if let Some(hyphens) = hyphens.get(number) {
            page = hyphens.restore(page);
        }
        number += 1;
        has_text |= !page.trim_ascii().is_empty();
        if members.is_for_wrapped {
            add_seam(&previous, &page, number, members)?;
        }
        members.add(Member::text(Some(format!("page {number}"))), |out| out.write_all(&page))?;
        previous = page;
    }
    for (number, notes) in pdf_notes::by_page(&file)? {
        members.add_unless_blank(format!("page {number} notes"), |out| {
            out.write_all(notes.as_bytes())
        })?;
    }
    if let Some(line) = pages
        .stderr_text()
        .lines()
        .find(|line| SIGNS_OF_DAMAGE.iter().any(|sign| line.contains(sign)))
    {
        let why = format_args!(
            "a page is damaged, and its text may be lost ({line}); get another copy of the file"
        );
        return Err(ErrorKind::Damaged.because(why));
    }
    if !has_text {
        members.add(Member { name: None, kind: MemberKind::NoText }, |_| Ok(()))?;
    }
    Ok(())
}

/// Adds the end of page `earlier` and the start of page `later` as one member, for hits that run
/// from one page to the next. `number` is the page number of `later`.
fn add_seam(
    earlier: &[u8],
    later: &[u8],
    number: usize,
    members: &mut MemberWriter,
) -> io::Result<()> {
    let earlier = earlier[earlier.len().saturating_sub(MAX_SEAM_BYTES_PER_PAGE)..].trim_ascii_end();
    if earlier.is_empty() {
        return Ok(());
    }
    let name = Some(format!("pages {}-{number}", number - 1));
    let seam = Member { name, kind: MemberKind::Seam { at: earlier.len() + 1 } };
    members.add(seam, |out| {
        out.write_all(&bstr::join(
            "\n",
            [earlier, &later[..later.len().min(MAX_SEAM_BYTES_PER_PAGE)]],
        ))
    })
}
