//! Finds the files of a [`Walk`] and hands them to threads.
//!
//! The rules for which files to visit are ripgrep's, by way of its `ignore` crate.

use std::fs::Metadata;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use ignore::{DirEntry, WalkBuilder, WalkState};
use neargrep_matcher::cancel::{Cancel, CancelInternals};

use crate::error::{Error, ErrorInternals, ErrorKind};
use crate::name::{Input, InputInternals, Origin};
use crate::selection::FileSelection;
use crate::walk::{IgnoreFiles, Order, Walk};

/// The most threads that are used when the caller does not choose a number.
const MAX_DEFAULT_THREADS: usize = 12;
const MAX_THREADS: usize = 256;

/// Returns the number of threads to use when `wanted` are asked for, which is at most 256. Asking
/// for 0 gives one thread for each core, up to 12.
pub fn thread_count(wanted: usize) -> usize {
    match wanted {
        0 => match std::thread::available_parallelism() {
            Ok(cores) => cores.get().min(MAX_DEFAULT_THREADS),
            Err(_) => 1,
        },
        _ => wanted.min(MAX_THREADS),
    }
}

impl Walk {
    /// Hands each file of the walk to a visitor, without opening the file. The walk stops when a
    /// visitor returns [`ControlFlow::Break`].
    ///
    /// Up to `threads` threads are used, and each calls `visitor` to make its own visitor. With 0,
    /// the number of threads follows the number of cores. With one thread, the files come in the
    /// order of the walk.
    ///
    /// `on_error` is called for each directory that cannot be read, and for each faulty ignore
    /// file. The error for an ignore file has the kind [`ErrorKind::Options`]. Neither stops the
    /// walk.
    ///
    /// # Errors
    /// Fails if a glob or a file type is not valid.
    pub fn visit<V>(
        &self,
        threads: usize,
        visitor: impl Fn() -> V + Sync,
        on_error: impl Fn(Error) + Sync,
    ) -> Result<(), Error>
    where
        V: FnMut(Input) -> ControlFlow<()> + Send,
    {
        visit_pruned(self, None, threads, visitor, on_error)
    }
}

/// Does what [`Walk::visit`] does, but leaves out the files and folders that `pruner` rejects.
pub fn visit_pruned<V>(
    walk: &Walk,
    pruner: Option<Pruner>,
    threads: usize,
    visitor: impl Fn() -> V + Sync,
    on_error: impl Fn(Error) + Sync,
) -> Result<(), Error>
where
    V: FnMut(Input) -> ControlFlow<()> + Send,
{
    /// Wraps a closure as a [`Visitor`], and stops all threads once the closure of any thread
    /// breaks.
    struct ClosureVisitor<'a, V> {
        visit: V,
        cancel: &'a Cancel,
    }

    impl<V: FnMut(Input) -> ControlFlow<()> + Send> Visitor for ClosureVisitor<'_, V> {
        fn visit(&mut self, input: Input) -> ControlFlow<()> {
            if self.cancel.is_cancelled() || (self.visit)(input).is_break() {
                self.cancel.cancel();
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        }
    }

    let selection = &walk.rules.compile()?;
    let cancel = &Cancel::new();
    let threads = thread_count(threads);
    let on_bad_rule =
        &|IgnoreFileError(error)| on_error(Error::from_source(ErrorKind::Options, error));
    let walker =
        Walker { walk, selection, threads, cancel, on_error: &on_error, on_bad_rule, pruner };
    walker.run(|| ClosureVisitor { visit: visitor(), cancel });
    Ok(())
}

/// The receiver of a walk's inputs on one thread.
pub trait Visitor: Send {
    /// Reserves this visitor's place in the order of results, just before [`visit`](Self::visit).
    ///
    /// Across all visitors, the calls come one at a time and in the order of the inputs. A parallel
    /// walk of directories has no order, and does not call this method.
    fn queue_up(&mut self) {}
    /// Handles one input. Returns `Break` to take no more inputs.
    fn visit(&mut self, input: Input) -> ControlFlow<()>;
}

/// A function that returns whether a walk has to visit a path. Its second argument is true for a
/// folder.
pub type Pruner = Arc<dyn Fn(&Path, bool) -> bool + Send + Sync>;

/// An ignore file that cannot be read or has a faulty rule. The walk goes on regardless.
///
/// It converts into its message, for callers that show it as a notice rather than as an error.
pub struct IgnoreFileError(ignore::Error);

impl From<IgnoreFileError> for String {
    fn from(error: IgnoreFileError) -> Self {
        error.0.to_string()
    }
}

