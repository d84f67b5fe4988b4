//! PDF, through Poppler's `pdftotext`. Each page is a member.

use std::io::{self, BufRead, BufReader, Write};
use std::process::Command;
use std::time::Duration;

use super::spool;
use crate::input::child::ChildOutput;
use crate::input::error::{Error, ErrorKind};
use crate::input::formats::container::{Container, Member, MemberKind, Members};
use crate::input::live::Cancellable;
use crate::input::source::Reader;

pub const FORMAT: Container = Container { name: "PDF", recognises, unpack };

const TIMEOUT: Duration = Duration::from_secs(30);

const PAGE_END: u8 = 0x0C;

fn recognises(head: &[u8]) -> bool {
    matches!(head, [b'%', b'P', b'D', b'F', b'-', b'1' | b'2', b'.', ..])
}

fn unpack(reader: Reader, members: &mut Members) -> io::Result<()> {
    let mut command = Command::new("pdftotext");
    // It gets the file on standard input, so that no name can be taken for an option.
    command.args(["-enc", "UTF-8", "-eol", "unix", "-", "-"]).stdin(spool::as_file(reader)?);
    let reader =
        ChildOutput::spawn(&mut command, TIMEOUT).map_err(|error| match Error::from(error) {
            error if error.kind() == ErrorKind::MissingProgram => error.kind().because(
                "a PDF needs pdftotext; install the package poppler-utils (poppler on macOS)",
            ),
            error => io::Error::other(error),
        })?;
    let mut pages = BufReader::new(Cancellable { reader, cancel: members.cancel.clone() });
    let mut number = 0;
    let mut has_text = false;
    let mut is_sound = true;
    while is_sound && !pages.fill_buf()?.is_empty() {
        number += 1;
        members.add(Member::text(Some(format!("page {number}"))), |out| {
            let copied = copy_page(&mut pages, out);
            has_text = has_text || matches!(copied, Ok(true));
            is_sound = copied.is_ok();
            copied.map(drop)
        })?;
    }
    if is_sound && !has_text {
        members.add(Member { name: None, kind: MemberKind::NoText }, |_| Ok(()))?;
    }
    Ok(())
}

/// Returns whether the page has any text.
fn copy_page(pages: &mut impl BufRead, out: &mut dyn Write) -> io::Result<bool> {
    let mut has_text = false;
    loop {
        let bytes = pages.fill_buf()?;
        let len = memchr::memchr(PAGE_END, bytes).unwrap_or(bytes.len());
        let is_over = len < bytes.len() || bytes.is_empty();
        let used = bytes.len().min(len + 1);
        has_text |= !bytes[..len].trim_ascii().is_empty();
        out.write_all(&bytes[..len])?;
        pages.consume(used);
        if is_over {
            return Ok(has_text);
        }
    }
}
