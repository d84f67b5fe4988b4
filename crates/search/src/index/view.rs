//! The indexes over the paths of a search, and which of their files are still as they were.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};
use neargrep_input::sync::{lock, map_on_threads};

use super::blocks::Blocks;
use super::catalog::{Catalog, FileEntry, FolderEntry};
use super::stamp::Folder;
use super::store::{self, Store, bytes_of};

/// A smaller file is read sooner than an index is opened for it.
const SMALLEST_NAMED: u64 = 64 << 10;

/// The indexes and the files' times, as they were when a search first needed them.
///
/// By default each search looks for itself. Searches that follow each other at once can share a view,
/// and so the work. It does not see what changes later.
#[derive(Clone, Default)]
pub struct IndexView(Arc<Mutex<Seen>>);

#[derive(Default)]
struct Seen {
    /// The folders of all indexes, and their own. It is read when it is first needed.
    stores: Option<(PathBuf, HashSet<PathBuf>)>,
    /// By canonical root.
    catalogs: HashMap<PathBuf, Option<Arc<Opened>>>,
    /// By path as it was given.
    trees: HashMap<PathBuf, Option<Arc<Tree>>>,
    usage: Option<IndexUse>,
}

/// What an index did for a search.
#[derive(Clone, Copy, Debug, Default)]
pub struct IndexUse {
    pub(super) files: u64,
    pub(super) changed: u64,
    pub(super) bytes: u64,
    pub(super) bytes_skipped: u64,
    pub(super) is_damaged: bool,
}

impl IndexUse {
    /// The files that the index knows under the paths of the search.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// How many of them have changed or gone, if that was looked at.
    pub fn changed(&self) -> u64 {
        self.changed
    }

    /// The bytes of those files.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// How many of them did not have to be read.
    pub fn bytes_skipped(&self) -> u64 {
        self.bytes_skipped
    }

    /// Whether some of the index could not be used. Building it again repairs that.
    pub fn is_damaged(&self) -> bool {
        self.is_damaged
    }
}

pub struct Opened {
    pub store: Store,
    pub root: PathBuf,
    pub catalog: Catalog,
    /// The place of each folder in the catalog, by its path.
    folders: HashMap<Vec<u8>, usize>,
}

/// What an index knows at and below one path of a search.
pub struct Tree {
    pub index: Arc<Opened>,
    /// From the root of the index.
    pub path: Vec<u8>,
    /// Into the catalog's.
    pub folders: Range<usize>,
    /// Set if the path is that of one file, in the only folder.
    pub only_file: Option<Vec<u8>>,
    contents: OnceLock<Contents>,
    states: OnceLock<Vec<FolderState>>,
}

/// What a tree held when it was indexed.
pub struct Contents {
    pub files: u64,
    pub bytes: u64,
    /// Whether the text of any document is kept.
    pub has_texts: bool,
    /// By segment.
    pub blocks: Vec<Blocks>,
}

pub struct FolderState {
    pub is_unchanged: bool,
    /// The places in the catalog of its files that are unchanged, and how many others it had.
    pub unchanged_files: Vec<usize>,
    pub changed_files: u64,
}

impl IndexView {
    /// One that has seen nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the indexes did for the first search that found any, and whether any search met damage.
    pub fn usage(&self) -> Option<IndexUse> {
        lock(&self.0).usage
    }

    pub(super) fn note(&self, usage: IndexUse) {
        lock(&self.0).usage.get_or_insert(usage).is_damaged |= usage.is_damaged;
    }

    pub(super) fn tree(&self, path: &Path) -> Option<Arc<Tree>> {
        let seen = &mut *lock(&self.0);
        if !seen.trees.contains_key(path) {
            let tree = seen.find_tree(path).map(Arc::new);
            seen.trees.insert(path.into(), tree);
        }
        seen.trees[path].clone()
    }
}

impl fmt::Debug for IndexView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("IndexView").field("usage", &self.usage()).finish_non_exhaustive()
    }
}

impl Seen {
    fn find_tree(&mut self, path: &Path) -> Option<Tree> {
        let (home, stores) = self.stores.get_or_insert_with(|| {
            let Ok(home) = store::home() else { return Default::default() };
            let stores = Store::all(&home).iter().map(|store| store.path().into()).collect();
            (home, stores)
        });
        stores.iter().next()?;
        let path = Path::new(".").join(path);
        let about = path.metadata().ok()?;
        if !about.is_dir() && about.len() < SMALLEST_NAMED {
            return None;
        }
        let canonical = path.canonicalize().ok()?;
        let above = canonical.ancestors().map(|root| (root, Store::of(home, root)));
        let above: Vec<_> = above.filter(|(_, store)| stores.contains(store.path())).collect();
        above.into_iter().find_map(|(root, store)| {
            let index = self.open(root, store)?;
            Tree::new(index, bytes_of(canonical.strip_prefix(root).ok()?).into(), about.is_dir())
        })
    }

