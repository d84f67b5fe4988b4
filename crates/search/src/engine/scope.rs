//! The hook that tells a pass which inputs, and which parts of them, it has to read.

use std::ops::Range;

use foldhash::HashSet;
use neargrep_input::{Input, Pruner};

/// Knowledge, from an index or an earlier pass, of where nothing can match.
pub trait Scope: Sync {
    /// Returns how much of `input` has to be read. A pass calls this once for each file or stream
    /// of a walk, before opening it.
    fn extent(&self, input: &Input) -> ReadExtent;

    /// Returns a filter for the files and folders that a walk need not visit at all. The sink never
    /// hears of those, so this must be `None` if the sink needs the inputs without a match.
    fn pruner(&self) -> Option<Pruner> {
        None
    }

    /// Is called for each chunk in which something matches.
    fn note_match(&self) {}
}

/// How much of an input is read.
pub enum ReadExtent {
    /// The whole input has to be read.
    Whole,
    /// The input has no match, and is not read. Its text still adds `bytes` to the totals.
    Nothing { bytes: u64 },
    /// The input is plain UTF-8 of length `bytes`, and has no match outside `parts`.
    Parts { parts: Vec<FilePart>, bytes: u64 },
    /// The input is a document whose text has already been extracted.
    Converted(ExtractedMembers),
}

/// A run of whole lines in a file.
pub struct FilePart {
    /// The range of the lines, in bytes from the start of the file.
    pub bytes: Range<u64>,
    /// The number of lines in the file before this part.
    pub lines_before: u64,
}

impl FilePart {
    pub fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }
}

/// The extracted text of each member of a document, with the member's name if it has one.
pub type ExtractedMembers = Vec<(Option<String>, Vec<u8>)>;

/// A set of files and streams. It holds no members of archives.
pub type FileSet = HashSet<Input>;

/// The scope that reads only the files of a set, and of those what `inner` says.
pub struct OnlyFiles<'a> {
    pub files: &'a FileSet,
    pub inner: &'a dyn Scope,
}

impl Scope for OnlyFiles<'_> {
    fn extent(&self, input: &Input) -> ReadExtent {
        if self.files.contains(input) {
            self.inner.extent(input)
        } else {
            ReadExtent::Nothing { bytes: 0 }
        }
    }

    fn pruner(&self) -> Option<Pruner> {
        self.inner.pruner()
    }

    fn note_match(&self) {
        self.inner.note_match();
    }
}

/// The scope that has every input read in full.
pub struct Everything;

impl Scope for Everything {
    fn extent(&self, _: &Input) -> ReadExtent {
        ReadExtent::Whole
    }
}
