//! Building, updating, listing and removing indexes.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use foldhash::HashMap;
use ignore::gitignore::Gitignore;
use neargrep_input::sync::{lock, map_on_threads};
use neargrep_input::{Error, ErrorInternals, ErrorKind, Input, Walk, WalkInternals, thread_count};
use neargrep_matcher::cancel::CancelInternals;

use super::catalog::{Catalog, FileEntry, FileKind, SegmentEntry};
use super::decoders;
use super::gather::gather;
use super::housekeeping;
use super::stamp::{EntryKind, EntryStatus, Folder, Stamp, TimeTrust};
use super::store::{self, Store, bytes_of};
use crate::engine::{Settings, Unpack};
use crate::results::{Passage, Sink, Summary};

/// The names of ignore files. A walk reads them and reports their faulty rules. They are indexed
/// even though they are hidden, so that their presence alone does not make a search enter their
/// folder.
const RULE_FILES: [&str; 3] = [".gitignore", ".ignore", ".rgignore"];

/// The most small segments that an update keeps. A search has to filter each segment separately, so
/// if there are more, the update drops them and reads their files again.
const MAX_SMALL_SEGMENTS: usize = 8;
/// A segment whose file is shorter than this counts as small.
const SMALL_SEGMENT_BYTES: u64 = 16 << 20;

/// A description of the stored index of one folder.
///
/// Once [`Index::build`] has indexed a folder, searches at or below that folder use the index
/// automatically. They get the same results sooner, since they skip text that cannot match. Files
/// that have changed since the build are read in full.
///
/// Indexes are stored in `neargrep` under the user's cache folder, which `XDG_CACHE_HOME` can name.
/// Dropping this value does not remove the index.
#[derive(Clone, Debug)]
pub struct Index {
    folder: PathBuf,
    size: u64,
    files: u64,
    files_read: u64,
    untrusted_files: u64,
    built: SystemTime,
}

impl Index {
    /// Builds or updates one index for each starting path of `walk`, and returns the indexes in the
    /// order of the paths. A walk with no paths stands for the current folder.
    ///
    /// Each index covers the files that the walk finds. An update reuses what is known of unchanged
    /// files. `unpack` says which compressed files, archives and documents are opened, and
    /// `threads` how many threads read, where 0 means one for each core, up to 12.
    ///
    /// A build also removes the indexes of folders that have been deleted.
    ///
    /// The sink gets only calls of [`Sink::progress`], which can cancel the build by breaking, and
    /// of [`Sink::error`].
    ///
    /// # Errors
    /// Fails at once if a path is not a folder, a glob or file type of the walk is not valid, an
    /// index cannot be written, or the sink cancels the build. The index that was being built then
    /// stays as it was before, and later paths are not indexed.
    ///
    /// A file or folder that cannot be read, or a faulty ignore file, is reported to
    /// [`Sink::error`] and does not stop the build. If the sink gives such errors back, as it does
    /// by default, all the indexes are still finished and stored, and the first of those errors is
    /// then returned.
    pub fn build(
        walk: &Walk,
        unpack: Unpack,
        threads: usize,
        sink: &mut dyn Sink,
    ) -> Result<Vec<Self>, Error> {
        let settings = Settings { unpack_walked: unpack, threads, ..Settings::default() };
        let here = [PathBuf::new()];
        let paths = if walk.paths().is_empty() { &here[..] } else { walk.paths() };
        let mut sink = ErrorKeeper { sink, unhandled: None };
        let build_one = |path: &PathBuf| {
            let root = canonical_folder(path)?;
            let home = store::home().map_err(|error| write_error(&root, error))?;
            let store = Store::of(&home, &root);
            let lock = store.lock().map_err(|error| write_error(store.path(), error))?;
            let built =
                IndexBuild { root, store: &store, settings: &settings }.run(walk, path, &mut sink);
            drop(lock);
            housekeeping::tidy(&home);
            built.map(|index| Self { size: store.size(), ..index })
        };
        let indexes = paths.iter().map(build_one).collect::<Result<_, Error>>()?;
        match sink.unhandled {
            Some(error) => Err(error),
            None => Ok(indexes),
        }
    }

