//! What the indexes let one pass skip: folders that need not be entered, files that need not be
//! opened, and blocks that need not be read.
//!
//! [`IndexScope::new`] finds the candidate blocks under each path of the walk, and checks which
//! files have changed. The engine then asks the scope about each input.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use neargrep_input::sync::map_on_threads;
use neargrep_input::{
    DEFAULT_LINE_LIMIT, Encoding, Input, Origin, Pruner, Walk, WalkInternals, thread_count,
};

use super::blocks::BlockSet;
use super::catalog::{BlockNumber, FileEntry, FileKind, FolderEntry};
use super::decoders;
use super::filter;
use super::needs::BlockRequirements;
use super::segment::Segment;
use super::store::bytes_of;
use super::view::{FolderState, IndexUse, IndexView, IndexedTree, TreeContents, split};
use crate::engine::{FilePart, ReadExtent, Scope, Settings, Unpack};
use crate::select::QueryPlan;

/// How much work a segment may spend on finding candidates, for each block that it could rule out.
/// Reading a block takes about ten times this much.
const WORK_PER_BLOCK: usize = 1_000;
/// The work that a segment may spend however few blocks it has.
const MIN_WORK: usize = 1_000_000;

/// If more than this percentage of the blocks are candidates, checking the files' times would not
/// pay, and the index is not used.
const MAX_CANDIDATE_PERCENT: usize = 80;

/// Who reads the files that the indexes cannot rule out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReadBy {
    Engine,
    /// The caller of `Search::visit`, who may decode files differently from the index.
    Caller,
}

/// The [`Scope`] that the indexes give one query. Where no index helps, everything is read.
#[derive(Clone)]
pub struct IndexScope(Arc<SkipRules>);

/// The indexed paths of a walk, and the options of the search that limit what may be skipped.
#[derive(Default)]
struct SkipRules {
    roots: Vec<IndexedRoot>,
    /// Whether files and folders without a match need not even be visited.
    omits_empty_inputs: bool,
    /// Whether the blocks of a file can be searched without the others.
    reads_parts: bool,
    /// Whether records start at marks in the text, so that one record may be as long as its file.
    needs_borders: bool,
    /// What the search unpacks of walked files and of named files. It is `None` if the search may
    /// decode files differently from the index.
    unpacks: Option<(Unpack, Unpack)>,
    is_per_member: bool,
    /// Whether the search is of wrapped text. Documents are then converted differently, so their
    /// stored text cannot be used.
    is_wrapped: bool,
}

/// One path of the walk that an index covers.
struct IndexedRoot {
    /// The path as the walk spells it.
    path: Vec<u8>,
    tree: Arc<IndexedTree>,
    /// For each segment, the blocks that have to be read, or `None` if the segment is damaged and
    /// all do. The list is empty if the index cannot narrow the query.
    candidates: Vec<Option<BlockSet>>,
    /// The plan for each of the tree's folders, in the same order.
    folders: Vec<FolderPlan>,
}

/// What a walk can skip in one folder.
struct FolderPlan {
    /// Whether this folder, or any folder below it, has anything to read.
    is_needed: bool,
    /// The positions in the catalog of the files that a walk can skip, in the order of their names.
    skipped_files: Vec<usize>,
    bytes_skipped: u64,
}

