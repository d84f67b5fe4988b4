//! Formats that are recognised but cannot be read. An error that says so is better than a search
//! that silently finds nothing.

use std::io::{self, Read};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, MemberWriter};
use crate::source::SourceReader;

pub const FORMAT: Container =
    Container { name: "archive", recognises: |head| find(head).is_some(), unpack };

/// For each format: its magic number, its description in the error, and a program that unpacks it.
const KNOWN: [(&[u8], &str, &str); 5] = [
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive", "7z"),
    (b"Rar!\x1A\x07", "a rar archive", "unrar"),
    (b"MSCF\0\0\0\0", "a cabinet", "cabextract"),
    (b"LZIP\x01", "compressed by lzip", "lzip -d"),
    (b"\x1F\x9D\x90", "compressed by compress", "gzip -d"),
];

/// Returns the description and the unpacking program of the format that starts with `head`.
fn find(head: &[u8]) -> Option<(&'static str, &'static str)> {
    KNOWN
        .into_iter()
        .find(|(mark, ..)| head.starts_with(mark))
        .map(|(_, what, program)| (what, program))
}

fn unpack(reader: SourceReader, _: &mut MemberWriter) -> io::Result<()> {
    let mut head = Vec::new();
    reader.take(8).read_to_end(&mut head)?;
    let (what, program) = find(&head).unwrap_or_default();
    Err(ErrorKind::Unsupported
        .because(format_args!("it is {what}, which is not read; unpack it with {program} first")))
}
