//! The list of what an index knows: its segments, and the folders and files of its tree.

use std::ops::Range;
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use super::blocks::BlockId;
use super::stamp::Stamp;
use crate::engine::Unpack;
use crate::varint::{put, put_bytes, take, take_bytes};

const MAGIC: &[u8] = b"neargrep index\n";

/// Of the stored format, the fold included. A release that changes it has to go on opening this one.
const VERSION: u64 = 1;

/// Is raised when decoding, unpacking or converting starts to give other text. What an older index
/// holds of such files is then unknown, until it is updated.
pub const READERS: u64 = 1;

/// The number of a block among all that an index has ever had.
pub type BlockNumber = u64;

#[derive(Default)]
pub struct Catalog {
    /// The canonical path of its folder.
    pub root: Vec<u8>,
    pub built: Duration,
    pub readers: u64,
    /// In the order of their blocks.
    pub segments: Vec<SegmentEntry>,
    /// Each comes right before those below it.
    pub folders: Vec<FolderEntry>,
    /// The folders have their files here, encoded.
    bytes: Vec<u8>,
}

#[derive(Clone)]
pub struct SegmentEntry {
    pub first_block: BlockNumber,
    pub blocks: usize,
    pub table_offset: u64,
    pub table_checksum: u32,
    pub len: u64,
    /// Of all of its file, which is named by it.
    pub hash: u64,
}

/// What a reader must be told to open a segment's file. The file itself has no header.
pub struct SegmentLayout {
    /// The offset of the page table from the start of the file.
    pub table_offset: u64,
    pub table_checksum: u32,
    /// The length of the file in bytes, which is also where the page table ends.
    pub len: u64,
}

pub struct FolderEntry {
    /// From the root, with slashes. That of the root is empty.
    pub path: Vec<u8>,
    pub stamp: Stamp,
    /// Whether a walk has to look into it, because it has entries that are not listed, or faulty rules.
    pub has_more: bool,
    files: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct FileEntry<'a> {
    pub name: &'a [u8],
    pub stamp: Stamp,
    pub size: u64,
    pub kind: FileKind,
    /// What the build was to open.
    pub unpack: Unpack,
    /// The hash of its text, if it is a document whose text is kept.
    pub text: Option<u64>,
    /// Encoded.
    pub blocks: &'a [u8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// UTF-8 with no NUL, which every search reads as it is stored. Its blocks are its bytes.
    Plain,
    /// Its blocks are the text that comes of decoding or unpacking it,
    Decoded,
    /// and that stops at a NUL.
    Binary,
    /// Its text depends on the query, or could not be read.
    Opaque,
}

#[derive(Clone, Copy)]
pub struct BlockEntry {
    pub number: BlockNumber,
    pub len: u64,
    pub lines: u64,
}

const KINDS: [FileKind; 4] =
    [FileKind::Plain, FileKind::Decoded, FileKind::Binary, FileKind::Opaque];
const UNPACKS: [Unpack; 3] = [Unpack::Nothing, Unpack::Compressed, Unpack::Everything];

impl SegmentEntry {
    pub fn new(first_block: BlockNumber, blocks: usize, layout: &SegmentLayout, hash: u64) -> Self {
        let &SegmentLayout { table_offset, table_checksum, len } = layout;
        Self { first_block, blocks, table_offset, table_checksum, len, hash }
    }

    pub fn numbers(&self) -> Range<BlockNumber> {
        self.first_block..self.first_block + self.blocks as u64
    }
}

impl<'a> FileEntry<'a> {
    pub fn blocks(&self) -> impl Iterator<Item = BlockEntry> + use<'a> {
        let mut bytes = self.blocks;
        std::iter::from_fn(move || {
            Some(BlockEntry {
                number: take(&mut bytes)?,
                len: take(&mut bytes)?,
                lines: take(&mut bytes)?,
            })
        })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        put_bytes(out, self.name);
        out.extend(self.stamp.0.to_le_bytes());
        put(out, self.size);
        out.extend([self.kind as u8, self.unpack as u8, self.text.is_some().into()]);
        out.extend(self.text.iter().flat_map(|hash| hash.to_le_bytes()));
        put_bytes(out, self.blocks);
    }

    fn decode(bytes: &mut &'a [u8]) -> Option<Self> {
        let name = take_bytes(bytes)?;
        let stamp = Stamp(take_fixed(bytes)?);
        let size = take(bytes)?;
        let &[kind, unpack, has_text] = bytes.split_off(..3)? else { return None };
        let text = if has_text == 1 { Some(take_fixed(bytes)?) } else { None };
        let kind = *KINDS.get(usize::from(kind))?;
        let unpack = *UNPACKS.get(usize::from(unpack))?;
        Some(Self { name, stamp, size, kind, unpack, text, blocks: take_bytes(bytes)? })
    }
}

impl BlockEntry {
    pub fn encode(&self, out: &mut Vec<u8>) {
        for field in [self.number, self.len, self.lines] {
            put(out, field);
        }
    }
}

fn take_fixed(bytes: &mut &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?))
}

impl Catalog {
    pub fn new(root: Vec<u8>, built: SystemTime, segments: Vec<SegmentEntry>) -> Self {
        let built = built.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        Self { root, built, readers: READERS, segments, ..Self::default() }
    }

