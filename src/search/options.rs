//! The choices that shape a search.

use std::path::PathBuf;

use super::binary::Binary;
use crate::cancel::Cancel;
use crate::edit::Cost;
use crate::input::{Encoding, LINE_LIMIT};
use crate::matcher::Compiled;
use crate::results::Strand;

/// How much is worked out for the sink. Each costs more than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Detail {
    /// No passages, and an input is read only as far as its first result.
    Existence,
    /// No passages, but the number of them.
    Counts,
    /// No passages, but the number of them and of their hits.
    HitCounts,
    /// Passages, without hits.
    Passages,
    /// Passages, with hits that have no edits.
    Spans,
    /// Passages, with hits whose edits can be asked for.
    Edits,
}

impl Detail {
    pub(super) fn has_hits(self) -> bool {
        matches!(self, Self::HitCounts | Self::Spans | Self::Edits)
    }
}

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

/// Which of the matches in all the inputs are reported, and in what order.
///
/// Results are held back until the search is over. With a budget of [`Cost::MAX`] the closest are
/// found however far they are, and a passage has only the hits at its own cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ranking {
    /// Those of the lowest cost, in the order of the inputs. Exact ones are not held back.
    Best,
    /// This many, cheapest first.
    Top(usize),
    /// All of them or this many, likeliest first: by the slips that people make, and by how often
    /// each spelling occurs.
    Likeliest(Option<usize>),
    /// The exact ones if there are any, as they are found. Otherwise those of the likeliest spelling
    /// that differs in case, in the style of a name, by typos or in its numbers.
    Fallback,
    /// The second half of that, for a caller who knows that nothing matches exactly.
    Closest,
}

/// Which inputs that are not plain text are opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Unpack {
    /// None.
    Nothing,
    /// Those that are compressed.
    Compressed,
    /// Archives and documents too, if the feature `documents` is on.
    Everything,
}

/// All that a [`Search`](super::Search) has been told.
#[derive(Clone)]
pub struct Options {
    pub patterns: Compiled,
    /// Each of these must match too, and each of those, whose hits are not shown, and none of these.
    pub also: Vec<Compiled>,
    pub required: Vec<Compiled>,
    pub excluded: Vec<Compiled>,
    pub is_inverted: bool,
    pub is_any_order: bool,
    pub is_per_pattern: bool,
    pub min_cost: Cost,
    pub exceptions: Vec<String>,
    pub only_spellings: Vec<String>,

    pub records: Records,
    pub is_wrapped: bool,
    pub splits_sequences: bool,
    pub ranking: Option<Ranking>,
    pub max_count: Option<u64>,
    pub context: Context,
    pub detail: Detail,
    pub counts_lines: bool,
    pub has_costs: bool,

    pub binary: Option<Binary>,
    pub stops_at_binary_match: bool,
    pub encoding: Encoding,
    pub line_limit: usize,
    pub unpack_named: Unpack,
    pub unpack_walked: Unpack,
    pub label: Option<PathBuf>,
    pub is_per_member: bool,
    pub reads_documents_plainly: bool,
    pub preprocessor: Option<(PathBuf, Vec<String>)>,

    pub threads: usize,
    pub maps: bool,
    pub explains_plans: bool,
    pub cancel: Cancel,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Context {
    pub before: usize,
    pub after: usize,
    /// Every line that is not selected is context.
    pub is_endless: bool,
}

impl Options {
    pub fn new(patterns: Compiled) -> Self {
        Self {
            patterns,
            also: Vec::new(),
            required: Vec::new(),
            excluded: Vec::new(),
            is_inverted: false,
            is_any_order: false,
            is_per_pattern: false,
            min_cost: 0,
            exceptions: Vec::new(),
            only_spellings: Vec::new(),
            records: Records::Lines,
            is_wrapped: false,
            splits_sequences: false,
            ranking: None,
            max_count: None,
            context: Context::default(),
            detail: Detail::Edits,
            counts_lines: true,
            has_costs: true,
            binary: None,
            stops_at_binary_match: false,
            encoding: Encoding::AUTO,
            line_limit: LINE_LIMIT,
            unpack_named: Unpack::Everything,
            unpack_walked: Unpack::Nothing,
            label: None,
            is_per_member: false,
            reads_documents_plainly: true,
            preprocessor: None,
            threads: 0,
            maps: false,
            explains_plans: false,
            cancel: Cancel::new(),
        }
    }

    pub fn conditions(&self) -> impl Iterator<Item = &Compiled> {
        self.also.iter().chain(&self.required).chain(&self.excluded)
    }

    pub fn takes_several_passes(&self) -> bool {
        matches!(self.ranking, Some(Ranking::Fallback | Ranking::Closest))
    }

    pub fn has_context(&self) -> bool {
        self.context != Context::default()
    }
}
