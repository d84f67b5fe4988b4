//! The formats that are not text, each known by its first bytes.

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

use super::chunk::{Chunk, Ending};
use super::error::{ErrorKind, ErrorKindInternals};
use super::source::{Source, Storage};

const COMPRESSIONS: [Compression; 6] =
    [gzip::FORMAT, zstd::FORMAT, bzip2::FORMAT, xz::FORMAT, lzma::FORMAT, lz4::FORMAT];

const CONTAINERS: &[Container] = cfg_select! {
    feature = "documents" => &containers::ALL,
    _ => &[],
};

/// What was compressed twice is decompressed twice, but what holds itself must end somewhere.
const MOST_LAYERS: usize = 3;

fn compression_of(head: &[u8]) -> Option<&'static Compression> {
    COMPRESSIONS.iter().find(|format| (format.recognises)(head))
}

/// Whether a text that starts with `head` is compressed, an archive or a document.
pub fn is_packed(head: &[u8]) -> bool {
    compression_of(head).is_some() || Container::of(head).is_some()
}

impl Container {
    pub fn of(head: &[u8]) -> Option<&'static Self> {
        CONTAINERS.iter().find(|format| (format.recognises)(head))
    }
}

impl Source<'_> {
    /// Reads its first bytes into `head`: those of what it holds, if it `decompresses`. If NULs
    /// end its records, a stream is not waited for beyond the first.
    pub fn start(&mut self, head: &mut Chunk, decompresses: bool, ends_at_nul: bool) {
        let is_known = &|head: &[u8]| is_packed(head) || ends_at_nul && head.contains(&0);
        self.read_head(head, is_known);
        for _ in 0..if decompresses { MOST_LAYERS } else { 0 } {
            let Some(compression) = compression_of(head.text()) else { break };
            self.put_back(head, |raw| compression.decoder(raw));
            if self.storage == Storage::Verbatim {
                self.storage = Storage::Decompressed;
            }
            self.read_head(head, is_known);
        }
        if decompresses && compression_of(head.text()).is_some() {
            let why = format!(
                "it is compressed more often than the limit of {MOST_LAYERS} times; decompress it first"
            );
            head.set(&[]);
            head.ending = Ending::Error(ErrorKind::Limit.because(why));
        }
    }
}
