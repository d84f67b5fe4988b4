//! Writing a segment, by inverting the grams of each block into the blocks of each gram.
//!
//! The `segment` module describes the layout of the file.

use std::io::{self, Write};

use super::blocks::{BlockId, MAX_BLOCKS};
use super::catalog::SegmentLayout;
use super::segment::{GRAMS_IN_PAGE, PAGES, checksum};
use super::symbols::Gram;
use crate::varint;

/// The number of postings at which a segment is full. A posting says that one block holds one gram,
/// and takes four bytes until the segment is written, so this limit bounds the memory of a build.
const MAX_POSTINGS: usize = 64 << 20;

/// Collects the blocks of one segment in memory, and then writes its file.
pub struct SegmentWriter {
    /// The postings of each page, in the order of the blocks. Each is a gram's slot and a block.
    pages: Vec<Vec<(u16, BlockId)>>,
    /// The number of blocks that have been added.
    pub blocks: usize,
    postings: usize,
}

impl SegmentWriter {
    pub fn new() -> Self {
        Self { pages: vec![Vec::new(); PAGES], blocks: 0, postings: 0 }
    }

    /// Returns whether the segment has to be written before another block is added.
    pub fn is_full(&self) -> bool {
        self.blocks == MAX_BLOCKS || self.postings >= MAX_POSTINGS
    }

    /// Adds the next block, given as its distinct grams.
    pub fn add_block(&mut self, grams: &[Gram]) {
        debug_assert!(self.blocks < MAX_BLOCKS);
        for &gram in grams {
            let slot = (gram as usize % GRAMS_IN_PAGE) as u16;
            self.pages[gram as usize / GRAMS_IN_PAGE].push((slot, self.blocks as BlockId));
        }
        self.blocks += 1;
        self.postings += grams.len();
    }

    /// Writes the segment's file, and returns what the catalog has to store about its layout.
    pub fn write(self, out: &mut dyn Write) -> io::Result<SegmentLayout> {
        let mut table = Vec::new();
        let mut offset = 0;
        for (number, postings) in
            self.pages.into_iter().enumerate().filter(|(_, page)| !page.is_empty())
        {
            let (directory, lists) = encode_page(&postings, self.blocks);
            for field in [
                number as u64,
                directory.len() as u64,
                lists.len() as u64,
                checksum(&directory).into(),
            ] {
                varint::put(&mut table, field);
            }
            out.write_all(&directory)?;
            out.write_all(&lists)?;
            offset += (directory.len() + lists.len()) as u64;
        }
        out.write_all(&table)?;
        Ok(SegmentLayout {
            table_offset: offset,
            table_checksum: checksum(&table),
            len: offset + table.len() as u64,
        })
    }
}

/// Returns the encoded directory of a page and its encoded lists. `blocks` is the number of blocks
/// in the segment.
fn encode_page(postings: &[(u16, BlockId)], blocks: usize) -> (Vec<u8>, Vec<u8>) {
    // A counting sort groups the postings by slot, and keeps the blocks of each slot in order.
    let mut starts = vec![0; GRAMS_IN_PAGE + 1];
    for &(slot, _) in postings {
        starts[usize::from(slot) + 1] += 1;
    }
    for slot in 0..GRAMS_IN_PAGE {
        starts[slot + 1] += starts[slot];
    }
    let mut sorted = vec![0; postings.len()];
    let mut next = starts.clone();
    for &(slot, block) in postings {
        sorted[next[usize::from(slot)]] = block;
        next[usize::from(slot)] += 1;
    }
    let mut directory = Vec::new();
    let mut lists = Vec::new();
    let mut previous = 0;
    for (slot, &[start, end]) in
        starts.array_windows().enumerate().filter(|(_, [start, end])| start < end)
    {
        let first = lists.len();
        encode_list(&sorted[start..end], blocks, &mut lists);
        varint::put(&mut directory, (slot - previous) as u64);
        varint::put(&mut directory, (lists.len() - first) as u64);
        directory.extend(checksum(&lists[first..]).to_le_bytes());
        previous = slot;
    }
    (directory, lists)
}

/// Appends the ascending `ids` of the blocks that hold one gram.
///
/// The list is stored as the varint gaps between the ids if that is shorter than a bitmap of all
/// the segment's blocks, and otherwise as that bitmap. So a reader can tell the form from the
/// length.
fn encode_list(ids: &[BlockId], blocks: usize, out: &mut Vec<u8>) {
    let first = out.len();
    let bitmap_len = blocks.div_ceil(8);
    let mut previous = 0;
    for &id in ids.iter().take(bitmap_len) {
        varint::put(out, (id - previous).into());
        previous = id;
    }
    if out.len() - first >= bitmap_len {
        out.truncate(first);
        out.resize(first + bitmap_len, 0);
        for &id in ids {
            out[first + usize::from(id / 8)] |= 1 << (id % 8);
        }
    }
}
