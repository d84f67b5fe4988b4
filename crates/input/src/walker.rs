//! Handing the files of a walk to threads. The rules are ripgrep's, by way of its `ignore` crate.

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

const DEFAULT_MOST_THREADS: usize = 12;
const MOST_THREADS: usize = 256;

/// How many threads to use, if `wanted` are asked for. For 0 it is one for each core.
pub fn thread_count(wanted: usize) -> usize {
    match wanted {
        0 => std::thread::available_parallelism().map_or(1, usize::from).min(DEFAULT_MOST_THREADS),
        _ => wanted.min(MOST_THREADS),
    }
}

impl Walk {
    /// Hands its files to visitors, without opening them, until one breaks. Each of up to `threads`
    /// threads has `visitor` make one; 0 means a thread for each core. With one thread, the files
    /// come in their order.
    ///
    /// `on_error` is told of each directory that cannot be read, and of each faulty ignore file,
    /// whose kind is [`ErrorKind::Options`].
    ///
    /// # Errors
    /// If a glob or a type is not valid.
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
    struct Stopping<'a, V>(V, &'a Cancel);

    impl<V: FnMut(Input) -> ControlFlow<()> + Send> Visitor for Stopping<'_, V> {
        fn visit(&mut self, input: Input) -> ControlFlow<()> {
            if self.1.is_cancelled() || self.0(input).is_break() {
                self.1.cancel();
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
    walker.run(|| Stopping(visitor(), cancel));
    Ok(())
}

/// Takes inputs on one thread.
pub trait Visitor: Send {
    /// Called in the inputs' order, before [`visit`](Self::visit), if that order is to be kept.
    fn queue_up(&mut self) {}
    fn visit(&mut self, input: Input) -> ControlFlow<()>;
}

/// Tells whether a walk has to visit a path, given whether it is a folder.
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

pub struct Walker<'a> {
    pub pruner: Option<Pruner>,
    pub walk: &'a Walk,
    pub selection: &'a FileSelection,
    pub threads: usize,
    pub cancel: &'a Cancel,
    /// Are told of a directory that cannot be read, and of a faulty ignore file.
    pub on_error: &'a (dyn Fn(Error) + Sync),
    pub on_bad_rule: &'a (dyn Fn(IgnoreFileError) + Sync),
}

type Inputs<'a> = Box<dyn Iterator<Item = Input> + Send + 'a>;

impl Walker<'_> {
    /// Hands every input to one of the visitors that `visitor` makes.
    pub fn run<V: Visitor>(&self, visitor: impl Fn() -> V + Sync) {
        let Some(pruner) = self.pruner.clone() else { return self.run_once(visitor) };
        let seen = AtomicBool::new(false);
        // The first file stays, so that a walk that finds nothing can be told from one that has no files.
        let sparing_one = move |path: &Path, is_folder| {
            let is_first = !seen.load(Relaxed) && (is_folder || !seen.swap(true, Relaxed));
            is_first || pruner(path, is_folder)
        };
        Walker { pruner: Some(Arc::new(sparing_one)), ..*self }.run_once(visitor);
    }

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
                    self.in_any_order(&paths, &visitor);
                } else {
                    visit_in_order(self.list(paths, are_directories), self.threads, &visitor);
                }
            }
            return;
        };
        let inputs = groups.flat_map(|(paths, are_directories)| self.list(paths, are_directories));
        visit_in_order(sorted(inputs, order, walk.is_reversed), self.threads, &visitor);
    }

    fn stdin_label(&self, path: &Path) -> Option<&PathBuf> {
        self.walk.stdin_label.as_ref().filter(|_| path == "-")
    }

    fn list<'a>(&'a self, paths: Vec<&'a Path>, are_directories: bool) -> Inputs<'a> {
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

    fn in_any_order<V: Visitor>(&self, roots: &[&Path], visitor: &(impl Fn() -> V + Sync)) {
        self.builder(roots).threads(self.threads).build_parallel().run(|| {
            let mut visitor = visitor();
            Box::new(move |entry| {
                let is_done = self.cancel.has_stopped_reading()
                    || self.input(entry).is_some_and(|input| visitor.visit(input).is_break());
                if is_done { WalkState::Quit } else { WalkState::Continue }
            })
        });
    }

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

    /// Only regular files are searched: a pipe or a device might never end.
    fn input(&self, entry: Result<DirEntry, ignore::Error>) -> Option<Input> {
        let report = |error: ignore::Error| {
            let kind = error.io_error().map_or(io::ErrorKind::Other, io::Error::kind);
            (self.on_error)(Error::from_source(ErrorKind::Io(kind), error));
        };
        let entry = entry.map_err(report).ok()?;
        if let Some(error) = entry.error() {
            (self.on_bad_rule)(IgnoreFileError(error.clone()));
        }
        entry.file_type().filter(|kind| kind.is_file())?;
        let path = match entry.path().strip_prefix("./") {
            Ok(relative) if self.walk.paths.is_empty() => relative.into(),
            _ => entry.into_path(),
        };
        Some(Input::new(path, Origin::Walked))
    }
}

/// `inputs` come in the order of their paths, if that is the one that is wanted.
fn sorted<'a>(
    inputs: impl Iterator<Item = Input> + Send + 'a,
    order: Order,
    is_reversed: bool,
) -> Inputs<'a> {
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
    let timed = |input: Input| (input.path().metadata().and_then(|it| time_of(&it)).ok(), input);
    let mut inputs: Vec<_> = inputs.map(timed).collect();
    inputs.sort_by(|(a, _), (b, _)| {
        let order = (a.is_none(), a).cmp(&(b.is_none(), b));
        if is_reversed { order.reverse() } else { order }
    });
    Box::new(inputs.into_iter().map(|(_, input)| input))
}

/// Hands each of `inputs` to one of up to `threads` visitors, which queue up in that order.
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
            inputs.next().inspect(|_| visitor.queue_up())
        };
        while next(&mut visitor).is_some_and(|input| visitor.visit(input).is_continue()) {}
    };
    std::thread::scope(|scope| {
        // If a thread cannot be had, the others do its share.
        (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
}
