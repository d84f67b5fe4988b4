//! Which files to search, and in what order. The rules are ripgrep's, by way of its `ignore` crate.

use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::Types;
use ignore::{DirEntry, WalkBuilder, WalkState};

use super::subject::{Origin, Subject};
use crate::console;

/// What a walk leaves out. By default, hidden files and all that ignore files name.
#[derive(Default)]
pub struct Rules {
    pub hidden: bool,
    pub follow: bool,
    pub one_file_system: bool,
    pub max_depth: Option<usize>,
    pub max_filesize: Option<u64>,
    pub globs: Vec<String>,
    pub caseless_globs: Vec<String>,
    pub all_globs_caseless: bool,
    pub ignore_files: Vec<PathBuf>,
    pub ignore_files_caseless: bool,
    pub no_ignore_dot: bool,
    pub no_ignore_exclude: bool,
    pub no_ignore_files: bool,
    pub no_ignore_global: bool,
    pub no_ignore_messages: bool,
    pub no_ignore_parent: bool,
    pub no_ignore_vcs: bool,
    pub no_require_git: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sort {
    pub key: SortKey,
    pub is_reversed: bool,
}

impl Sort {
    pub const BY_PATH: Self = Self { key: SortKey::Path, is_reversed: false };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SortKey {
    Path,
    Modified,
    Accessed,
    Created,
}

/// Takes subjects on one thread.
pub trait Visitor: Send {
    /// Called in the subjects' order, before [`visit`](Self::visit), if that order is to be kept.
    fn queue_up(&mut self);
    fn visit(&mut self, subject: &Subject);
}

pub struct Walk {
    /// With none, the current directory.
    pub paths: Vec<PathBuf>,
    pub stdin_label: PathBuf,
    pub rules: Rules,
    pub overrides: Override,
    pub types: Types,
    pub sort: Option<Sort>,
    pub threads: usize,
}

impl Rules {
    pub fn overrides(&self) -> Result<Override, ignore::Error> {
        let mut builder = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        for (globs, is_caseless) in
            [(&self.globs, self.all_globs_caseless), (&self.caseless_globs, true)]
        {
            builder.case_insensitive(is_caseless)?;
            globs.iter().try_for_each(|glob| builder.add(glob).map(drop))?;
        }
        builder.build()
    }
}

impl Walk {
    /// Hands every subject to one of the visitors that `visitor` makes.
    pub fn run<V: Visitor>(&self, visitor: impl Fn() -> V + Sync) {
        let here = [PathBuf::from("./")];
        let paths = if self.paths.is_empty() { &here[..] } else { &self.paths };
        let is_walked = |path: &PathBuf| path != Path::new("-") && path.is_dir();
        let roots: Vec<_> = paths.iter().map(|path| (path, is_walked(path))).collect();
        let groups = roots.chunk_by(|a, b| a.1 == b.1).map(|group| {
            (group.iter().map(|&(path, _)| path.as_path()).collect::<Vec<_>>(), group[0].1)
        });
        let Some(sort) = self.sort else {
            for (paths, is_walked) in groups {
                if is_walked && self.threads > 1 {
                    self.in_any_order(&paths, &visitor);
                } else {
                    self.in_order(self.list(paths, is_walked), &visitor);
                }
            }
            return;
        };
        let subjects = groups.flat_map(|(paths, is_walked)| self.list(paths, is_walked));
        let time_of: fn(&Metadata) -> io::Result<SystemTime> = match sort.key {
            SortKey::Path if !sort.is_reversed => return self.in_order(subjects, &visitor),
            SortKey::Path => {
                let mut subjects: Vec<_> = subjects.collect();
                subjects.sort_by(|a, b| b.path.cmp(&a.path));
                return self.in_order(subjects.into_iter(), &visitor);
            }
            SortKey::Modified => Metadata::modified,
            SortKey::Accessed => Metadata::accessed,
            SortKey::Created => Metadata::created,
        };
        let timed = |subject: Subject| {
            (subject.path.metadata().and_then(|metadata| time_of(&metadata)).ok(), subject)
        };
        let mut subjects: Vec<_> = subjects.map(timed).collect();
        subjects.sort_by(|(a, _), (b, _)| {
            let order = (a.is_none(), a).cmp(&(b.is_none(), b));
            if sort.is_reversed { order.reverse() } else { order }
        });
        self.in_order(subjects.into_iter().map(|(_, subject)| subject), &visitor);
    }

