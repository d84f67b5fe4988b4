//! What an input is called.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// One thing that is searched: a file, a stream, or a part of an archive or document.
///
/// It is cheap to clone. It is displayed as its path, with each member after it in braces.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Input(Arc<Name>);

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Name {
    path: PathBuf,
    members: Vec<String>,
    origin: Origin,
}

/// How an input came to be searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Origin {
    /// Its path was given.
    Named,
    /// It was found in a directory.
    Walked,
    /// It is standard input.
    Stdin,
    /// It is a slice or a reader, and its path is only a label.
    Reader,
}

impl Input {
    /// The file on disk, or the label of a stream.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    /// The way into that file, from the outermost archive on: entries, pages, sheets and the like.
    /// They are as the file has them, and may hold any character.
    pub fn members(&self) -> &[String] {
        &self.0.members
    }

    /// How its file came to be searched.
    pub fn origin(&self) -> Origin {
        self.0.origin
    }

    /// Whether both come from the same search of the same thing, which is quick to tell.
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

    /// Returns the file or stream that holds this input, which is the input itself if it is no member.
    fn file(&self) -> Self;
}

impl InputInternals for Input {
    fn new(path: impl Into<PathBuf>, origin: Origin) -> Self {
        Self(Arc::new(Name { path: path.into(), members: Vec::new(), origin }))
    }

    fn member(&self, name: String) -> Self {
        let members = self.members().iter().cloned().chain([name]).collect();
        Self(Arc::new(Name { path: self.path().into(), members, origin: self.origin() }))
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
