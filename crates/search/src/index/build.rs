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

use super::catalog::{Catalog, FileEntry, FileKind, READERS, SegmentEntry};
use super::gather::gather;
use super::stamp::{EntryKind, Folder, Stamp, Status};
use super::store::{self, Store, bytes_of};
use crate::engine::{Settings, Unpack};
use crate::results::{Passage, Sink, Summary};

/// A walk reads these, and reports what is wrong in them. They are indexed even if they are hidden,
/// so that they give a search no reason to enter their folder.
const RULE_FILES: [&str; 3] = [".gitignore", ".ignore", ".rgignore"];

/// A search has to walk each segment, so beyond this many small ones an update reads their files again.
const MOST_SMALL_SEGMENTS: usize = 8;
const SMALL_SEGMENT: u64 = 16 << 20;

/// The index of a folder. Every search at or below that folder uses it, and gets the same results sooner.
///
/// It lives in `neargrep` under the user's cache folder.
#[derive(Clone, Debug)]
pub struct Index {
    folder: PathBuf,
    size: u64,
    files: u64,
    files_read: u64,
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
            let store = Store::of(&store::home().map_err(|error| no_room(&root, &error))?, &root);
            let _lock = store.lock().map_err(|error| no_room(store.path(), &error))?;
            let built =
                Build { root, store: &store, settings: &settings }.run(walk, path, &mut sink);
            store.tidy(store.catalog().as_ref());
            built.map(|index| Self { size: store.size(), ..index })
        };
        let indexes = paths.iter().map(build_one).collect::<Result<_, Error>>()?;
        match sink.unhandled {
            Some(error) => Err(error),
            None => Ok(indexes),
        }
    }

    /// All that can be used, in the order of their folders.
    pub fn list() -> Vec<Self> {
        let stores = store::home().map(|home| Store::all(&home)).unwrap_or_default();
        let mut all: Vec<_> =
            stores.iter().filter_map(|store| Some(Self::of(&store.catalog()?, store))).collect();
        all.sort_by(|a, b| a.folder.cmp(&b.folder));
        all
    }

    /// Removes the index of `folder`, which need not exist any more. Returns whether there was one.
    ///
    /// # Errors
    /// If its files cannot be removed.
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

    fn of(catalog: &Catalog, store: &Store) -> Self {
        Self {
            folder: store::path_of(&catalog.root),
            size: store.size(),
            files: catalog.all_files().count() as u64,
            files_read: 0,
            built: SystemTime::UNIX_EPOCH + catalog.built,
        }
    }

    /// The folder that it is the index of.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The bytes that it takes.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// The number of files that it knows.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// How many of them were read by the build that returned it.
    pub fn files_read(&self) -> u64 {
        self.files_read
    }

    /// When it was last built or updated.
    pub fn built(&self) -> SystemTime {
        self.built
    }
}

fn canonical_folder(path: &Path) -> Result<PathBuf, Error> {
    let named = |kind, why: &dyn std::fmt::Display| {
        Error::new(kind, format_args!("{}: {why}", path.display()))
    };
    let root = Path::new(".")
        .join(path)
        .canonicalize()
        .map_err(|error| named(ErrorKind::Io(error.kind()), &error))?;
    if root.is_dir() {
        Ok(root)
    } else {
        Err(named(ErrorKind::Options, &"only a folder has an index; name the one that it is in"))
    }
}

fn no_room(path: &Path, error: &dyn std::fmt::Display) -> Error {
    let advice = "set XDG_CACHE_HOME to a folder with room";
    Error::new(
        ErrorKind::Limit,
        format_args!("{}: cannot write the index: {error}; {advice}", path.display()),
    )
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

struct Build<'a> {
    root: PathBuf,
    store: &'a Store,
    settings: &'a Settings,
}

/// A folder as it is now.
struct Listing {
    /// From the root.
    path: PathBuf,
    stamp: Stamp,
    has_more: bool,
    /// In the order of their stored names.
    files: Vec<(OsString, Status)>,
}

