//! What the indexes spare one pass: folders not entered, files not opened, and blocks not read.

use std::path::Path;
use std::sync::Arc;

use super::blocks::{BlockId, Blocks};
use super::catalog::{BlockNumber, FileEntry, FileKind, READERS};
use super::filter;
use super::needs::Needs;
use super::segment::Segment;
use super::store::bytes_of;
use super::view::{IndexUse, IndexView, Tree, split};
use crate::engine::{Extent, Part, Scope, Settings, Unpack};
use crate::input::{Encoding, Input, LINE_LIMIT, Origin, Pruner, Walk, thread_count};
use crate::records::Records;
use crate::select::Query;
use crate::sync::map_on_threads;

/// Reading a block takes about ten times this, in the units of a segment's work.
const WORK_PER_BLOCK: usize = 1_000;
const LEAST_WORK: usize = 1_000_000;

/// With more than this percentage left to read, checking the files' times would not pay.
const MOST_LEFT: u64 = 80;

/// Who reads what is left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reader {
    Engine,
    /// A caller, who may decode files in another way.
    Caller,
}

/// The scope of one query. Where no index helps, it has everything read.
#[derive(Clone)]
pub struct Indexed(Arc<Plan>);

#[derive(Default)]
struct Plan {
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
    /// By folder: whether it, or one below it, has anything to read.
    is_needed: Vec<bool>,
}

impl Indexed {
    pub fn new(
        walk: Option<&Walk>,
        query: &Query,
        settings: &Settings,
        view: Option<&IndexView>,
        reader: Reader,
    ) -> Self {
        let criteria = &query.criteria;
        let reads_as_built = settings.encoding == Encoding::AUTO
            && settings.line_limit >= LINE_LIMIT
            && !settings.has_nul_lines
            && settings.preprocessor.is_none();
        let Some((walk, view)) = walk.zip(view).filter(|_| reads_as_built) else {
            return Self(Arc::default());
        };
        let is_engine = reader == Reader::Engine;
        let mut plan = Plan {
            roots: Vec::new(),
            omits: settings.omits_empty_inputs,
            reads_parts: is_engine
                && settings.omits_empty_inputs
                && criteria.records == Records::Lines
                && !criteria.has_context(),
            needs_borders: criteria.records != Records::Lines,
            unpacks: (is_engine && settings.binary.is_none())
                .then_some((settings.unpack_walked, settings.unpack_named)),
            is_wrapped: criteria.is_wrapped,
            is_per_member: settings.is_per_member,
        };
        let here = [Path::new("").into()];
        let paths = if walk.paths.is_empty() { &here[..] } else { &walk.paths };
        let is_stdin = |path: &Path| path == "-" && walk.stdin_label.is_some();
        let trees = paths
            .iter()
            .filter(|path| !is_stdin(path))
            .filter_map(|path| Some((path, view.tree(path)?)));
        let trees: Vec<_> = trees.collect();
        if trees.is_empty() {
            return Self(Arc::default());
        }
        let needs = needs(query, settings);
        let threads = thread_count(settings.threads);
        let mut usage = IndexUse::default();
        for (path, tree) in trees {
            let mut root =
                Root { path: bytes_of(path), tree, candidates: Vec::new(), is_needed: Vec::new() };
            if root.filter(needs.as_ref(), threads, &mut usage) {
                root.survey(&plan, threads, &mut usage);
                plan.roots.push(root);
            }
        }
        view.note(usage);
        Self(Arc::new(plan))
    }
}

fn needs(query: &Query, settings: &Settings) -> Option<Needs> {
    if query.criteria.is_inverted || query.criteria.context.is_endless {
        return None;
    }
    // Plain typography changes only such patterns, and with them perhaps their budgets.
    let may_differ = settings.reads_documents_plainly
        && !query.necessary().sources.iter().all(|it| it.is_ascii());
    let for_documents = may_differ.then(|| query.for_documents()).flatten();
    Needs::of([query].into_iter().chain(&for_documents).map(Query::necessary))
}

