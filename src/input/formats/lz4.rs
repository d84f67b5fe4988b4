//! lz4, in its frame format and in the older one.

use lz4_flex::frame::FrameDecoder;

use super::compression::{Compressed, Compression, Decoder};

pub const FORMAT: Compression = Compression {
    name: "lz4",
    recognises: |head| {
        head.starts_with(b"\x04\x22\x4D\x18") || head.starts_with(b"\x02\x21\x4C\x18")
    },
    open: |raw| Ok(Box::new(FrameDecoder::new(raw))),
};

impl<'a> Decoder<'a> for FrameDecoder<Compressed<'a>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner()
    }
}
