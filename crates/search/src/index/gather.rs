//! The reading of files for an index.
//!
//! The engine runs a search with no patterns, so that files are unpacked and decoded exactly as in
//! a real search. An aggregator cuts each chunk into blocks, and adds their grams to a segment.

use std::io;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use bstr::ByteSlice;
use foldhash::HashMap;
use neargrep_input::sync::lock;
use neargrep_input::{Charset, Error, Input, InputInternals, Origin, Storage, is_packed};
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::Options;
use neargrep_matcher::text::lines;

use super::catalog::{BlockEntry, BlockNumber, FileKind, SegmentEntry};
use super::store::Store;
use super::symbols::{Gram, GramCollector};
use super::writer::SegmentWriter;
use crate::engine::{
    Aggregator, ChunkPosition, ChunkSummary, Delivery, Engine, Everything, ExtractedMembers,
    PassJob, SearchInputs, Settings, Totals,
};
use crate::query::{Detail, Query, Reporting};
use crate::records::Findings;
use crate::results::{Notice, Outcome, Passage, Sink, Summary};
use crate::select::QueryPlan;

/// A block ends at the first line end after this many bytes.
const BLOCK_BYTES: usize = 32 << 10;

/// The index stores the text of a document only up to this size.
const MAX_STORED_TEXT_BYTES: usize = 64 << 20;

/// What reading one file has shown.
#[derive(Default)]
pub struct GatheredFile {
    /// The file's [`BlockEntry`]s, encoded as the catalog stores them.
    pub blocks: Vec<u8>,
    /// The hash under which the file's text is stored, or `None` unless it is a document whose text
    /// is kept.
    pub text: Option<u64>,
    pub has_failed: bool,
    /// The bytes of text that have been read from the file.
    len: u64,
    /// Whether the text differs from the stored bytes, or would if the file were unpacked.
    is_decoded: bool,
    is_binary: bool,
    /// Whether every search has to read the file, whatever its blocks contain.
    is_opaque: bool,
    /// The text of the file's members so far. It is emptied once `skips_text` is set.
    document: ExtractedMembers,
    /// Whether the text is not to be stored, because the file is no document or is too large.
    skips_text: bool,
}

impl GatheredFile {
    /// Returns how the catalog classifies the file, whose stored length is `size` bytes.
    pub fn kind(&self, size: u64) -> FileKind {
        if self.is_opaque || self.has_failed {
            FileKind::Opaque
        } else if self.is_binary {
            FileKind::Binary
        } else if self.is_decoded || self.len != size {
            FileKind::Decoded
        } else {
            FileKind::Plain
        }
    }
}

/// The files that [`gather`] has read, and the segments that it has written.
pub struct GatherOutput {
    pub files: HashMap<PathBuf, GatheredFile>,
    pub segments: Vec<SegmentEntry>,
}

/// The state that the threads share while they read.
struct GatherState {
    store: Store,
    writer: SegmentWriter,
    /// The number of the first block in `writer`.
    first_block: BlockNumber,
    output: GatherOutput,
    /// The first failure to write.
    error: Option<io::Error>,
}

