//! Formats that are known, and cannot be read. To say so is better than to find nothing in them.

use std::io::{self, Read};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, Members};
use crate::source::Reader;

pub const FORMAT: Container =
    Container { name: "archive", recognises: |head| find(head).is_some(), unpack };

/// The first bytes of each, what it is, and a program that unpacks it.
const KNOWN: [(&[u8], &str, &str); 5] = [
    (b"7z\xBC\xAF\x27\x1C", "a 7z archive", "7z"),
    (b"Rar!\x1A\x07", "a rar archive", "unrar"),
    (b"MSCF\0\0\0\0", "a cabinet", "cabextract"),
    (b"LZIP\x01", "compressed by lzip", "lzip -d"),
    (b"\x1F\x9D\x90", "compressed by compress", "gzip -d"),
];

fn find(head: &[u8]) -> Option<(&'static str, &'static str)> {
    KNOWN
        .into_iter()
        .find(|(mark, ..)| head.starts_with(mark))
        .map(|(_, what, program)| (what, program))
}

fn unpack(reader: Reader, _: &mut Members) -> io::Result<()> {
    let mut head = Vec::new();
    reader.take(8).read_to_end(&mut head)?;
    let (what, program) = find(&head).unwrap_or_default();
    Err(ErrorKind::Unsupported
        .because(format_args!("it is {what}, which is not read; unpack it with {program} first")))
}
