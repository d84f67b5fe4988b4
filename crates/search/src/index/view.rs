//! Finding the indexes that cover the paths of a search, and checking which of their files are
//! unchanged.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};
use neargrep_input::sync::{lock, map_on_threads};

use super::blocks::BlockSet;
use super::catalog::{Catalog, FileEntry, FolderEntry};
use super::stamp::{Folder, TimeTrust};
use super::store::{self, Store, bytes_of};

/// The smallest file for which an index is opened when the file itself is a path of the search.
/// Reading a smaller file is quicker than opening the index.
const MIN_NAMED_FILE_BYTES: u64 = 64 << 10;

/// A snapshot of the indexes, and of which indexed files have changed, that searches can share.
///
/// By default each search opens the indexes and checks the files' times for itself. Searches that
/// run one right after another can share a view, by way of
/// [`Search::index_view`](crate::Search::index_view), so that this work is done once. A view also
/// tells what the indexes saved: see [`usage`](Self::usage).
///
/// Each fact is recorded when a search first needs it, and the view does not notice later changes.
/// A search with an old view can therefore miss new text. Clones share one snapshot.
#[derive(Clone, Default)]
pub struct IndexView(Arc<Mutex<ViewCache>>);

/// What an [`IndexView`] has looked up so far.
#[derive(Default)]
struct ViewCache {
    /// The folder that holds all the stores, and the path of each store in it. It is `None` until
    /// it is first needed.
    stores: Option<(PathBuf, HashSet<PathBuf>)>,
    /// The indexes that have been opened, by the canonical path of the indexed folder. `None`
    /// stands for an index that cannot be used.
    catalogs: HashMap<PathBuf, Option<Arc<OpenedIndex>>>,
    /// The tree for each path of a search, by the path as it was given. `None` stands for a path
    /// for which no index is used.
    trees: HashMap<PathBuf, Option<Arc<IndexedTree>>>,
    usage: Option<IndexUse>,
}

/// Figures on how much the indexes helped a search, from [`IndexView::usage`].
#[derive(Clone, Copy, Debug, Default)]
pub struct IndexUse {
    pub(super) files: u64,
    pub(super) changed: u64,
    pub(super) bytes: u64,
    pub(super) bytes_skipped: u64,
    pub(super) is_damaged: bool,
}

impl IndexUse {
    /// Returns the number of indexed files under the paths of the search.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// Returns how many of the indexed files have changed or gone since they were indexed. Files
    /// are checked, and so counted here, only where the index rules out enough to be worth using.
    pub fn changed(&self) -> u64 {
        self.changed
    }

    /// Returns the total size in bytes of the indexed files under the paths of the search, as it
    /// was when they were indexed.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Returns how many of the [`bytes`](Self::bytes) the search did not have to read.
    pub fn bytes_skipped(&self) -> u64 {
        self.bytes_skipped
    }

    /// Returns whether some part of an index could not be used. The results are still complete, and
    /// building the index again repairs it.
    pub fn is_damaged(&self) -> bool {
        self.is_damaged
    }
}

/// An index whose catalog has been read.
pub struct OpenedIndex {
    pub store: Store,
    /// The canonical path of the indexed folder.
    pub root: PathBuf,
    pub catalog: Catalog,
    /// The position of each folder in `Catalog::folders`, by its path relative to `root`.
    folders: HashMap<Vec<u8>, usize>,
}

/// The part of an index that lies at and below one path of a search.
pub struct IndexedTree {
    pub index: Arc<OpenedIndex>,
    /// The path of the search, relative to the indexed folder.
    pub path: Vec<u8>,
    /// The range of `Catalog::folders` that lies at and below `path`.
    pub folders: Range<usize>,
    /// The name of the file, if `path` is a file. `folders` then holds only the file's folder.
    pub only_file: Option<Vec<u8>>,
    contents: OnceLock<TreeContents>,
    states: OnceLock<Vec<FolderState>>,
}

/// Totals of what a tree held when it was indexed.
pub struct TreeContents {
    pub files: u64,
    pub bytes: u64,
    /// Whether the index stores the text of any document in the tree.
    pub has_texts: bool,
    /// The blocks of the tree's files, with one set for each of `Catalog::segments`.
    pub blocks: Vec<BlockSet>,
}

