//! The gzip compression format.

use flate2::bufread::GzDecoder;

use super::compression::{Compressed, Compression, MemberDecoder};

pub const FORMAT: Compression = Compression {
    name: "gzip",
    recognises: |head| head.starts_with(b"\x1F\x8B"),
    open: |raw| Ok(Box::new(GzDecoder::new(raw))),
};

impl<'a> MemberDecoder<'a> for GzDecoder<Compressed<'a>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner()
    }
}