    /// `files` are in the order of their names.
    pub fn add_folder<'a>(
        &mut self,
        path: Vec<u8>,
        stamp: Stamp,
        has_more: bool,
        files: impl Iterator<Item = FileEntry<'a>>,
    ) {
        let start = self.bytes.len();
        for file in files {
            file.encode(&mut self.bytes);
        }
        self.folders.push(FolderEntry { path, stamp, has_more, files: start..self.bytes.len() });
    }

    pub fn files(&self, folder: &FolderEntry) -> impl Iterator<Item = FileEntry<'_>> + use<'_> {
        self.places(folder).map(|(_, file)| file)
    }

    /// Where each file of `folder` is, for [`file_at`](Self::file_at).
    pub fn places(
        &self,
        folder: &FolderEntry,
    ) -> impl Iterator<Item = (usize, FileEntry<'_>)> + use<'_> {
        let end = folder.files.end;
        let mut bytes = &self.bytes[folder.files.clone()];
        std::iter::from_fn(move || Some((end - bytes.len(), FileEntry::decode(&mut bytes)?)))
    }

    pub fn file_at(&self, place: usize) -> FileEntry<'_> {
        FileEntry::decode(&mut &self.bytes[place..]).expect("it has been decoded before")
    }

    /// That of `places`, which are of one folder and in order, at which the file with this `name` is.
    pub fn find(&self, name: &[u8], places: &[usize]) -> Option<usize> {
        let name_at = |&place: &usize| take_bytes(&mut &self.bytes[place..]);
        places.binary_search_by_key(&Some(name), name_at).ok().map(|at| places[at])
    }

    /// The segment of a block, and its place there.
    pub fn locate(&self, number: BlockNumber) -> Option<(usize, BlockId)> {
        let at = self.segments.iter().position(|segment| segment.numbers().contains(&number))?;
        Some((at, (number - self.segments[at].first_block) as BlockId))
    }

    pub fn all_files(&self) -> impl Iterator<Item = FileEntry<'_>> {
        self.folders.iter().flat_map(|folder| self.files(folder))
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = MAGIC.to_vec();
        put(&mut out, VERSION);
        put_bytes(&mut out, &self.root);
        for field in [self.built.as_secs(), self.readers, self.segments.len() as u64] {
            put(&mut out, field);
        }
        for segment in &self.segments {
            let &SegmentEntry { first_block, blocks, table_offset, table_checksum, len, hash } =
                segment;
            for field in
                [first_block, blocks as u64, table_offset, table_checksum.into(), len, hash]
            {
                put(&mut out, field);
            }
        }
        for folder in &self.folders {
            put_bytes(&mut out, &folder.path);
            out.extend(folder.stamp.0.to_le_bytes());
            out.push(folder.has_more.into());
            put_bytes(&mut out, &self.bytes[folder.files.clone()]);
        }
        out.extend(xxh3_64(&out).to_le_bytes());
        out
    }

    /// It is `None` if the `bytes` are damaged, or of another format.
    pub fn decode(bytes: Vec<u8>) -> Option<Self> {
        let (content, checksum) = bytes.split_last_chunk()?;
        let rest = &mut content.strip_prefix(MAGIC)?;
        if xxh3_64(content) != u64::from_le_bytes(*checksum) || take(rest)? != VERSION {
            return None;
        }
        let root = take_bytes(rest)?.into();
        let built = Duration::from_secs(take(rest)?);
        let readers = take(rest)?;
        let mut segments = Vec::new();
        for _ in 0..take(rest)? {
            segments.push(SegmentEntry {
                first_block: take(rest)?,
                blocks: take(rest)? as usize,
                table_offset: take(rest)?,
                table_checksum: take(rest)? as u32,
                len: take(rest)?,
                hash: take(rest)?,
            });
        }
        let mut folders = Vec::new();
        while !rest.is_empty() {
            let path = take_bytes(rest)?.into();
            let stamp = Stamp(take_fixed(rest)?);
            let has_more = *rest.split_off_first()? == 1;
            let len = take_bytes(rest)?.len();
            let end = content.len() - rest.len();
            folders.push(FolderEntry { path, stamp, has_more, files: end - len..end });
        }
        Some(Self { root, built, readers, segments, folders, bytes })
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};
    use std::path::Path;

    use super::*;
    use crate::index::blocks::Blocks;
    use crate::index::filter::candidates;
    use crate::index::needs::Needs;
    use crate::index::segment::Segment;
    use neargrep_matcher::matcher::{Matcher, MatcherInternals};

    /// `tests/stored` has an index of the samples in each format, as it was first written. They never change.
    #[test]
    fn an_index_of_the_first_format_still_opens_and_tells_the_same() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/index-1");
        let catalog = Catalog::decode(fs::read(folder.join("catalog")).unwrap()).unwrap();
        let [entry] = &catalog.segments[..] else { panic!("it has one segment") };
        let file = File::open(folder.join(format!("{:016x}", entry.hash))).unwrap();
        let mut segment = Segment::open(file, entry).unwrap();
        let all = Blocks::Few((0..entry.blocks as u16).collect());
        let cases = [
            ("Orders.laod(Orders.java", "app.log", 9),
            ("page_count_for_usre", "cache.c", 3),
            ("TTGACAGCTAGCTCAGTCCT", "genes.fa", 5),
            ("a damaged box, take a foto", "notes.txt", 8),
        ];
        for (pattern, name, lines) in cases {
            let needs = Needs::of([Matcher::new(pattern).unwrap().compiled()]).unwrap();
            let kept = candidates(&mut segment, &needs, &all, usize::MAX).unwrap();
            let files = catalog
                .all_files()
                .flat_map(|file| file.blocks().map(move |block| (file.name, block)));
            let found =
                files.filter(|(_, block)| kept.contains((block.number - entry.first_block) as u16));
            let found: Vec<_> = found.map(|(name, block)| (name, block.lines)).collect();
            assert_eq!(found, [(name.as_bytes(), lines)], "{pattern}");
        }
    }
}