/// One run of a [`Walk`], with everything that the run needs.
pub struct Walker<'a> {
    /// A further filter on the files and folders that are found, if there is one.
    pub pruner: Option<Pruner>,
    /// The paths to start from, and the settings of the walk.
    pub walk: &'a Walk,
    /// The compiled globs and file types. They are used in place of the rules in `walk`.
    pub selection: &'a FileSelection,
    /// The most threads to use, as [`thread_count`] returns it.
    pub threads: usize,
    /// The token that stops the listing of directories.
    pub cancel: &'a Cancel,
    /// Called for each directory or entry that cannot be read.
    pub on_error: &'a (dyn Fn(Error) + Sync),
    /// Called for each faulty ignore file.
    pub on_bad_rule: &'a (dyn Fn(IgnoreFileError) + Sync),
}

type BoxedInputs<'a> = Box<dyn Iterator<Item = Input> + Send + 'a>;

impl Walker<'_> {
    /// Hands every input of the walk to a visitor. Each thread calls `visitor` to make its own.
    pub fn run<V: Visitor>(&self, visitor: impl Fn() -> V + Sync) {
        let Some(pruner) = self.pruner.clone() else {
            self.run_once(visitor);
            return;
        };
        let seen = AtomicBool::new(false);
        // The first file is never pruned, so that a search that finds no match can be told from a
        // walk that has no files.
        let keep_first_file = move |path: &Path, is_folder| {
            let is_first = !seen.load(Relaxed) && (is_folder || !seen.swap(true, Relaxed));
            is_first || pruner(path, is_folder)
        };
        Walker { pruner: Some(Arc::new(keep_first_file)), ..*self }.run_once(visitor);
    }

    /// Runs the walk with the pruner as it is. Neighbouring paths that are all directories, or all
    /// files, are handled as one group.
    fn run_once<V: Visitor>(&self, visitor: impl Fn() -> V + Sync) {
        let walk = self.walk;
        let here = [PathBuf::from("./")];
        let paths = if walk.paths.is_empty() { &here[..] } else { &walk.paths };
        let is_directory = |path: &PathBuf| self.stdin_label(path).is_none() && path.is_dir();
        let roots: Vec<_> = paths.iter().map(|path| (path, is_directory(path))).collect();
        let groups = roots.chunk_by(|a, b| a.1 == b.1).map(|group| {
            (group.iter().map(|&(path, _)| path.as_path()).collect::<Vec<_>>(), group[0].1)
        });
        let Some(order) = walk.order else {
            for (paths, are_directories) in groups {
                if are_directories && self.threads > 1 {
                    self.visit_in_any_order(&paths, &visitor);
                } else {
                    visit_in_order(self.list(paths, are_directories), self.threads, &visitor);
                }
            }
            return;
        };
        let inputs = groups.flat_map(|(paths, are_directories)| self.list(paths, are_directories));
        visit_in_order(sorted(inputs, order, walk.is_reversed), self.threads, &visitor);
    }

    /// Returns the label of standard input if `path` stands for standard input.
    fn stdin_label(&self, path: &Path) -> Option<&PathBuf> {
        if path == "-" { self.walk.stdin_label.as_ref() } else { None }
    }

    /// Returns the inputs of a group of paths, one after the other.
    fn list<'a>(&'a self, paths: Vec<&'a Path>, are_directories: bool) -> BoxedInputs<'a> {
        if are_directories {
            let entries = self.builder(&paths).build();
            let entries = entries.take_while(|_| !self.cancel.has_stopped_reading());
            return Box::new(entries.filter_map(|entry| self.input(entry)));
        }
        Box::new(paths.into_iter().map(|path| match self.stdin_label(path) {
            Some(label) => Input::new(label, Origin::Stdin),
            None => Input::new(path, Origin::Named),
        }))
    }

    /// Walks the directories `roots` in parallel, visiting each file on the thread that finds it.
    fn visit_in_any_order<V: Visitor>(&self, roots: &[&Path], visitor: &(impl Fn() -> V + Sync)) {
        self.builder(roots).threads(self.threads).build_parallel().run(|| {
            let mut visitor = visitor();
            Box::new(move |entry| {
                let is_done = self.cancel.has_stopped_reading()
                    || self.input(entry).is_some_and(|input| visitor.visit(input).is_break());
                if is_done { WalkState::Quit } else { WalkState::Continue }
            })
        });
    }

    /// Translates the settings of the walk for the `ignore` crate. `roots` must not be empty.
    fn builder(&self, roots: &[&Path]) -> WalkBuilder {
        let walk = self.walk;
        let mut builder = WalkBuilder::new(roots[0]);
        let obeys = |files| !walk.disregarded.contains(&files);
        for root in &roots[1..] {
            builder.add(root);
        }
        builder
            .max_depth(walk.max_depth)
            .max_filesize(walk.max_file_size)
            .follow_links(walk.follows_links)
            .same_file_system(walk.stays_on_file_system)
            .skip_stdout(walk.skips_stdout)
            .overrides(self.selection.globs.clone())
            .types(self.selection.types.clone())
            .hidden(!walk.has_hidden)
            .parents(obeys(IgnoreFiles::Parent))
            .ignore(obeys(IgnoreFiles::Dot))
            .git_ignore(obeys(IgnoreFiles::Git))
            .git_global(obeys(IgnoreFiles::Git) && obeys(IgnoreFiles::GitGlobal))
            .git_exclude(obeys(IgnoreFiles::Git) && obeys(IgnoreFiles::GitExclude))
            .require_git(!walk.obeys_git_anywhere)
            .ignore_case_insensitive(walk.are_ignore_files_caseless);
        if obeys(IgnoreFiles::Dot) {
            builder.add_custom_ignore_filename(".rgignore");
        }
        for path in &walk.ignore_files {
            if let Some(error) = builder.add_ignore(path) {
                (self.on_bad_rule)(IgnoreFileError(error));
            }
        }
        if let Some(pruner) = self.pruner.clone() {
            builder.filter_entry(move |entry| match entry.file_type() {
                Some(kind) if kind.is_dir() || kind.is_file() => {
                    pruner(entry.path(), kind.is_dir())
                }
                _ => true,
            });
        }
        if walk.order == Some(Order::Path) && !walk.is_reversed {
            builder.sort_by_file_name(Ord::cmp);
        }
        builder
    }

    /// Returns the input for a directory entry, and reports any error that came with the entry.
    /// Returns `None` for anything but a regular file, since a pipe or a device might never end.
    fn input(&self, entry: Result<DirEntry, ignore::Error>) -> Option<Input> {
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                let kind = match error.io_error() {
                    Some(io_error) => io_error.kind(),
                    None => io::ErrorKind::Other,
                };
                (self.on_error)(Error::from_source(ErrorKind::Io(kind), error));
                return None;
            }
        };
        if let Some(error) = entry.error() {
            (self.on_bad_rule)(IgnoreFileError(error.clone()));
        }
        if !entry.file_type().is_some_and(|kind| kind.is_file()) {
            return None;
        }
        let path = match entry.path().strip_prefix("./") {
            Ok(relative) if self.walk.paths.is_empty() => relative.into(),
            _ => entry.into_path(),
        };
        Some(Input::new(path, Origin::Walked))
    }
}

