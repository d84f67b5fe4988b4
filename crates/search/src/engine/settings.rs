//! How inputs are read, whatever is sought in them.

use std::path::PathBuf;

use neargrep_input::{Binary, Encoding, LINE_LIMIT};
use neargrep_matcher::cancel::Cancel;

/// Which inputs that are not plain text are opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Unpack {
    /// None.
    Nothing,
    /// Those that are compressed.
    Compressed,
    /// Archives and documents too, if the feature `documents` is on.
    Everything,
}

#[derive(Clone)]
pub struct Settings {
    pub binary: Option<Binary>,
    pub encoding: Encoding,
    pub has_nul_lines: bool,
    pub line_limit: usize,
    pub unpack_named: Unpack,
    pub unpack_walked: Unpack,
    pub label: Option<PathBuf>,
    pub is_per_member: bool,
    pub reads_documents_plainly: bool,
    pub preprocessor: Option<(PathBuf, Vec<String>)>,

    /// Whether the files of a walk that have no match need not be reported.
    pub omits_empty_inputs: bool,
    pub threads: usize,
    pub maps: bool,
    pub explains_plans: bool,
    pub cancel: Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            binary: None,
            encoding: Encoding::AUTO,
            has_nul_lines: false,
            line_limit: LINE_LIMIT,
            unpack_named: Unpack::Everything,
            unpack_walked: Unpack::Nothing,
            label: None,
            is_per_member: false,
            reads_documents_plainly: true,
            preprocessor: None,
            omits_empty_inputs: false,
            threads: 0,
            maps: false,
            explains_plans: false,
            cancel: Cancel::new(),
        }
    }
}

impl Settings {
    /// What a NUL byte does in the text as it is searched.
    pub fn binary_rule(&self) -> Option<Binary> {
        if self.has_nul_lines { Some(Binary::Text) } else { self.binary }
    }
}
