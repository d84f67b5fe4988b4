//! Reading the blocks of a gram from a segment's file.
//!
//! ```text
//! page | page | ... | table        the grams that share their first two symbols make a page
//!   directory | list | list | ...
//! ```
//!
//! The catalog has the checksum of the table, that of each directory, and a directory of each list. So
//! all that a search uses is checked, and nothing else is read.

use std::fs::File;
use std::ops::Range;
use std::rc::Rc;

use foldhash::HashMap;
use neargrep_input::read_range;
use xxhash_rust::xxh3::xxh3_64;

use super::blocks::{BlockId, Blocks};
use super::catalog::SegmentEntry;
use super::symbols::{GRAMS, Gram, SYMBOLS};
use crate::varint;

pub const GRAMS_IN_PAGE: usize = 1 << 12;
/// The last has the marks.
pub const PAGES: usize = GRAMS / GRAMS_IN_PAGE + 1;

/// What it costs to read from the file, in the units of [`Segment::work`].
const WORK_OF_READ: usize = 1200;

pub fn checksum(bytes: &[u8]) -> u32 {
    xxh3_64(bytes) as u32
}

/// Some of its bytes, and their checksum.
#[derive(Clone)]
struct Part(Range<u64>, u32);

/// The lists of a page. A walk asks many pages for one gram each, so it is decoded only as far as that.
struct Directory {
    bytes: Box<[u8]>,
    /// By third symbol, as far as they are known: no gram with that symbol comes earlier.
    rows: Vec<Cursor>,
}

/// Before an entry of a directory.
#[derive(Clone, Copy)]
struct Cursor {
    at: usize,
    /// That of the previous gram in its page.
    place: usize,
    /// Of the entry's list.
    offset: u64,
}

impl Directory {
    fn find(&mut self, wanted: usize) -> Option<Option<Part>> {
        let mut cursor = *self.rows.get(wanted / SYMBOLS).or(self.rows.last())?;
        let mut bytes = &self.bytes[cursor.at..];
        while !bytes.is_empty() {
            let place = cursor.place + varint::take(&mut bytes)? as usize;
            let end = cursor.offset + varint::take(&mut bytes)?;
            let checksum = u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?);
            while self.rows.len() <= place.min(wanted) / SYMBOLS {
                self.rows.push(cursor);
            }
            if place >= wanted {
                return Some((place == wanted).then_some(Part(cursor.offset..end, checksum)));
            }
            cursor = Cursor { at: self.bytes.len() - bytes.len(), place, offset: end };
        }
        Some(None)
    }
}

/// Each method returns `None` if it meets damage.
pub struct Segment {
    file: File,
    pub blocks: usize,
    /// The directory of each page. Its lists follow it.
    pages: HashMap<usize, Part>,
    directories: HashMap<usize, Directory>,
    lists: HashMap<Gram, Rc<Blocks>>,
    buffer: Vec<u8>,
    /// Roughly the nanoseconds that have been spent on it.
    pub work: usize,
}

impl Segment {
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
        let table =
            segment.read(&Part(entry.table_offset..entry.len, entry.table_checksum))?.to_vec();
        let mut table = &table[..];
        let mut offset = 0;
        while !table.is_empty() {
            let [number, directory, lists, checksum] = [(); 4].map(|()| varint::take(&mut table));
            segment
                .pages
                .insert(number? as usize, Part(offset..offset + directory?, checksum? as u32));
            offset += directory? + lists?;
        }
        Some(segment)
    }

    /// The words of a bit for each block.
    pub fn words(&self) -> usize {
        self.blocks.div_ceil(64)
    }

    /// Those that hold `gram`.
    pub fn blocks_of(&mut self, gram: Gram) -> Option<Rc<Blocks>> {
        if let Some(known) = self.lists.get(&gram) {
            return Some(Rc::clone(known));
        }
        let blocks = Rc::new(match self.part_of(gram)? {
            Some(part) => self.list(&part)?,
            None => Blocks::NONE,
        });
        self.lists.insert(gram, Rc::clone(&blocks));
        Some(blocks)
    }

    fn read(&mut self, Part(range, expected): &Part) -> Option<&[u8]> {
        read_range(&self.file, range.clone(), &mut self.buffer).ok()?;
        self.work += WORK_OF_READ + 2 * self.buffer.len();
        (checksum(&self.buffer) == *expected).then_some(&self.buffer)
    }

    /// Where the list of `gram` is, if it has one.
    fn part_of(&mut self, gram: Gram) -> Option<Option<Part>> {
        let page = gram as usize / GRAMS_IN_PAGE;
        let Some(part) = self.pages.get(&page).cloned() else { return Some(None) };
        if !self.directories.contains_key(&page) {
            let bytes = self.read(&part)?.into();
            let first = Cursor { at: 0, place: 0, offset: part.0.end };
            self.directories.insert(page, Directory { bytes, rows: vec![first] });
        }
        self.directories.get_mut(&page)?.find(gram as usize % GRAMS_IN_PAGE)
    }

    fn list(&mut self, part: &Part) -> Option<Blocks> {
        let blocks = self.blocks;
        let words = self.words();
        let mut bytes = self.read(part)?;
        if bytes.len() == blocks.div_ceil(8) {
            let word = |bytes: &[u8]| {
                let mut padded = [0; 8];
                padded[..bytes.len()].copy_from_slice(bytes);
                u64::from_le_bytes(padded)
            };
            return Some(Blocks::of_bits(bytes.chunks(8).map(word).collect()));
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
        let few = Blocks::Few(ids);
        if few.len() < words / 2 {
            return Some(few);
        }
        let mut bits = vec![0; words];
        few.set_in(&mut bits);
        Some(Blocks::Many(bits.into(), few.len()))
    }
}
