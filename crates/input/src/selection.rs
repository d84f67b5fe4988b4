//! Choosing files, and members of archives, by their names: globs and file types.

use std::path::Path;

use ignore::overrides::{Override, OverrideBuilder};
use ignore::types::{Types, TypesBuilder};

use crate::error::{Error, ErrorInternals, ErrorKind};

/// Files that may hold others. They are let through, so that their members can be chosen.
const ARCHIVES: &str = "*.{zip,jar,war,whl,tar,tgz,tbz2,txz,tzst,tar.*}";

#[derive(Clone, Debug)]
pub enum TypeChange {
    Select(String),
    Reject(String),
    Add(String),
    Clear(String),
}

/// Globs and types, as they were given.
#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub globs: Vec<String>,
    pub caseless_globs: Vec<String>,
    pub type_changes: Vec<TypeChange>,
}

/// The same, compiled.
#[derive(Clone)]
pub struct FileSelection {
    pub(super) globs: Override,
    pub(super) types: Types,
}

/// What becomes of a member of an archive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MemberChoice {
    Skipped,
    /// It is searched only if it is an archive, and then only the chosen among its own members are.
    ForMembers,
    Chosen,
}

fn invalid(error: ignore::Error) -> Error {
    Error::from_source(ErrorKind::Options, error)
}

impl Rules {
    pub fn compile(&self) -> Result<FileSelection, Error> {
        let mut globs = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        for (list, is_caseless) in [(&self.globs, false), (&self.caseless_globs, true)] {
            globs.case_insensitive(is_caseless).map_err(invalid)?;
            list.iter().try_for_each(|glob| globs.add(glob).map(drop)).map_err(invalid)?;
        }
        let types = if self.type_changes.is_empty() { Types::empty() } else { self.types()? };
        Ok(FileSelection { globs: globs.build().map_err(invalid)?, types })
    }

    /// The same rules, but where they name what to search, they name archives too.
    pub fn with_archives(&self) -> Self {
        let mut rules = self.clone();
        if self.globs.iter().chain(&self.caseless_globs).any(|glob| !glob.starts_with('!')) {
            rules.globs.insert(0, ARCHIVES.into());
        }
        if self.type_changes.iter().any(|change| matches!(change, TypeChange::Select(_))) {
            let changes = [
                TypeChange::Add(format!("archives:{ARCHIVES}")),
                TypeChange::Select("archives".into()),
            ];
            rules.type_changes.splice(..0, changes);
        }
        rules
    }

    pub fn types(&self) -> Result<Types, Error> {
        let mut builder = TypesBuilder::new();
        builder.add_defaults();
        for change in &self.type_changes {
            match change {
                TypeChange::Select(name) => _ = builder.select(name),
                TypeChange::Reject(name) => _ = builder.negate(name),
                TypeChange::Clear(name) => _ = builder.clear(name),
                TypeChange::Add(definition) => builder.add_def(definition).map_err(invalid)?,
            }
        }
        builder.build().map_err(invalid)
    }
}

impl FileSelection {
    pub fn everything() -> Self {
        Self { globs: Override::empty(), types: Types::empty() }
    }

    /// Whether a glob or a type asks for `path` by name.
    pub fn names(&self, path: &Path) -> bool {
        self.globs.matched(path, false).is_whitelist()
            || self.types.matched(path, false).is_whitelist()
    }

    /// All members of an archive that was asked for by name are chosen, unless a glob rejects them.
    pub fn choose_member(&self, name: &str, is_archive_named: bool) -> MemberChoice {
        let path = Path::new(name.trim_start_matches("./").trim_start_matches('/'));
        let mut folders = path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
        if folders.any(|folder| self.globs.matched(folder, true).is_ignore()) {
            return MemberChoice::Skipped;
        }
        let by_glob = self.globs.matched(path, false);
        let by_type = self.types.matched(path, false);
        // A name that is merely not on the list of what to search would pass as a directory.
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
