//! The zip archive format, which includes jar files, Python wheels and the like.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};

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

/// The most bytes of a script before the archive. A longer script would have put the first entry
/// beyond the head, so the archive would not have been recognised.
const MAX_SCRIPT_BYTES: u64 = 256 << 10;

/// Recognises a zip file, which may follow a script or a program that unpacks or runs it.
pub fn recognises(head: &[u8]) -> bool {
    let has_prefix = head.starts_with(b"#!") || head.starts_with(b"MZ");
    head.starts_with(LOCAL_SIGNATURE)
        || has_prefix && head.find_iter(LOCAL_SIGNATURE).any(|at| zip_entry::is_header(&head[at..]))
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
    (&file).take(MAX_SCRIPT_BYTES).read_to_end(&mut start)?;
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
    if let Some((script, _)) = start.split_once_str(LOCAL_SIGNATURE)
        && start.starts_with(b"#!")
    {
        members.add(Member::text(None), |out| out.write_all(script))?;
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