/// How an indexed folder compares with what is on disk now.
pub struct FolderState {
    /// Whether the folder's own stamp still matches, so that no entry was added, removed or
    /// renamed.
    pub is_unchanged: bool,
    /// The catalog offsets of the folder's unchanged files, in ascending order.
    pub unchanged_files: Vec<usize>,
    /// The number of the folder's indexed files that have changed or gone.
    pub changed_files: u64,
}

impl IndexView {
    /// Creates an empty view, which is filled by the first search that uses it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns what the indexes did for the first search that found one, or `None` if no search
    /// with this view has found an index. Only [`IndexUse::is_damaged`] also covers the later
    /// searches.
    pub fn usage(&self) -> Option<IndexUse> {
        lock(&self.0).usage
    }

    /// Records the figures of a search. Of any search but the first, only damage is recorded.
    pub(super) fn note(&self, usage: IndexUse) {
        lock(&self.0).usage.get_or_insert(usage).is_damaged |= usage.is_damaged;
    }

    /// Returns the part of an index that covers `path`, or `None` if no index is used for that
    /// path.
    pub(super) fn tree(&self, path: &Path) -> Option<Arc<IndexedTree>> {
        let cache = &mut *lock(&self.0);
        if !cache.trees.contains_key(path) {
            let tree = cache.find_tree(path).map(Arc::new);
            cache.trees.insert(path.into(), tree);
        }
        cache.trees[path].clone()
    }
}

impl fmt::Debug for IndexView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexView").field("usage", &self.usage()).finish_non_exhaustive()
    }
}

impl ViewCache {
    /// Looks for the nearest index at or above `path` that knows the path's folder.
    fn find_tree(&mut self, path: &Path) -> Option<IndexedTree> {
        let (home, stores) = self.stores.get_or_insert_with(|| {
            let Ok(home) = store::home() else { return Default::default() };
            let stores = Store::all(&home).iter().map(|store| store.path().into()).collect();
            (home, stores)
        });
        if stores.is_empty() {
            return None;
        }
        let path = Path::new(".").join(path);
        let metadata = path.metadata().ok()?;
        if !metadata.is_dir() && metadata.len() < MIN_NAMED_FILE_BYTES {
            return None;
        }
        let canonical = path.canonicalize().ok()?;
        let above = canonical.ancestors().map(|root| (root, Store::of(home, root)));
        let above: Vec<_> = above.filter(|(_, store)| stores.contains(store.path())).collect();
        above.into_iter().find_map(|(root, store)| {
            let index = self.open(root, store)?;
            IndexedTree::new(
                index,
                bytes_of(canonical.strip_prefix(root).ok()?).into(),
                metadata.is_dir(),
            )
        })
    }

    /// Opens the index of `root`, or takes it from the cache. Returns `None` if it cannot be used,
    /// and records damage if a catalog exists all the same.
    fn open(&mut self, root: &Path, store: Store) -> Option<Arc<OpenedIndex>> {
        let opened = self.catalogs.entry(root.into()).or_insert_with(|| {
            let Some(catalog) = store.catalog().filter(|catalog| catalog.root == *bytes_of(root))
            else {
                if store.has_catalog() {
                    self.usage = Some(IndexUse { is_damaged: true, ..IndexUse::default() });
                }
                return None;
            };
            let folders =
                catalog.folders.iter().map(|folder| folder.path.clone()).zip(0..).collect();
            Some(Arc::new(OpenedIndex { store, root: root.into(), catalog, folders }))
        });
        opened.clone()
    }
}

/// Splits a stored path into the path of its parent folder, which may be empty, and its last name.
pub fn split(path: &[u8]) -> (&[u8], &[u8]) {
    path.rsplit_once_str("/").unwrap_or((b"", path))
}

