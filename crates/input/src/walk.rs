//! Which files to search, and in what order.

use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::selection::{Rules, TypeChange};

/// Files and directories to search, with ripgrep's rules for what a directory holds.
///
/// By default it leaves out hidden files and all that ignore files name. A path that is given is
/// searched whatever the rules say.
///
/// ```
/// use neargrep::search::{Order, Walk};
///
/// let walk = Walk::new(["src", "README.md"]).select_type("rust").glob("!tests/").order(Order::Path);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Walk {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) stdin_label: Option<PathBuf>,
    pub(crate) skips_stdout: bool,
    pub(crate) rules: Rules,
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

/// What files are sorted by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Their paths.
    Path,
    /// When they were last changed.
    Modified,
    /// When they were last read.
    Accessed,
    /// When they were made.
    Created,
}

/// A kind of file that says what to leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IgnoreFiles {
    /// `.ignore` and `.rgignore`.
    Dot,
    /// All of git's.
    Git,
    /// `.git/info/exclude`.
    GitExclude,
    /// The one that git's configuration names.
    GitGlobal,
    /// Those in the directories above a path.
    Parent,
}

impl Walk {
    /// With no `paths`, it is the current directory, and the paths found do not start with `./`.
    pub fn new(paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self { paths: paths.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Has the path `-` stand for standard input, which is then called `label`.
    pub fn stdin(mut self, label: impl Into<PathBuf>) -> Self {
        self.stdin_label = Some(label.into());
        self
    }

    /// Whether to leave out the file that standard output goes to. It is an error to name it.
    pub fn skip_stdout(mut self, yes: bool) -> Self {
        self.skips_stdout = yes;
        self
    }

    /// Has results come in this order of their files. The search stays parallel.
    pub fn order(mut self, order: Order) -> Self {
        self.order = Some(order);
        self
    }

    /// Whether that order is reversed.
    pub fn reverse(mut self, yes: bool) -> Self {
        self.is_reversed = yes;
        self
    }

    /// Whether to search hidden files and directories too.
    pub fn hidden(mut self, yes: bool) -> Self {
        self.has_hidden = yes;
        self
    }

    /// Whether to follow symbolic links in directories.
    pub fn follow_links(mut self, yes: bool) -> Self {
        self.follows_links = yes;
        self
    }

    /// Whether to stay out of other file systems.
    pub fn one_file_system(mut self, yes: bool) -> Self {
        self.stays_on_file_system = yes;
        self
    }

    /// How many directories deep to go.
    pub fn max_depth(mut self, depth: Option<usize>) -> Self {
        self.max_depth = depth;
        self
    }

    /// Leaves out files of more bytes than this.
    pub fn max_file_size(mut self, bytes: Option<u64>) -> Self {
        self.max_file_size = bytes;
        self
    }

    /// Searches only paths that match `glob`, or all but those if it starts with `!`. It overrides
    /// ignore files and earlier globs, and chooses among the members of archives too.
    pub fn glob(mut self, glob: &str) -> Self {
        self.rules.globs.push(glob.into());
        self
    }

    /// As [`glob`](Self::glob), ignoring case. These override the others.
    pub fn caseless_glob(mut self, glob: &str) -> Self {
        self.rules.caseless_globs.push(glob.into());
        self
    }

    /// Searches only files of this type, such as `rust`, and of others that are selected.
    pub fn select_type(mut self, name: &str) -> Self {
        self.rules.type_changes.push(TypeChange::Select(name.into()));
        self
    }

    /// Leaves out files of this type.
    pub fn reject_type(mut self, name: &str) -> Self {
        self.rules.type_changes.push(TypeChange::Reject(name.into()));
        self
    }

    /// Adds a glob to a type, as in `web:*.vue`.
    pub fn add_type(mut self, definition: &str) -> Self {
        self.rules.type_changes.push(TypeChange::Add(definition.into()));
        self
    }

    /// Forgets the globs of a type.
    pub fn clear_type(mut self, name: &str) -> Self {
        self.rules.type_changes.push(TypeChange::Clear(name.into()));
        self
    }

    /// Does not obey these ignore files.
    pub fn disregard(mut self, files: IgnoreFiles) -> Self {
        self.disregarded.push(files);
        self
    }

    /// Obeys the rules in this file too.
    pub fn ignore_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.ignore_files.push(path.into());
        self
    }

    /// Whether the rules of ignore files ignore case.
    pub fn caseless_ignore_files(mut self, yes: bool) -> Self {
        self.are_ignore_files_caseless = yes;
        self
    }

    /// Whether to obey git's ignore files outside its repositories too.
    pub fn git_anywhere(mut self, yes: bool) -> Self {
        self.obeys_git_anywhere = yes;
        self
    }

    /// Each file type that it knows, with its globs.
    ///
    /// # Errors
    /// If a type that was named is unknown, or a definition is not valid.
    pub fn types(&self) -> Result<Vec<(String, Vec<String>)>, Error> {
        let types = self.rules.types()?;
        Ok(types.definitions().iter().map(|it| (it.name().into(), it.globs().into())).collect())
    }
}

/// The operations on a [`Walk`] that the other crates of the workspace need.
pub trait WalkInternals {
    /// Returns the paths where the walk starts. None means the current directory.
    fn paths(&self) -> &[PathBuf];

    /// Returns whether `path` stands for standard input in this walk.
    fn is_stdin(&self, path: &Path) -> bool;

    /// Returns whether the file that standard output writes to must not be searched.
    fn skips_stdout(&self) -> bool;

    /// Returns the globs and types that choose the files.
    fn rules(&self) -> &Rules;

    /// Returns whether the caller has asked for the files in some order.
    fn is_sorted(&self) -> bool;

    /// Returns a walk with the same rules that leaves out all starting paths but `path`, and has no order.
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

    fn rules(&self) -> &Rules {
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
