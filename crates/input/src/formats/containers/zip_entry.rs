//! Reads entries of a zip file by their local headers, without the `zip` crate.
//!
//! This is needed when the central directory is lost, and when it lists a name twice.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use flate2::bufread::DeflateDecoder;
use memchr::memmem;

use super::package::{encrypted, unsupported};
use crate::formats::container::{Member, MemberWriter};

/// The signature of the local header, which stands before the data of each entry.
pub const LOCAL_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The signature of each header in the central directory.
const CENTRAL_SIGNATURE: &[u8] = b"PK\x01\x02";

// The compression methods that can be read here.
const STORED: u64 = 0;
const DEFLATED: u64 = 8;

/// Returns the little-endian number of `len` bytes at offset `at` of `header`.
fn field(header: &[u8], at: usize, len: usize) -> u64 {
    header[at..at + len].iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// Returns whether `bytes` start with a plausible local header, judging by its signature, version,
/// compression method and length of name.
pub fn is_header(bytes: &[u8]) -> bool {
    bytes.len() >= 30
        && bytes.starts_with(LOCAL_SIGNATURE)
        && matches!(field(bytes, 4, 2), 10..=63)
        && matches!(field(bytes, 8, 2), STORED | DEFLATED)
        && matches!(field(bytes, 26, 2), 1..=1024)
}

/// Adds the entry whose local header `reader` is at. `size` is the compressed size of the entry, if
/// the central directory has given it.
pub fn add(
    reader: &mut BufReader<File>,
    size: Option<u64>,
    members: &mut MemberWriter,
) -> io::Result<()> {
    let mut header = [0; 30];
    reader.read_exact(&mut header)?;
    let mut name = vec![0; field(&header, 26, 2) as usize];
    reader.read_exact(&mut name)?;
    reader.seek_relative(field(&header, 28, 2) as i64)?;
    let flags = field(&header, 6, 2);
    // An entry that was written to a pipe sets flag 8, and states its size only after its data.
    let stated = field(&header, 18, 4);
    let is_stated = flags & 8 == 0 && stated != u64::from(u32::MAX);
    let size = if size.is_none() && is_stated { Some(stated) } else { size };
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
    if let Some(size) = size {
        reader.seek(SeekFrom::Start(start + size))?;
    }
    Ok(())
}

/// Adds every entry that can be found by scanning `file` from its start. This is for a file whose
/// central directory, at its end, is lost.
pub fn salvage(mut file: File, members: &mut MemberWriter) -> io::Result<()> {
    file.rewind()?;
    let mut reader = BufReader::new(file);
    while skip_to_entry(&mut reader)? {
        add(&mut reader, None, members)?;
    }
    Ok(())
}

/// Moves `reader` to the next signature of a local header. Returns false if there is none.
fn skip_to_entry(reader: &mut BufReader<File>) -> io::Result<bool> {
    loop {
        let bytes = reader.fill_buf()?;
        let len = bytes.len();
        if let Some(at) = memmem::find(bytes, LOCAL_SIGNATURE) {
            reader.consume(at);
            return Ok(true);
        }
        // A signature may straddle the end of the buffer, so the scan goes on from a few bytes
        // before that end. Seeking drops the buffer.
        reader.consume(len);
        if reader.fill_buf()?.is_empty() {
            return Ok(false);
        }
        reader.seek(SeekFrom::Current(1 - LOCAL_SIGNATURE.len() as i64))?;
    }
}

/// Returns the offset of the local header, from the start of the archive, and the compressed size
/// of each entry in the central directory. `start` is the directory's offset in the file.
pub fn listed(reader: &mut BufReader<File>, start: u64) -> io::Result<Vec<(u64, u64)>> {
    reader.seek(SeekFrom::Start(start))?;
    let mut entries = Vec::new();
    let mut header = [0; 46];
    while reader.read_exact(&mut header).is_ok() && header.starts_with(CENTRAL_SIGNATURE) {
        entries.push((field(&header, 42, 4), field(&header, 20, 4)));
        reader.seek_relative([28, 30, 32].map(|at| field(&header, at, 2) as i64).iter().sum())?;
    }
    Ok(entries)
}
