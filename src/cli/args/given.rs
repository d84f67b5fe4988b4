//! The command line as it was given: each value parsed, nothing yet checked against the rest.

use std::ffi::OsString;
use std::path::PathBuf;

use clap_complete::Shell;
use neargrep::edit::{Cost, Costs, EditKind};
use neargrep::search::{Binary, Encoding, Order, Records, Strand};
use neargrep::{Accents, Boundary, Budget, Case, Ignore, Syntax};

use crate::cli::output::{ColorSpecs, Hyperlink, Unit};

/// Which of the two command lines is spoken.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Command {
    /// Literal patterns, near matches, and grep's short flags.
    #[default]
    Neargrep,
    /// ripgrep's, with a fallback to near matches.
    Nrg,
}

impl Command {
    pub(in crate::cli) fn name(self) -> &'static str {
        if self == Self::Nrg { "nrg" } else { "neargrep" }
    }
}

#[derive(Clone, Default)]
pub struct Args {
    pub command: Command,
    pub rg: Ripgrep,
    pub operands: Vec<OsString>,
    /// The flags of the command line in order, each with its value.
    pub given: Vec<(&'static str, Vec<OsString>)>,
    /// The long names of the flags in the files of defaults.
    pub configured: Vec<&'static str>,
    pub task: Task,
    pub interactive: bool,
    pub skips_config: bool,
    pub is_short_h: bool,
    pub debug: bool,
    pub threads: usize,
    pub no_messages: bool,

    pub patterns: Vec<PatternSource>,
    pub syntax: Syntax,
    pub case: Case,
    pub accents: Accents,
    pub boundary: Boundary,
    pub ignored: Vec<Ignore>,
    pub skipped: Vec<String>,
    pub same: Vec<String>,
    pub any_order: bool,
    pub dna: bool,
    pub strand: Option<Strand>,
    pub budget: Option<Budget>,
    pub metric: Option<Costs>,
    pub weights: Vec<(EditKind, Option<u32>)>,
    pub invert: bool,
    pub and: Vec<String>,
    pub not: Vec<String>,
    pub filters: Vec<String>,
    pub min_errors: Cost,
    pub exceptions: Vec<PatternSource>,
    pub spellings: Vec<String>,
    pub records: Option<Records>,
    pub wrapped: bool,
    pub max_count: Option<u64>,

    pub rules: Rules,
    pub type_changes: Vec<TypeChange>,
    pub unrestricted: u8,
    pub sort: Option<Sort>,
    pub binary: Option<Binary>,
    pub mmap: Option<bool>,
    pub no_index: bool,
    pub search_zip: bool,
    pub encoding: Encoding,
    pub line_limit: Option<usize>,
    pub label: Option<PathBuf>,
    pub per_member: bool,
    pub keeps_typography: bool,
    pub pre: Option<PathBuf>,
    pub pre_globs: Vec<String>,

    pub mode: Mode,
    pub quiet: bool,
    pub include_zero: bool,
    pub stats: bool,
    pub best: bool,
    pub top: Option<usize>,
    pub rank: bool,
    pub fallback: bool,
    /// Whether guesses only go to standard error. It needs `fallback`.
    pub suggest: bool,
    pub per_pattern: bool,
    pub tally: bool,
    pub events: bool,
    pub new_since: Vec<PathBuf>,
    pub bed: bool,
    pub table: bool,
    pub diff: bool,
    pub replacement: Option<Vec<u8>>,
    pub keep_case: bool,
    pub look: Appearance,
}

/// What only ripgrep's own search heeds.
#[derive(Clone, Default)]
pub struct Ripgrep {
    pub multiline: bool,
    pub multiline_dotall: bool,
    pub null_data: bool,
    pub no_unicode: bool,
    pub stop_on_nonmatch: bool,
    pub engine: RegexEngine,
    pub regex_size_limit: Option<u64>,
    pub dfa_size_limit: Option<u64>,
    pub line_buffered: Option<bool>,
    pub hostname_bin: Option<PathBuf>,
    /// These as they were given, since its crates read them for themselves.
    pub encoding: Option<String>,
    pub colors: Vec<String>,
    pub hyperlink_format: String,
    pub opens_archives: bool,
}

/// What ripgrep's search matches with.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum RegexEngine {
    #[default]
    Default,
    /// PCRE2 only for what the other refuses.
    Auto,
    Pcre2,
}

