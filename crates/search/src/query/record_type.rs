//! The unit of text that a query selects.

use std::borrow::Cow;
use std::sync::Arc;

use bstr::ByteSlice;
use neargrep_input::{Conflict, ConflictInternals, Error, Feature};

use crate::records::{RecordKind, Records, RowRecords, SourceLineRecords};
use crate::results::Strand;

/// How text is cut into records, and whether a hit may cross a line end within one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RecordType {
    Lines,
    /// Lines, in chunks that do not end inside a string that source code spreads over several lines.
    /// A guess at a message reads the lines around each record.
    SourceLines,
    /// Lines, except in a table, where a row has more than one if a quoted cell holds line ends.
    Rows,
    /// Hits may cross line ends, and a record is a run of lines that hits connect. Such records are
    /// therefore known only after the hits are.
    WrappedLines,
    /// Paragraphs, or records with a regex for their borders, in which each hit lies within a line.
    Blocks(Records),
    /// The same records as [`Blocks`](Self::Blocks), in which hits may cross line ends.
    WrappedBlocks(Records),
    /// FASTA or FASTQ records, searched on one strand or, with `None`, on both.
    Sequences(Option<Strand>),
}

impl RecordType {
    /// Resolves the options of a search that decide the type.
    pub fn new(records: &Records, is_wrapped: bool, reads_fields: bool) -> Result<Self, Conflict> {
        Ok(match (records, is_wrapped) {
            (Records::Lines, false) if reads_fields => Self::Rows,
            (Records::Lines, false) => Self::Lines,
            (Records::Lines, true) => Self::WrappedLines,
            (&Records::Sequences(strand), false) => Self::Sequences(strand),
            (Records::Sequences(_), true) => {
                let reason = "sequences are searched across their line ends already";
                return Err(Conflict::new([Feature::Sequences, Feature::Wrapped], reason));
            }
            (_, false) => Self::Blocks(records.clone()),
            (_, true) => Self::WrappedBlocks(records.clone()),
        })
    }

    /// Returns the implementation for this type. Fails if a regex for the borders is not valid.
    pub fn kind(&self) -> Result<Arc<dyn RecordKind>, Error> {
        match self {
            Self::Lines => Records::Lines.kind(false),
            Self::SourceLines => Ok(Arc::new(SourceLineRecords)),
            Self::Rows => Ok(Arc::new(RowRecords)),
            Self::WrappedLines => Records::Lines.kind(true),
            Self::Blocks(records) => records.kind(false),
            Self::WrappedBlocks(records) => records.kind(true),
            &Self::Sequences(strand) => Records::Sequences(strand).kind(false),
        }
    }

    /// Returns the same type, but with hits that stay within a line.
    pub fn unwrapped(&self) -> Self {
        match self {
            Self::WrappedLines => Self::Lines,
            Self::WrappedBlocks(records) => Self::Blocks(records.clone()),
            other => other.clone(),
        }
    }

    /// Returns whether a line end counts as white space, so that a hit may cross it.
    pub fn is_wrapped(&self) -> bool {
        matches!(self, Self::WrappedLines | Self::WrappedBlocks(_))
    }

    pub fn is_sequences(&self) -> bool {
        matches!(self, Self::Sequences(_))
    }

    pub fn is_entries(&self) -> bool {
        matches!(self, Self::Blocks(Records::Entries) | Self::WrappedBlocks(Records::Entries))
    }

    /// Returns whether a record starts at a mark in the text, which may lie far before its hits.
    pub fn has_borders(&self) -> bool {
        !matches!(self, Self::Lines | Self::SourceLines | Self::Rows | Self::WrappedLines)
    }

    /// Returns whether records lie between the matches of a regex, and so need not be whole lines.
    pub fn is_delimited(&self) -> bool {
        matches!(
            self,
            Self::Blocks(Records::DelimitedBy(_)) | Self::WrappedBlocks(Records::DelimitedBy(_))
        )
    }

    pub fn spelling_form(&self) -> SpellingForm {
        match self {
            Self::Lines | Self::SourceLines | Self::Rows | Self::Blocks(_) => {
                SpellingForm::AsStored
            }
            Self::WrappedLines | Self::WrappedBlocks(_) => SpellingForm::Collapsed,
            Self::Sequences(_) => SpellingForm::Joined,
        }
    }
}

/// How the text of a hit is written for a person to read and to type again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpellingForm {
    AsStored,
    /// Each run of white space becomes one space.
    Collapsed,
    /// Line ends are left out, as suits a sequence of nucleotides.
    Joined,
}

impl SpellingForm {
    pub fn spell(self, stored: &[u8]) -> Cow<'_, [u8]> {
        match self {
            Self::AsStored => stored.into(),
            Self::Collapsed => collapse_white_space(stored).into(),
            Self::Joined => stored.lines().collect::<Vec<_>>().concat().into(),
        }
    }
}

fn collapse_white_space(text: &[u8]) -> Vec<u8> {
    let mut collapsed = Vec::new();
    let mut follows_space = false;
    for (start, end, ch) in text.char_indices() {
        if !ch.is_whitespace() {
            collapsed.extend_from_slice(&text[start..end]);
        } else if !follows_space {
            collapsed.push(b' ');
        }
        follows_space = ch.is_whitespace();
    }
    collapsed
}