impl IndexedTree {
    /// Selects the part of `index` at and below `path`. Returns `None` if the catalog lacks that
    /// folder, or for a file the folder that holds it.
    fn new(index: Arc<OpenedIndex>, path: Vec<u8>, is_folder: bool) -> Option<Self> {
        let (parent, name) = split(&path);
        let first = *index.folders.get(if is_folder { &path[..] } else { parent })?;
        let is_below = |folder: &&FolderEntry| {
            is_folder
                && (path.is_empty()
                    || folder
                        .path
                        .strip_prefix(&path[..])
                        .is_some_and(|rest| rest.starts_with(b"/")))
        };
        let end =
            first + 1 + index.catalog.folders[first + 1..].iter().take_while(is_below).count();
        let only_file = if is_folder { None } else { Some(name.into()) };
        Some(Self {
            index,
            path,
            folders: first..end,
            only_file,
            contents: OnceLock::new(),
            states: OnceLock::new(),
        })
    }

    /// Returns the position in [`folders`](Self::folders()) of the folder at `path`, which is
    /// relative to the indexed folder. Returns `None` if the tree has no such folder.
    pub fn folder_at(&self, path: &[u8]) -> Option<usize> {
        let at = *self.index.folders.get(path)?;
        if self.folders.contains(&at) { Some(at - self.folders.start) } else { None }
    }

    pub fn folders(&self) -> &[FolderEntry] {
        &self.index.catalog.folders[self.folders.clone()]
    }

    /// Returns the files of `folder` that belong to the tree, each with its offset in the catalog.
    pub fn files(&self, folder: &FolderEntry) -> impl Iterator<Item = (usize, FileEntry<'_>)> {
        let all = self.index.catalog.files_with_offsets(folder);
        all.filter(|(_, file)| self.only_file.as_ref().is_none_or(|name| name == file.name))
    }

    /// Returns the totals of the tree, which the first call computes from the catalog.
    pub fn contents(&self) -> &TreeContents {
        self.contents.get_or_init(|| {
            let catalog = &self.index.catalog;
            let mut contents =
                TreeContents { files: 0, bytes: 0, has_texts: false, blocks: Vec::new() };
            let mut bits: Vec<_> = catalog
                .segments
                .iter()
                .map(|segment| vec![0_u64; segment.blocks.div_ceil(64)])
                .collect();
            for (_, file) in self.folders().iter().flat_map(|folder| self.files(folder)) {
                contents.files += 1;
                contents.bytes += file.size;
                contents.has_texts |= file.text.is_some();
                for (segment, id) in file.blocks().filter_map(|block| catalog.locate(block.number))
                {
                    bits[segment][usize::from(id / 64)] |= 1 << (id % 64);
                }
            }
            contents.blocks =
                bits.into_iter().map(|bits| BlockSet::from_bitmap(bits.into())).collect();
            contents
        })
    }

    /// Returns the state of each of the tree's folders, in their order. The first call asks the
    /// system for the metadata of every file.
    pub fn states(&self, threads: usize) -> &[FolderState] {
        self.states.get_or_init(|| {
            map_on_threads(self.folders(), threads, |folder| self.check_folder(folder))
        })
    }

    /// Compares the stamps of a folder and its files with the stored ones. Whatever cannot be
    /// examined counts as changed. Where stamps cannot be trusted, nothing counts as either.
    fn check_folder(&self, entry: &FolderEntry) -> FolderState {
        let mut path = self.index.root.clone();
        if let Ok(relative) = entry.path.to_path()
            && !relative.as_os_str().is_empty()
        {
            path.push(relative);
        }
        let folder = Folder::open(&path).ok();
        let mut state =
            FolderState { is_unchanged: false, unchanged_files: Vec::new(), changed_files: 0 };
        if let Some(folder) = &folder {
            let trust = folder.trust();
            if trust < TimeTrust::Files {
                return state;
            }
            state.is_unchanged = trust == TimeTrust::FilesAndFolders
                && folder.status().is_ok_and(|status| status.matches(entry.stamp));
        }
        for (offset, file) in self.files(entry) {
            if let Some(folder) = &folder
                && let Ok(name) = file.name.to_os_str()
                && folder.status_of(name).is_ok_and(|status| status.matches(file.stamp))
            {
                state.unchanged_files.push(offset);
            } else {
                state.changed_files += 1;
            }
        }
        state
    }
}
