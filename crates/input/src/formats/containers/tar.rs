//! The tar archive format.

use std::cell::Cell;
use std::io::{self, BufReader, Read, Write};

use neargrep_matcher::cancel::CancelInternals;
use tar::{Archive, EntryType, Header};

use super::tar_sparse::SparseFile;
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::{Container, Member, MemberKind, MemberWriter};
use crate::source::SourceReader;

pub const FORMAT: Container = Container { name: "tar", recognises, unpack };

const HEADER_BYTES: usize = 512;

/// The most bytes of names and attributes before a member. The `tar` crate holds them in memory.
const MAX_METADATA_BYTES: u64 = 16 << 20;

/// Recognises a header by its checksum, since the oldest form of tar has no magic number.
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

fn unpack(reader: SourceReader, members: &mut MemberWriter) -> io::Result<()> {
    let allowance = &Cell::new(MAX_METADATA_BYTES);
    let cancel = members.cancel;
    let reader = BufReader::with_capacity(128 << 10, reader);
    let is_stopped = &|| cancel.has_stopped_reading();
    let mut archive = Archive::new(MeteredReader { reader, allowance, is_stopped });
    // A block of zeros may be damage, or the end of an archive that another archive follows, so
    // reading goes on after it.
    archive.set_ignore_zeros(true);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let size = entry.size();
        allowance.set(size.saturating_add(MAX_METADATA_BYTES));
        let kind = entry.header().entry_type();
        let sparse = SparseFile::of(&mut entry)?;
        let own_name = sparse.as_ref().and_then(|sparse| sparse.name.clone());
        let name =
            own_name.unwrap_or_else(|| String::from_utf8_lossy(&entry.path_bytes()).into_owned());
        if let Some(target) = entry.link_name_bytes()
            && kind == EntryType::Link
        {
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
            let is_copied = match sparse {
                Some(sparse) => out.copy(&mut sparse.expand(&mut content)?, size)?,
                None => out.copy(&mut content, size)?,
            };
            if is_copied && content.limit() > 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            is_sound = true;
            Ok(())
        })?;
        if !is_sound {
            return Ok(());
        }
    }
    // The checksum of a compressed archive is at its very end, so the stream is read to there.
    io::copy(&mut archive.into_inner().reader.take(MAX_METADATA_BYTES), &mut io::sink()).map(drop)
}

/// A reader that fails once it has read more than its allowance, or once the search has stopped.
struct MeteredReader<'a, R> {
    reader: R,
    /// The number of bytes that may still be read. It is set anew for each entry.
    allowance: &'a Cell<u64>,
    is_stopped: &'a dyn Fn() -> bool,
}

impl<R: Read> Read for MeteredReader<'_, R> {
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
