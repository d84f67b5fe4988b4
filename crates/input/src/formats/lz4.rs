//! lz4, in its frame format and in the older one.

use std::io::{self, BufRead, Cursor, Read};

use lz4_flex::frame::FrameDecoder;

use super::compression::{Compressed, Compression, Decoder};

pub const FORMAT: Compression = Compression {
    name: "lz4",
    recognises: |head| [FRAME, OLD_FRAME].iter().any(|mark| head.starts_with(&mark.to_le_bytes())),
    open,
};

const FRAME: u32 = 0x184D_2204;
const OLD_FRAME: u32 = 0x184C_2102;
/// With any last four bits.
const SKIPPABLE: u32 = 0x184D_2A50;

const OLD_BLOCK_BYTES: usize = 8 << 20;

fn read_number(raw: &mut Compressed) -> io::Result<u32> {
    let mut bytes = [0; 4];
    raw.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes))
}

fn open(mut raw: Compressed<'_>) -> io::Result<Box<dyn Decoder<'_> + '_>> {
    let mark = read_number(&mut raw)?;
    if mark == OLD_FRAME {
        return Ok(Box::new(OldFrames { raw, block: Cursor::default(), is_over: false }));
    }
    if mark & !0xF == SKIPPABLE {
        let len = read_number(&mut raw)?.into();
        if io::copy(&mut (&mut raw).take(len), &mut io::sink())? < len {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        return Ok(Box::new(OldFrames { raw, block: Cursor::default(), is_over: true }));
    }
    Ok(Box::new(FrameDecoder::new(Cursor::new(mark.to_le_bytes()).chain(Unended(raw)))))
}

/// A frame says where it ends. Its decoder would take the end of the file for that too.
struct Unended<'a>(Compressed<'a>);

impl Read for Unended<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other("it ends within a frame")),
            count => Ok(count),
        }
    }
}

impl<'a> Decoder<'a> for FrameDecoder<io::Chain<Cursor<[u8; 4]>, Unended<'a>>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner().into_inner().1.0
    }
}

/// Blocks after their lengths, up to the end of the file. A further frame only repeats the mark.
struct OldFrames<'a> {
    raw: Compressed<'a>,
    block: Cursor<Vec<u8>>,
    is_over: bool,
}

impl Read for OldFrames<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.block.fill_buf()?.is_empty() && !self.is_over && !self.raw.fill_buf()?.is_empty()
        {
            let len = match read_number(&mut self.raw)? {
                0 | OLD_FRAME => continue,
                len if len as usize > 2 * OLD_BLOCK_BYTES => {
                    return Err(io::Error::other("a block is too large"));
                }
                len => len as usize,
            };
            let mut compressed = vec![0; len];
            self.raw.read_exact(&mut compressed)?;
            let block = lz4_flex::block::decompress(&compressed, OLD_BLOCK_BYTES);
            self.block = Cursor::new(block.map_err(io::Error::other)?);
        }
        self.block.read(buffer)
    }
}

impl<'a> Decoder<'a> for OldFrames<'a> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.raw
    }
}
