//! The command line as it was given: each value parsed, nothing yet checked against the rest.

use std::ffi::OsString;
use std::path::PathBuf;

use super::help::Document;
use crate::Budget;
use crate::edit::{Costs, EditKind};
use crate::input::Encoding;
use crate::input::walk::{Rules, Sort};
use crate::output::{ColorSpecs, Hyperlink, Unit};
use crate::pattern::Options;
use crate::search::Binary;

#[derive(Default)]
pub struct Args {
    pub operands: Vec<OsString>,
    pub task: Task,
    pub skips_config: bool,
    pub is_short_h: bool,
    pub debug: bool,
    pub threads: usize,
    pub no_messages: bool,

    pub patterns: Vec<PatternSource>,
    /// Its budget and costs are set from the fields below.
    pub options: Options,
    pub budget: Option<Budget>,
    pub metric: Option<Costs>,
    pub weights: Vec<(EditKind, Option<u32>)>,
    pub invert: bool,
    pub and: Vec<String>,
    pub not: Vec<String>,
    pub filters: Vec<String>,
    pub records: Option<RecordRule>,
    pub wrapped: bool,
    pub max_count: Option<u64>,

    pub rules: Rules,
    pub type_changes: Vec<TypeChange>,
    pub unrestricted: u8,
    pub sort: Option<Sort>,
    pub binary: Option<Binary>,
    pub no_mmap: bool,
    pub search_zip: bool,
    pub encoding: Encoding,
    pub line_limit: Option<usize>,
    pub label: Option<PathBuf>,

    pub mode: Mode,
    pub quiet: bool,
    pub include_zero: bool,
    pub stats: bool,
    pub best: bool,
    pub top: Option<usize>,
    pub tally: bool,
    pub table: bool,
    pub diff: bool,
    pub replacement: Option<Vec<u8>>,
    pub look: Look,
}

/// The flags that only change how lines are printed.
#[derive(Default)]
pub struct Look {
    pub color: Color,
    pub colors: ColorSpecs,
    pub hyperlink: Option<Hyperlink>,
    pub heading: Option<bool>,
    pub with_filename: Option<bool>,
    pub line_number: Option<bool>,
    pub column: Option<bool>,
    pub byte_offset: bool,
    pub show_cost: bool,
    pub explain: bool,
    pub only_matching: bool,
    pub vimgrep: bool,
    pub trim: bool,
    pub null: bool,
    pub crlf: bool,
    pub max_columns: usize,
    pub max_columns_preview: bool,
    pub before: Option<usize>,
    pub after: Option<usize>,
    pub around: Option<usize>,
    pub passthru: bool,
    pub context_separator: Option<Option<Vec<u8>>>,
    pub field_match_separator: Option<Vec<u8>>,
    pub field_context_separator: Option<Vec<u8>>,
    pub path_separator: Option<u8>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Task {
    #[default]
    Search,
    CompareTexts,
    CompareFiles,
    ListFiles,
    ListTypes,
    Print(Document),
}

/// Of these flags the last one wins, as in ripgrep.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Lines,
    Json,
    Count,
    CountMatches,
    FilesWithMatches,
    FilesWithoutMatch,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Color {
    #[default]
    Auto,
    Always,
    Never,
}

pub enum PatternSource {
    Text(String),
    File(PathBuf),
}

pub enum RecordRule {
    Start(String),
    Delimiter(String),
    Paragraph,
}

pub enum TypeChange {
    Select(String),
    Negate(String),
    Add(String),
    Clear(String),
}

impl Args {
    pub fn costs(&self) -> Costs {
        let weigh = |costs: Costs, &(kind, weight): &(EditKind, Option<u32>)| {
            weight.map_or(costs.without(kind), |weight| costs.with(kind, weight))
        };
        self.weights.iter().fold(self.metric.unwrap_or(Costs::TYPO), weigh)
    }

    pub fn is_ranked(&self) -> bool {
        self.best || self.top.is_some()
    }

    /// Whether a ranking looks for the closest lines, however far they are.
    pub fn is_unbounded(&self) -> bool {
        self.is_ranked() && self.budget.is_none()
    }

    /// Sets `mode`, or unsets it if it is the current one.
    pub fn switch_mode(&mut self, mode: Mode, is_on: bool) {
        if is_on {
            self.mode = mode;
        } else if self.mode == mode {
            self.mode = Mode::Lines;
        }
    }
}

impl Look {
    /// The lines of context before and after.
    pub fn context(&self) -> (usize, usize) {
        let lines = |own: Option<usize>| own.or(self.around).unwrap_or(0);
        (lines(self.before), lines(self.after))
    }

    pub fn has_context(&self) -> bool {
        self.context() != (0, 0)
    }

    pub fn unit(&self) -> Unit {
        match (self.only_matching, self.vimgrep) {
            (true, _) => Unit::Hit,
            (false, true) => Unit::LineOfHit,
            (false, false) => Unit::Line,
        }
    }
}
