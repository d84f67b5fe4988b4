//! tar.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Write};

use neargrep_matcher::cancel::CancelInternals;
use tar::{Archive, EntryType, Header};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, Member, MemberKind, Members};
use crate::source::Reader;

pub const FORMAT: Container = Container { name: "tar", recognises, unpack };

const HEADER_BYTES: usize = 512;

/// The most bytes of names and attributes before a member, which are held in memory.
const METADATA_LIMIT: u64 = 16 << 20;

/// The oldest form has no mark, but every header has a checksum.
fn recognises(head: &[u8]) -> bool {
    let Some(bytes) = head.get(..HEADER_BYTES).filter(|bytes| bytes[99] == 0 || bytes[257] == b'u')
    else {
        return false;
    };
    let mut header = Header::from_byte_slice(bytes).clone();
    header.cksum().is_ok_and(|stated| {
        header.set_cksum();
        header.cksum().is_ok_and(|sum| sum == stated)
    })
}

fn unpack(reader: Reader, members: &mut Members) -> io::Result<()> {
    let allowance = &Cell::new(METADATA_LIMIT);
    let cancel = members.cancel;
    let reader = BufReader::with_capacity(128 << 10, reader);
    let is_stopped = &|| cancel.has_stopped_reading();
    let mut archive = Archive::new(Metered { reader, allowance, is_stopped });
    // Zeros may be damage, or the end of an archive that another follows.
    archive.set_ignore_zeros(true);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let size = entry.size();
        allowance.set(size.saturating_add(METADATA_LIMIT));
        let kind = entry.header().entry_type();
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        if let Some(target) = entry.link_name_bytes().filter(|_| kind == EntryType::Link) {
            let link = Member { name: Some(name), kind: MemberKind::Link };
            members.add(link, |out| out.write_all(&target))?;
            continue;
        }
        if !matches!(kind, EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse) {
            continue;
        }
        let mut is_sound = false;
        members.add(Member::file(name), |out| {
            let mut content = (&mut entry).take(size);
            if out.copy(&mut content, size)? && content.limit() > 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            is_sound = true;
            Ok(())
        })?;
        if !is_sound {
            return Ok(());
        }
    }
    // The checksum of a compressed archive is at its very end.
    io::copy(&mut archive.into_inner().reader.take(METADATA_LIMIT), &mut io::sink()).map(drop)
}

/// Refuses to read beyond an allowance.
struct Metered<'a, R> {
    reader: R,
    allowance: &'a Cell<u64>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if (self.is_stopped)() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        let count = self.reader.read(buffer)?;
        let left = self.allowance.get().checked_sub(count as u64).ok_or_else(|| {
            ErrorKind::Limit
                .because("a header is larger than the limit of 16 MiB; unpack it with tar")
        })?;
        self.allowance.set(left);
        Ok(count)
    }
}
