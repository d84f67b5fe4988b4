//! Reading a segment: the file that lists, for each gram, the blocks that hold it.
//!
//! ```text
//! file:  page | page | ... | page table
//! page:  directory | list | list | ...
//! ```
//!
//! The grams that share their first two symbols make a page, and the last two symbols give a gram's
//! *slot* in its page. The page table has four varints for each page that is not empty: its number,
//! the lengths of its directory and of its lists, and the directory's checksum. A directory has an
//! entry for each gram that occurs: the distance from the previous slot and the length of the
//! gram's list as varints, and the list's checksum in four bytes. `encode_list` in `writer`
//! describes a list.
//!
//! The catalog holds the checksum of the page table. So a search can check every byte that it uses
//! without reading the rest of the file.

use std::fs::File;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use neargrep_input::read_range;
use xxhash_rust::xxh3::xxh3_64;

use super::blocks::{BlockId, BlockSet};
use super::catalog::SegmentEntry;
use super::symbols::{GRAMS, Gram, SYMBOLS};
use crate::varint;

/// The number of slots in a page: one for each pair of symbols.
pub const GRAMS_IN_PAGE: usize = 1 << 12;
/// The number of pages. The extra one at the end holds the marks, such as `EXPANDS`.
pub const PAGES: usize = GRAMS / GRAMS_IN_PAGE + 1;

/// The fixed price of one read from the file, in the units of [`Segment::work`].
const WORK_PER_READ: usize = 1200;

/// Returns the checksum that is stored for a page table, a directory or a list.
pub fn checksum(bytes: &[u8]) -> u32 {
    xxh3_64(bytes) as u32
}

/// A range of bytes in a segment's file, and the checksum that those bytes must have.
#[derive(Clone)]
struct CheckedRange(Range<u64>, u32);

/// The directory of a page, which says where the list of each of its grams is.
///
/// The filter asks many pages for only one gram each, so a directory is decoded only as far as the
/// gram that is wanted.
struct PageDirectory {
    bytes: Box<[u8]>,
    /// Shortcuts into the part that has been decoded, indexed by a gram's third symbol. No gram
    /// with that third symbol comes before its cursor.
    rows: Vec<DirectoryCursor>,
}

/// The state of decoding just before one entry of a directory.
#[derive(Clone, Copy)]
struct DirectoryCursor {
    /// The offset of the entry from the start of the directory.
    at: usize,
    /// The slot of the previous entry, or 0 before the first.
    slot: usize,
    /// The offset of the entry's list from the start of the file.
    offset: u64,
}

impl PageDirectory {
    /// Looks up the list of the gram in the slot `wanted`. Returns `Some(None)` if no block holds
    /// that gram, and `None` if the directory is damaged.
    fn find(&mut self, wanted: usize) -> Option<Option<CheckedRange>> {
        let mut cursor = *self.rows.get(wanted / SYMBOLS).or(self.rows.last())?;
        let mut bytes = &self.bytes[cursor.at..];
        while !bytes.is_empty() {
            let slot = cursor.slot + varint::take(&mut bytes)? as usize;
            let end = cursor.offset + varint::take(&mut bytes)?;
            let checksum = u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?);
            while self.rows.len() <= slot.min(wanted) / SYMBOLS {
                self.rows.push(cursor);
            }
            if slot >= wanted {
                let list = CheckedRange(cursor.offset..end, checksum);
                return Some(if slot == wanted { Some(list) } else { None });
            }
            cursor = DirectoryCursor { at: self.bytes.len() - bytes.len(), slot, offset: end };
        }
        Some(None)
    }
}

/// An open segment, with a cache of what has been read from it.
///
/// Each method that reads returns `None` if the file is damaged or cannot be read.
pub struct Segment {
    file: File,
    /// The number of blocks in the segment.
    pub blocks: usize,
    /// The location of each page's directory, by page number. The page's lists follow it directly.
    pages: HashMap<usize, CheckedRange>,
    /// The directories that have been read, by page number.
    directories: HashMap<usize, PageDirectory>,
    /// The lists that have been read.
    lists: HashMap<Gram, Rc<BlockSet>>,
    buffer: Vec<u8>,
    /// An estimate of the nanoseconds spent on this segment so far. The filter adds its own work,
    /// and gives up narrowing when the total passes its limit.
    pub work: usize,
}

