//! The kinds of record: what is selected as a whole, and how the patterns see it.
//!
//! A [`RecordKind`] is shared by all threads. It makes a cutter, which ends chunks where no result
//! depends on it, and for each thread a [`RecordSearcher`], which fills a chunk's [`Findings`].

mod backoff;
mod blocks;
mod border;
mod delimiter;
mod dna;
mod findings;
mod first_line;
mod kind;
mod lines;
mod wrapped;

use std::sync::Arc;

pub use findings::{Findings, Found, Omitted};
pub use kind::{Cutting, RecordKind, RecordSearcher, Request, script_of};
pub use lines::by_line;

use crate::results::Strand;
use blocks::Blocks;
use border::Border;
use neargrep_input::Error;

/// What is selected as a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Records {
    /// Lines.
    #[default]
    Lines,
    /// What lies between blank lines.
    Paragraphs,
    /// A record begins at each line that this regex matches.
    StartingAt(String),
    /// Records lie between the matches of this regex.
    DelimitedBy(String),
    /// The records of FASTA and FASTQ, on one strand or else on both. Only their sequences are
    /// searched, and the patterns are nucleotides, with the IUPAC codes for several.
    Sequences(Option<Strand>),
}

impl Records {
    /// Fails if a regex for their borders is not valid.
    pub(crate) fn kind(&self, is_wrapped: bool) -> Result<Arc<dyn RecordKind>, Error> {
        let blocks = |border| Arc::new(Blocks { border, is_wrapped });
        Ok(match self {
            Self::Lines if is_wrapped => Arc::new(wrapped::Wrapped),
            Self::Lines => Arc::new(lines::Lines),
            Self::Paragraphs => blocks(Border::BlankLines),
            Self::StartingAt(regex) => blocks(Border::start(regex)?),
            Self::DelimitedBy(regex) => blocks(Border::delimiter(regex)?),
            &Self::Sequences(strand) => Arc::new(dna::Sequences { strand }),
        })
    }
}
