//! Chooses files, and members of archives, by their names, using globs and file types.

use std::path::Path;

use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::error::{Error, ErrorInternals, ErrorKind};

/// A glob for archives. They are let through a walk so that their members can be chosen.
const ARCHIVES: &str = "*.{zip,jar,war,whl,tar,tgz,tbz2,txz,tzst,tar.*}";

/// One step in defining or choosing file types. The steps apply in the order they were given.
#[derive(Clone, Debug)]
pub enum FileTypeChange {
    /// Searches files of the type with this name.
    Select(String),
    /// Leaves out files of the type with this name.
    Reject(String),
    /// Adds a glob to a type, given as in `web:*.vue`.
    Add(String),
    /// Removes all globs from the type with this name.
    Clear(String),
}

/// The globs and file types of a walk, as the user gave them.
#[derive(Clone, Debug, Default)]
pub struct SelectionRules {
    /// The globs that heed case. A later glob overrides an earlier one.
    pub globs: Vec<String>,
    /// The globs that ignore case. They override `globs`.
    pub caseless_globs: Vec<String>,
    /// The changes to the default file types, in order.
    pub type_changes: Vec<FileTypeChange>,
}

/// The compiled form of [`SelectionRules`], which can be matched against paths.
#[derive(Clone)]
pub struct FileSelection {
    pub(super) globs: Override,
    pub(super) types: Types,
}

/// What becomes of a member of an archive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberChoice {
    /// The member is not searched.
    Skipped,
    /// The member is opened only if it is an archive itself, and then only the chosen ones among
    /// its own members are searched.
    ForMembers,
    /// The member is searched.
    Chosen,
}

fn invalid(error: ignore::Error) -> Error {
    Error::from_source(ErrorKind::Options, error)
}

impl SelectionRules {
    /// Compiles the rules. Globs are relative to the current directory.
    ///
    /// # Errors
    /// Fails if a glob or a file type is not valid.
    pub fn compile(&self) -> Result<FileSelection, Error> {
        let mut globs = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        for (list, is_caseless) in [(&self.globs, false), (&self.caseless_globs, true)] {
            globs.case_insensitive(is_caseless).map_err(invalid)?;
            for glob in list {
                globs.add(glob).map_err(invalid)?;
            }
        }
        let types = if self.type_changes.is_empty() { Types::empty() } else { self.types()? };
        Ok(FileSelection { globs: globs.build().map_err(invalid)?, types })
    }

    /// Returns rules that also select archives, if these rules select only certain files. Otherwise
    /// a glob such as `*.log` would keep a walk from finding the logs inside archives.
    pub fn with_archives(&self) -> Self {
        let mut rules = self.clone();
        if self.globs.iter().chain(&self.caseless_globs).any(|glob| !glob.starts_with('!')) {
            rules.globs.insert(0, ARCHIVES.into());
        }
        if self.type_changes.iter().any(|change| matches!(change, FileTypeChange::Select(_))) {
            let changes = [
                FileTypeChange::Add(format!("archives:{ARCHIVES}")),
                FileTypeChange::Select("archives".into()),
            ];
            rules.type_changes.splice(..0, changes);
        }
        rules
    }

    /// Returns the default file types with the changes applied.
    ///
    /// # Errors
    /// Fails if a type that was named is unknown, or a definition is not valid.
    pub fn types(&self) -> Result<Types, Error> {
        let mut builder = TypesBuilder::new();
        builder.add_defaults();
        for change in &self.type_changes {
            match change {
                FileTypeChange::Select(name) => _ = builder.select(name),
                FileTypeChange::Reject(name) => _ = builder.negate(name),
                FileTypeChange::Clear(name) => _ = builder.clear(name),
                FileTypeChange::Add(definition) => builder.add_def(definition).map_err(invalid)?,
            }
        }
        builder.build().map_err(invalid)
    }
}

impl FileSelection {
    /// Returns a selection that rejects nothing.
    pub fn everything() -> Self {
        Self { globs: Override::empty(), types: Types::empty() }
    }

    /// Returns whether a glob or a file type explicitly selects `path`.
    pub fn names(&self, path: &Path) -> bool {
        self.globs.matched(path, false).is_whitelist()
            || self.types.matched(path, false).is_whitelist()
    }

    /// Decides what becomes of the archive member called `name`.
    ///
    /// `is_archive_named` says whether a glob or a type [explicitly selects](Self::names) an
    /// archive around the member. All members of such an archive are chosen, except those that a
    /// rule explicitly rejects.
    pub fn choose_member(&self, name: &str, is_archive_named: bool) -> MemberChoice {
        let path = Path::new(name.trim_start_matches("./").trim_start_matches('/'));
        let mut folders = path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
        if folders.any(|folder| self.globs.matched(folder, true).is_ignore()) {
            return MemberChoice::Skipped;
        }
        let by_glob = self.globs.matched(path, false);
        let by_type = self.types.matched(path, false);
        // The `ignore` crate also reports a file as ignored when it merely matches no selecting
        // glob. It does not do so for directories, so asking again as a directory tells the two
        // apart.
        let is_rejected = by_glob.is_ignore() && self.globs.matched(path, true).is_ignore()
            || by_type.is_ignore()
                && by_type.inner().is_some_and(|glob| glob.file_type_def().is_some());
        if is_rejected && !by_glob.is_whitelist() {
            MemberChoice::Skipped
        } else if by_glob.is_whitelist()
            || is_archive_named
            || !by_glob.is_ignore() && !by_type.is_ignore()
        {
            MemberChoice::Chosen
        } else {
            MemberChoice::ForMembers
        }
    }
}
