//! The zip archive format, which includes jar files, Python wheels and the like.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use bstr::ByteSlice;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use foldhash::HashSet;
use zip::ZipArchive;

use super::package::{Package, ZippedDocument, convert_zip_error, unsupported};
use super::spool;
use super::zip_entry::{self, LOCAL_SIGNATURE};
use crate::formats::container::{Member, MemberWriter};
use crate::source::SourceReader;

/// The most bytes of a file that are read to tell how it starts.
const START_BYTES: u64 = 256 << 10;

/// A text before an archive, unless it is a script, has at most this many bytes.
const MAX_TEXT_BYTES: usize = 1 << 10;

/// Recognises a zip file, which may follow a script or a program that unpacks or runs it, or some
/// lines that a server has put before it.
pub fn recognises(head: &[u8]) -> bool {
    let has_prefix = head.starts_with(b"#!") || head.starts_with(b"MZ");
    // An archive that was to be split starts with a mark, even if it has fitted in one piece.
    let unmarked = head.strip_prefix(b"PK\x07\x08").or(head.strip_prefix(b"PK00")).unwrap_or(head);
    unmarked.starts_with(LOCAL_SIGNATURE)
        || has_prefix && head.find_iter(LOCAL_SIGNATURE).any(|at| zip_entry::is_header(&head[at..]))
        || follows_text(head)
}

/// Returns whether `head` has the first entry of an archive after a short text.
fn follows_text(head: &[u8]) -> bool {
    let at = head[..head.len().min(MAX_TEXT_BYTES)].find(LOCAL_SIGNATURE);
    let is_text = |byte: &u8| !byte.is_ascii_control() || byte.is_ascii_whitespace();
    at.is_some_and(|at| {
        at > 0 && head[..at].iter().all(is_text) && zip_entry::is_header(&head[at..])
    })
}

/// Returns whether `file`, which starts with `head`, is a program or a script with an archive after it.
/// The position in the file stays as it was.
pub fn follows_program(mut file: &File, head: &[u8]) -> io::Result<bool> {
    /// The record that ends an archive has this length, and then a comment.
    const END_BYTES: usize = 22;
    const MAX_COMMENT_BYTES: usize = u16::MAX as usize;
    let is_program = [&b"#!"[..], b"MZ", b"\x7FELF"].iter().any(|start| head.starts_with(start));
    if !is_program || !file.metadata()?.is_file() {
        return Ok(false);
    }
    let position = file.stream_position()?;
    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(
        file.metadata()?.len().saturating_sub((END_BYTES + MAX_COMMENT_BYTES) as u64),
    ))?;
    let read = file.read_to_end(&mut tail);
    file.seek(SeekFrom::Start(position))?;
    let ends_file = |at: usize| match tail[at..].get(END_BYTES - 2..END_BYTES) {
        Some(&[low, high]) => {
            at + END_BYTES + usize::from(u16::from_le_bytes([low, high])) == tail.len()
        }
        _ => false,
    };
    read.map(|_| tail.find_iter(b"PK\x05\x06").any(ends_file))
}

