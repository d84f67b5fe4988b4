//! Sequences of nucleotides, in FASTA and FASTQ.

mod cutter;
mod format;
mod strands;

use std::ops::Range;

use neargrep_input::{Cutter, Edges, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{self, nucleotides};

use super::backoff::Backoff;
use super::kind::{Cutting, RecordKind, RecordSearcher};
use crate::results::Strand;
use cutter::BetweenRecords;
use format::Format;
use strands::Strands;

pub struct Sequences {
    /// With none, both.
    pub strand: Option<Strand>,
}

impl RecordKind for Sequences {
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        let plus = patterns.sources.iter().filter(|_| self.strand != Some(Strand::Minus)).cloned();
        let minus = patterns.sources.iter().filter(|_| self.strand != Some(Strand::Plus));
        let sources = plus.chain(minus.map(|source| nucleotides::reverse_complement(source)));
        Ok(Compiled::new(
            sources.collect(),
            pattern::Options {
                alphabet: pattern::Alphabet::Nucleotides,
                ..patterns.options.clone()
            },
        )?)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(Strands::new(patterns, self.strand, cancel))
    }

    fn cutter(&self, patterns: &Compiled, cutting: &Cutting) -> Box<dyn Cutter> {
        let cutter = BetweenRecords::new(cutting.splits_sequences.then_some(patterns));
        Backoff::boxed(cutter, cutting.line_limit)
    }

    fn split(&self, text: &[u8], _: Edges) -> Vec<Range<usize>> {
        Format::of(text).into_iter().flat_map(|format| format.records(text)).collect()
    }
}
