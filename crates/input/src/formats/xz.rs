//! The xz compression format.

use liblzma::bufread::XzDecoder;

use super::compression::{Compressed, Compression, MemberDecoder};

pub const FORMAT: Compression = Compression {
    name: "xz",
    recognises: |head| head.starts_with(b"\xFD7zXZ\0"),
    open: |raw| Ok(Box::new(XzDecoder::new(raw))),
};

impl<'a> MemberDecoder<'a> for XzDecoder<Compressed<'a>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner()
    }
}
