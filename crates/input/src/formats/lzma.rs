//! The lzma compression format, the forerunner of xz.

use liblzma::bufread::XzDecoder;
use liblzma::stream::Stream;

use super::compression::Compression;

pub const FORMAT: Compression = Compression {
    name: "lzma",
    recognises,
    open: |raw| Ok(Box::new(XzDecoder::new_stream(raw, Stream::new_lzma_decoder(u64::MAX)?))),
};

/// Recognises a plausible header, since the format has no magic number. The header holds the usual
/// settings, the size of the dictionary, and the decompressed size, which may be unknown. The size
/// of the dictionary is a power of two, or one and a half times a power of two.
fn recognises(head: &[u8]) -> bool {
    let &[0x5D, a, b, c, d, ref size @ ..] = head else { return false };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    dictionary >= 1 << 12
        && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3)
        && matches!(
            size,
            [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, ..]
                | [_, _, _, _, _, 0, 0, 0, 0, ..]
        )
}