impl Segment {
    /// Reads the page table of the segment that `entry` describes.
    pub fn open(file: File, entry: &SegmentEntry) -> Option<Self> {
        let mut segment = Self {
            file,
            blocks: entry.blocks,
            pages: HashMap::default(),
            directories: HashMap::default(),
            lists: HashMap::default(),
            buffer: Vec::new(),
            work: 0,
        };
        let table = segment
            .read(&CheckedRange(entry.table_offset..entry.len, entry.table_checksum))?
            .to_vec();
        let mut table = &table[..];
        let mut offset = 0;
        while !table.is_empty() {
            let [number, directory, lists, checksum] = [(); 4].map(|()| varint::take(&mut table));
            segment.pages.insert(
                number? as usize,
                CheckedRange(offset..offset + directory?, checksum? as u32),
            );
            offset += directory? + lists?;
        }
        Some(segment)
    }

    /// Returns the number of 64-bit words in a bitmap with one bit for each block.
    pub fn bitmap_words(&self) -> usize {
        self.blocks.div_ceil(64)
    }

    /// Returns the blocks that hold `gram`.
    pub fn blocks_of(&mut self, gram: Gram) -> Option<Rc<BlockSet>> {
        if let Some(cached) = self.lists.get(&gram) {
            return Some(Rc::clone(cached));
        }
        let blocks = Rc::new(match self.find_list(gram)? {
            Some(range) => self.read_list(&range)?,
            None => BlockSet::NONE,
        });
        self.lists.insert(gram, Rc::clone(&blocks));
        Some(blocks)
    }

    /// Reads a range of the file and checks it against its checksum.
    fn read(&mut self, CheckedRange(range, expected): &CheckedRange) -> Option<&[u8]> {
        read_range(&self.file, range.clone(), &mut self.buffer).ok()?;
        self.work += WORK_PER_READ + 2 * self.buffer.len();
        if checksum(&self.buffer) == *expected { Some(&self.buffer) } else { None }
    }

    /// Returns the location of the list of `gram`, or `Some(None)` if no block holds the gram.
    fn find_list(&mut self, gram: Gram) -> Option<Option<CheckedRange>> {
        let page = gram as usize / GRAMS_IN_PAGE;
        let Some(range) = self.pages.get(&page).cloned() else { return Some(None) };
        if !self.directories.contains_key(&page) {
            let bytes = self.read(&range)?.into();
            let first = DirectoryCursor { at: 0, slot: 0, offset: range.0.end };
            self.directories.insert(page, PageDirectory { bytes, rows: vec![first] });
        }
        self.directories.get_mut(&page)?.find(gram as usize % GRAMS_IN_PAGE)
    }

    /// Reads and decodes one list of blocks. Its length tells whether it is a bitmap or a list of
    /// gaps.
    fn read_list(&mut self, range: &CheckedRange) -> Option<BlockSet> {
        let blocks = self.blocks;
        let words = self.bitmap_words();
        let mut bytes = self.read(range)?;
        if bytes.len() == blocks.div_ceil(8) {
            let word = |bytes: &[u8]| {
                let mut padded = [0; 8];
                padded[..bytes.len()].copy_from_slice(bytes);
                u64::from_le_bytes(padded)
            };
            return Some(BlockSet::from_bitmap(bytes.chunks(8).map(word).collect()));
        }
        let mut ids = Vec::with_capacity(bytes.len());
        let mut id = 0;
        while !bytes.is_empty() {
            id += varint::take(&mut bytes)?;
            ids.push(id as BlockId);
        }
        if id >= blocks as u64 {
            return None;
        }
        let sparse = BlockSet::Sparse(ids);
        if sparse.len() < words / 2 {
            return Some(sparse);
        }
        let mut bits = vec![0; words];
        sparse.add_to_bitmap(&mut bits);
        Some(BlockSet::Dense(bits.into(), sparse.len()))
    }
}
