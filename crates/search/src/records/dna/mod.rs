//! Records that are sequences of nucleotides, in FASTA or FASTQ.
//!
//! `format` knows where the records of each format lie. `cutter` uses that to end chunks and to
//! reject malformed FASTQ, and `strands` to copy out the bases of each record and search them. The
//! helpers that also place a hit in its sequence are in `results::locus`.

mod cutter;
mod format;
mod strands;

use std::ops::Range;

use neargrep_input::{Cutter, Edges, Error};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{self, nucleotides};

use super::backoff::Backoff;
use super::kind::{CutterOptions, RecordKind, RecordSearcher};
use crate::results::Strand;
use cutter::SequenceCutter;
use format::SequenceFormat;
use strands::StrandSearcher;

/// The kind of record in which each sequence, with its header and any qualities, is a record.
pub struct Sequences {
    /// The strand to search, or `None` for both.
    pub strand: Option<Strand>,
}

impl RecordKind for Sequences {
    /// Compiles the patterns as nucleotides. The list holds the given patterns if the plus strand
    /// is searched, and then their reverse complements if the minus strand is.
    fn adapt(&self, patterns: &Compiled) -> Result<Compiled, Error> {
        let mut sources = Vec::new();
        if self.strand != Some(Strand::Minus) {
            sources.extend(patterns.sources.iter().cloned());
        }
        if self.strand != Some(Strand::Plus) {
            sources.extend(
                patterns.sources.iter().map(|source| nucleotides::reverse_complement(source)),
            );
        }
        Ok(Compiled::new(
            sources.into(),
            pattern::Options {
                alphabet: pattern::Alphabet::Nucleotides,
                ..patterns.options.clone()
            },
        )?)
    }

    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        Box::new(StrandSearcher::new(patterns, self.strand, cancel))
    }

    fn cutter(&self, patterns: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter> {
        let cutter =
            SequenceCutter::new(if cutting.splits_sequences { Some(patterns) } else { None });
        Backoff::boxed(cutter, cutting.line_limit)
    }

    fn split(&self, text: &[u8], _: Edges) -> Vec<Range<usize>> {
        match SequenceFormat::of(text) {
            Some(format) => format.records(text).collect(),
            None => Vec::new(),
        }
    }
}
