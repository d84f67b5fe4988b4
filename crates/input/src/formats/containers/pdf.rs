//! PDF, through Poppler's `pdftotext`. Each page is a member, and so are its comments.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::process::Command;
use std::time::Duration;

use neargrep_matcher::cancel::Cancel;

use super::package::encrypted_because_of;
use super::pdf_hyphens::Hyphens;
use super::xml::HELD_LIMIT;
use super::{pdf_notes, spool};
use crate::child::ChildOutput;
use crate::error::{Error, ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, Member, MemberKind, Members};
use crate::live::Cancellable;
use crate::source::Reader;

pub const FORMAT: Container = Container { name: "PDF", recognises, unpack };

const TIMEOUT: Duration = Duration::from_secs(30);

const PAGE_END: u8 = 0x0C;

/// A seam has at most this much of each of its pages, so that it is searched as one chunk.
const MOST_IN_SEAM: usize = 100 << 10;

/// What `pdftotext` says when it loses text and goes on. It complains of harmless things too.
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

struct Pages(BufReader<Cancellable<ChildOutput>>);

impl Pages {
    fn new(mut file: &File, flags: &[&str], cancel: &Cancel) -> io::Result<Self> {
        file.rewind()?;
        let mut command = Command::new("pdftotext");
        // It gets the file on standard input, so that no name can be taken for an option.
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
        Ok(Self(BufReader::new(Cancellable { reader, cancel: cancel.clone() })))
    }

    fn next(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut page = Vec::new();
        let limit = HELD_LIMIT as u64;
        let count = (&mut self.0).take(limit).read_until(PAGE_END, &mut page).map_err(|error| {
            if self.said().contains("Incorrect password") {
                encrypted_because_of(error)
            } else {
                error
            }
        })?;
        page.pop_if(|byte| *byte == PAGE_END);
        Ok((count > 0).then_some(page))
    }

    fn said(&mut self) -> String {
        self.0.get_mut().reader.said()
    }
}

fn unpack(reader: Reader, members: &mut Members) -> io::Result<()> {
    let file = spool::as_file(reader)?;
    let mut hyphens = Vec::new();
    if members.is_for_wrapped {
        let mut raw = Pages::new(&file, &["-raw"], members.cancel)?;
        hyphens.extend(std::iter::from_fn(|| raw.next().ok()?).map(|page| Hyphens::of(&page)));
    }
    let mut pages = Pages::new(&file, &[], members.cancel)?;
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
        members
            .add_if_any(format!("page {number} notes"), |out| out.write_all(notes.as_bytes()))?;
    }
    if let Some(line) =
        pages.said().lines().find(|line| SIGNS_OF_DAMAGE.iter().any(|sign| line.contains(sign)))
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

/// Adds two pages as one text, the `later` of which has this `number`, for the phrases that cross from one to the other.
fn add_seam(earlier: &[u8], later: &[u8], number: usize, members: &mut Members) -> io::Result<()> {
    let earlier = earlier[earlier.len().saturating_sub(MOST_IN_SEAM)..].trim_ascii_end();
    if earlier.is_empty() {
        return Ok(());
    }
    let name = Some(format!("pages {}-{number}", number - 1));
    let seam = Member { name, kind: MemberKind::Seam { at: earlier.len() + 1 } };
    members.add(seam, |out| {
        out.write_all(&bstr::join("\n", [earlier, &later[..later.len().min(MOST_IN_SEAM)]]))
    })
}
