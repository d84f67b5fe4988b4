//! What the indexes spare one pass: folders not entered, files not opened, and blocks not read.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use neargrep_input::sync::map_on_threads;
use neargrep_input::{
    Encoding, Input, LINE_LIMIT, Origin, Pruner, Walk, WalkInternals, thread_count,
};

use super::blocks::Blocks;
use super::catalog::{BlockNumber, FileEntry, FileKind, FolderEntry, READERS};
use super::filter;
use super::needs::Needs;
use super::segment::Segment;
use super::store::bytes_of;
use super::view::{Contents, FolderState, IndexUse, IndexView, Tree, split};
use crate::engine::{FilePart, ReadExtent, Scope, Settings, Unpack};
use crate::select::QueryPlan;

/// Reading a block takes about ten times this, in the units of a segment's work.
const WORK_PER_BLOCK: usize = 1_000;
const LEAST_WORK: usize = 1_000_000;

/// With more than this percentage left to read, checking the files' times would not pay.
const MOST_LEFT: usize = 80;

/// Who reads what is left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReadBy {
    Engine,
    /// A caller, who may decode files in another way.
    Caller,
}

/// The scope of one query. Where no index helps, it has everything read.
#[derive(Clone)]
pub struct IndexScope(Arc<SkipRules>);

#[derive(Default)]
struct SkipRules {
    roots: Vec<Root>,
    /// Whether what has no match need not even be visited.
    omits: bool,
    /// Whether the blocks of a file can be searched without the others.
    reads_parts: bool,
    needs_borders: bool,
    /// What is opened of walked and of other files, if they are decoded as they were for the index.
    unpacks: Option<(Unpack, Unpack)>,
    is_per_member: bool,
    /// Whether documents are converted in another way.
    is_wrapped: bool,
}

/// One path of the walk.
struct Root {
    /// As the walk spells it.
    path: Vec<u8>,
    tree: Arc<Tree>,
    /// By segment, the blocks that have to be read. With none, all do.
    candidates: Vec<Option<Blocks>>,
    /// By folder.
    folders: Vec<FolderPlan>,
}

struct FolderPlan {
    /// Whether it, or one below it, has anything to read.
    is_needed: bool,
    /// The places in the catalog of its files that a walk can pass over, in the order of their names.
    spared: Vec<usize>,
    bytes_skipped: u64,
}

impl IndexScope {
    pub fn new(
        walk: Option<&Walk>,
        plan: &QueryPlan,
        settings: &Settings,
        view: Option<&IndexView>,
        reader: ReadBy,
    ) -> Self {
        let query = &plan.query;
        let reads_as_built = settings.encoding == Encoding::AUTO
            && settings.line_limit >= LINE_LIMIT
            && !settings.has_nul_lines
            && settings.preprocessor.is_none();
        let Some((walk, view)) = walk.zip(view).filter(|_| reads_as_built) else {
            return Self(Arc::default());
        };
        let is_engine = reader == ReadBy::Engine;
        let mut rules = SkipRules {
            roots: Vec::new(),
            omits: settings.omits_empty_inputs,
            reads_parts: is_engine
                && settings.omits_empty_inputs
                && !query.records.has_borders()
                && plan.reporting.context.is_none(),
            needs_borders: query.records.has_borders(),
            unpacks: (is_engine && settings.binary.is_none())
                .then_some((settings.unpack_walked, settings.unpack_named)),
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
            let mut root = Root {
                path: bytes_of(path).into(),
                tree,
                candidates: Vec::new(),
                folders: Vec::new(),
            };
            if root.filter(needs.as_ref(), threads, &mut usage) {
                root.survey(&rules, threads, &mut usage);
                rules.roots.push(root);
            }
        }
        view.note(usage);
        Self(Arc::new(rules))
    }
}

fn needs(plan: &QueryPlan, settings: &Settings) -> Option<Needs> {
    if plan.reports_unmatched_lines() {
        return None;
    }
    // Plain typography changes only such patterns, and with them perhaps their budgets.
    let may_differ = settings.reads_documents_plainly
        && !plan.necessary().sources.iter().all(|it| it.is_ascii());
    let for_documents = may_differ.then(|| plan.for_documents()).flatten();
    Needs::of([plan].into_iter().chain(&for_documents).map(QueryPlan::necessary))
}

impl Root {
    fn is_candidate(&self, number: BlockNumber) -> bool {
        let kept =
            |(segment, id): (usize, _)| Some(self.candidates.get(segment)?.as_ref()?.contains(id));
        self.tree.index.catalog.locate(number).and_then(kept).unwrap_or(true)
    }

    /// Finds the candidates. Returns whether the index is of enough use to go on.
    fn filter(&mut self, needs: Option<&Needs>, threads: usize, usage: &mut IndexUse) -> bool {
        let index = &*self.tree.index;
        let Contents { files, bytes, has_texts, blocks } = self.tree.contents();
        usage.files += files;
        usage.bytes += bytes;
        let Some(needs) = needs else { return *has_texts };
        let segments: Vec<_> = index.catalog.segments.iter().zip(blocks).collect();
        self.candidates = map_on_threads(&segments, threads, |&(entry, among)| {
            if among.is_empty() {
                return Some(Blocks::NONE);
            }
            let mut segment = Segment::open(index.store.open(entry.hash).ok()?, entry)?;
            let work = LEAST_WORK.max(WORK_PER_BLOCK * among.len());
            filter::candidates(&mut segment, needs, among, work)
        });
        usage.is_damaged |= self.candidates.iter().any(Option::is_none);
        let left: usize = self.candidates.iter().flatten().map(Blocks::len).sum();
        *has_texts || 100 * left <= MOST_LEFT * blocks.iter().map(Blocks::len).sum::<usize>()
    }