/// What a walk leaves out.
#[derive(Clone, Default)]
pub struct Rules {
    pub hidden: bool,
    pub follow: bool,
    pub one_file_system: bool,
    pub max_depth: Option<usize>,
    pub max_filesize: Option<u64>,
    pub globs: Vec<String>,
    pub caseless_globs: Vec<String>,
    pub all_globs_caseless: bool,
    pub ignore_files: Vec<PathBuf>,
    pub ignore_files_caseless: bool,
    pub no_ignore_dot: bool,
    pub no_ignore_exclude: bool,
    pub no_ignore_files: bool,
    pub no_ignore_global: bool,
    pub no_ignore_messages: bool,
    pub no_ignore_parent: bool,
    pub no_ignore_vcs: bool,
    pub no_require_git: bool,
}

#[derive(Clone, Copy)]
pub struct Sort {
    pub order: Order,
    pub is_reversed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Document {
    ShortHelp,
    LongHelp,
    Version,
    LongVersion,
    Pcre2Version,
    Manual,
    Completions(Shell),
}

impl Document {
    pub const GENERATED: [(&str, Self); 5] = [
        ("man", Self::Manual),
        ("complete-bash", Self::Completions(Shell::Bash)),
        ("complete-zsh", Self::Completions(Shell::Zsh)),
        ("complete-fish", Self::Completions(Shell::Fish)),
        ("complete-powershell", Self::Completions(Shell::PowerShell)),
    ];
}

/// The flags that only change how lines are printed.
#[derive(Clone, Default)]
pub struct Appearance {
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
    pub excerpt: Option<usize>,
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
    Index(IndexAction),
    Print(Document),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IndexAction {
    Build,
    List,
    Drop,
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
    /// Always, and for a program to read.
    Ansi,
    Never,
}

#[derive(Clone)]
pub enum PatternSource {
    Text(String),
    File(PathBuf),
}

#[derive(Clone)]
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

    /// Whether it needs no pattern, so that all operands are paths.
    pub fn reads_logs(&self) -> bool {
        self.events || !self.new_since.is_empty()
    }

    /// `--top`, unless it cuts a list of something other than lines.
    pub fn top_lines(&self) -> Option<usize> {
        self.top.filter(|_| !self.tally && !self.events)
    }

    pub fn is_ranked(&self) -> bool {
        self.best || self.top_lines().is_some()
    }

    /// Whether lines come out in another order than that of their inputs.
    pub fn is_reordered(&self) -> bool {
        self.rank || self.top_lines().is_some() || self.best && self.per_pattern
    }

    pub fn asks_for_near_matches(&self) -> bool {
        let has_exceptions =
            self.min_errors > 0 || !self.exceptions.is_empty() || !self.spellings.is_empty();
        self.best
            || self.top.is_some() && !self.events
            || self.rank
            || self.tally
            || self.per_pattern
            || has_exceptions
    }

    /// Returns the task. `--table` and a lone `-h` imply one where no other flag has named it.
    pub fn task(&self) -> Task {
        let has_no_pattern = self.operands.is_empty() && self.patterns.is_empty();
        match self.task {
            Task::Search if self.table => Task::CompareTexts,
            Task::Search if self.is_short_h && has_no_pattern => Task::Print(Document::ShortHelp),
            task => task,
        }
    }

    /// Returns what the results call `path`, which is an operand.
    pub fn name_of_input(&self, path: &OsString) -> PathBuf {
        if path == "-" { self.label.clone().unwrap_or("<stdin>".into()) } else { path.into() }
    }

    pub fn is_loose(&self) -> bool {
        self.accents == Accents::Ignored
            && Ignore::LOOSE.iter().all(|what| self.ignored.contains(what))
    }

    pub fn set_loose(&mut self, is_on: bool) {
        (self.case, self.accents) = if is_on {
            (Case::Insensitive, Accents::Ignored)
        } else {
            (Case::Sensitive, Accents::Distinct)
        };
        Ignore::LOOSE.into_iter().for_each(|what| self.ignore(what, is_on));
    }

    pub fn ignore(&mut self, what: Ignore, is_on: bool) {
        self.ignored.retain(|&other| other != what);
        self.ignored.extend(is_on.then_some(what));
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

impl Appearance {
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