/// Unpacks a zip file as the first of `documents` that recognises it, or else as a plain archive.
///
/// If the central directory is lost, the entries that can still be found are added, and an error is
/// returned afterwards.
pub fn unpack(
    reader: SourceReader,
    documents: &[ZippedDocument],
    members: &mut MemberWriter,
) -> io::Result<()> {
    let mut file = spool::as_file(reader)?;
    let mut start = Vec::new();
    (&file).take(START_BYTES).read_to_end(&mut start)?;
    file.rewind()?;
    let archive = match ZipArchive::new(BufReader::new(file.try_clone()?)) {
        // The file starts with an entry, yet the directory says that the archive starts later. So
        // the directory belongs to a zip file stored inside this one, whose own is cut off.
        Ok(archive) if archive.offset() > 0 && start.starts_with(LOCAL_SIGNATURE) => {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
        other => other.map_err(convert_zip_error),
    };
    let mut package = match archive {
        Ok(archive) => Package::new(archive),
        Err(error) => return zip_entry::salvage(file, members).and(Err(error)),
    };
    if let Some(document) = documents.iter().find(|document| (document.recognises)(&mut package)) {
        return (document.unpack)(&mut package, members);
    }
    if start.starts_with(b"#!") || follows_text(&start) {
        let archive = &package.archive;
        let entries = (0..archive.len())
            .filter_map(|at| Some(archive.by_index_data(at).ok()?.header_start()));
        let script_len = entries.min().unwrap_or(archive.offset());
        // The reader inside `archive` shares the position in the file, so the position is restored.
        let position = file.stream_position()?;
        file.rewind()?;
        members.add(Member::text(None), |out| {
            out.copy(&mut (&file).take(script_len), script_len).map(drop)
        })?;
        file.seek(SeekFrom::Start(position))?;
    }
    add_shadowed(&package.archive, file, members)?;
    let legacy = legacy_encoding(&package.archive);
    let archive = &mut package.archive;
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(convert_zip_error)?;
        if !entry.is_file() {
            continue;
        }
        let name = match (str::from_utf8(entry.name_raw()), legacy) {
            (Ok(name), _) => name.into(),
            (Err(_), Some(encoding)) => encoding.decode_without_bom_handling(entry.name_raw()).0,
            (Err(_), None) => entry.name().map_err(convert_zip_error)?,
        };
        let name = name.into_owned();
        let size = entry.size();
        members.add(Member::file(name), |out| {
            let copied = out.copy(&mut archive.by_index(index).map_err(convert_zip_error)?, size);
            copied.map(drop).map_err(|error| convert_zip_error(error.into()))
        })?;
    }
    Ok(())
}

/// Guesses the encoding of the entry names that are not UTF-8. Returns `None` for the format's own
/// encoding, code page 437.
fn legacy_encoding(archive: &ZipArchive<BufReader<File>>) -> Option<&'static Encoding> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut is_western = true;
    for name in archive.file_names_raw().filter(|name| str::from_utf8(name).is_err()).take(1000) {
        detector.feed(name, false);
        detector.feed(b"\n", false);
        // These bytes cover ASCII and the accented letters of code page 437. In Western names,
        // three accented letters seldom stand in a row.
        is_western &= name.iter().all(|byte| matches!(byte, 0..=0xA5 | 0xE1))
            && !name
                .array_windows()
                .any(|three: &[u8; 3]| three.iter().all(|byte| !byte.is_ascii()));
    }
    let guess = detector.guess(None, Utf8Detection::Deny);
    let is_other_encoding = !is_western || guess != WINDOWS_1252 && !guess.is_single_byte();
    if is_other_encoding { Some(guess) } else { None }
}

/// Adds the entries that have the same name as a later entry. `ZipArchive` keeps only the last
/// entry of each name, so the others would not be searched.
fn add_shadowed(
    archive: &ZipArchive<BufReader<File>>,
    file: File,
    members: &mut MemberWriter,
) -> io::Result<()> {
    let mut reader = BufReader::new(file);
    let position = reader.stream_position()?;
    let listed = zip_entry::listed(&mut reader, archive.central_directory_start())?;
    if listed.len() > archive.len() {
        let known: HashSet<_> = (0..archive.len())
            .filter_map(|at| Some(archive.by_index_data(at).ok()?.header_start()))
            .collect();
        for (offset, size) in
            listed.into_iter().filter(|(offset, _)| !known.contains(&(archive.offset() + offset)))
        {
            if offset.max(size) == u64::from(u32::MAX) {
                return Err(unsupported("it has a name twice, and is larger than 4 GiB"));
            }
            reader.seek(SeekFrom::Start(archive.offset() + offset))?;
            zip_entry::add(&mut reader, Some(size), members)?;
        }
    }
    // The reader inside `archive` shares the position in the file, so the position is restored.
    reader.seek(SeekFrom::Start(position)).map(drop)
}