impl Root {
    fn files(&self) -> impl Iterator<Item = FileEntry<'_>> {
        self.tree.folders().iter().flat_map(|folder| self.tree.files(folder)).map(|(_, file)| file)
    }

    /// The segment of a block, and its place there.
    fn locate(&self, number: BlockNumber) -> Option<(usize, BlockId)> {
        let segments = &self.tree.index.catalog.segments;
        let at = segments.iter().position(|segment| segment.numbers().contains(&number))?;
        Some((at, (number - segments[at].first_block) as BlockId))
    }

    fn is_candidate(&self, number: BlockNumber) -> bool {
        let kept =
            |(segment, id): (usize, _)| Some(self.candidates.get(segment)?.as_ref()?.contains(id));
        self.locate(number).and_then(kept).unwrap_or(true)
    }

    /// Finds the candidates. Returns whether the index is of enough use to go on.
    fn filter(&mut self, needs: Option<&Needs>, threads: usize, usage: &mut IndexUse) -> bool {
        let index = &*self.tree.index;
        let mut own: Vec<_> =
            index.catalog.segments.iter().map(|it| (it, vec![0; it.blocks.div_ceil(64)])).collect();
        let mut blocks = 0;
        let mut has_texts = false;
        for file in self.files() {
            usage.files += 1;
            usage.bytes += file.size;
            has_texts |= file.text.is_some();
            for (segment, id) in file
                .blocks()
                .filter(|_| needs.is_some())
                .filter_map(|block| self.locate(block.number))
            {
                own[segment].1[usize::from(id / 64)] |= 1u64 << (id % 64);
                blocks += 1;
            }
        }
        let Some(needs) = needs else { return has_texts };
        self.candidates = map_on_threads(&own, threads, |(entry, bits)| {
            let among = Blocks::of_bits(bits[..].into());
            if among.is_empty() {
                return Some(among);
            }
            let mut segment = Segment::open(index.store.open(entry.hash).ok()?, entry)?;
            filter::candidates(
                &mut segment,
                needs,
                &among,
                LEAST_WORK.max(WORK_PER_BLOCK * among.len()),
            )
        });
        usage.is_damaged |= self.candidates.iter().any(Option::is_none);
        let left: usize = self.candidates.iter().flatten().map(Blocks::len).sum();
        has_texts || 100 * left as u64 <= MOST_LEFT * blocks
    }

    /// Checks the files' times, and finds the folders that a walk has to enter.
    fn survey(&mut self, plan: &Plan, threads: usize, usage: &mut IndexUse) {
        let folders = self.tree.folders();
        let origin = if self.tree.only_file.is_some() { Origin::Named } else { Origin::Walked };
        let mut is_needed = vec![false; folders.len()];
        for (at, (folder, state)) in folders.iter().zip(self.tree.states(threads)).enumerate().rev()
        {
            usage.changed += state.changed_files;
            is_needed[at] |= folder.has_more || !state.is_unchanged || state.changed_files > 0;
            for file in
                state.unchanged_files.iter().map(|&place| self.tree.index.catalog.file_at(place))
            {
                if self.has_no_match(&file, origin, plan) {
                    usage.bytes_skipped += file.size;
                    continue;
                }
                is_needed[at] = true;
                let read = self.parts(&file, plan).map(|parts| parts.iter().map(Part::len).sum());
                usage.bytes_skipped += file.size - read.unwrap_or(file.size);
            }
            if let Some(parent) = self.tree.folder_at(split(&folder.path).0) {
                is_needed[parent] |= is_needed[at];
            }
        }
        self.is_needed = is_needed;
    }

    /// Whether a search of an unchanged `file` would read the text that was indexed.
    fn is_read_as_built(&self, file: &FileEntry, origin: Origin, plan: &Plan) -> bool {
        let is_walked = origin == Origin::Walked;
        let is_opened_alike = plan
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

    fn has_no_match(&self, file: &FileEntry, origin: Origin, plan: &Plan) -> bool {
        // Only of a plain file are the figures known that a search reports.
        let is_unreported = plan.omits && (origin == Origin::Walked || !plan.is_per_member);
        let may_exceed_limit =
            plan.needs_borders && file.blocks().map(|it| it.len).sum::<u64>() >= LINE_LIMIT as u64;
        (file.kind == FileKind::Plain || is_unreported)
            && !self.candidates.is_empty()
            && !may_exceed_limit
            && self.is_read_as_built(file, origin, plan)
            && !file.blocks().any(|block| self.is_candidate(block.number))
    }

    /// The parts of `file` that have to be read, if they are much less than all of it.
    fn parts(&self, file: &FileEntry, plan: &Plan) -> Option<Vec<Part>> {
        if !plan.reads_parts || file.kind != FileKind::Plain {
            return None;
        }
        let mut parts = Vec::new();
        let mut offset = 0;
        let mut lines_before = 0;
        for block in file.blocks() {
            if self.is_candidate(block.number) {
                parts.push(Part { bytes: offset..offset + block.len, lines_before });
            }
            offset += block.len;
            lines_before += block.lines;
        }
        (2 * parts.iter().map(Part::len).sum::<u64>() <= file.size).then_some(parts)
    }

    /// The path from the root of the index of what the walk calls `path`, if that is at or below this.
    fn own_path(&self, path: &[u8]) -> Option<Vec<u8>> {
        let rest = match &self.path[..] {
            [] => path.strip_prefix(b"./").unwrap_or(path),
            [.., b'/'] => path.strip_prefix(&self.path[..])?,
            own if own == path => b"",
            own => path.strip_prefix(own)?.strip_prefix(b"/")?,
        };
        let between: &[u8] = if self.tree.path.is_empty() || rest.is_empty() { b"" } else { b"/" };
        Some([&self.tree.path, between, rest].concat())
    }

    /// The file at `path` from the root of the index, if it is known and unchanged.
    fn unchanged_file(&self, path: &[u8]) -> Option<FileEntry<'_>> {
        let (folder, name) = split(path);
        let catalog = &self.tree.index.catalog;
        let places = &self.tree.states(1)[self.tree.folder_at(folder)?].unchanged_files;
        let at = places.binary_search_by_key(&name, |&place| catalog.name_at(place)).ok()?;
        Some(catalog.file_at(places[at]))
    }
}

