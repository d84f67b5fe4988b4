//! The name of an input: its path, and the members that lead to it within that file.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The name of one thing that is searched: a file, a stream, or a member of an archive or document.
///
/// An input is cheap to clone. It is displayed as its path followed by each member in braces, as in
/// `logs.tgz{a.zip}{app.log}`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Input(Arc<InputName>);

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct InputName {
    path: PathBuf,
    members: Vec<String>,
    origin: Origin,
}

/// How an input came to be searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// The path of the input was given explicitly.
    Named,
    /// The input was found in a directory.
    Walked,
    /// The input is standard input.
    Stdin,
    /// The input is a slice or a reader, and its path is only a label.
    Reader,
}

impl Input {
    /// Returns the path of the file on disk, or the label of a stream.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// Returns the names of the members that lead to this input within its file, outermost first. A
    /// member is an entry of an archive, a page, a sheet or the like. The list is empty for the
    /// file itself.
    ///
    /// The names come from the file, and may hold any character, including control characters.
    pub fn members(&self) -> &[String] {
        &self.0.members
    }

    /// Returns how the file or stream that holds this input came to be searched.
    pub fn origin(&self) -> Origin {
        self.0.origin
    }

    /// Returns whether both are clones of one `Input`, and so come from the same search of the same
    /// thing. This only compares pointers, so it is faster than `==`.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The operations on an [`Input`] that the other crates of the workspace need.
pub trait InputInternals {
    /// Names a file or a stream.
    fn new(path: impl Into<PathBuf>, origin: Origin) -> Self;

    /// Names a member of this archive or document.
    fn member(&self, name: String) -> Self;

    /// Returns the file or stream that holds this input. That is the input itself if it is not a
    /// member.
    fn file(&self) -> Self;
}

impl InputInternals for Input {
    fn new(path: impl Into<PathBuf>, origin: Origin) -> Self {
        Self(Arc::new(InputName { path: path.into(), members: Vec::new(), origin }))
    }

    fn member(&self, name: String) -> Self {
        let members = self.members().iter().cloned().chain([name]).collect();
        Self(Arc::new(InputName { path: self.path().into(), members, origin: self.origin() }))
    }

    fn file(&self) -> Self {
        if self.members().is_empty() { self.clone() } else { Self::new(self.path(), self.origin()) }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().display().fmt(f)?;
        for member in self.members() {
            let shown = member.replace(char::is_control, "\u{FFFD}");
            write!(f, "{{{shown}}}")?;
        }
        Ok(())
    }
}