/// Sorts `inputs`. For ascending order of paths they are returned as they are, because
/// `Walker::builder` has sorted each directory already. A file whose time is unknown counts as the
/// latest.
fn sorted<'a>(
    inputs: impl Iterator<Item = Input> + Send + 'a,
    order: Order,
    is_reversed: bool,
) -> BoxedInputs<'a> {
    let time_of: fn(&Metadata) -> io::Result<SystemTime> = match order {
        Order::Path if !is_reversed => return Box::new(inputs),
        Order::Path => {
            let mut inputs: Vec<_> = inputs.collect();
            inputs.sort_by(|a, b| b.path().cmp(a.path()));
            return Box::new(inputs.into_iter());
        }
        Order::Modified => Metadata::modified,
        Order::Accessed => Metadata::accessed,
        Order::Created => Metadata::created,
    };
    let timed = |input: Input| {
        (input.path().metadata().and_then(|metadata| time_of(&metadata)).ok(), input)
    };
    let mut inputs: Vec<_> = inputs.map(timed).collect();
    inputs.sort_by(|(a, _), (b, _)| {
        let order = (a.is_none(), a).cmp(&(b.is_none(), b));
        if is_reversed { order.reverse() } else { order }
    });
    Box::new(inputs.into_iter().map(|(_, input)| input))
}

/// Hands each of `inputs` to one of up to `threads` visitors. The visitors call
/// [`Visitor::queue_up`] in the order of the inputs.
pub fn visit_in_order<V: Visitor>(
    inputs: impl Iterator<Item = Input> + Send,
    threads: usize,
    visitor: &(impl Fn() -> V + Sync),
) {
    let threads = threads.min(inputs.size_hint().1.unwrap_or(usize::MAX));
    let inputs = Mutex::new(inputs.fuse());
    let work = || {
        let mut visitor = visitor();
        let next = |visitor: &mut V| {
            let mut inputs = inputs.lock().ok()?;
            let input = inputs.next()?;
            // The lock is still held, so the visitors queue up in the order of the inputs.
            visitor.queue_up();
            Some(input)
        };
        while let Some(input) = next(&mut visitor) {
            if visitor.visit(input).is_break() {
                break;
            }
        }
    };
    std::thread::scope(|scope| {
        // If a thread cannot be started, the other threads do its share.
        for _ in 1..threads {
            let _ = std::thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
}