impl Plan {
    /// The root that `path` is at or below, and its path from the root of that index.
    fn find(&self, path: &Path) -> Option<(&Root, Vec<u8>)> {
        self.roots.first()?;
        let path = bytes_of(path);
        self.roots.iter().find_map(|root| Some((root, root.own_path(&path)?)))
    }

    fn is_needed(&self, path: &Path, is_folder: bool) -> bool {
        let Some((root, path)) = self.find(path) else { return true };
        if is_folder {
            return root.tree.folder_at(&path).is_none_or(|at| root.is_needed[at]);
        }
        !root
            .unchanged_file(&path)
            .is_some_and(|file| root.has_no_match(&file, Origin::Walked, self))
    }
}

impl Scope for Indexed {
    fn extent(&self, input: &Input) -> Extent {
        let plan = &*self.0;
        let origin = input.origin();
        let found =
            plan.find(input.path()).filter(|_| matches!(origin, Origin::Named | Origin::Walked));
        let Some((root, file)) =
            found.and_then(|(root, path)| Some((root, root.unchanged_file(&path)?)))
        else {
            return Extent::Whole;
        };
        if root.has_no_match(&file, origin, plan) {
            return Extent::Nothing { bytes: file.size };
        }
        if let Some(parts) = root.parts(&file, plan) {
            return Extent::Parts { parts, bytes: file.size };
        }
        let text =
            file.text.filter(|_| !plan.is_wrapped && root.is_read_as_built(&file, origin, plan));
        text.and_then(|hash| root.tree.index.store.text(hash))
            .map_or(Extent::Whole, Extent::Converted)
    }

    fn pruner(&self) -> Option<Pruner> {
        let plan = Arc::clone(&self.0);
        (plan.omits && !plan.roots.is_empty()).then(|| {
            Arc::new(move |path: &Path, is_folder| plan.is_needed(path, is_folder)) as Pruner
        })
    }
}
