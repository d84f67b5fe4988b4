//! The settings that say which files to search, and in what order. `walker.rs` carries them out.

use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::selection::{FileTypeChange, SelectionRules};

/// The files and directories to search, with ripgrep's rules for which files in a directory count.
///
/// By default, a walk leaves out hidden files and everything that ignore files such as `.gitignore`
/// exclude. A path that is given explicitly is searched whatever the rules say.
///
/// ```
/// use neargrep::search::{Order, Walk};
///
/// let walk = Walk::new(["src", "README.md"])
///     .select_type("rust")
///     .glob("!tests/")
///     .order(Order::Path);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Walk {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) stdin_label: Option<PathBuf>,
    pub(crate) skips_stdout: bool,
    pub(crate) rules: SelectionRules,
    pub(crate) order: Option<Order>,
    pub(super) is_reversed: bool,
    pub(super) has_hidden: bool,
    pub(super) follows_links: bool,
    pub(super) stays_on_file_system: bool,
    pub(super) max_depth: Option<usize>,
    pub(super) max_file_size: Option<u64>,
    pub(super) ignore_files: Vec<PathBuf>,
    pub(super) are_ignore_files_caseless: bool,
    pub(super) disregarded: Vec<IgnoreFiles>,
    pub(super) obeys_git_anywhere: bool,
}

/// The key that files are sorted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// The path of the file.
    Path,
    /// The time when the file was last changed.
    Modified,
    /// The time when the file was last read.
    Accessed,
    /// The time when the file was created.
    Created,
}

/// A kind of ignore file, which is a file of rules for what a walk leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IgnoreFiles {
    /// `.ignore` and `.rgignore`.
    Dot,
    /// All of git's ignore files: `.gitignore`, `.git/info/exclude` and the global one.
    Git,
    /// `.git/info/exclude`.
    GitExclude,
    /// The global ignore file that git's configuration names.
    GitGlobal,
    /// The ignore files in the directories above a starting path.
    Parent,
}

