//! The Zstandard compression format.

use std::io;

use super::compression::{Compressed, Compression, MemberDecoder};

pub const FORMAT: Compression = Compression {
    name: "zstd",
    recognises: |head| {
        matches!(head, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..])
    },
    open,
};

fn open(raw: Compressed<'_>) -> io::Result<Box<dyn MemberDecoder<'_> + '_>> {
    let mut decoder = zstd::Decoder::with_buffer(raw)?.single_frame();
    // Allow the window that `zstd --long=31` uses, or the largest one that 32 bits can address.
    decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
    Ok(Box::new(decoder))
}

impl<'a> MemberDecoder<'a> for zstd::Decoder<'static, Compressed<'a>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.finish()
    }
}
