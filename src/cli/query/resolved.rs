//! The query of one command.

use std::ffi::OsString;
use std::io::{IsTerminal, stderr};
use std::path::Path;
use std::time::SystemTime;

use anyhow::Result;
use neargrep::edit::Cost;
use neargrep::locate::Quote;
use neargrep::search::{FieldCondition, Guessing, Level, Ranking, Records};
use neargrep::{Boundary, Budget, Matcher, Syntax};

use super::lists::{self, PatternList};
use super::operands::Operands;
use super::options::{PatternOptions, REGEX_SYNTAX};
use super::tolerance::Tolerance;
use crate::cli::args::{Args, Baseline, Command};

/// What a command searches for, and where. The flags for reading files and for printing are not here.
#[derive(Clone)]
pub struct CommandQuery {
    /// `-` stands for standard input, and an empty list for the current directory.
    pub paths: Vec<OsString>,
    pub records: Records,
    pub patterns: PatternList,
    /// The only main pattern as a quote, if its closest places are looked for.
    pub quote: Option<Quote>,
    pub options: PatternOptions,
    /// The budget of the main patterns.
    pub budget: Budget,
    /// The only field that the main patterns are matched against.
    pub field: Option<String>,
    pub is_any_order: bool,
    pub is_per_pattern: bool,
    /// Hits of a lower cost are dropped.
    pub min_cost: Cost,
    /// Hits that are one of these words are dropped.
    pub exceptions: Vec<String>,
    /// Unless this list is empty, hits with other spellings are dropped.
    pub spellings: Vec<String>,
    /// The conditions that a record must all satisfy.
    pub conditions: Vec<CommandCondition>,
    /// Whether `--and` and `--not` are conditions on the whole file.
    pub is_per_file: bool,
    pub is_inverted: bool,
    pub since: Option<SystemTime>,
    pub until: Option<SystemTime>,
    pub least_level: Option<Level>,
    pub sorts_by_time: bool,
    pub max_count: Option<u64>,
    pub stops_at_gap: bool,
    pub ranking: Option<Ranking>,
    /// What becomes of a guess, if the ranking is a fallback.
    pub guessing: Guessing,
}

/// A test that a record must pass besides matching the main patterns.
#[derive(Clone)]
pub enum CommandCondition {
    /// `--and`, `--not` or `--where`.
    Text { requirement: Requirement, patterns: Vec<String>, budget: Budget },
    /// `--new-since`: the record is news to this earlier log.
    NewSince(Baseline),
    /// `--if`: a field of the record satisfies this condition.
    Field(FieldCondition),
    /// `--like`: the record has the same event as this line.
    Like(Vec<u8>),
}

/// What a condition on text asks of a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    /// The record matches, and the hits are shown beside those of the main patterns.
    Shown,
    /// The record matches, but the hits are not shown.
    Present,
    /// One line of the record matches, as it is stored.
    InStoredLine,
    /// The record does not match.
    Absent,
}

impl Requirement {
    /// Returns the flag that makes this requirement, for error messages.
    pub fn flag(self) -> &'static str {
        match self {
            Self::Shown | Self::Present => "--and",
            Self::InStoredLine => "--where",
            Self::Absent => "--not",
        }
    }
}

impl CommandQuery {
    /// Resolves the flags of a search, and reads the files of patterns and exceptions that they name.
    pub fn resolve(args: &Args) -> Result<Self> {
        let Operands { patterns, paths } = Operands::split(args)?;
        let patterns = match &patterns[..] {
            [] => None,
            sources if args.locate => Some(PatternList::read_block(args, sources)?),
            sources => Some(PatternList::read(args, sources)?),
        };
        Self::new(args, patterns, paths)
    }

    /// Resolves the flags of a search for `patterns`, or with `None` of a search that selects every line.
    pub fn new(args: &Args, patterns: Option<PatternList>, paths: Vec<OsString>) -> Result<Self> {
        let tolerance = Tolerance::new(args, patterns.is_some());
        let mut options = PatternOptions::new(args);
        if patterns.is_none() {
            // The empty pattern is in every line, but it is no whole word or line.
            options.boundary = Boundary::Anywhere;
        }
        let patterns = patterns.unwrap_or_else(|| PatternList::of(vec![String::new()]));
        if is_literal_in_effect(args, &patterns) {
            options.syntax = Syntax::Literal;
        }
        let quote = match &patterns.texts[..] {
            [text] if args.locate => Some(options.quote(text, tolerance.patterns)?),
            _ => None,
        };
        let mut exceptions = Vec::new();
        for source in &args.exceptions {
            exceptions.extend(lists::lines_of(args, source)?);
        }
        Ok(Self {
            paths,
            records: records(args),
            patterns,
            quote,
            options,
            budget: tolerance.patterns,
            field: args.field.clone(),
            is_any_order: args.any_order,
            is_per_pattern: args.per_pattern,
            min_cost: args.min_errors,
            exceptions,
            spellings: args.spellings.clone(),
            conditions: conditions(args, tolerance.conditions),
            is_per_file: args.per_file,
            is_inverted: args.invert,
            since: args.since,
            until: args.until,
            least_level: args.level,
            sorts_by_time: args.sorts_by_time(),
            max_count: args.max_count,
            stops_at_gap: args.rg.stop_on_nonmatch,
            ranking: tolerance.ranking,
            guessing: guessing(args),
        })
    }

