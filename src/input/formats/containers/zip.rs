//! zip, and with it jar files, wheels and the like.

use std::fs::File;
use std::io::{self, BufReader, Seek};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};
use zip::ZipArchive;
use zip::read::read_zipfile_from_stream;

use super::package::{Document, Package, describe};
use super::spool;
use crate::input::formats::container::{Member, Members};
use crate::input::source::Reader;

pub fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04")
}

/// Unpacks it as the first of `documents` that it is, or else as an archive.
pub fn unpack(reader: Reader, documents: &[Document], members: &mut Members) -> io::Result<()> {
    let file = spool::as_file(reader)?;
    let mut package = match ZipArchive::new(BufReader::new(file.try_clone()?)) {
        Ok(archive) => Package(archive),
        Err(error) => return salvage(file, members).and(Err(describe(error))),
    };
    if let Some(document) = documents.iter().find(|document| (document.recognises)(&mut package)) {
        return (document.unpack)(&mut package, members);
    }
    let legacy = legacy_encoding(&package.0);
    let archive = &mut package.0;
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(describe)?;
        if !entry.is_file() {
            continue;
        }
        let name = match (str::from_utf8(entry.name_raw()), legacy) {
            (Ok(name), _) => name.into(),
            (Err(_), Some(encoding)) => encoding.decode_without_bom_handling(entry.name_raw()).0,
            (Err(_), None) => entry.name().map_err(describe)?,
        };
        let name = name.into_owned();
        let size = entry.size();
        members.add(Member::file(name), |out| {
            out.copy(&mut archive.by_index(index).map_err(describe)?, size).map(drop)
        })?;
    }
    Ok(())
}

/// The encoding of the names that are not UTF-8, unless it is the format's own, code page 437.
fn legacy_encoding(archive: &ZipArchive<BufReader<File>>) -> Option<&'static Encoding> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut is_western = true;
    for name in archive.file_names_raw().filter(|name| str::from_utf8(name).is_err()).take(1000) {
        detector.feed(name, false);
        detector.feed(b"\n", false);
        // The accented letters of code page 437, which seldom stand three in a row.
        is_western &= name.iter().all(|byte| matches!(byte, 0..=0xA5 | 0xE1))
            && !name
                .array_windows()
                .any(|three: &[u8; 3]| three.iter().all(|byte| !byte.is_ascii()));
    }
    let guess = detector.guess(None, Utf8Detection::Deny);
    (!is_western || guess != WINDOWS_1252 && !guess.is_single_byte()).then_some(guess)
}

/// Adds what can be read from the start of a file whose directory, at its end, is lost.
fn salvage(mut file: File, members: &mut Members) -> io::Result<()> {
    file.rewind()?;
    let mut reader = BufReader::new(file);
    while let Ok(Some(mut entry)) = read_zipfile_from_stream(&mut reader) {
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        let size = entry.size();
        if entry.is_file() {
            members.add(Member::file(name), |out| out.copy(&mut entry, size).map(drop))?;
        }
    }
    Ok(())
}
