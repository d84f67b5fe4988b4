//! The pieces of text that a search reports to its sink.

use std::time::SystemTime;

use neargrep_input::{Continuation, Input, Storage};
use neargrep_logs::entry::{EntryTime, Level};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::pattern::PatternId;

use super::locus::{self, Locus};

/// A piece of text that a search reports: a selected line or record, or a line of context. In a
/// search of wrapped text, a selected passage is all the lines that a hit touches.
///
/// A passage borrows from the buffers of the search. Convert it to an [`OwnedPassage`] to keep it
/// after the call to the sink.
#[derive(Clone, Copy, Debug)]
pub struct Passage<'a> {
    pub(crate) input: &'a Input,
    pub(crate) text: &'a [u8],
    pub(crate) hits: &'a [Hit],
    /// What came before, if the passage is a later piece of a long sequence that is reported in
    /// pieces.
    pub(crate) continuation: Option<&'a Continuation>,
    pub(crate) about: PassageInfo,
}

/// The fields of a [`Passage`] that borrow nothing, grouped so that they can be copied together.
/// The methods of `Passage` document them.
#[derive(Clone, Copy, Debug, Default)]
pub struct PassageInfo {
    pub role: Role,
    pub line_number: Option<u64>,
    pub offset: u64,
    pub cost: Option<Cost>,
    pub pattern: Option<PatternId>,
    pub follows_gap: bool,
    pub is_guess: bool,
    pub binary_offset: Option<u64>,
    pub storage: Storage,
    /// In a search that keeps only the best matches, the lowest cost so far in the passage's input.
    pub best_cost: Cost,
    pub entry: EntryInfo,
}

/// The time and the level of a log entry. Each is `None` if the entry has none, or if the search
/// has no need of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EntryInfo {
    pub time: Option<EntryTime>,
    pub level: Option<Level>,
}

/// The reason why a [`Passage`] is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// The passage is a result: it matches, or in an inverted search it does not match.
    #[default]
    Selected,
    /// The passage is a line that is shown as context for the results.
    Context,
}

impl<'a> Passage<'a> {
    /// Returns the file, stream or archive member that the passage comes from.
    pub fn input(&self) -> &'a Input {
        self.input
    }

    /// Returns the text of the passage, with its line terminators. The text is UTF-8, except that
    /// bytes which could not be decoded are left as they were.
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// Returns the hits from left to right. Their spans are byte offsets into [`text`](Self::text).
    /// The slice is empty unless the search's [`Detail`](crate::Detail) asks for hits.
    pub fn hits(&self) -> &'a [Hit] {
        self.hits
    }

    /// Returns whether the passage is a result or context.
    pub fn role(&self) -> Role {
        self.about.role
    }

    /// Returns the number of the passage's first line, counted from 1, or `None` if the search does
    /// not count lines.
    pub fn line_number(&self) -> Option<u64> {
        self.about.line_number
    }

    /// Returns the byte offset of the passage from the start of its input's text. If the input was
    /// unpacked or decoded, this can differ from the offset in the stored file: see
    /// [`storage`](Self::storage).
    pub fn offset(&self) -> u64 {
        self.about.offset
    }

    /// Returns the lowest cost of a match in the passage. Returns `None` if the passage was not
    /// selected for a match, or the search did not work out costs.
    pub fn cost(&self) -> Option<Cost> {
        self.about.cost
    }

    /// Returns the index of the pattern that the passage is reported for, in a search with
    /// [`per_pattern`](crate::Search::per_pattern). Returns `None` in other searches, and for
    /// context.
    pub fn pattern(&self) -> Option<usize> {
        self.about.pattern.map(PatternId::index)
    }

    /// Returns whether the passage is reported for a guess at what was meant, because nothing
    /// matched exactly.
    pub fn is_guess(&self) -> bool {
        self.about.is_guess
    }

    /// Returns the time of the log entry that a selected passage starts in. Returns `None` if the
    /// entry has no time, or if the search does not [read times](crate::Search::entry_details).
    pub fn time(&self) -> Option<SystemTime> {
        self.about.entry.time.map(SystemTime::from)
    }

    /// Returns the level of the log entry that a selected passage starts in. Returns `None` if the
    /// entry has no level, or if the search does not [read levels](crate::Search::entry_details).
    pub fn level(&self) -> Option<Level> {
        self.about.entry.level
    }

    /// Returns whether text was left out between the previous passage of the input and this one. It
    /// is false for the first passage of an input.
    pub fn follows_gap(&self) -> bool {
        self.about.follows_gap
    }

    /// Returns the offset of the NUL byte that makes the passage count as binary, from the start of
    /// the input's text. Returns `None` if the passage does not count as binary.
    pub fn binary_offset(&self) -> Option<u64> {
        self.about.binary_offset
    }

    /// Returns how the passage's text relates to the bytes that are stored in its input.
    pub fn storage(&self) -> Storage {
        self.about.storage
    }

    /// Returns the place of each hit in its sequence, in the order of [`hits`](Self::hits). The
    /// places are meaningful only in a search of [`Records::Sequences`](crate::Records::Sequences).
    pub fn loci(&self) -> impl Iterator<Item = Locus<'a>> + use<'a> {
        locus::of_hits(self.text, self.continuation, self.hits)
    }
}

/// A copy of a [`Passage`] that owns its data, and so can outlive the call to the sink. Make one
/// with [`OwnedPassage::from`].
#[derive(Clone, Debug)]
pub struct OwnedPassage {
    input: Input,
    text: Box<[u8]>,
    hits: Box<[Hit]>,
    continuation: Option<Continuation>,
    about: PassageInfo,
}

impl From<&Passage<'_>> for OwnedPassage {
    fn from(passage: &Passage) -> Self {
        Self {
            input: passage.input.clone(),
            text: passage.text.into(),
            hits: passage.hits.into(),
            continuation: passage.continuation.cloned(),
            about: passage.about,
        }
    }
}

impl OwnedPassage {
    /// Borrows the copy as a [`Passage`], just as it was reported.
    pub fn as_passage(&self) -> Passage<'_> {
        let Self { input, text, hits, continuation, about } = self;
        Passage { input, text, hits, continuation: continuation.as_ref(), about: *about }
    }
}
