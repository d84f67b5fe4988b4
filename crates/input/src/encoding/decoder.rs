//! Converts whole lines from a legacy encoding to UTF-8.

use encoding_rs::Encoding;

/// A table is built only once this many bytes have come, since it does not pay for less text.
const MIN_BYTES_FOR_TABLE: usize = 2 << 10;

/// The character of each byte in UTF-8. The last byte of an entry holds the character's length.
type ByteTable = [[u8; 4]; 256];

/// A decoder of lines in legacy encodings.
///
/// For an encoding with one byte to a character, it keeps a table. That is three times as fast as
/// `encoding_rs` on Cyrillic or Greek, where letters and spaces alternate in a way that defeats
/// branch prediction.
#[derive(Default)]
pub struct LineDecoder {
    /// The table, with the one encoding that it was built for.
    table: Option<(&'static Encoding, Box<ByteTable>)>,
    /// The number of bytes that have been decoded so far.
    decoded: usize,
}

impl LineDecoder {
    /// Decodes `text` from `encoding`, and appends the UTF-8 to `out`.
    pub fn append(&mut self, encoding: &'static Encoding, text: &[u8], out: &mut Vec<u8>) {
        self.decoded += text.len();
        if self.table.is_none() && encoding.is_single_byte() && self.decoded >= MIN_BYTES_FOR_TABLE
        {
            self.table = Some((encoding, Box::new(table_of(encoding))));
        }
        let Some((_, table)) = self.table.as_ref().filter(|(own, _)| *own == encoding) else {
            out.extend_from_slice(encoding.decode_without_bom_handling(text).0.as_bytes());
            return;
        };
        const STEP: usize = 256;
        let mut buffer = [0; 4 * STEP + 4];
        for part in text.chunks(STEP) {
            let mut len = 0;
            for &byte in part {
                let entry = table[usize::from(byte)];
                buffer[len % (4 * STEP)..][..4].copy_from_slice(&entry);
                len += usize::from(entry[3]);
            }
            out.extend_from_slice(&buffer[..len]);
        }
    }
}

fn table_of(encoding: &'static Encoding) -> ByteTable {
    std::array::from_fn(|byte| {
        let mut entry = [0; 4];
        let byte = [byte as u8];
        let (text, _) = encoding.decode_without_bom_handling(&byte);
        entry[..text.len()].copy_from_slice(text.as_bytes());
        entry[3] = text.len() as u8;
        entry
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::{GBK, ISO_8859_8, WINDOWS_874, WINDOWS_1251};

    use super::*;
    use crate::random;

    #[test]
    fn agrees_with_the_library() {
        random::cases(30, |rng| {
            let mut decoder = LineDecoder::default();
            for _ in 0..4 {
                let encoding = random::pick(rng, &[WINDOWS_1251, WINDOWS_874, ISO_8859_8, GBK]);
                let text: Vec<u8> = (0..rng.usize(..3000)).map(|_| rng.u8(..)).collect();
                let mut out = Vec::new();
                decoder.append(encoding, &text, &mut out);
                assert_eq!(out, encoding.decode_without_bom_handling(&text).0.as_bytes());
            }
        });
    }
}