impl Walk {
    /// Makes a walk over `paths`. With no paths, the current directory is walked, and the paths
    /// that are found do not start with `./`.
    pub fn new(paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self { paths: paths.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Makes the path `-` stand for standard input, which is called `label` in results.
    pub fn stdin(mut self, label: impl Into<PathBuf>) -> Self {
        self.stdin_label = Some(label.into());
        self
    }

    /// Sets whether to leave out the file that standard output goes to. Naming that file explicitly
    /// is then an error. This is off by default.
    pub fn skip_stdout(mut self, yes: bool) -> Self {
        self.skips_stdout = yes;
        self
    }

    /// Sorts the results by their files, in the given order. The search stays parallel.
    pub fn order(mut self, order: Order) -> Self {
        self.order = Some(order);
        self
    }

    /// Sets whether to reverse the order that [`order`](Self::order) chose. This is off by default.
    pub fn reverse(mut self, yes: bool) -> Self {
        self.is_reversed = yes;
        self
    }

    /// Sets whether to search hidden files and directories too. This is off by default.
    pub fn hidden(mut self, yes: bool) -> Self {
        self.has_hidden = yes;
        self
    }

    /// Sets whether to follow symbolic links that are found in directories. This is off by default.
    pub fn follow_links(mut self, yes: bool) -> Self {
        self.follows_links = yes;
        self
    }

    /// Sets whether to stay on the file system of each starting path. This is off by default.
    pub fn one_file_system(mut self, yes: bool) -> Self {
        self.stays_on_file_system = yes;
        self
    }

    /// Sets how many levels to descend below each starting path. A depth of 1 finds only the files
    /// directly in a directory. `None`, the default, means no limit.
    pub fn max_depth(mut self, depth: Option<usize>) -> Self {
        self.max_depth = depth;
        self
    }

    /// Leaves out files in directories that are larger than the given number of bytes. `None`, the
    /// default, means no limit.
    pub fn max_file_size(mut self, bytes: Option<u64>) -> Self {
        self.max_file_size = bytes;
        self
    }

    /// Searches only the paths that match `glob`. If the glob starts with `!`, the paths that match
    /// are left out instead.
    ///
    /// A glob overrides ignore files and earlier globs. It also chooses among the members of
    /// archives.
    pub fn glob(mut self, glob: &str) -> Self {
        self.rules.globs.push(glob.into());
        self
    }

    /// Adds a glob as [`glob`](Self::glob) does, but one that ignores case. Caseless globs override
    /// all other globs.
    pub fn caseless_glob(mut self, glob: &str) -> Self {
        self.rules.caseless_globs.push(glob.into());
        self
    }

    /// Searches only files of the type `name`, such as `rust`, and of any other selected type.
    pub fn select_type(mut self, name: &str) -> Self {
        self.rules.type_changes.push(FileTypeChange::Select(name.into()));
        self
    }

    /// Leaves out files of the type `name`.
    pub fn reject_type(mut self, name: &str) -> Self {
        self.rules.type_changes.push(FileTypeChange::Reject(name.into()));
        self
    }

    /// Adds a glob to a file type. The definition has the form `web:*.vue`.
    pub fn add_type(mut self, definition: &str) -> Self {
        self.rules.type_changes.push(FileTypeChange::Add(definition.into()));
        self
    }

    /// Removes all globs from the file type `name`.
    pub fn clear_type(mut self, name: &str) -> Self {
        self.rules.type_changes.push(FileTypeChange::Clear(name.into()));
        self
    }

    /// Stops obeying one kind of ignore file.
    pub fn disregard(mut self, files: IgnoreFiles) -> Self {
        self.disregarded.push(files);
        self
    }

    /// Obeys the ignore rules in the file at `path` too.
    pub fn ignore_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.ignore_files.push(path.into());
        self
    }

    /// Sets whether the rules in ignore files match without regard to case. This is off by default.
    pub fn caseless_ignore_files(mut self, yes: bool) -> Self {
        self.are_ignore_files_caseless = yes;
        self
    }

    /// Sets whether to obey git's ignore files outside git repositories too. This is off by
    /// default.
    pub fn git_anywhere(mut self, yes: bool) -> Self {
        self.obeys_git_anywhere = yes;
        self
    }

    /// Returns the name and the globs of each file type that this walk knows.
    ///
    /// # Errors
    /// Fails if a type that was named is unknown, or a definition is not valid.
    pub fn types(&self) -> Result<Vec<(String, Vec<String>)>, Error> {
        let types = self.rules.types()?;
        let definitions = types.definitions().iter();
        Ok(definitions
            .map(|file_type| (file_type.name().into(), file_type.globs().into()))
            .collect())
    }
}

/// The operations on a [`Walk`] that the other crates of the workspace need.
pub trait WalkInternals {
    /// Returns the paths where the walk starts. An empty list means the current directory.
    fn paths(&self) -> &[PathBuf];

    /// Returns whether `path` stands for standard input in this walk.
    fn is_stdin(&self, path: &Path) -> bool;

    /// Returns whether the file that standard output writes to must not be searched.
    fn skips_stdout(&self) -> bool;

    /// Returns the globs and types that choose the files.
    fn rules(&self) -> &SelectionRules;

    /// Returns whether the caller has asked for the files in some order.
    fn is_sorted(&self) -> bool;

    /// Returns a walk with the same rules that leaves out all starting paths but `path`, and has no
    /// order.
    fn unsorted_from(&self, path: &Path) -> Self;
}

impl WalkInternals for Walk {
    fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    fn is_stdin(&self, path: &Path) -> bool {
        path == "-" && self.stdin_label.is_some()
    }

    fn skips_stdout(&self) -> bool {
        self.skips_stdout
    }

    fn rules(&self) -> &SelectionRules {
        &self.rules
    }

    fn is_sorted(&self) -> bool {
        self.order.is_some()
    }

    fn unsorted_from(&self, path: &Path) -> Self {
        let mut walk = Self { order: None, ..self.clone() };
        walk.paths.retain(|own| own == path);
        walk
    }
}
