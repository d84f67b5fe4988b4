//! The catalog: the file that lists the segments of an index, and the folders and files that it
//! covers.
//!
//! The stored form is a magic line, the version, a header, the segments, the folders with their
//! files, and a checksum of all that. Numbers are varints, except that stamps, the hashes of texts
//! and the final checksum take eight bytes each, little-endian.

use std::ops::Range;
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use super::blocks::BlockId;
use super::decoders::decoder_version;
use super::stamp::Stamp;
use crate::engine::Unpack;
use crate::varint::{put, put_bytes, take, take_bytes};

const MAGIC: &[u8] = b"neargrep index\n";

/// The version of the stored format, which includes how `symbols` folds characters. A release that
/// changes the format has to go on opening this version.
const VERSION: u64 = 1;

/// The number of a block within a whole index. Each segment holds a range of these numbers.
pub type BlockNumber = u64;

/// The table of contents of one index.
#[derive(Default)]
pub struct Catalog {
    /// The canonical path of the indexed folder.
    pub root: Vec<u8>,
    /// The time at which the last build or update started, counted from the Unix epoch.
    pub built: Duration,
    /// The value of [`decoder_version`] when the catalog was written.
    pub decoder_version: u64,
    /// The segments, in the order of their block numbers.
    pub segments: Vec<SegmentEntry>,
    /// The folders in depth-first order, so that each is followed directly by all those below it.
    pub folders: Vec<FolderEntry>,
    /// The buffer that holds the encoded files of every folder. They are decoded only on demand.
    /// The *offset* of a file is where its entry starts in this buffer.
    bytes: Vec<u8>,
}

/// What the catalog stores about one segment. It includes the fields of [`SegmentLayout`].
#[derive(Clone)]
pub struct SegmentEntry {
    pub first_block: BlockNumber,
    /// The number of blocks in the segment.
    pub blocks: usize,
    pub table_offset: u64,
    pub table_checksum: u32,
    pub len: u64,
    /// The hash of the segment's whole file, which is also the name of that file.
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

/// What the catalog stores about one folder.
pub struct FolderEntry {
    /// The path relative to the indexed folder, with forward slashes. It is empty for the indexed
    /// folder itself.
    pub path: Vec<u8>,
    pub stamp: Stamp,
    /// Whether a walk has to enter the folder even if it is unchanged, because it has entries that
    /// the catalog does not list, or a faulty ignore file to report.
    pub needs_walk: bool,
    /// The range of `Catalog::bytes` that holds the folder's files.
    files: Range<usize>,
}

/// What the catalog stores about one file.
#[derive(Clone, Copy)]
pub struct FileEntry<'a> {
    pub name: &'a [u8],
    pub stamp: Stamp,
    /// The size of the file on disk, in bytes.
    pub size: u64,
    pub kind: FileKind,
    /// How far the build that read the file was told to unpack.
    pub unpack: Unpack,
    /// The hash that names the stored text of a document, or `None` if no text is stored.
    pub text: Option<u64>,
    /// The file's blocks in the order of its text, each encoded by [`BlockEntry::encode`].
    pub blocks: &'a [u8],
}

/// How the indexed text of a file relates to its bytes on disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// The file is UTF-8 with no NUL, which every search reads as it is stored. The blocks cover
    /// the bytes of the file.
    Plain,
    /// The blocks cover the text that comes from decoding or unpacking the file.
    Decoded,
    /// The file's text has a NUL, and the blocks cover only what was read before the build stopped
    /// there.
    Binary,
    /// The file's text depends on the query, or could not be read. Every search has to read the
    /// file.
    Opaque,
}

/// What the catalog stores about one block of a file.
#[derive(Clone, Copy)]
pub struct BlockEntry {
    pub number: BlockNumber,
    /// The length of the block's text in bytes.
    pub len: u64,
    /// The number of line terminators in the block.
    pub lines: u64,
}

// These tables turn stored bytes back into variants, so they follow the order of the declarations.
const KINDS: [FileKind; 4] =
    [FileKind::Plain, FileKind::Decoded, FileKind::Binary, FileKind::Opaque];
const UNPACKS: [Unpack; 3] = [Unpack::Nothing, Unpack::Compressed, Unpack::Everything];

impl SegmentEntry {
    pub fn new(first_block: BlockNumber, blocks: usize, layout: &SegmentLayout, hash: u64) -> Self {
        let &SegmentLayout { table_offset, table_checksum, len } = layout;
        Self { first_block, blocks, table_offset, table_checksum, len, hash }
    }

    /// Returns the numbers of the blocks that the segment holds.
    pub fn numbers(&self) -> Range<BlockNumber> {
        self.first_block..self.first_block + self.blocks as u64
    }
}

impl<'a> FileEntry<'a> {
    /// Decodes the file's blocks, in the order of its text.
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

    /// Removes one entry from the front of `bytes`. Returns `None` if there is no valid entry.
    fn decode(bytes: &mut &'a [u8]) -> Option<Self> {
        let name = take_bytes(bytes)?;
        let stamp = Stamp(take_u64_le(bytes)?);
        let size = take(bytes)?;
        let &[kind, unpack, has_text] = bytes.split_off(..3)? else { return None };
        let text = if has_text == 1 { Some(take_u64_le(bytes)?) } else { None };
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

/// Removes a little-endian number of eight bytes from the front of `bytes`.
fn take_u64_le(bytes: &mut &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(bytes.split_off(..8)?.try_into().ok()?))
}

impl Catalog {
    pub fn new(root: Vec<u8>, built: SystemTime, segments: Vec<SegmentEntry>) -> Self {
        let built = built.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        Self { root, built, decoder_version: decoder_version(), segments, ..Self::default() }
    }

