//! Reading files for an index: the engine decodes them, and this cuts their texts into blocks.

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
use super::symbols::{Gram, Grams};
use super::writer::SegmentWriter;
use crate::engine::{
    Aggregator, ChunkPosition, ChunkSummary, Converted, Delivery, Engine, Everything, Inputs, Job,
    Settings, Totals,
};
use crate::query::Reporting;
use crate::query::{Detail, Query};
use crate::records::Findings;
use crate::results::{Notice, Outcome, Passage, Sink, Summary};
use crate::select::QueryPlan;

/// A block ends at the first line end after this many bytes.
const BLOCK_BYTES: usize = 32 << 10;

/// The text of a document is kept only up to this size.
const MOST_KEPT_TEXT: usize = 64 << 20;

/// What has been learnt of one file.
#[derive(Default)]
pub struct Gathered {
    /// Encoded.
    pub blocks: Vec<u8>,
    pub text: Option<u64>,
    pub has_failed: bool,
    len: u64,
    is_decoded: bool,
    is_binary: bool,
    is_opaque: bool,
    /// Its members so far, while they are all the texts of one document and not too large.
    document: Converted,
    is_no_document: bool,
}

impl Gathered {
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

pub struct Harvest {
    pub files: HashMap<PathBuf, Gathered>,
    pub segments: Vec<SegmentEntry>,
}

struct Shared {
    store: Store,
    writer: SegmentWriter,
    /// That of the first block in the writer.
    first_block: BlockNumber,
    harvest: Harvest,
    /// The first failure to write.
    error: Option<io::Error>,
}

/// Reads `paths` into new segments, whose blocks are numbered from `first_block`. `sink` hears of the
/// progress, and of the files that cannot be read.
pub fn gather(
    paths: Vec<PathBuf>,
    store: &Store,
    first_block: BlockNumber,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Result<Harvest, Error> {
    let harvest = Harvest { files: HashMap::default(), segments: Vec::new() };
    let shared = Shared {
        store: store.clone(),
        writer: SegmentWriter::new(),
        first_block,
        harvest,
        error: None,
    };
    let gatherer = Gatherer { shared: Arc::new(Mutex::new(shared)), spare: Mutex::default() };

    let nothing = Compiled::new([].into(), Options::default())?;
    let reporting =
        Reporting { detail: Detail::Counts, counts_lines: false, ..Reporting::default() };
    let plan = QueryPlan::new(&Query::new(nothing), &reporting)?;
    let inputs =
        Inputs::Listed(paths.into_iter().map(|path| Input::new(path, Origin::Walked)).collect());
    let settings = Settings { is_per_member: true, ..settings.clone() };
    let totals = Totals::default();
    let job = Job {
        aggregator: Some(&gatherer),
        delivery: Delivery::AsFound,
        ..Job::new(&plan, &Everything, &totals)
    };
    Engine::new(&settings, inputs, None)?
        .run(job, &mut Listener { shared: &gatherer.shared, sink, settings: &settings })?;

    let shared = &mut *lock(&gatherer.shared);
    shared.write_segment();
    match shared.error.take() {
        Some(error) => Err(error.into()),
        None => Ok(Harvest {
            files: std::mem::take(&mut shared.harvest.files),
            segments: shared.harvest.segments.clone(),
        }),
    }
}

impl Shared {
    fn file(&mut self, input: &Input) -> &mut Gathered {
        self.harvest.files.entry(input.path().into()).or_default()
    }

    fn write_segment(&mut self) {
        let writer = std::mem::replace(&mut self.writer, SegmentWriter::new());
        let blocks = writer.blocks;
        if blocks == 0 {
            return;
        }
        match self.store.add(|out| writer.write(out)) {
            Ok((written, hash)) => self.harvest.segments.push(SegmentEntry::new(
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

struct Gatherer {
    shared: Arc<Mutex<Shared>>,
    spare: Mutex<Vec<Grams>>,
}

struct OfChunk {
    shared: Arc<Mutex<Shared>>,
    /// The grams, bytes and lines of each.
    blocks: Vec<(Vec<Gram>, u64, u64)>,
    /// Whether the encoding that it is read in could depend on the query.
    is_doubtful: bool,
    starts_packed: bool,
}

impl Aggregator for Gatherer {
    /// Keeps the text of a document, and frees the memory that it took.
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
        let mut grams = lock(&self.spare).pop().unwrap_or_else(Grams::new);
        let mut blocks = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let block;
            (block, rest) = rest.split_at(lines::end(rest, rest.len().min(BLOCK_BYTES)));
            blocks.push((grams.of(block), block.len() as u64, lines::count(block)));
        }
        lock(&self.spare).push(grams);
        let is_doubtful = !text.is_utf8() || Charset::has_japanese(text);
        Some(Box::new(OfChunk {
            shared: Arc::clone(&self.shared),
            blocks,
            is_doubtful,
            starts_packed: is_packed(text),
        }))
    }
}

impl ChunkSummary for OfChunk {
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
        file.is_opaque |= self.is_doubtful || position.is_guessed;
        file.is_decoded |=
            position.storage != Storage::Verbatim || position.offset == 0 && self.starts_packed;
        file.is_no_document |= !position.is_own_document || file.len > MOST_KEPT_TEXT as u64;
        if file.is_no_document {
            file.document = Vec::new();
        } else if let Some((_, text)) = file.document.last_mut().filter(|_| position.offset > 0) {
            text.extend_from_slice(position.text);
        } else {
            file.document.push((position.input.members().first().cloned(), position.text.into()));
        }
    }
}

/// Notes what else the engine says of each file.
struct Listener<'a> {
    shared: &'a Mutex<Shared>,
    sink: &'a mut dyn Sink,
    settings: &'a Settings,
}

impl Sink for Listener<'_> {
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

    /// A search has to say it again, and so has to read the file.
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