    fn open(&mut self, root: &Path, store: Store) -> Option<Arc<Opened>> {
        let opened = self.catalogs.entry(root.into()).or_insert_with(|| {
            let Some(catalog) = store.catalog().filter(|it| it.root == *bytes_of(root)) else {
                self.usage = store
                    .has_catalog()
                    .then_some(IndexUse { is_damaged: true, ..IndexUse::default() })
                    .or(self.usage);
                return None;
            };
            let folders =
                catalog.folders.iter().map(|folder| folder.path.clone()).zip(0..).collect();
            Some(Arc::new(Opened { store, root: root.into(), catalog, folders }))
        });
        opened.clone()
    }
}

/// The path of the folder that `path` is in, and its name.
pub fn split(path: &[u8]) -> (&[u8], &[u8]) {
    path.rsplit_once_str("/").unwrap_or((b"", path))
}

impl Tree {
    fn new(index: Arc<Opened>, path: Vec<u8>, is_folder: bool) -> Option<Self> {
        let (parent, name) = split(&path);
        let first = *index.folders.get(if is_folder { &path[..] } else { parent })?;
        let is_below = |folder: &&FolderEntry| {
            is_folder
                && (path.is_empty()
                    || folder.path.strip_prefix(&path[..]).is_some_and(|it| it.starts_with(b"/")))
        };
        let end =
            first + 1 + index.catalog.folders[first + 1..].iter().take_while(is_below).count();
        let only_file = (!is_folder).then(|| name.into());
        Some(Self {
            index,
            path,
            folders: first..end,
            only_file,
            contents: OnceLock::new(),
            states: OnceLock::new(),
        })
    }

    /// The place among its folders of the one with this `path` from the root of the index.
    pub fn folder_at(&self, path: &[u8]) -> Option<usize> {
        let at = *self.index.folders.get(path)?;
        self.folders.contains(&at).then(|| at - self.folders.start)
    }

    pub fn folders(&self) -> &[FolderEntry] {
        &self.index.catalog.folders[self.folders.clone()]
    }

    /// Each with its place in the catalog.
    pub fn files(&self, folder: &FolderEntry) -> impl Iterator<Item = (usize, FileEntry<'_>)> {
        let all = self.index.catalog.places(folder);
        all.filter(|(_, file)| self.only_file.as_ref().is_none_or(|name| name == file.name))
    }

    pub fn contents(&self) -> &Contents {
        self.contents.get_or_init(|| {
            let catalog = &self.index.catalog;
            let mut contents =
                Contents { files: 0, bytes: 0, has_texts: false, blocks: Vec::new() };
            let mut bits: Vec<_> =
                catalog.segments.iter().map(|it| vec![0_u64; it.blocks.div_ceil(64)]).collect();
            for (_, file) in self.folders().iter().flat_map(|folder| self.files(folder)) {
                contents.files += 1;
                contents.bytes += file.size;
                contents.has_texts |= file.text.is_some();
                for (segment, id) in file.blocks().filter_map(|block| catalog.locate(block.number))
                {
                    bits[segment][usize::from(id / 64)] |= 1 << (id % 64);
                }
            }
            contents.blocks = bits.into_iter().map(|bits| Blocks::of_bits(bits.into())).collect();
            contents
        })
    }

    /// Those of its folders, in order. This asks the system about every file, once.
    pub fn states(&self, threads: usize) -> &[FolderState] {
        self.states
            .get_or_init(|| map_on_threads(self.folders(), threads, |folder| self.look_at(folder)))
    }

    fn look_at(&self, entry: &FolderEntry) -> FolderState {
        let mut path = self.index.root.clone();
        path.extend(entry.path.to_path().ok().filter(|own| !own.as_os_str().is_empty()));
        let folder = Folder::open(&path).ok();
        let is_unchanged =
            folder.as_ref().is_some_and(|it| it.status().is_ok_and(|it| it.stamp == entry.stamp));
        let mut state = FolderState { is_unchanged, unchanged_files: Vec::new(), changed_files: 0 };
        for (place, file) in self.files(entry) {
            let status = folder
                .as_ref()
                .zip(file.name.to_os_str().ok())
                .and_then(|(folder, name)| folder.status_of(name).ok());
            if status.is_some_and(|status| status.stamp == file.stamp) {
                state.unchanged_files.push(place);
            } else {
                state.changed_files += 1;
            }
        }
        state
    }
}