    fn list<'a>(
        &'a self,
        paths: Vec<&'a Path>,
        is_walked: bool,
    ) -> Box<dyn Iterator<Item = Subject> + Send + 'a> {
        if is_walked {
            Box::new(self.builder(&paths).build().filter_map(|entry| self.subject(entry)))
        } else {
            Box::new(paths.into_iter().map(|path| Subject::named(path, &self.stdin_label)))
        }
    }

    fn in_order<V: Visitor>(
        &self,
        subjects: impl Iterator<Item = Subject> + Send,
        visitor: &(impl Fn() -> V + Sync),
    ) {
        let threads = self.threads.min(subjects.size_hint().1.unwrap_or(usize::MAX));
        let subjects = Mutex::new(subjects.fuse());
        let work = || {
            let mut visitor = visitor();
            let next = |visitor: &mut V| {
                let mut subjects = subjects.lock().ok()?;
                subjects.next().inspect(|_| visitor.queue_up())
            };
            while let Some(subject) = next(&mut visitor) {
                visitor.visit(&subject);
            }
        };
        std::thread::scope(|scope| {
            // If a thread cannot be had, the others do its share.
            (1..threads).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
            work();
        });
    }

    fn in_any_order<V: Visitor>(&self, roots: &[&Path], visitor: &(impl Fn() -> V + Sync)) {
        self.builder(roots).threads(self.threads).build_parallel().run(|| {
            let mut visitor = visitor();
            Box::new(move |entry| {
                self.subject(entry).inspect(|subject| visitor.visit(subject));
                WalkState::Continue
            })
        });
    }

    fn builder(&self, roots: &[&Path]) -> WalkBuilder {
        let (rules, mut builder) = (&self.rules, WalkBuilder::new(roots[0]));
        for root in &roots[1..] {
            builder.add(root);
        }
        builder
            .max_depth(rules.max_depth)
            .max_filesize(rules.max_filesize)
            .follow_links(rules.follow)
            .same_file_system(rules.one_file_system)
            .skip_stdout(true)
            .overrides(self.overrides.clone())
            .types(self.types.clone())
            .hidden(!rules.hidden)
            .parents(!rules.no_ignore_parent)
            .ignore(!rules.no_ignore_dot)
            .git_ignore(!rules.no_ignore_vcs)
            .git_global(!rules.no_ignore_vcs && !rules.no_ignore_global)
            .git_exclude(!rules.no_ignore_vcs && !rules.no_ignore_exclude)
            .require_git(!rules.no_require_git)
            .ignore_case_insensitive(rules.ignore_files_caseless);
        if !rules.no_ignore_dot {
            builder.add_custom_ignore_filename(".rgignore");
        }
        for path in rules.ignore_files.iter().filter(|_| !rules.no_ignore_files) {
            builder.add_ignore(path).inspect(|error| self.warn_of_ignore_file(error));
        }
        if self.sort == Some(Sort::BY_PATH) {
            builder.sort_by_file_name(Ord::cmp);
        }
        builder
    }

    /// Only regular files are searched: a pipe or a device might never end.
    fn subject(&self, entry: Result<DirEntry, ignore::Error>) -> Option<Subject> {
        let entry = entry.map_err(console::fail).ok()?;
        entry.error().inspect(|error| self.warn_of_ignore_file(error));
        entry.file_type().filter(|kind| kind.is_file())?;
        let path = match entry.path().strip_prefix("./") {
            Ok(relative) if self.paths.is_empty() => relative.into(),
            _ => entry.into_path(),
        };
        Some(Subject { path, origin: Origin::Walked })
    }

    fn warn_of_ignore_file(&self, error: &ignore::Error) {
        if !self.rules.no_ignore_messages {
            console::warn(error);
        }
    }
}