impl Build<'_> {
    /// `path` is the root as `walk` has it.
    fn run(&self, walk: &Walk, path: &Path, sink: &mut dyn Sink) -> Result<Index, Error> {
        let started = SystemTime::now();
        let listings = self.list(self.choose(walk, path, sink)?, started);
        let old = self
            .store
            .catalog()
            .filter(|old| old.root == *bytes_of(&self.root))
            .unwrap_or_default();
        let (mut segments, kept) = self.still_good(&old, &listings);

        let path_of = |listing: &Listing, name: &OsString| path.join(&listing.path).join(name);
        let mut wanted = Vec::new();
        for (listing, kept) in listings.iter().zip(&kept) {
            let new = listing.files.iter().zip(kept).filter(|(_, kept)| kept.is_none());
            wanted.extend(new.map(|((name, _), _)| path_of(listing, name)));
        }
        let files_read = wanted.len() as u64;
        let first_block = segments.last().map_or(0, |last| last.numbers().end);
        let settings = Settings { cancel: self.settings.cancel.child(), ..self.settings.clone() };
        let harvest = gather(wanted, self.store, first_block, &settings, sink);
        let harvest = harvest.map_err(|error| no_room(self.store.path(), &error))?;
        if settings.cancel.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "the build was cancelled"));
        }

        segments.extend(harvest.segments);
        let mut catalog = Catalog::new(bytes_of(&self.root).into(), started, segments);
        for (listing, kept) in listings.iter().zip(kept) {
            let entries = listing.files.iter().zip(kept).map(|((name, status), kept)| {
                let gathered =
                    kept.is_none().then(|| harvest.files.get(&path_of(listing, name))).flatten();
                let kind = gathered.map_or(FileKind::Opaque, |it| it.kind(status.size));
                let is_read = gathered.is_some_and(|it| !it.has_failed);
                kept.unwrap_or(FileEntry {
                    name: name.as_encoded_bytes(),
                    stamp: if is_read { status.trusted_stamp(started) } else { Stamp::UNTRUSTED },
                    size: status.size,
                    kind,
                    unpack: settings.unpack_walked,
                    text: gathered.and_then(|it| it.text).filter(|_| kind == FileKind::Decoded),
                    blocks: gathered.map_or(&[], |it| &it.blocks),
                })
            });
            catalog.add_folder(
                bytes_of(&listing.path).into(),
                listing.stamp,
                listing.has_more,
                entries,
            );
        }
        self.store.set_catalog(&catalog).map_err(|error| no_room(self.store.path(), &error))?;
        Ok(Index { files_read, ..Index::of(&catalog, self.store) })
    }

    /// The names of the files that `walk` finds under `path`, by their folders, with all folders above those.
    fn choose(
        &self,
        walk: &Walk,
        path: &Path,
        sink: &mut dyn Sink,
    ) -> Result<BTreeMap<PathBuf, Vec<OsString>>, Error> {
        let walk = walk.unsorted_from(path);
        let chosen = Mutex::new(HashMap::<PathBuf, Vec<OsString>>::default());
        let note = |input: Input| {
            let own = input.path().strip_prefix(path).ok();
            if let Some((folder, name)) = own.and_then(|own| own.parent().zip(own.file_name())) {
                lock(&chosen).entry(folder.into()).or_default().push(name.into());
            }
            ControlFlow::Continue(())
        };
        let sink = Mutex::new(sink);
        walk.visit(self.settings.threads, || note, |error| _ = lock(&sink).error(error))?;
        let mut folders: BTreeMap<_, _> = std::mem::take(&mut *lock(&chosen)).into_iter().collect();
        let above: BTreeSet<_> =
            folders.keys().flat_map(|folder| folder.ancestors()).map(Path::to_path_buf).collect();
        for folder in above.into_iter().chain([PathBuf::new()]) {
            folders.entry(folder).or_default();
        }
        // Whatever the rules say, an index is not made of indexes.
        let home = self.store.path().parent().and_then(|home| home.canonicalize().ok());
        if let Some(home) = home.as_ref().and_then(|home| home.strip_prefix(&self.root).ok()) {
            folders.retain(|folder, _| !folder.starts_with(home));
        }
        Ok(folders)
    }

    /// Each folder is stamped before it is listed, and each file before it is read. So whatever changes
    /// later has another stamp.
    fn list(&self, folders: BTreeMap<PathBuf, Vec<OsString>>, started: SystemTime) -> Vec<Listing> {
        let list_one = |&(path, names): &(&PathBuf, &Vec<OsString>)| -> io::Result<Listing> {
            let whole_path = self.root.join(path);
            let folder = Folder::open(&whole_path.components().collect::<PathBuf>())?;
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
            let mut has_more = false;
            for entry in std::fs::read_dir(&whole_path)? {
                let entry = entry?;
                let name = entry.file_name();
                let is_listed = match entry.file_type()?.is_dir() {
                    true => folders.contains_key(&path.join(&name)),
                    false => files
                        .binary_search_by(|it| it.0.as_encoded_bytes().cmp(name.as_encoded_bytes()))
                        .is_ok(),
                };
                let is_rules = RULE_FILES.iter().any(|&rules| name == rules);
                has_more |= !is_listed || is_rules && Gitignore::new(entry.path()).1.is_some();
            }
            Ok(Listing { path: path.clone(), stamp, has_more, files })
        };
        let unlisted = |path: &PathBuf| Listing {
            path: path.clone(),
            stamp: Stamp::UNTRUSTED,
            has_more: true,
            files: Vec::new(),
        };
        let all: Vec<_> = folders.iter().collect();
        map_on_threads(&all, thread_count(self.settings.threads), |entry| {
            list_one(entry).unwrap_or_else(|_| unlisted(entry.0))
        })
    }

    /// The segments of the `old` index that are worth keeping, and for each file of each listing its
    /// entry there, if that still holds.
    fn still_good<'c>(
        &self,
        old: &'c Catalog,
        listings: &[Listing],
    ) -> (Vec<SegmentEntry>, Vec<Vec<Option<FileEntry<'c>>>>) {
        let are_whole = map_on_threads(&old.segments, thread_count(self.settings.threads), |it| {
            self.store.is_whole(it.hash)
        });
        let mut segments: Vec<_> =
            old.segments.iter().zip(are_whole).filter(|it| it.1).map(|it| it.0.clone()).collect();
        let holds = |entry: &FileEntry, status: &Status| {
            let is_read_alike =
                entry.unpack == self.settings.unpack_walked && old.readers == READERS;
            entry.stamp == status.stamp
                && (entry.kind == FileKind::Plain || is_read_alike)
                && entry
                    .blocks()
                    .all(|block| segments.iter().any(|it| it.numbers().contains(&block.number)))
                && entry.text.is_none_or(|hash| self.store.is_whole(hash))
        };
        let by_path: HashMap<_, _> =
            old.folders.iter().map(|folder| (&folder.path, folder)).collect();
        let kept_of = |listing: &Listing| {
            let entries: Vec<_> = by_path
                .get(&bytes_of(&listing.path).into_owned())
                .into_iter()
                .flat_map(|it| old.files(it))
                .collect();
            let kept = listing.files.iter().map(|(name, status)| {
                let at = entries
                    .binary_search_by_key(&name.as_encoded_bytes(), |entry| entry.name)
                    .ok()?;
                Some(entries[at]).filter(|entry| holds(entry, status))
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
        if 3 * live.len() < 2 * stored {
            segments.clear();
        } else if segments.iter().filter(|it| it.len < SMALL_SEGMENT).count() > MOST_SMALL_SEGMENTS
        {
            segments.retain(|segment| segment.len >= SMALL_SEGMENT);
        }
        let is_gone = |entry: &mut FileEntry| {
            entry
                .blocks()
                .any(|block| !segments.iter().any(|it| it.numbers().contains(&block.number)))
        };
        for entry in kept.iter_mut().flatten() {
            entry.take_if(is_gone);
        }
        (segments, kept)
    }
}