/// Reads `paths` into new segments, whose blocks are numbered from `first_block`. `sink` is told of
/// the progress, and of the files that cannot be read.
pub fn gather(
    paths: Vec<PathBuf>,
    store: &Store,
    first_block: BlockNumber,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Result<GatherOutput, Error> {
    let output = GatherOutput { files: HashMap::default(), segments: Vec::new() };
    let shared = GatherState {
        store: store.clone(),
        writer: SegmentWriter::new(),
        first_block,
        output,
        error: None,
    };
    let gatherer = Gatherer { shared: Arc::new(Mutex::new(shared)), spare_grams: Mutex::default() };

    let no_patterns = Compiled::new([].into(), Options::default())?;
    let reporting =
        Reporting { detail: Detail::Counts, counts_lines: false, ..Reporting::default() };
    let plan = QueryPlan::new(&Query::new(no_patterns), &reporting)?;
    let inputs = SearchInputs::Listed(
        paths.into_iter().map(|path| Input::new(path, Origin::Walked)).collect(),
    );
    let settings = Settings { is_per_member: true, ..settings.clone() };
    let totals = Totals::default();
    let job = PassJob {
        aggregator: Some(&gatherer),
        delivery: Delivery::AsFound,
        ..PassJob::new(&plan, &Everything, &totals)
    };
    Engine::new(&settings, inputs, None)?
        .run(job, &mut GatherSink { shared: &gatherer.shared, sink, settings: &settings })?;

    let shared = &mut *lock(&gatherer.shared);
    shared.write_segment();
    match shared.error.take() {
        Some(error) => Err(error.into()),
        None => Ok(GatherOutput {
            files: std::mem::take(&mut shared.output.files),
            segments: shared.output.segments.clone(),
        }),
    }
}

impl GatherState {
    fn file(&mut self, input: &Input) -> &mut GatheredFile {
        self.output.files.entry(input.path().into()).or_default()
    }

    /// Stores the writer's blocks as a segment, if there are any, and starts a new segment.
    fn write_segment(&mut self) {
        let writer = std::mem::replace(&mut self.writer, SegmentWriter::new());
        let blocks = writer.blocks;
        if blocks == 0 {
            return;
        }
        match self.store.add(|out| writer.write(out)) {
            Ok((written, hash)) => self.output.segments.push(SegmentEntry::new(
                self.first_block,
                blocks,
                &written,
                hash,
            )),
            Err(error) => _ = self.error.get_or_insert(error),
        }
        self.first_block += blocks as u64;
    }
}

/// The aggregator that cuts each chunk into blocks.
struct Gatherer {
    shared: Arc<Mutex<GatherState>>,
    /// The buffers for finding grams that no thread is using, kept to be used again.
    spare_grams: Mutex<Vec<GramCollector>>,
}

/// The blocks of one chunk, until they are added to the current segment.
struct ChunkBlocks {
    shared: Arc<Mutex<GatherState>>,
    /// The grams of each block, its length in bytes, and its number of lines.
    blocks: Vec<(Vec<Gram>, u64, u64)>,
    /// Whether a search might decode the chunk differently, depending on its patterns.
    has_ambiguous_encoding: bool,
    /// Whether the chunk starts like a file that could be unpacked.
    starts_packed: bool,
}

impl Aggregator for Gatherer {
    /// Stores the text of `input` if it is a document, and frees the memory that the text took.
    fn finish(&self, input: &Input) {
        let shared = &mut *lock(&self.shared);
        let document = std::mem::take(&mut shared.file(input).document);
        if !document.is_empty() {
            match shared.store.add_text(&document) {
                Ok(hash) => shared.file(input).text = Some(hash),
                Err(error) => _ = shared.error.get_or_insert(error),
            }
        }
    }

    fn summarise(&self, text: &[u8], _: &Findings) -> Option<Box<dyn ChunkSummary>> {
        let mut grams = lock(&self.spare_grams).pop().unwrap_or_else(GramCollector::new);
        let mut blocks = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let block;
            (block, rest) = rest.split_at(lines::end(rest, rest.len().min(BLOCK_BYTES)));
            blocks.push((grams.of(block), block.len() as u64, lines::count(block)));
        }
        lock(&self.spare_grams).push(grams);
        let has_ambiguous_encoding = !text.is_utf8() || Charset::has_japanese(text);
        Some(Box::new(ChunkBlocks {
            shared: Arc::clone(&self.shared),
            blocks,
            has_ambiguous_encoding,
            starts_packed: is_packed(text),
        }))
    }
}

impl ChunkSummary for ChunkBlocks {
    fn merge(self: Box<Self>, position: ChunkPosition) {
        let shared = &mut *lock(&self.shared);
        let mut entries = Vec::new();
        for (grams, len, lines) in &self.blocks {
            if shared.writer.is_full() {
                shared.write_segment();
            }
            let number = shared.first_block + shared.writer.blocks as u64;
            BlockEntry { number, len: *len, lines: *lines }.encode(&mut entries);
            shared.writer.add_block(grams);
        }
        let file = shared.file(position.input);
        file.blocks.append(&mut entries);
        file.len += position.text.len() as u64;
        file.is_opaque |= self.has_ambiguous_encoding || position.is_guessed;
        file.is_decoded |=
            position.storage != Storage::Verbatim || position.offset == 0 && self.starts_packed;
        file.skips_text |= !position.is_own_document || file.len > MAX_STORED_TEXT_BYTES as u64;
        if file.skips_text {
            file.document = Vec::new();
        } else if let Some((_, text)) = file.document.last_mut()
            && position.offset > 0
        {
            text.extend_from_slice(position.text);
        } else {
            file.document.push((position.input.members().first().cloned(), position.text.into()));
        }
    }
}

/// The sink that notes which files are binary, have failed or cause a notice. It passes progress
/// and errors on to the caller's sink.
struct GatherSink<'a> {
    shared: &'a Mutex<GatherState>,
    sink: &'a mut dyn Sink,
    settings: &'a Settings,
}

impl Sink for GatherSink<'_> {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        let shared = &mut *lock(self.shared);
        let file = shared.file(input);
        file.is_binary |= outcome.binary_offset.is_some();
        file.has_failed |= outcome.has_failed;
        ControlFlow::Continue(())
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        if lock(self.shared).error.is_some() || self.sink.progress(so_far).is_break() {
            self.settings.cancel.cancel();
        }
        ControlFlow::Continue(())
    }

    /// Marks the file as opaque. A search has to give the same notice, and so has to read the file.
    fn notice(&mut self, notice: &Notice) {
        if let Some(input) = notice.input() {
            lock(self.shared).file(input).is_opaque = true;
        }
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        if let Some(input) = error.input() {
            lock(self.shared).file(input).has_failed = true;
        }
        let _ = self.sink.error(error);
        Ok(())
    }
}