impl IndexScope {
    /// Consults the indexes that cover the paths of `walk`. The scope skips nothing if there is no
    /// walk or no view, or if `settings` would give other text than was indexed.
    pub fn new(
        walk: Option<&Walk>,
        plan: &QueryPlan,
        settings: &Settings,
        view: Option<&IndexView>,
        reader: ReadBy,
    ) -> Self {
        let query = &plan.query;
        let reads_as_built = settings.encoding == Encoding::AUTO
            && settings.line_limit >= DEFAULT_LINE_LIMIT
            && !settings.has_nul_lines
            && settings.preprocessor.is_none();
        let (Some(walk), Some(view)) = (walk, view) else {
            return Self(Arc::default());
        };
        if !reads_as_built {
            return Self(Arc::default());
        }
        let is_engine = reader == ReadBy::Engine;
        let mut rules = SkipRules {
            roots: Vec::new(),
            omits_empty_inputs: settings.omits_empty_inputs,
            reads_parts: is_engine
                && settings.omits_empty_inputs
                && !query.records.has_borders()
                && !plan.needs_unmatched_text()
                && plan.reporting.context.is_none(),
            needs_borders: query.records.has_borders(),
            unpacks: if is_engine && settings.binary.is_none() {
                Some((settings.unpack_walked, settings.unpack_named))
            } else {
                None
            },
            is_wrapped: query.records.is_wrapped(),
            is_per_member: settings.is_per_member,
        };
        let here = [Path::new("").into()];
        let paths = if walk.paths().is_empty() { &here[..] } else { walk.paths() };
        let trees = paths
            .iter()
            .filter(|path| !walk.is_stdin(path))
            .filter_map(|path| Some((path, view.tree(path)?)));
        let trees: Vec<_> = trees.collect();
        if trees.is_empty() {
            return Self(Arc::default());
        }
        let needs = needs(plan, settings);
        let threads = thread_count(settings.threads);
        let mut usage = IndexUse::default();
        for (path, tree) in trees {
            let mut root = IndexedRoot {
                path: bytes_of(path).into(),
                tree,
                candidates: Vec::new(),
                folders: Vec::new(),
            };
            if root.find_candidates(needs.as_ref(), threads, &mut usage) {
                root.plan_folders(&rules, threads, &mut usage);
                rules.roots.push(root);
            }
        }
        view.note(usage);
        Self(Arc::new(rules))
    }
}

/// Returns what a block must contain for `plan` to match in it, or `None` if no block can be ruled
/// out.
fn needs(plan: &QueryPlan, settings: &Settings) -> Option<BlockRequirements> {
    if plan.reports_unmatched_lines() {
        return None;
    }
    // Documents are searched with typography ignored. That changes only patterns that are not
    // ASCII, and with them perhaps their budgets.
    let may_differ = settings.ignores_document_typography
        && !plan.necessary().sources.iter().all(|source| source.is_ascii());
    let for_documents = if may_differ { plan.for_documents() } else { None };
    BlockRequirements::of([plan].into_iter().chain(&for_documents).map(QueryPlan::necessary))
}

impl IndexedRoot {
    /// Returns whether a block may hold a match. A block of which nothing is known may.
    fn is_candidate(&self, number: BlockNumber) -> bool {
        let Some((segment, id)) = self.tree.index.catalog.locate(number) else { return true };
        match self.candidates.get(segment) {
            Some(Some(blocks)) => blocks.contains(id),
            _ => true,
        }
    }

    /// Fills `self.candidates`. Returns whether the index is worth using, either because it rules
    /// out enough blocks or because it stores the text of documents.
    fn find_candidates(
        &mut self,
        needs: Option<&BlockRequirements>,
        threads: usize,
        usage: &mut IndexUse,
    ) -> bool {
        let index = &*self.tree.index;
        let TreeContents { files, bytes, has_texts, blocks } = self.tree.contents();
        usage.files += files;
        usage.bytes += bytes;
        let Some(needs) = needs else { return *has_texts };
        let segments: Vec<_> = index.catalog.segments.iter().zip(blocks).collect();
        self.candidates = map_on_threads(&segments, threads, |&(entry, blocks)| {
            if blocks.is_empty() {
                return Some(BlockSet::NONE);
            }
            let mut segment = Segment::open(index.store.open(entry.hash).ok()?, entry)?;
            let work = MIN_WORK.max(WORK_PER_BLOCK * blocks.len());
            filter::candidates(&mut segment, needs, blocks, work)
        });
        usage.is_damaged |= self.candidates.iter().any(Option::is_none);
        let candidate_count: usize = self.candidates.iter().flatten().map(BlockSet::len).sum();
        *has_texts
            || 100 * candidate_count
                <= MAX_CANDIDATE_PERCENT * blocks.iter().map(BlockSet::len).sum::<usize>()
    }