    /// Compiles the main patterns. A quote is no matcher, so one that matches everything stands in.
    pub fn matcher(&self) -> Result<Matcher> {
        if self.quote.is_some() {
            return self.matcher_of_everything();
        }
        self.options.compile(&self.patterns.texts, self.budget)
    }

    /// Compiles a pattern that every record matches, with the readings of the main patterns.
    pub fn matcher_of_everything(&self) -> Result<Matcher> {
        let options = PatternOptions { boundary: Boundary::Anywhere, ..self.options.clone() };
        options.compile(&[String::new()], Budget::Cost(0))
    }

    /// Returns whether the search guesses at what was meant when nothing matches exactly.
    pub fn falls_back(&self) -> bool {
        matches!(self.ranking, Some(Ranking::Fallback | Ranking::Closest))
    }

    /// Returns whether an earlier search has shown that nothing matches exactly.
    pub fn follows_exact_search(&self) -> bool {
        self.ranking == Some(Ranking::Closest)
    }

    /// Returns whether a ranking looks for the closest lines, however many edits they need.
    pub fn is_unbounded(&self) -> bool {
        self.ranking.is_some() && !self.falls_back() && self.budget == Budget::Cost(Cost::MAX)
    }

    pub fn is_dna(&self) -> bool {
        matches!(self.records, Records::Sequences(_))
    }

    /// Returns whether the only input is standard input.
    pub fn reads_only_stdin(&self) -> bool {
        self.paths == ["-"]
    }

    /// Returns whether there is one input and it is no directory, so that results need no path.
    pub fn reads_one_file(&self) -> bool {
        self.reads_only_stdin() || matches!(&self.paths[..], [path] if !Path::new(path).is_dir())
    }

    /// Returns the main patterns, unless they are a quote, followed by those of `--and` and `--not`.
    pub fn near_patterns(&self) -> Vec<&String> {
        let mut all: Vec<_> =
            if self.quote.is_some() { Vec::new() } else { self.patterns.texts.iter().collect() };
        for condition in &self.conditions {
            if let CommandCondition::Text { requirement, patterns, .. } = condition
                && *requirement != Requirement::InStoredLine
            {
                all.extend(patterns);
            }
        }
        all
    }
}

/// Returns whether `nrg` takes its patterns as literal text although regexes are its default. It does so
/// for the flags that refuse regexes, if no pattern uses any regex syntax.
fn is_literal_in_effect(args: &Args, patterns: &PatternList) -> bool {
    let mut all = patterns.texts.iter().chain(&args.and).chain(&args.not);
    args.command == Command::Nrg
        && (args.any_order || args.dna)
        && all.all(|pattern| !pattern.contains(REGEX_SYNTAX))
}

fn records(args: &Args) -> Records {
    match &args.records {
        Some(records) => records.clone(),
        None if args.dna => Records::Sequences(args.strand),
        None => Records::Lines,
    }
}

/// `budget` is that of `--and` and `--not`.
fn conditions(args: &Args, budget: Budget) -> Vec<CommandCondition> {
    // Only the hits of the main patterns are replaced, tallied or printed as BED.
    let hides_hits = args.replacement.is_some() || args.tally || args.bed;
    let mut conditions = Vec::new();
    for pattern in &args.and {
        let requirement = if hides_hits { Requirement::Present } else { Requirement::Shown };
        conditions.push(CommandCondition::Text {
            requirement,
            patterns: vec![pattern.clone()],
            budget,
        });
    }
    for regex in &args.where_regexes {
        conditions.push(CommandCondition::Text {
            requirement: Requirement::InStoredLine,
            patterns: vec![regex.clone()],
            budget: Budget::Cost(0),
        });
    }
    if !args.not.is_empty() {
        conditions.push(CommandCondition::Text {
            requirement: Requirement::Absent,
            patterns: args.not.clone(),
            budget,
        });
    }
    conditions.extend(args.field_conditions.iter().cloned().map(CommandCondition::Field));
    conditions.extend(args.new_since.clone().map(CommandCondition::NewSince));
    conditions.extend(args.like.clone().map(CommandCondition::Like));
    conditions
}

fn guessing(args: &Args) -> Guessing {
    if args.suggest {
        Guessing::Suggestions
    } else if stderr().is_terminal() && !args.quiet && !args.no_messages {
        Guessing::ResultsOrSuggestions
    } else {
        Guessing::Results
    }
}
