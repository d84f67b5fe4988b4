//! The kinds of record. A record is the unit that a search selects as a whole, and its kind decides
//! where it ends and how the patterns see its text.
//!
//! A [`RecordKind`] is shared by all threads, and makes two things. A `Cutter` ends the chunks of
//! an input at places where the cut changes no result. A [`RecordSearcher`], one for each thread,
//! searches a chunk and fills its [`Findings`].
//!
//! ```text
//! input --Cutter--> chunk --RecordSearcher::find--> Findings --> select
//! ```
//!
//! Start reading at `kind`, which has the traits, and then `lines`, the simplest kind.
//!
//! - `blocks` has the records of several lines. `border` finds their ends, with the help of
//!   `first_line` and `delimiter`.
//! - `wrapped` has text in which a hit may run across lines, and `quoted` searches it for a quote.
//! - `rows` has the lines of a search that reads fields, and `field_searcher` narrows any searcher to
//!   one field. Both follow the `field_layout` of each input.
//! - `source_lines` has the lines of a guess at a message, whose strings may go on in the next line.
//! - `dna` has the sequences of FASTA and FASTQ.
//! - `backoff` keeps a slow cutter from taking quadratic time.
//!
//! To add a kind, implement [`RecordKind`] in a new file, add a variant to [`Records`], and join
//! the two in [`Records::kind`].

mod backoff;
mod blocks;
mod border;
mod delimiter;
mod dna;
mod field_layout;
mod field_searcher;
mod findings;
mod first_line;
mod kind;
mod lines;
mod quoted;
mod rows;
mod source_lines;
mod wrapped;

use std::sync::Arc;

pub use field_layout::FieldLayout;
pub use field_searcher::FieldSearcher;
pub use findings::{Findings, FoundRecord, Omitted};
pub use kind::{CutterOptions, FindRequest, RecordKind, RecordSearcher, script_of};
pub use lines::by_line;
pub use quoted::QuoteSearcher;
pub use rows::RowRecords;
pub use source_lines::{SourceLineRecords, literal_lines};
pub use wrapped::WrappedText;

use crate::results::Strand;
use blocks::BlockRecords;
use border::RecordBorder;
use neargrep_input::Error;

/// The unit of text that a search selects and reports as a whole. Set it with
/// [`Search::records`](crate::Search::records).
///
/// The regexes for borders have the syntax of the `regex` crate and match exactly, with no typos.
/// In them, `^` and `$` match at the ends of each line.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Records {
    /// Each line is a record.
    #[default]
    Lines,
    /// Each run of lines between blank lines is a record. A line with only white space is blank.
    Paragraphs,
    /// A new record begins at each line that this regex matches. Any text before the first such
    /// line is a record too.
    StartingAt(String),
    /// The records are the text between the matches of this regex. A match, and a line end right
    /// after it, belong to no record.
    DelimitedBy(String),
    /// Each entry of a FASTA or FASTQ input is a record. The value is the strand to search, or
    /// `None` for both.
    ///
    /// Only the sequences are searched, not the headers or qualities. The patterns are nucleotides,
    /// and may use the IUPAC codes that stand for several.
    Sequences(Option<Strand>),
    /// Each entry of a log is a record. An entry starts at a line that has a time or a level of its
    /// own, and other lines, such as those of a stack trace, belong to the entry above.
    ///
    /// When the writer of a live input pauses, the last entry is searched without waiting for the
    /// next.
    Entries,
}

impl Records {
    /// Returns the implementation of these records. `is_wrapped` says whether hits may run across
    /// lines. Fails if the regex for the borders is not valid.
    pub(crate) fn kind(&self, is_wrapped: bool) -> Result<Arc<dyn RecordKind>, Error> {
        let blocks = |border| Arc::new(BlockRecords { border, is_wrapped });
        Ok(match self {
            Self::Lines if is_wrapped => Arc::new(WrappedText { margin: 0 }),
            Self::Lines => Arc::new(lines::LineRecords),
            Self::Paragraphs => blocks(RecordBorder::BlankLines),
            Self::Entries => blocks(RecordBorder::Entries),
            Self::StartingAt(regex) => blocks(RecordBorder::start(regex)?),
            Self::DelimitedBy(regex) => blocks(RecordBorder::delimiter(regex)?),
            &Self::Sequences(strand) => Arc::new(dna::Sequences { strand }),
        })
    }
}
