//! Reads PDFs through Poppler's `pdftotext`. Each page is a member, and so are the comments of a
//! page.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use bstr::ByteSlice;
use neargrep_matcher::cancel::Cancel;

use super::package::encrypted_because_of;
use super::pdf_hyphens::Hyphens;
use super::pdf_objects::PdfObjects;
use super::spool;
use super::xml::MAX_HELD_BYTES;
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

/// Parts of the warnings that `pdftotext` prints when it lacks the tables for a font's characters.
const SIGNS_OF_MISSING_DATA: [&str; 3] = ["Missing language pack", "CMap file for", "Unknown CMap"];

/// A scanned page may have this much typed text, such as its number or the stamp of the scanner.
const MAX_STAMP_BYTES: usize = 100;

/// The header may start this far into the file.
const MAX_HEADER_OFFSET: usize = 1 << 10;

fn recognises(head: &[u8]) -> bool {
    let start = &head[..head.len().min(MAX_HEADER_OFFSET + 8)];
    let Some((before, [b'1' | b'2', b'.', ..])) = start.split_once_str("%PDF-") else {
        return false;
    };
    if before.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(before).trim_ascii().is_empty() {
        return true;
    }
    // Servers and scripts put lines of their own before a PDF. A text that only quotes the header
    // has no objects with binary data.
    let rest = &head[before.len()..];
    let is_binary = str::from_utf8(rest).is_err_and(|error| error.error_len().is_some());
    let first_object =
        ByteSlice::lines(rest).skip(1).find(|line| !line.is_empty() && !line.starts_with(b"%"));
    is_binary && first_object.is_some_and(|line| line.contains_str(" obj"))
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
    // The file is read before `pdftotext` starts, since both share one position in it.
    let objects = PdfObjects::read(&file);
    let mut notes = objects.as_ref().map(PdfObjects::notes).unwrap_or_default();
    let mut pages = PdfPages::new(&file, &[], members.cancel)?;
    let mut previous = Vec::new();
    let mut number = 0;
    let mut blank_pages = Vec::new();
    let mut stamped_pages = Vec::new();
    while let Some(mut page) = pages.next()? {
        if let Some(hyphens) = hyphens.get(number) {
            page = hyphens.restore(page);
        }
        if let Some(notes) = notes.get_mut(number) {
            notes.drop_those_shown_in(&page);
        }
        number += 1;
        match page.trim_ascii().len() {
            0 => blank_pages.push(number),
            1..=MAX_STAMP_BYTES => stamped_pages.push(number),
            _ => {}
        }
        if members.is_for_wrapped {
            add_seam(&previous, &page, number, members)?;
        }
        members.add(Member::text(Some(format!("page {number}"))), |out| out.write_all(&page))?;
        previous = page;
    }
    for (number, notes) in (1..).zip(notes) {
        members.add_unless_blank(format!("page {number} notes"), |out| notes.write(out))?;
    }
    let objects = objects?;
    check_warnings(&pages.stderr_text())?;
    let mut name = None;
    if blank_pages.len() < number {
        blank_pages.retain(|&number| objects.has_pictures(number));
        blank_pages.extend(stamped_pages.into_iter().filter(|&number| objects.is_scan(number)));
        blank_pages.sort_unstable();
        if blank_pages.is_empty() {
            return Ok(());
        }
        name = Some(name_of_pages(&blank_pages));
    }
    members.add(Member { name, kind: MemberKind::NoText }, |_| Ok(()))
}

/// Fails if the `warnings` of `pdftotext` show that it has lost text.
fn check_warnings(warnings: &str) -> io::Result<()> {
    let find =
        |signs: &[&str]| warnings.lines().find(|line| signs.iter().any(|sign| line.contains(sign)));
    if let Some(line) = find(&SIGNS_OF_MISSING_DATA) {
        let why = format_args!(
            "some of its text cannot be decoded ({line}); install the package poppler-data"
        );
        return Err(ErrorKind::Unsupported.because(why));
    }
    if let Some(line) = find(&SIGNS_OF_DAMAGE) {
        let why = format_args!(
            "a page is damaged, and its text may be lost ({line}); get another copy of the file"
        );
        return Err(ErrorKind::Damaged.because(why));
    }
    Ok(())
}

/// Returns a name such as `pages 2-4, 7` for some pages, whose `numbers` are in order.
fn name_of_pages(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    let plural = if numbers.len() > 1 { "s" } else { "" };
    format!("page{plural} {}", runs.collect::<Vec<_>>().join(", "))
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
