//! The lz4 compression format, both its frame format and the older legacy frames.

use std::io::{self, BufRead, Cursor, Read};

use lz4_flex::frame::FrameDecoder;

use super::compression::{Compressed, Compression, MemberDecoder};

pub const FORMAT: Compression = Compression {
    name: "lz4",
    recognises: |head| [FRAME, OLD_FRAME].iter().any(|mark| head.starts_with(&mark.to_le_bytes())),
    open,
};

const FRAME: u32 = 0x184D_2204;
const OLD_FRAME: u32 = 0x184C_2102;
/// The magic number of a frame that holds no text. Its lowest four bits may have any value.
const SKIPPABLE: u32 = 0x184D_2A50;

/// The most bytes that a block of a legacy frame decompresses to.
const OLD_BLOCK_BYTES: usize = 8 << 20;

fn read_number(raw: &mut Compressed) -> io::Result<u32> {
    let mut bytes = [0; 4];
    raw.read_exact(&mut bytes).map(|()| u32::from_le_bytes(bytes))
}

/// Starts to decode one frame. A skippable frame is consumed at once, and decodes to nothing.
fn open(mut raw: Compressed<'_>) -> io::Result<Box<dyn MemberDecoder<'_> + '_>> {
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
    Ok(Box::new(FrameDecoder::new(Cursor::new(mark.to_le_bytes()).chain(FrameInput(raw)))))
}

/// The input of a frame, which turns the end of the file into an error. A frame marks its own end,
/// but `FrameDecoder` would accept the end of the file too, and so hide a truncation.
struct FrameInput<'a>(Compressed<'a>);

impl Read for FrameInput<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 if !buffer.is_empty() => Err(io::Error::other("it ends within a frame")),
            count => Ok(count),
        }
    }
}

impl<'a> MemberDecoder<'a> for FrameDecoder<io::Chain<Cursor<[u8; 4]>, FrameInput<'a>>> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.into_inner().into_inner().1.0
    }
}

/// A decoder of legacy frames: blocks that each follow their length, up to the end of the file. A
/// further frame only repeats the magic number between two blocks.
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

impl<'a> MemberDecoder<'a> for OldFrames<'a> {
    fn into_rest(self: Box<Self>) -> Compressed<'a> {
        self.raw
    }
}
