//! The Compound File format, which holds the older Office files, and all Office files that have a
//! password. Only Excel workbooks are read from it; anything else gives an error with advice.

use std::io::{self, BufReader, Read};

use super::package::encrypted;
use super::{spool, xls};
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, MemberWriter};
use crate::source::SourceReader;

pub const FORMAT: Container = Container { name: "Office", recognises, unpack };

fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1")
}

fn unpack(reader: SourceReader, members: &mut MemberWriter) -> io::Result<()> {
    let mut file = cfb::CompoundFile::open(BufReader::new(spool::as_file(reader)?))?;
    if let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) {
        let mut stream = Vec::new();
        file.open_stream(name)?.read_to_end(&mut stream)?;
        return xls::unpack(&stream, members);
    }
    if file.is_stream("EncryptedPackage") {
        return Err(encrypted());
    }
    let known = [
        ("WordDocument", "a Word file in the old format (doc)", "save it as docx"),
        ("PowerPoint Document", "a PowerPoint file in the old format (ppt)", "save it as pptx"),
        ("__properties_version1.0", "a message of Outlook (msg)", "save it as text"),
    ];
    let found = known.into_iter().find(|(name, ..)| file.is_stream(name));
    let (_, what, advice) =
        found.unwrap_or(("", "a compound file of Windows", "convert it to text"));
    Err(ErrorKind::Unsupported
        .because(format_args!("it is {what}, which is not read; {advice} first")))
}
