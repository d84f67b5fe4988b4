//! Turning whole lines into UTF-8.

use encoding_rs::Encoding;

/// A text of fewer bytes than this does not pay for a table.
const TABLE_FROM_BYTES: usize = 2 << 10;

/// For each byte, its character in UTF-8, with the length of that in the last place.
type Table = [[u8; 4]; 256];

/// For encodings of one byte to a character it keeps a table, which is three times as fast on Cyrillic
/// or Greek, where letters and spaces alternate in a way that no branch predicts.
#[derive(Default)]
pub struct Decoder {
    table: Option<(&'static Encoding, Box<Table>)>,
    decoded: usize,
}

impl Decoder {
    pub fn append(&mut self, encoding: &'static Encoding, text: &[u8], out: &mut Vec<u8>) {
        self.decoded += text.len();
        if self.table.is_none() && encoding.is_single_byte() && self.decoded >= TABLE_FROM_BYTES {
            self.table = Some((encoding, Box::new(table_of(encoding))));
        }
        let Some((_, table)) = self.table.as_ref().filter(|(own, _)| *own == encoding) else {
            return out.extend_from_slice(encoding.decode_without_bom_handling(text).0.as_bytes());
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

fn table_of(encoding: &'static Encoding) -> Table {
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
            let mut decoder = Decoder::default();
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