    /// Returns all the user's indexes, sorted by folder. An index whose catalog is damaged or has
    /// another version is left out.
    pub fn list() -> Vec<Self> {
        let stores = store::home().map(|home| Store::all(&home)).unwrap_or_default();
        let mut all: Vec<_> = stores
            .iter()
            .filter_map(|store| Some(Self::from_catalog(&store.catalog()?, store)))
            .collect();
        all.sort_by(|a, b| a.folder.cmp(&b.folder));
        all
    }

    /// Removes the index of `folder`, and returns whether there was one. The folder itself need not
    /// exist any more. If the index is being built, this waits for the build to end.
    ///
    /// # Errors
    /// Fails if the path or the cache folder cannot be resolved, or the index's files cannot be
    /// removed.
    pub fn remove(folder: impl AsRef<Path>) -> Result<bool, Error> {
        let folder = Path::new(".").join(folder);
        let root = folder.canonicalize().or_else(|_| std::path::absolute(&folder))?;
        let store = Store::of(&store::home()?, &root.components().collect::<PathBuf>());
        if !store.path().exists() {
            return Ok(false);
        }
        store.remove()?;
        Ok(true)
    }

    fn from_catalog(catalog: &Catalog, store: &Store) -> Self {
        Self {
            folder: store::path_of(&catalog.root),
            size: store.size(),
            files: catalog.all_files().count() as u64,
            files_read: 0,
            untrusted_files: 0,
            built: SystemTime::UNIX_EPOCH + catalog.built,
        }
    }

    /// Returns the canonical path of the indexed folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Returns the size of the index on disk, in bytes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Returns the number of files that the index covers.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// Returns how many files the build had to read because it could not reuse an earlier entry.
    /// The number is 0 for an index that came from [`Index::list`].
    pub fn files_read(&self) -> u64 {
        self.files_read
    }

    /// Returns how many files the build has left out because their file system is not known to change
    /// a file's times with its content. Every search reads those. The number is 0 for an index that
    /// came from [`Index::list`].
    pub fn untrusted_files(&self) -> u64 {
        self.untrusted_files
    }

    /// Returns the time at which the last build or update started.
    pub fn built(&self) -> SystemTime {
        self.built
    }
}

/// Returns the canonical form of `path`, where an empty path means the current folder. Fails if the
/// path is not a folder.
fn canonical_folder(path: &Path) -> Result<PathBuf, Error> {
    let root = Path::new(".").join(path).canonicalize().map_err(|error| {
        Error::with_source(
            ErrorKind::Io(error.kind()),
            format!("{}: {error}", path.display()),
            error,
        )
    })?;
    if !root.is_dir() {
        let why = "only a folder has an index; name the one that it is in";
        return Err(Error::new(ErrorKind::Options, format_args!("{}: {why}", path.display())));
    }
    Ok(root)
}

/// Returns the error for an index that cannot be written, with advice for the user.
fn write_error(path: &Path, error: impl std::error::Error + Send + Sync + 'static) -> Error {
    let advice = "set XDG_CACHE_HOME to a folder with room";
    let message = format!("{}: cannot write the index: {error}; {advice}", path.display());
    Error::with_source(ErrorKind::Limit, message, error)
}

/// Passes the progress and the errors of a build on to the caller's sink, and keeps the first error
/// that the sink gives back, so that [`Index::build`] can return it at the end.
struct ErrorKeeper<'a> {
    sink: &'a mut dyn Sink,
    unhandled: Option<Error>,
}

impl Sink for ErrorKeeper<'_> {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        self.sink.passage(passage)
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        self.sink.progress(so_far)
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        if let Err(error) = self.sink.error(error) {
            self.unhandled.get_or_insert(error);
        }
        Ok(())
    }
}

