//! The bzip2 compression format.

use bzip2::bufread::BzDecoder;

use super::compression::{Compressed, Compression, MemberDecoder};

pub const FORMAT: Compression =
    Compression { name: "bzip2", recognises, open: |raw| Ok(Box::new(BzDecoder::new(raw))) };

/// Recognises the signature. "BZh9" alone could be text, so the magic number of a block or of the
/// end of the stream must follow.
fn recognises(head: &[u8]) -> bool {
    let [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] = head else { return false };
    rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90")
}

impl<'a> MemberDecoder<'a> for BzDecoder<Compressed<'a>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner()
    }
}
