//! A stretch of text that a search reports.

use neargrep_input::{Continuation, Input, Storage};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::pattern::PatternId;

use super::locus::{self, Locus};

/// A line, a record, or the lines that a wrapped hit touches.
#[derive(Clone, Copy, Debug)]
pub struct Passage<'a> {
    pub(crate) input: &'a Input,
    pub(crate) text: &'a [u8],
    pub(crate) hits: &'a [Hit],
    /// Set if it is a later piece of a long sequence.
    pub(crate) continuation: Option<&'a Continuation>,
    pub(crate) about: About,
}

/// All of a passage that is plain values.
#[derive(Clone, Copy, Debug, Default)]
pub struct About {
    pub role: Role,
    pub line_number: Option<u64>,
    pub offset: u64,
    pub cost: Option<Cost>,
    pub pattern: Option<PatternId>,
    pub follows_gap: bool,
    pub is_guess: bool,
    pub binary_offset: Option<u64>,
    pub storage: Storage,
    /// If only the best are kept: the lowest cost in its input so far.
    pub level: Cost,
}

/// Why a passage is reported.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It matches, or in an inverted search it does not.
    #[default]
    Selected,
    /// It is near one that is selected.
    Context,
}

impl<'a> Passage<'a> {
    /// The file, stream or member that it is in.
    pub fn input(&self) -> &'a Input {
        self.input
    }

    /// Its bytes in UTF-8, with their line terminators. What could not be decoded is left as it was.
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// Its hits from left to right, with offsets into its text, if they were asked for.
    pub fn hits(&self) -> &'a [Hit] {
        self.hits
    }

    /// Why it is reported.
    pub fn role(&self) -> Role {
        self.about.role
    }

    /// The number of its first line, from 1, if lines are being counted.
    pub fn line_number(&self) -> Option<u64> {
        self.about.line_number
    }

    /// Where it starts in the text of its input.
    pub fn offset(&self) -> u64 {
        self.about.offset
    }

    /// The cost of its cheapest match, if it matches and costs were asked for.
    pub fn cost(&self) -> Option<Cost> {
        self.about.cost
    }

    /// In a search for each pattern on its own, the index of the one that it is reported for.
    pub fn pattern(&self) -> Option<usize> {
        self.about.pattern.map(PatternId::index)
    }

    /// Whether nothing matched exactly, and it is reported for what was probably meant.
    pub fn is_guess(&self) -> bool {
        self.about.is_guess
    }

    /// Whether text was left out since the last passage of its input.
    pub fn follows_gap(&self) -> bool {
        self.about.follows_gap
    }

    /// Where the NUL byte is that makes it binary, if one does.
    pub fn binary_offset(&self) -> Option<u64> {
        self.about.binary_offset
    }

    /// How its text relates to the stored bytes.
    pub fn storage(&self) -> Storage {
        self.about.storage
    }

    /// In a search of sequences, where each of its hits lies in its sequence.
    pub fn loci(&self) -> impl Iterator<Item = Locus<'a>> + use<'a> {
        locus::of_hits(self.text, self.continuation, self.hits)
    }
}

/// A passage that outlives the call that it was reported in.
#[derive(Clone, Debug)]
pub struct OwnedPassage {
    input: Input,
    text: Box<[u8]>,
    hits: Box<[Hit]>,
    continuation: Option<Continuation>,
    about: About,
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
    /// The passage as it was reported.
    pub fn as_passage(&self) -> Passage<'_> {
        let Self { input, text, hits, continuation, about } = self;
        Passage { input, text, hits, continuation: continuation.as_ref(), about: *about }
    }
}
