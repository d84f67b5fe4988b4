//! The parsed command line. Each value is valid alone, but has not been checked against the others.

use std::ffi::OsString;
use std::io::{IsTerminal, stderr};
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use clap_complete::Shell;
use neargrep::edit::{Cost, Costs, EditKind};
use neargrep::search::{Binary, Encoding, FieldCondition, Level, Order, Records, Strand};
use neargrep::{Accents, Boundary, Budget, Case, Ignore, Syntax};

use crate::cli::output::{ColorSpecs, Hyperlink, Unit};

/// Which of the two commands is running. They differ in their defaults and in some flags.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Command {
    /// Literal patterns, near matches, and grep's short flags.
    #[default]
    Neargrep,
    /// ripgrep's command line, with a fallback to near matches.
    Nrg,
}

impl Command {
    pub(in crate::cli) fn name(self) -> &'static str {
        if self == Self::Nrg { "nrg" } else { "neargrep" }
    }
}

/// The value of every flag. Most fields are named after their flag, whose help describes them. An
/// `Option` is `None` if its flag was not given.
#[derive(Clone, Default)]
pub struct Args {
    pub command: Command,
    pub rg: Ripgrep,
    /// The words that are not flags: the paths, and often the pattern before them.
    pub operands: Vec<OsString>,
    /// The flags of the command line in order. Each has its long name, and the words that would
    /// repeat it: the name as it was typed, and then any required value.
    pub given: Vec<(&'static str, Vec<OsString>)>,
    /// The long names of the flags in the files of defaults.
    pub configured: Vec<&'static str>,
    /// The task that a flag has named. [`Args::task`] also knows the implied tasks.
    pub task: Task,
    pub interactive: bool,
    pub skips_config: bool,
    /// Whether `-h` was given. With no pattern it asks for help, whatever else it means.
    pub is_short_h: bool,
    pub debug: bool,
    /// The number of threads, or 0 to choose it automatically.
    pub threads: usize,
    pub no_messages: bool,

    pub patterns: Vec<PatternSource>,
    pub syntax: Syntax,
    pub case: Case,
    pub accents: Accents,
    pub boundary: Boundary,
    pub ignored: Vec<Ignore>,
    /// The regexes of `--skip`.
    pub skipped: Vec<String>,
    /// The groups of characters of `--same`.
    pub same: Vec<String>,
    pub any_order: bool,
    pub dna: bool,
    /// The only strand to search, or `None` for both.
    pub strand: Option<Strand>,
    pub budget: Option<Budget>,
    pub metric: Option<Costs>,
    /// The costs that override the metric, in order. `None` forbids that kind of edit.
    pub weights: Vec<(EditKind, Option<u32>)>,
    pub invert: bool,
    pub and: Vec<String>,
    pub not: Vec<String>,
    /// The regexes of `--where`.
    pub where_regexes: Vec<String>,
    pub per_file: bool,
    pub min_errors: Cost,
    pub exceptions: Vec<PatternSource>,
    pub spellings: Vec<String>,
    pub records: Option<Records>,
    pub wrapped: bool,
    pub max_count: Option<u64>,

    pub rules: WalkRules,
    pub type_changes: Vec<TypeFlag>,
    /// How many times `-u` was given.
    pub unrestricted: u8,
    pub sort: Option<Sort>,
    pub binary: Option<Binary>,
    pub mmap: Option<bool>,
    pub no_index: bool,
    pub search_zip: bool,
    pub encoding: Encoding,
    /// The value of `--max-line-length`, in bytes.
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
    pub locate: bool,
    pub best: bool,
    pub top: Option<usize>,
    pub rank: bool,
    pub fallback: bool,
    /// Whether guesses go only to standard error. It has no effect without `fallback`.
    pub suggest: bool,
    pub per_pattern: bool,
    pub tally: bool,
    pub events: bool,
    pub new_since: Option<Baseline>,
    pub changed_since: Option<Baseline>,
    pub like: Option<Vec<u8>>,
    pub since: Option<SystemTime>,
    pub until: Option<SystemTime>,
    pub level: Option<Level>,
    /// The step of `--histogram`. `Some(None)` stands for the flag without a step.
    pub histogram: Option<Option<Duration>>,
    pub field: Option<String>,
    /// The conditions of `--if`.
    pub field_conditions: Vec<FieldCondition>,
    pub bed: bool,
    pub table: bool,
    pub diff: bool,
    pub replacement: Option<Vec<u8>>,
    pub keep_case: bool,
    pub appearance: Appearance,
}

/// The flags that only `nrg` has, and the values that ripgrep's crates parse for themselves.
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
    /// Whether to flush after each line, or `None` to do so only on a terminal.
    pub line_buffered: Option<bool>,
    pub hostname_bin: Option<PathBuf>,
    /// The unparsed value of `--encoding`.
    pub encoding: Option<String>,
    /// The unparsed values of `--colors`.
    pub colors: Vec<String>,
    /// The unparsed value of `--hyperlink-format`.
    pub hyperlink_format: String,
    pub opens_archives: bool,
}

