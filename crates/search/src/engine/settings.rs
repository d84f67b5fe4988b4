//! The options for reading inputs, which do not depend on the query.

use std::path::PathBuf;

use neargrep_input::{Binary, DEFAULT_LINE_LIMIT, Encoding};
use neargrep_matcher::cancel::Cancel;

/// Which kinds of packed input are opened, so that the text inside them is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Unpack {
    /// Nothing is unpacked. Every input is searched as it is stored.
    Nothing,
    /// Compressed inputs are decompressed.
    Compressed,
    /// Compressed inputs are decompressed. Archives and documents are opened too, if the feature
    /// `documents` is on.
    Everything,
}

/// How inputs are read. The methods of [`Search`](crate::Search) that set these fields describe
/// them in full.
#[derive(Clone)]
pub struct Settings {
    /// What a NUL byte does, or `None` to decide that by where each input comes from.
    pub binary: Option<Binary>,
    pub encoding: Encoding,
    /// Whether lines end with NUL instead of a line feed.
    pub has_nul_lines: bool,
    /// The most bytes in a line or record.
    pub line_limit: usize,
    /// What is unpacked of the inputs that were not found in a folder.
    pub unpack_named: Unpack,
    /// What is unpacked of the files that were found in a folder.
    pub unpack_walked: Unpack,
    /// The name of a slice or a reader, or `None` for the default name.
    pub label: Option<PathBuf>,
    /// Whether each member of an archive or document is reported as an input of its own.
    pub is_per_member: bool,
    /// Whether typography, such as ligatures, is ignored in the text of documents.
    pub ignores_document_typography: bool,
    /// A program whose output is searched in place of a file, and the globs of the files it is for.
    pub preprocessor: Option<(PathBuf, Vec<String>)>,

    /// Whether the files of a walk that have no match need not be reported.
    pub omits_empty_inputs: bool,
    /// The number of threads, or 0 to choose it from the number of cores.
    pub threads: usize,
    /// Whether a large file may be mapped into memory.
    pub may_map: bool,
    /// Whether the sink gets notices of which kernels were chosen.
    pub explains_plans: bool,
    pub cancel: Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            binary: None,
            encoding: Encoding::AUTO,
            has_nul_lines: false,
            line_limit: DEFAULT_LINE_LIMIT,
            unpack_named: Unpack::Everything,
            unpack_walked: Unpack::Nothing,
            label: None,
            is_per_member: false,
            ignores_document_typography: true,
            preprocessor: None,
            omits_empty_inputs: false,
            threads: 0,
            may_map: false,
            explains_plans: false,
            cancel: Cancel::new(),
        }
    }
}

impl Settings {
    /// Returns what a NUL byte does in the text as it is searched. If lines end with NUL, NULs and
    /// line feeds have changed places by then, so a NUL is ordinary text.
    pub fn binary_rule(&self) -> Option<Binary> {
        if self.has_nul_lines { Some(Binary::Text) } else { self.binary }
    }
}
