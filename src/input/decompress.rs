//! Compressed streams, recognised by their first bytes.

use std::io::{self, BufRead, BufReader, Read};

use super::stream::{Boxed, Failing};

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
}

impl Compression {
    pub fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            // "BZh9" alone could be text, so the mark of a block or of the end must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..]
                if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
            {
                Some(Self::Bzip2)
            }
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            _ => None,
        }
    }

    /// Decodes all the members of `raw`, one after the other.
    pub fn decoder(self, raw: Boxed) -> Boxed {
        let raw = Sips(BufReader::with_capacity(64 << 10, raw));
        let (format, decoder): (_, Boxed) = match self {
            Self::Gzip => ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(raw))),
            Self::Zstd => {
                ("zstd", zstd_decoder(raw).unwrap_or_else(|e| Box::new(Failing(Some(e)))))
            }
            Self::Bzip2 => ("bzip2", Box::new(bzip2::bufread::MultiBzDecoder::new(raw))),
            Self::Xz => ("xz", Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(raw))),
        };
        Box::new(Explaining { format, decoder })
    }
}

fn zstd_decoder(raw: Sips) -> io::Result<Boxed> {
    let mut decoder = zstd::Decoder::with_buffer(raw)?;
    // The window of `zstd --long=31`.
    decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
    Ok(Box::new(decoder))
}

/// A decoder that meets damage loses what it decoded in the same call, so each call gets little.
struct Sips(BufReader<Boxed>);

impl BufRead for Sips {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        const SIP: usize = 512;
        self.0.fill_buf().map(|bytes| &bytes[..bytes.len().min(SIP)])
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

impl Read for Sips {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

/// Puts a decoder's errors into words for users.
struct Explaining {
    format: &'static str,
    decoder: Boxed,
}

impl Read for Explaining {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(buffer).map_err(|error| {
            let state = match error.kind() {
                _ if error.raw_os_error().is_some() => return error,
                io::ErrorKind::UnexpectedEof => "truncated",
                _ => "corrupt",
            };
            let format = self.format;
            io::Error::other(format!(
                "the {format} data is {state} ({error}); searched up to the damage"
            ))
        })
    }
}
