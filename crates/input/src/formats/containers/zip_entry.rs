//! The entries of a zip file that its directory does not lead to: that is lost, or has their name twice.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use flate2::bufread::DeflateDecoder;
use memchr::memmem;

use super::package::{encrypted, unsupported};
use crate::formats::container::{Member, Members};

pub const LOCAL_MARK: &[u8] = b"PK\x03\x04";
const CENTRAL_MARK: &[u8] = b"PK\x01\x02";

const STORED: u64 = 0;
const DEFLATED: u64 = 8;

/// The number of `len` bytes at `at` in a header.
fn field(header: &[u8], at: usize, len: usize) -> u64 {
    header[at..at + len].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Whether `bytes` start with what could be the header of an entry.
pub fn is_header(bytes: &[u8]) -> bool {
    bytes.len() >= 30
        && bytes.starts_with(LOCAL_MARK)
        && matches!(field(bytes, 4, 2), 10..=63)
        && matches!(field(bytes, 8, 2), STORED | DEFLATED)
        && matches!(field(bytes, 26, 2), 1..=1024)
}

/// Adds the entry that `reader` is at, of this compressed `size` if that is known.
pub fn add(
    reader: &mut BufReader<File>,
    size: Option<u64>,
    members: &mut Members,
) -> io::Result<()> {
    let mut header = [0; 30];
    reader.read_exact(&mut header)?;
    let mut name = vec![0; field(&header, 26, 2) as usize];
    reader.read_exact(&mut name)?;
    reader.seek_relative(field(&header, 28, 2) as i64)?;
    let flags = field(&header, 6, 2);
    // An entry that was written to a pipe has its size only after it.
    let stated =
        Some(field(&header, 18, 4)).filter(|&size| flags & 8 == 0 && size != u64::from(u32::MAX));
    let size = size.or(stated);
    if name.ends_with(b"/") {
        return Ok(());
    }
    let start = reader.stream_position()?;
    members.add(Member::file(String::from_utf8_lossy(&name)), |out| {
        let mut content = (&mut *reader).take(size.unwrap_or(u64::MAX));
        match field(&header, 8, 2) {
            _ if flags & 1 == 1 => Err(encrypted()),
            DEFLATED => out.copy(&mut DeflateDecoder::new(content), 0).map(drop),
            STORED if size.is_some() => out.copy(&mut content, 0).map(drop),
            _ => {
                Err(unsupported("without the directory, the way that it is stored cannot be read"))
            }
        }
    })?;
    size.map_or(Ok(()), |size| reader.seek(SeekFrom::Start(start + size)).map(drop))
}

/// Adds what can be read from the start of a file whose directory, at its end, is lost.
pub fn salvage(mut file: File, members: &mut Members) -> io::Result<()> {
    file.rewind()?;
    let mut reader = BufReader::new(file);
    while skip_to_entry(&mut reader)? {
        add(&mut reader, None, members)?;
    }
    Ok(())
}

/// Returns whether there is one.
fn skip_to_entry(reader: &mut BufReader<File>) -> io::Result<bool> {
    loop {
        let bytes = reader.fill_buf()?;
        let len = bytes.len();
        if let Some(at) = memmem::find(bytes, LOCAL_MARK) {
            reader.consume(at);
            return Ok(true);
        }
        // A mark may lie across the end of what is buffered. To seek drops the buffer.
        reader.consume(len);
        if reader.fill_buf()?.is_empty() {
            return Ok(false);
        }
        reader.seek(SeekFrom::Current(1 - LOCAL_MARK.len() as i64))?;
    }
}

/// The offset and the compressed size of each entry in the directory that starts at `start`.
pub fn listed(reader: &mut BufReader<File>, start: u64) -> io::Result<Vec<(u64, u64)>> {
    reader.seek(SeekFrom::Start(start))?;
    let mut entries = Vec::new();
    let mut header = [0; 46];
    while reader.read_exact(&mut header).is_ok() && header.starts_with(CENTRAL_MARK) {
        entries.push((field(&header, 42, 4), field(&header, 20, 4)));
        reader.seek_relative([28, 30, 32].map(|at| field(&header, at, 2) as i64).iter().sum())?;
    }
    Ok(entries)
}
