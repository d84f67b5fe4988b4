//! The kinds of record: what is selected as a whole, and how the patterns see it.

mod blocks;
mod cutters;
mod fasta;
mod first_line;
mod kind;
mod lines;
mod sequences;
mod wrapped;

use std::sync::Arc;

pub use kind::{RecordKind, RecordSearcher, Request};

use super::options::{Options, Records};
use crate::input::Error;
use blocks::{Blocks, Border};

pub fn of(options: &Options, splits_sequences: bool) -> Result<Arc<dyn RecordKind>, Error> {
    let blocks = |border| Arc::new(Blocks { border, is_wrapped: options.is_wrapped });
    Ok(match &options.records {
        Records::Lines if options.is_wrapped => {
            wrapped::check(&options.patterns).map(|()| Arc::new(wrapped::Wrapped))?
        }
        Records::Lines => Arc::new(lines::Lines),
        Records::Paragraphs => blocks(Border::BlankLines),
        Records::StartingAt(regex) => blocks(Border::start(regex)?),
        Records::DelimitedBy(regex) => blocks(Border::delimiter(regex)?),
        &Records::Sequences(strand) => {
            Arc::new(sequences::Sequences { strand, splits: splits_sequences })
        }
    })
}