/// The regex engine that ripgrep's search uses.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum RegexEngine {
    #[default]
    Default,
    /// Uses PCRE2 only for patterns that the default engine refuses.
    Auto,
    Pcre2,
}

/// The flags that decide which files a directory walk visits.
#[derive(Clone, Default)]
pub struct WalkRules {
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

/// The order of the results.
#[derive(Clone, Copy)]
pub enum Sort {
    /// One file follows another in this order.
    Files { order: Order, is_reversed: bool },
    /// The lines of all files are merged by their times.
    Time,
}

/// The earlier log that `--new-since` or `--changed-since` compares with.
#[derive(Clone)]
pub enum Baseline {
    Files(Vec<PathBuf>),
    /// The entries of the searched logs themselves that are older than this.
    Before(SystemTime),
}

/// A text about the program that a flag prints in place of a search.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InfoDocument {
    ShortHelp,
    LongHelp,
    Version,
    LongVersion,
    Pcre2Version,
    Manual,
    Completions(Shell),
}

impl InfoDocument {
    /// The values of `--generate`.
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
    /// The length above which a line is not printed in full, or 0 for no limit.
    pub max_columns: usize,
    pub max_columns_preview: bool,
    pub excerpt: Option<usize>,
    pub before: Option<usize>,
    pub after: Option<usize>,
    /// The value of `--context`, which `before` and `after` override.
    pub around: Option<usize>,
    pub passthru: bool,
    /// The marker between groups of lines. `Some(None)` stands for `--no-context-separator`.
    pub context_separator: Option<Option<Vec<u8>>>,
    pub field_match_separator: Option<Vec<u8>>,
    pub field_context_separator: Option<Vec<u8>>,
    pub path_separator: Option<u8>,
}

/// What a command does.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Task {
    #[default]
    Search,
    CompareTexts,
    CompareFiles,
    ListFiles,
    FindNames,
    ListTypes,
    Index(IndexAction),
    Print(InfoDocument),
}

/// What `--index` does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IndexAction {
    Build,
    List,
    Drop,
}

/// What a search prints. Of the flags that set the mode the last one wins, as in ripgrep.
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

/// When the output is coloured.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Color {
    #[default]
    Auto,
    Always,
    /// Like `Always`, but for a program to read, such as an editor.
    Ansi,
    Never,
}

/// A pattern or exception on the command line, or a file that lists some.
#[derive(Clone)]
pub enum PatternSource {
    Text(String),
    File(PathBuf),
}

/// One flag that selects or defines file types. Such flags apply in the order given.
#[derive(Clone)]
pub enum TypeFlag {
    Select(String),
    Negate(String),
    Add(String),
    Clear(String),
}

impl Args {
    /// Returns the costs of the metric, with the weights of single edits applied.
    pub fn costs(&self) -> Costs {
        let mut costs = self.metric.unwrap_or(Costs::TYPO);
        for &(kind, weight) in &self.weights {
            costs = match weight {
                Some(weight) => costs.with(kind, weight),
                None => costs.without(kind),
            };
        }
        costs
    }

    /// Returns whether the search is about events. It then needs no pattern, so all operands are
    /// paths.
    pub fn is_about_events(&self) -> bool {
        self.lists_events() || self.new_since.is_some() || self.like.is_some()
    }

    /// Returns whether the output is a list of events in place of lines.
    pub fn lists_events(&self) -> bool {
        self.events || self.changed_since.is_some()
    }

    /// Returns whether the inputs are taken for logs, which are often compressed.
    pub fn reads_logs(&self) -> bool {
        self.is_about_events()
            || self.is_about_entries()
            || self.histogram.is_some()
            || self.reads_fields()
    }