    /// Checks the files' times, and fills `self.folders` with what a walk can skip in each folder.
    fn plan_folders(&mut self, rules: &SkipRules, threads: usize, usage: &mut IndexUse) {
        let folders: Vec<_> = self.tree.folders().iter().zip(self.tree.states(threads)).collect();
        let mut plans = map_on_threads(&folders, threads, |&(folder, state)| {
            self.plan_folder(folder, state, rules)
        });
        for (at, (folder, state)) in folders.into_iter().enumerate().rev() {
            usage.changed += state.changed_files;
            usage.bytes_skipped += plans[at].bytes_skipped;
            if let Some(parent) = self.tree.folder_at(split(&folder.path).0) {
                plans[parent].is_needed |= plans[at].is_needed;
            }
        }
        self.folders = plans;
    }

    /// Returns the plan for the files directly in `folder`, without regard to the folders below it.
    fn plan_folder(
        &self,
        folder: &FolderEntry,
        state: &FolderState,
        rules: &SkipRules,
    ) -> FolderPlan {
        let origin = if self.tree.only_file.is_some() { Origin::Named } else { Origin::Walked };
        let mut plan = FolderPlan {
            is_needed: folder.needs_walk || !state.is_unchanged || state.changed_files > 0,
            skipped_files: Vec::with_capacity(state.unchanged_files.len()),
            bytes_skipped: 0,
        };
        for &place in &state.unchanged_files {
            let file = self.tree.index.catalog.file_at(place);
            if self.has_no_match(&file, origin, rules) {
                plan.skipped_files.push(place);
                plan.bytes_skipped += file.size;
                continue;
            }
            plan.is_needed = true;
            if let Some(parts) = self.parts(&file, rules) {
                plan.bytes_skipped += file.size - parts.iter().map(FilePart::len).sum::<u64>();
            }
        }
        plan
    }

    /// Returns whether a search of an unchanged `file` would read the same text that was indexed.
    fn is_read_as_built(&self, file: &FileEntry, origin: Origin, rules: &SkipRules) -> bool {
        let is_walked = origin == Origin::Walked;
        let is_opened_alike = || {
            rules.unpacks.is_some_and(|(walked, named)| {
                file.unpack == if is_walked { walked } else { named }
            }) && decoders::still_holds(self.tree.index.catalog.decoder_version)
        };
        match file.kind {
            FileKind::Plain => true,
            FileKind::Decoded => is_opened_alike(),
            // In a named file, the search goes on beyond a NUL.
            FileKind::Binary => is_opened_alike() && is_walked,
            FileKind::Opaque => false,
        }
    }

    /// Returns whether the index shows that an unchanged `file` has no match and need not be
    /// opened.
    fn has_no_match(&self, file: &FileEntry, origin: Origin, rules: &SkipRules) -> bool {
        // The index knows the figures that a search reports only for plain files. Any other file
        // can be skipped only if the sink need not hear of it.
        let is_unreported =
            rules.omits_empty_inputs && (origin == Origin::Walked || !rules.is_per_member);
        let may_exceed_limit = rules.needs_borders
            && file.blocks().map(|block| block.len).sum::<u64>() >= DEFAULT_LINE_LIMIT as u64;
        (file.kind == FileKind::Plain || is_unreported)
            && !self.candidates.is_empty()
            && !may_exceed_limit
            && self.is_read_as_built(file, origin, rules)
            && !file.blocks().any(|block| self.is_candidate(block.number))
    }

    /// Returns the parts of `file` that have to be read, or `None` if it should be read whole.
    /// Parts are used only if they make up at most half of the file.
    fn parts(&self, file: &FileEntry, rules: &SkipRules) -> Option<Vec<FilePart>> {
        if !rules.reads_parts || file.kind != FileKind::Plain {
            return None;
        }
        let mut parts = Vec::new();
        let mut offset = 0;
        let mut lines_before = 0;
        for block in file.blocks() {
            if self.is_candidate(block.number) {
                parts.push(FilePart { bytes: offset..offset + block.len, lines_before });
            }
            offset += block.len;
            lines_before += block.lines;
        }
        let bytes_to_read: u64 = parts.iter().map(FilePart::len).sum();
        if 2 * bytes_to_read <= file.size { Some(parts) } else { None }
    }

