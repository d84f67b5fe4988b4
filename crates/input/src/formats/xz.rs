//! xz.

use liblzma::bufread::XzDecoder;

use super::compression::{Compressed, Compression, Decoder};

pub const FORMAT: Compression = Compression {
    name: "xz",
    recognises: |head| head.starts_with(b"\xFD7zXZ\0"),
    open: |raw| Ok(Box::new(XzDecoder::new(raw))),
};

impl<'a> Decoder<'a> for XzDecoder<Compressed<'a>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner()
    }
}
