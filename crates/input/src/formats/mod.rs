//! The formats that are not plain text: compressed streams, archives and documents.
//!
//! Each format is recognised by the first bytes of an input, never by its file name.
//!
//! - A *compression* turns one stream into another. [`Source::start`] undoes it. `compression.rs`
//!   has what all compressions share, and each has a small file of its own, such as `gzip.rs`.
//! - A *container* holds several members. [`unpack`], in `container.rs`, yields each member as a
//!   source, which may be compressed or a container again. The readers of the containers are in the
//!   folder `containers`, and need the feature `documents`.
//!
//! To add a compression, write a file with a `Compression` constant, and list it in `COMPRESSIONS`.

mod bzip2;
mod compression;
mod container;
#[cfg(feature = "documents")]
mod containers;
mod gzip;
mod lz4;
mod lzma;
mod xz;
mod zstd;

use compression::Compression;
pub use container::{Container, Member, MemberKind, unpack};

use super::chunk::{Chunk, ChunkEnding};
use super::error::{ErrorKind, ErrorKindInternals};
use super::source::{Source, Storage};

const COMPRESSIONS: [Compression; 6] =
    [gzip::FORMAT, zstd::FORMAT, bzip2::FORMAT, xz::FORMAT, lzma::FORMAT, lz4::FORMAT];

const CONTAINERS: &[Container] = cfg_select! {
    feature = "documents" => &containers::ALL,
    _ => &[],
};

/// The most layers of compression that are undone. A file may be compressed twice, but one that
/// decompresses to itself must not be decompressed for ever.
const MAX_LAYERS: usize = 3;

fn compression_of(head: &[u8]) -> Option<&'static Compression> {
    COMPRESSIONS.iter().find(|format| (format.recognises)(head))
}

/// Returns whether an input that starts with `head` is compressed, an archive or a document.
pub fn is_packed(head: &[u8]) -> bool {
    compression_of(head).is_some() || Container::of(head).is_some()
}

impl Container {
    /// Returns the format of the archive or document in `source`, whose first bytes are `head`. Unlike
    /// [`of`](Self::of), this finds a zip file behind a program of any size.
    pub fn of_source(source: &Source, head: &[u8]) -> Option<&'static Self> {
        let behind_program = || {
            cfg_select! {
                feature = "documents" => containers::behind_program(source, head),
                _ => { _ = source; None }
            }
        };
        Self::of(head).or_else(behind_program)
    }

    /// Returns the format of the archive or document that starts with `head`, if it is one.
    pub fn of(head: &[u8]) -> Option<&'static Self> {
        CONTAINERS.iter().find(|format| (format.recognises)(head))
    }
}

impl Source<'_> {
    /// Reads the first bytes of the source into `head`. An error is left in the head's `ending`.
    ///
    /// If `decompresses` is true, any compression is undone first, and the source yields the
    /// decompressed bytes from then on. If `ends_at_nul` is true, records end with NUL, so a live
    /// source is not waited for beyond its first NUL.
    pub fn start(&mut self, head: &mut Chunk, decompresses: bool, ends_at_nul: bool) {
        let is_known = &|head: &[u8]| is_packed(head) || ends_at_nul && head.contains(&0);
        self.read_head(head, is_known);
        if !decompresses {
            return;
        }
        for _ in 0..MAX_LAYERS {
            let Some(compression) = compression_of(head.text()) else { break };
            self.put_back(head, |raw| compression.decoder(raw));
            if self.storage == Storage::Verbatim {
                self.storage = Storage::Decompressed;
            }
            self.read_head(head, is_known);
        }
        if compression_of(head.text()).is_some() {
            let why = format!(
                "it is compressed more often than the limit of {MAX_LAYERS} times; decompress it first"
            );
            head.set(&[]);
            head.ending = ChunkEnding::Error(ErrorKind::Limit.because(why));
        }
    }
}