    /// Checks the files' times, and finds the folders that a walk has to enter.
    fn survey(&mut self, rules: &SkipRules, threads: usize, usage: &mut IndexUse) {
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

    /// As far as its own files go.
    fn plan_folder(
        &self,
        folder: &FolderEntry,
        state: &FolderState,
        rules: &SkipRules,
    ) -> FolderPlan {
        let origin = if self.tree.only_file.is_some() { Origin::Named } else { Origin::Walked };
        let mut own = FolderPlan {
            is_needed: folder.has_more || !state.is_unchanged || state.changed_files > 0,
            spared: Vec::with_capacity(state.unchanged_files.len()),
            bytes_skipped: 0,
        };
        for &place in &state.unchanged_files {
            let file = self.tree.index.catalog.file_at(place);
            if self.has_no_match(&file, origin, rules) {
                own.spared.push(place);
                own.bytes_skipped += file.size;
                continue;
            }
            own.is_needed = true;
            if let Some(parts) = self.parts(&file, rules) {
                own.bytes_skipped += file.size - parts.iter().map(FilePart::len).sum::<u64>();
            }
        }
        own
    }

    /// Whether a search of an unchanged `file` would read the text that was indexed.
    fn is_read_as_built(&self, file: &FileEntry, origin: Origin, rules: &SkipRules) -> bool {
        let is_walked = origin == Origin::Walked;
        let is_opened_alike = rules
            .unpacks
            .is_some_and(|(walked, named)| file.unpack == if is_walked { walked } else { named })
            && self.tree.index.catalog.readers == READERS;
        match file.kind {
            FileKind::Plain => true,
            FileKind::Decoded => is_opened_alike,
            // In a named file, the search goes on beyond a NUL.
            FileKind::Binary => is_opened_alike && is_walked,
            FileKind::Opaque => false,
        }
    }

    fn has_no_match(&self, file: &FileEntry, origin: Origin, rules: &SkipRules) -> bool {
        // Only of a plain file are the figures known that a search reports.
        let is_unreported = rules.omits && (origin == Origin::Walked || !rules.is_per_member);
        let may_exceed_limit =
            rules.needs_borders && file.blocks().map(|it| it.len).sum::<u64>() >= LINE_LIMIT as u64;
        (file.kind == FileKind::Plain || is_unreported)
            && !self.candidates.is_empty()
            && !may_exceed_limit
            && self.is_read_as_built(file, origin, rules)
            && !file.blocks().any(|block| self.is_candidate(block.number))
    }

    /// The parts of `file` that have to be read, if they are much less than all of it.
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
        (2 * parts.iter().map(FilePart::len).sum::<u64>() <= file.size).then_some(parts)
    }

    /// The path from the root of the index of what the walk calls `path`, if that is at or below this.
    fn own_path<'p>(&self, path: &'p [u8]) -> Option<Cow<'p, [u8]>> {
        let rest = match &self.path[..] {
            [] => path.strip_prefix(b"./").unwrap_or(path),
            [.., b'/'] => path.strip_prefix(&self.path[..])?,
            own if own == path => b"",
            own => path.strip_prefix(own)?.strip_prefix(b"/")?,
        };
        Some(match (&self.tree.path[..], rest) {
            ([], _) => rest.into(),
            (start, []) => start.to_vec().into(),
            (start, _) => [start, b"/", rest].concat().into(),
        })
    }

    /// The file at `path` from the root of the index, if it is known and unchanged.
    fn unchanged_file(&self, path: &[u8]) -> Option<FileEntry<'_>> {
        let (folder, name) = split(path);
        let catalog = &self.tree.index.catalog;
        let places = &self.tree.states(1)[self.tree.folder_at(folder)?].unchanged_files;
        Some(catalog.file_at(catalog.find(name, places)?))
    }

    /// Whether a walk has to visit `path`, which is from the root of the index.
    fn is_needed(&self, path: &[u8], is_folder: bool) -> bool {
        let (parent, name) = split(path);
        let at = self.tree.folder_at(if is_folder { path } else { parent });
        let Some(at) = at.filter(|_| self.tree.only_file.is_none()) else { return true };
        let folder = &self.folders[at];
        if is_folder {
            folder.is_needed
        } else {
            self.tree.index.catalog.find(name, &folder.spared).is_none()
        }
    }
}

impl SkipRules {
    /// The root that `path` is at or below, and its path from the root of that index.
    fn find<'p>(&self, path: &'p [u8]) -> Option<(&Root, Cow<'p, [u8]>)> {
        self.roots.iter().find_map(|root| Some((root, root.own_path(path)?)))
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
        let found = rules.find(&path).filter(|_| matches!(origin, Origin::Named | Origin::Walked));
        let Some((root, file)) =
            found.and_then(|(root, path)| Some((root, root.unchanged_file(&path)?)))
        else {
            return ReadExtent::Whole;
        };
        if root.has_no_match(&file, origin, rules) {
            return ReadExtent::Nothing { bytes: file.size };
        }
        if let Some(parts) = root.parts(&file, rules) {
            return ReadExtent::Parts { parts, bytes: file.size };
        }
        let text =
            file.text.filter(|_| !rules.is_wrapped && root.is_read_as_built(&file, origin, rules));
        text.and_then(|hash| root.tree.index.store.text(hash))
            .map_or(ReadExtent::Whole, ReadExtent::Converted)
    }

    fn pruner(&self) -> Option<Pruner> {
        let rules = Arc::clone(&self.0);
        (rules.omits && !rules.roots.is_empty()).then(|| {
            Arc::new(move |path: &Path, is_folder| rules.is_needed(path, is_folder)) as Pruner
        })
    }
}