    /// Returns whether a flag asks about the times or the levels of log entries. The output then shows
    /// those where it has room for them.
    pub fn is_about_entries(&self) -> bool {
        let has_time = |baseline: &Option<Baseline>| matches!(baseline, Some(Baseline::Before(_)));
        self.since.is_some()
            || self.until.is_some()
            || self.level.is_some()
            || self.records == Some(Records::Entries)
            || self.sorts_by_time()
            || has_time(&self.new_since)
            || has_time(&self.changed_since)
    }

    pub fn reads_fields(&self) -> bool {
        self.field.is_some() || !self.field_conditions.is_empty()
    }

    pub fn sorts_by_time(&self) -> bool {
        matches!(self.sort, Some(Sort::Time))
    }

    /// Returns the value of `--top`, or `None` if that limits a tally or a list of events instead
    /// of lines.
    pub fn top_lines(&self) -> Option<usize> {
        if self.tally || self.lists_events() { None } else { self.top }
    }

    /// Returns whether only the closest lines are kept, by `--best` or `--top`.
    pub fn is_ranked(&self) -> bool {
        self.best || self.top_lines().is_some()
    }

    /// Returns whether lines are printed in a different order from the one in their inputs.
    pub fn is_reordered(&self) -> bool {
        self.rank
            || self.top_lines().is_some()
            || self.best && self.per_pattern
            || self.sorts_by_time()
    }

    /// Returns whether a flag was given that makes sense only if near matches are searched for.
    pub fn asks_for_near_matches(&self) -> bool {
        let has_exceptions =
            self.min_errors > 0 || !self.exceptions.is_empty() || !self.spellings.is_empty();
        self.best
            || self.locate
            || self.top.is_some() && !self.lists_events()
            || self.rank
            || self.tally
            || self.per_pattern
            || has_exceptions
    }

    /// Returns whether suggestions may be printed on standard error.
    pub fn shows_suggestions(&self) -> bool {
        !self.quiet && !self.no_messages && (self.suggest || stderr().is_terminal())
    }

    /// Returns the task. `--table` and a lone `-h` imply one where no other flag has named it.
    pub fn task(&self) -> Task {
        let has_no_pattern = self.operands.is_empty() && self.patterns.is_empty();
        match self.task {
            Task::Search if self.table => Task::CompareTexts,
            Task::Search if self.is_short_h && has_no_pattern => {
                Task::Print(InfoDocument::ShortHelp)
            }
            task => task,
        }
    }

    /// Returns what the results call `path`, which is an operand.
    pub fn name_of_input(&self, path: &OsString) -> PathBuf {
        if path == "-" { self.label.clone().unwrap_or("<stdin>".into()) } else { path.into() }
    }

    /// Returns whether all the readings of `--loose` are on. Case is not considered.
    pub fn is_loose(&self) -> bool {
        self.accents == Accents::Ignored
            && Ignore::LOOSE.iter().all(|what| self.ignored.contains(what))
    }

    /// Turns on or off everything that `--loose` stands for.
    pub fn set_loose(&mut self, is_on: bool) {
        (self.case, self.accents) = if is_on {
            (Case::Insensitive, Accents::Ignored)
        } else {
            (Case::Sensitive, Accents::Distinct)
        };
        for what in Ignore::LOOSE {
            self.ignore(what, is_on);
        }
    }

    /// Turns one reading on or off.
    pub fn ignore(&mut self, what: Ignore, is_on: bool) {
        self.ignored.retain(|&other| other != what);
        if is_on {
            self.ignored.push(what);
        }
    }

    /// Returns whether a ranking looks for the closest lines, however many edits they need.
    pub fn is_unbounded(&self) -> bool {
        self.is_ranked() && self.budget.is_none()
    }

    /// Turns `mode` on or off. Turning off a mode that is not the current one does nothing.
    pub fn switch_mode(&mut self, mode: Mode, is_on: bool) {
        if is_on {
            self.mode = mode;
        } else if self.mode == mode {
            self.mode = Mode::Lines;
        }
    }
}

impl Appearance {
    /// Returns the numbers of context lines before and after a match.
    pub fn context(&self) -> (usize, usize) {
        let lines = |own: Option<usize>| own.or(self.around).unwrap_or(0);
        (lines(self.before), lines(self.after))
    }

    pub fn has_context(&self) -> bool {
        self.context() != (0, 0)
    }

    /// Returns what one line of the output stands for.
    pub fn unit(&self) -> Unit {
        match (self.only_matching, self.vimgrep) {
            (true, _) => Unit::Hit,
            (false, true) => Unit::LineOfHit,
            (false, false) => Unit::Line,
        }
    }
}