    /// Converts a path as the walk spells it to a path from the root of the index. Returns `None`
    /// if `path` is not at or below `self.path`.
    fn path_in_index<'p>(&self, path: &'p [u8]) -> Option<Cow<'p, [u8]>> {
        let rest = match &self.path[..] {
            [] => path.strip_prefix(b"./").unwrap_or(path),
            [.., b'/'] => path.strip_prefix(&self.path[..])?,
            root if root == path => b"",
            root => path.strip_prefix(root)?.strip_prefix(b"/")?,
        };
        Some(match (&self.tree.path[..], rest) {
            ([], _) => rest.into(),
            (start, []) => start.to_vec().into(),
            (start, _) => [start, b"/", rest].concat().into(),
        })
    }

    /// Returns the catalog's entry for a file, or `None` if the file is unknown or has changed.
    /// `path` counts from the root of the index.
    fn unchanged_file(&self, path: &[u8]) -> Option<FileEntry<'_>> {
        let (folder, name) = split(path);
        let catalog = &self.tree.index.catalog;
        let places = &self.tree.states(1)[self.tree.folder_at(folder)?].unchanged_files;
        Some(catalog.file_at(catalog.find(name, places)?))
    }

    /// Returns whether a walk has to visit `path`, which counts from the root of the index.
    fn is_needed(&self, path: &[u8], is_folder: bool) -> bool {
        let (parent, name) = split(path);
        let at = self.tree.folder_at(if is_folder { path } else { parent });
        let Some(at) = at else { return true };
        if self.tree.only_file.is_some() {
            return true;
        }
        let folder = &self.folders[at];
        if is_folder {
            folder.is_needed
        } else {
            self.tree.index.catalog.find(name, &folder.skipped_files).is_none()
        }
    }
}

impl SkipRules {
    /// Returns the first indexed path of the walk that `path` is at or below, and the same `path`
    /// counted from the root of that index.
    fn find<'p>(&self, path: &'p [u8]) -> Option<(&IndexedRoot, Cow<'p, [u8]>)> {
        self.roots.iter().find_map(|root| Some((root, root.path_in_index(path)?)))
    }

    fn is_needed(&self, path: &Path, is_folder: bool) -> bool {
        self.find(&bytes_of(path)).is_none_or(|(root, path)| root.is_needed(&path, is_folder))
    }
}

impl Scope for IndexScope {
    fn extent(&self, input: &Input) -> ReadExtent {
        let rules = &*self.0;
        let origin = input.origin();
        let path = bytes_of(input.path());
        let Some((root, path)) = rules.find(&path) else { return ReadExtent::Whole };
        if !matches!(origin, Origin::Named | Origin::Walked) {
            return ReadExtent::Whole;
        }
        let Some(file) = root.unchanged_file(&path) else { return ReadExtent::Whole };
        if root.has_no_match(&file, origin, rules) {
            return ReadExtent::Nothing { bytes: file.size };
        }
        if let Some(parts) = root.parts(&file, rules) {
            return ReadExtent::Parts { parts, bytes: file.size };
        }
        if let Some(hash) = file.text
            && !rules.is_wrapped
            && root.is_read_as_built(&file, origin, rules)
            && let Some(text) = root.tree.index.store.text(hash)
        {
            return ReadExtent::Converted(text);
        }
        ReadExtent::Whole
    }

    fn pruner(&self) -> Option<Pruner> {
        let rules = Arc::clone(&self.0);
        if !rules.omits_empty_inputs || rules.roots.is_empty() {
            return None;
        }
        Some(Arc::new(move |path: &Path, is_folder| rules.is_needed(path, is_folder)))
    }
}
