//! Turning the grams of blocks into the blocks of grams, in the form that a segment stores.

use std::io::{self, Write};

use super::blocks::{BlockId, MOST_BLOCKS};
use super::catalog::SegmentLayout;
use super::segment::{GRAMS_IN_PAGE, PAGES, checksum};
use super::symbols::Gram;
use crate::varint;

/// Each takes four bytes until its segment is written. This bounds the memory of a build.
const MOST_POSTINGS: usize = 64 << 20;

pub struct SegmentWriter {
    /// For each page, the place of a gram in it and then a block, in the order of the blocks.
    pages: Vec<Vec<(u16, BlockId)>>,
    pub blocks: usize,
    postings: usize,
}

impl SegmentWriter {
    pub fn new() -> Self {
        Self { pages: vec![Vec::new(); PAGES], blocks: 0, postings: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.blocks == MOST_BLOCKS || self.postings >= MOST_POSTINGS
    }

    pub fn add_block(&mut self, grams: &[Gram]) {
        debug_assert!(self.blocks < MOST_BLOCKS);
        for &gram in grams {
            let place = (gram as usize % GRAMS_IN_PAGE) as u16;
            self.pages[gram as usize / GRAMS_IN_PAGE].push((place, self.blocks as BlockId));
        }
        self.blocks += 1;
        self.postings += grams.len();
    }

    pub fn write(self, out: &mut dyn Write) -> io::Result<SegmentLayout> {
        let mut table = Vec::new();
        let mut offset = 0;
        for (number, postings) in
            self.pages.into_iter().enumerate().filter(|(_, it)| !it.is_empty())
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

/// The directory of a page, and its lists.
fn encode_page(postings: &[(u16, BlockId)], blocks: usize) -> (Vec<u8>, Vec<u8>) {
    let mut starts = vec![0; GRAMS_IN_PAGE + 1];
    for &(place, _) in postings {
        starts[usize::from(place) + 1] += 1;
    }
    for place in 0..GRAMS_IN_PAGE {
        starts[place + 1] += starts[place];
    }
    let mut sorted = vec![0; postings.len()];
    let mut next = starts.clone();
    for &(place, block) in postings {
        sorted[next[usize::from(place)]] = block;
        next[usize::from(place)] += 1;
    }
    let mut directory = Vec::new();
    let mut lists = Vec::new();
    let mut previous = 0;
    for (place, &[start, end]) in
        starts.array_windows().enumerate().filter(|(_, [start, end])| start < end)
    {
        let first = lists.len();
        encode_list(&sorted[start..end], blocks, &mut lists);
        varint::put(&mut directory, (place - previous) as u64);
        varint::put(&mut directory, (lists.len() - first) as u64);
        directory.extend(checksum(&lists[first..]).to_le_bytes());
        previous = place;
    }
    (directory, lists)
}

/// As the gaps between them, unless a bit for each block is no longer. Its length tells which it is.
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