/// The build or update of the index of one folder.
struct IndexBuild<'a> {
    /// The canonical path of the folder.
    root: PathBuf,
    store: &'a Store,
    settings: &'a Settings,
}

/// The current state of one folder that is to be indexed.
struct FolderListing {
    /// The path relative to the indexed folder.
    path: PathBuf,
    stamp: Stamp,
    /// The value for `FolderEntry::needs_walk`.
    needs_walk: bool,
    /// The files to index, sorted by the bytes of their names.
    files: Vec<(OsString, EntryStatus)>,
    /// The number of files that are left out because their file system's times cannot be trusted.
    untrusted_files: u64,
}

impl FolderListing {
    /// Returns the listing of a folder that every search has to enter and read.
    fn unlisted(path: &Path) -> Self {
        Self {
            path: path.into(),
            stamp: Stamp::UNTRUSTED,
            needs_walk: true,
            files: Vec::new(),
            untrusted_files: 0,
        }
    }
}

impl IndexBuild<'_> {
    /// Reads the new and changed files, and replaces the catalog. `path` is the indexed folder as
    /// `walk` spells it. The caller must hold the store's lock.
    fn run(&self, walk: &Walk, path: &Path, sink: &mut dyn Sink) -> Result<Index, Error> {
        let started = SystemTime::now();
        if !self.store.has_catalog() {
            // With a catalog, the files of a first build that is killed can be listed and dropped.
            let empty = Catalog::new(bytes_of(&self.root).into(), started, Vec::new());
            self.store
                .set_catalog(&empty)
                .map_err(|error| write_error(self.store.path(), error))?;
        }
        let listings = self.list_folders(self.walk_files(walk, path, sink)?, started);
        let old = self
            .store
            .catalog()
            .filter(|old| old.root == *bytes_of(&self.root))
            .unwrap_or_default();
        let (mut segments, kept) = self.find_reusable(&old, &listings);

        let path_of =
            |listing: &FolderListing, name: &OsString| path.join(&listing.path).join(name);
        let mut wanted = Vec::new();
        for (listing, kept) in listings.iter().zip(&kept) {
            let new = listing.files.iter().zip(kept).filter(|(_, kept)| kept.is_none());
            wanted.extend(new.map(|((name, _), _)| path_of(listing, name)));
        }
        let files_read = wanted.len() as u64;
        let first_block = match segments.last() {
            Some(last) => last.numbers().end,
            None => 0,
        };
        let settings = Settings { cancel: self.settings.cancel.child(), ..self.settings.clone() };
        let gathered = gather(wanted, self.store, first_block, &settings, sink);
        let gathered = gathered.map_err(|error| write_error(self.store.path(), error))?;
        if settings.cancel.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "the build was cancelled"));
        }

        segments.extend(gathered.segments);
        let mut catalog = Catalog::new(bytes_of(&self.root).into(), started, segments);
        for (listing, kept) in listings.iter().zip(kept) {
            let entries = listing.files.iter().zip(kept).map(|((name, status), kept)| {
                if let Some(entry) = kept {
                    return FileEntry { stamp: status.stamp, ..entry };
                }
                // These values stand for a file that could not be read.
                let mut entry = FileEntry {
                    name: name.as_encoded_bytes(),
                    stamp: Stamp::UNTRUSTED,
                    size: status.size,
                    kind: FileKind::Opaque,
                    unpack: settings.unpack_walked,
                    text: None,
                    blocks: &[],
                };
                if let Some(gathered) = gathered.files.get(&path_of(listing, name)) {
                    entry.kind = gathered.kind(status.size);
                    entry.blocks = &gathered.blocks;
                    if !gathered.has_failed {
                        entry.stamp = status.trusted_stamp(started);
                    }
                    if entry.kind == FileKind::Decoded {
                        entry.text = gathered.text;
                    }
                }
                entry
            });
            catalog.add_folder(
                bytes_of(&listing.path).into(),
                listing.stamp,
                listing.needs_walk,
                entries,
            );
        }
        self.store.set_catalog(&catalog).map_err(|error| write_error(self.store.path(), error))?;
        let untrusted_files = listings.iter().map(|listing| listing.untrusted_files).sum();
        Ok(Index { files_read, untrusted_files, ..Index::from_catalog(&catalog, self.store) })
    }

    /// Returns the names of the files that `walk` finds under `path`, grouped by folder. The
    /// folders are relative to `path`, and include every ancestor up to `path` itself, even one
    /// without files.
    fn walk_files(
        &self,
        walk: &Walk,
        path: &Path,
        sink: &mut dyn Sink,
    ) -> Result<BTreeMap<PathBuf, Vec<OsString>>, Error> {
        let walk = walk.unsorted_from(path);
        let chosen = Mutex::new(HashMap::<PathBuf, Vec<OsString>>::default());
        let add_file = |input: Input| {
            if let Ok(relative) = input.path().strip_prefix(path)
                && let Some(folder) = relative.parent()
                && let Some(name) = relative.file_name()
            {
                lock(&chosen).entry(folder.into()).or_default().push(name.into());
            }
            ControlFlow::Continue(())
        };
        let sink = Mutex::new(sink);
        walk.visit(self.settings.threads, || add_file, |error| _ = lock(&sink).error(error))?;
        let mut folders: BTreeMap<_, _> = std::mem::take(&mut *lock(&chosen)).into_iter().collect();
        let above: BTreeSet<_> =
            folders.keys().flat_map(|folder| folder.ancestors()).map(Path::to_path_buf).collect();
        for folder in above.into_iter().chain([PathBuf::new()]) {
            folders.entry(folder).or_default();
        }
        // The stored indexes are never indexed themselves, whatever the walk's rules say.
        let home = self.store.path().parent().and_then(|home| home.canonicalize().ok());
        if let Some(home) = home.as_ref().and_then(|home| home.strip_prefix(&self.root).ok()) {
            folders.retain(|folder, _| !folder.starts_with(home));
        }
        Ok(folders)
    }

    /// Stamps each folder and its files, and notes whether the folder has other entries.
    ///
    /// A folder is stamped before it is listed, and a file before it is read, so any later change
    /// gives a different stamp. A folder that cannot be listed gets no files and an untrusted
    /// stamp.
    fn list_folders(
        &self,
        folders: BTreeMap<PathBuf, Vec<OsString>>,
        started: SystemTime,
    ) -> Vec<FolderListing> {
        let list_one = |&(path, names): &(&PathBuf, &Vec<OsString>)| -> io::Result<FolderListing> {
            let whole_path = self.root.join(path);
            let folder = Folder::open(&whole_path.components().collect::<PathBuf>())?;
            if folder.trust() == TimeTrust::Nothing {
                return Ok(FolderListing {
                    untrusted_files: names.len() as u64,
                    ..FolderListing::unlisted(path)
                });
            }
            let stamp = folder.status()?.trusted_stamp(started);
            let names = names.iter().cloned().chain(RULE_FILES.map(OsString::from));
            let statuses = names.filter_map(|name| {
                let status = folder.status_of(&name).ok()?;
                Some((name, status))
            });
            let mut files: Vec<_> =
                statuses.filter(|(_, status)| status.kind == EntryKind::File).collect();
            files.sort_by(|a, b| a.0.as_encoded_bytes().cmp(b.0.as_encoded_bytes()));
            files.dedup_by(|a, b| a.0 == b.0);
            let mut needs_walk = false;
            for entry in std::fs::read_dir(&whole_path)? {
                let entry = entry?;
                let name = entry.file_name();
                let is_listed = if entry.file_type()?.is_dir() {
                    folders.contains_key(&path.join(&name))
                } else {
                    files
                        .binary_search_by(|(listed, _)| {
                            listed.as_encoded_bytes().cmp(name.as_encoded_bytes())
                        })
                        .is_ok()
                };
                let is_rules = RULE_FILES.iter().any(|&rules| name == rules);
                needs_walk |= !is_listed || is_rules && Gitignore::new(entry.path()).1.is_some();
            }
            Ok(FolderListing { path: path.clone(), stamp, needs_walk, files, untrusted_files: 0 })
        };
        let all: Vec<_> = folders.iter().collect();
        map_on_threads(&all, thread_count(self.settings.threads), |entry| {
            list_one(entry).unwrap_or_else(|_| FolderListing::unlisted(entry.0))
        })
    }

    /// Decides what an update can reuse of the `old` catalog.
    ///
    /// Returns the segments to keep, and for each file of each listing its old entry, or `None` if
    /// the file has to be read.
    fn find_reusable<'c>(
        &self,
        old: &'c Catalog,
        listings: &[FolderListing],
    ) -> (Vec<SegmentEntry>, Vec<Vec<Option<FileEntry<'c>>>>) {
        let are_intact =
            map_on_threads(&old.segments, thread_count(self.settings.threads), |segment| {
                self.store.is_intact(segment.hash)
            });
        let mut segments: Vec<_> = old
            .segments
            .iter()
            .zip(are_intact)
            .filter(|&(_, is_intact)| is_intact)
            .map(|(segment, _)| segment.clone())
            .collect();
        let is_valid = |entry: &FileEntry, status: &EntryStatus| {
            let is_read_alike = entry.unpack == self.settings.unpack_walked
                && decoders::still_holds(old.decoder_version);
            status.matches(entry.stamp)
                && (entry.kind == FileKind::Plain || is_read_alike)
                && entry.blocks().all(|block| {
                    segments.iter().any(|segment| segment.numbers().contains(&block.number))
                })
                && entry.text.is_none_or(|hash| self.store.is_intact(hash))
        };
        let by_path: HashMap<_, _> =
            old.folders.iter().map(|folder| (&folder.path, folder)).collect();
        let kept_of = |listing: &FolderListing| {
            let entries: Vec<_> = by_path
                .get(&bytes_of(&listing.path).into_owned())
                .into_iter()
                .flat_map(|folder| old.files(folder))
                .collect();
            let kept = listing.files.iter().map(|(name, status)| {
                let at = entries
                    .binary_search_by_key(&name.as_encoded_bytes(), |entry| entry.name)
                    .ok()?;
                Some(entries[at]).filter(|entry| is_valid(entry, status))
            });
            kept.collect::<Vec<_>>()
        };
        let mut kept: Vec<_> = listings.iter().map(kept_of).collect();

        let live: Vec<_> = kept
            .iter()
            .flatten()
            .flatten()
            .flat_map(FileEntry::blocks)
            .map(|block| block.number)
            .collect();
        segments.retain(|segment| live.iter().any(|number| segment.numbers().contains(number)));
        let stored: usize = segments.iter().map(|segment| segment.blocks).sum();
        // Segments are never edited, so the blocks of changed files stay in them. Once more than a
        // third of the blocks are dead, the index is built afresh.
        if 3 * live.len() < 2 * stored {
            segments.clear();
        } else if segments.iter().filter(|segment| segment.len < SMALL_SEGMENT_BYTES).count()
            > MAX_SMALL_SEGMENTS
        {
            segments.retain(|segment| segment.len >= SMALL_SEGMENT_BYTES);
        }
        let is_gone = |entry: &mut FileEntry| {
            entry.blocks().any(|block| {
                !segments.iter().any(|segment| segment.numbers().contains(&block.number))
            })
        };
        for entry in kept.iter_mut().flatten() {
            entry.take_if(is_gone);
        }
        (segments, kept)
    }
}