    /// Appends a folder. Folders must be added in depth-first order, and the files of each must be
    /// sorted by name.
    pub fn add_folder<'a>(
        &mut self,
        path: Vec<u8>,
        stamp: Stamp,
        needs_walk: bool,
        files: impl Iterator<Item = FileEntry<'a>>,
    ) {
        let start = self.bytes.len();
        for file in files {
            file.encode(&mut self.bytes);
        }
        self.folders.push(FolderEntry { path, stamp, needs_walk, files: start..self.bytes.len() });
    }

    pub fn files(&self, folder: &FolderEntry) -> impl Iterator<Item = FileEntry<'_>> + use<'_> {
        self.files_with_offsets(folder).map(|(_, file)| file)
    }

    /// Returns each file of `folder` with its offset, which [`file_at`](Self::file_at) accepts.
    pub fn files_with_offsets(
        &self,
        folder: &FolderEntry,
    ) -> impl Iterator<Item = (usize, FileEntry<'_>)> + use<'_> {
        let end = folder.files.end;
        let mut bytes = &self.bytes[folder.files.clone()];
        std::iter::from_fn(move || Some((end - bytes.len(), FileEntry::decode(&mut bytes)?)))
    }

    /// Returns the file at an offset that came from
    /// [`files_with_offsets`](Self::files_with_offsets).
    pub fn file_at(&self, offset: usize) -> FileEntry<'_> {
        FileEntry::decode(&mut &self.bytes[offset..]).expect("it has been decoded before")
    }

    /// Looks for the file called `name` among the files at `offsets`, and returns its offset. The
    /// offsets must belong to one folder and be in ascending order.
    pub fn find(&self, name: &[u8], offsets: &[usize]) -> Option<usize> {
        let name_at = |&offset: &usize| take_bytes(&mut &self.bytes[offset..]);
        offsets.binary_search_by_key(&Some(name), name_at).ok().map(|at| offsets[at])
    }

    /// Returns the index in `segments` of the segment that holds a block, and the block's position
    /// in that segment. Returns `None` if no segment holds the block.
    pub fn locate(&self, number: BlockNumber) -> Option<(usize, BlockId)> {
        let at = self.segments.iter().position(|segment| segment.numbers().contains(&number))?;
        Some((at, (number - self.segments[at].first_block) as BlockId))
    }

    pub fn all_files(&self) -> impl Iterator<Item = FileEntry<'_>> {
        self.folders.iter().flat_map(|folder| self.files(folder))
    }

    /// Returns the catalog in its stored form.
    pub fn encode(&self) -> Vec<u8> {
        let mut out = MAGIC.to_vec();
        put(&mut out, VERSION);
        put_bytes(&mut out, &self.root);
        for field in [self.built.as_secs(), self.decoder_version, self.segments.len() as u64] {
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
            out.push(folder.needs_walk.into());
            put_bytes(&mut out, &self.bytes[folder.files.clone()]);
        }
        out.extend(xxh3_64(&out).to_le_bytes());
        out
    }

    /// Parses a stored catalog. Returns `None` if it is damaged, or has another version.
    pub fn decode(bytes: Vec<u8>) -> Option<Self> {
        let (content, checksum) = bytes.split_last_chunk()?;
        let rest = &mut content.strip_prefix(MAGIC)?;
        if xxh3_64(content) != u64::from_le_bytes(*checksum) || take(rest)? != VERSION {
            return None;
        }
        let root = take_bytes(rest)?.into();
        let built = Duration::from_secs(take(rest)?);
        let decoder_version = take(rest)?;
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
            let stamp = Stamp(take_u64_le(rest)?);
            let needs_walk = *rest.split_off_first()? == 1;
            let len = take_bytes(rest)?.len();
            let end = content.len() - rest.len();
            folders.push(FolderEntry { path, stamp, needs_walk, files: end - len..end });
        }
        Some(Self { root, built, decoder_version, segments, folders, bytes })
    }
}

#[cfg(test)]
mod tests {
    use std::fs::{self, File};
    use std::path::Path;

    use super::*;
    use crate::index::blocks::BlockSet;
    use crate::index::filter::candidates;
    use crate::index::needs::BlockRequirements;
    use crate::index::segment::Segment;
    use neargrep_matcher::matcher::{Matcher, MatcherInternals};

    /// `tests/stored` has an index of the samples in each version of the format, as that version
    /// first wrote it. Those files must never change.
    #[test]
    fn an_index_of_the_first_format_still_opens_and_tells_the_same() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/stored/index-1");
        let catalog = Catalog::decode(fs::read(folder.join("catalog")).unwrap()).unwrap();
        let [entry] = &catalog.segments[..] else { panic!("it has one segment") };
        let file = File::open(folder.join(format!("{:016x}", entry.hash))).unwrap();
        let mut segment = Segment::open(file, entry).unwrap();
        let all = BlockSet::Sparse((0..entry.blocks as u16).collect());
        let cases = [
            ("Orders.laod(Orders.java", "app.log", 9),
            ("page_count_for_usre", "cache.c", 3),
            ("TTGACAGCTAGCTCAGTCCT", "genes.fa", 5),
            ("a damaged box, take a foto", "notes.txt", 8),
        ];
        for (pattern, name, lines) in cases {
            let needs = BlockRequirements::of([Matcher::new(pattern).unwrap().compiled()]).unwrap();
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
