//! How much a sink is told about the records that a query selects.

/// How much a search works out for its sink. Each level takes more time than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Detail {
    /// The sink gets no passages, and an input is read only as far as its first selected record.
    Existence,
    /// The sink gets no passages, but each input's outcome has the number of selected records.
    Counts,
    /// Like [`Counts`](Self::Counts), and the outcome has the number of hits too.
    HitCounts,
    /// The sink gets passages without hits.
    Passages,
    /// The sink gets passages with hits, but the hits have no edits.
    Spans,
    /// The sink gets passages with hits, and can ask each hit for its edits.
    Edits,
}

impl Detail {
    /// Returns whether hits have to be found, to be reported or to be counted.
    pub(crate) fn has_hits(self) -> bool {
        matches!(self, Self::HitCounts | Self::Spans | Self::Edits)
    }
}

/// The options that shape the results of a search. None of them changes which records are selected.
#[derive(Clone, Copy)]
pub struct Reporting {
    pub detail: Detail,
    pub context: Context,
    /// Whether passages have line numbers.
    pub counts_lines: bool,
    /// Whether passages have costs even where no ranking needs them.
    pub has_costs: bool,
    /// Whether a long sequence of nucleotides may be reported in pieces.
    pub splits_sequences: bool,
    /// Whether an input ends with its first selected record that is binary.
    pub stops_at_binary_match: bool,
    /// Whether the selected records are grouped into log events.
    pub counts_events: bool,
    /// Whether each selected record gets the time and the level of its log entry, if it has them.
    pub has_entry_details: bool,
    /// Whether each selected record gets its time, and an input with no times is an error.
    pub requires_times: bool,
    /// Whether the records of all inputs are reported in the order of their times.
    pub sorts_by_time: bool,
}

impl Default for Reporting {
    fn default() -> Self {
        Self {
            detail: Detail::Edits,
            context: Context::default(),
            counts_lines: true,
            has_costs: true,
            splits_sequences: false,
            stops_at_binary_match: false,
            counts_events: false,
            has_entry_details: false,
            requires_times: false,
            sorts_by_time: false,
        }
    }
}

impl Reporting {
    /// Returns the options for a pass that only counts the selected records of each input.
    pub fn of_counts() -> Self {
        Self { detail: Detail::Counts, counts_lines: false, has_costs: false, ..Self::default() }
    }
}

/// The lines that are reported around each selected record.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Context {
    pub before: usize,
    pub after: usize,
    /// Whether every line that is not selected is reported as context.
    pub is_passthru: bool,
}

impl Context {
    pub fn is_none(self) -> bool {
        self == Self::default()
    }
}
