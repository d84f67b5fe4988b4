//! The options that all patterns of a command share, and compiling patterns with them.

use anyhow::{Result, anyhow, ensure};
use neargrep::edit::Costs;
use neargrep::locate::Quote;
use neargrep::{Accents, Boundary, Budget, Builder, Case, ErrorKind, Ignore, Matcher, Syntax};

use crate::cli::args::Args;

/// The characters that have a meaning in a regex. A regex with none of them is literal text.
pub const REGEX_SYNTAX: [char; 14] =
    ['\\', '.', '+', '*', '?', '(', ')', '|', '[', ']', '{', '}', '^', '$'];

/// How a pattern is parsed and compared with text. The budget is not here, because each pattern of a
/// query has its own.
#[derive(Clone)]
pub struct PatternOptions {
    pub syntax: Syntax,
    pub case: Case,
    pub accents: Accents,
    pub boundary: Boundary,
    pub costs: Costs,
    pub ignored: Vec<Ignore>,
    /// The regexes of `--skip`.
    pub skipped: Vec<String>,
    /// The groups of characters of `--same`.
    pub same: Vec<String>,
    /// Whether line ends count as white space, in the text and in the patterns.
    pub is_wrapped: bool,
}

impl PatternOptions {
    pub fn new(args: &Args) -> Self {
        Self {
            syntax: args.syntax,
            case: args.case,
            accents: args.accents,
            boundary: args.boundary,
            costs: args.costs(),
            ignored: args.ignored.clone(),
            skipped: args.skipped.clone(),
            same: args.same.clone(),
            is_wrapped: args.wrapped,
        }
    }

    /// Returns the options for `--where`. Its regex has to see the numbers and separators that the
    /// readings may hide from the other patterns.
    pub fn for_stored_text(&self) -> Self {
        Self {
            syntax: Syntax::Regex,
            boundary: Boundary::Anywhere,
            costs: Costs::TYPO,
            ignored: Vec::new(),
            skipped: Vec::new(),
            same: Vec::new(),
            ..*self
        }
    }

    /// Returns whether any reading rewrites the text.
    pub fn has_readings(&self) -> bool {
        !self.ignored.is_empty()
            || !self.skipped.is_empty()
            || !self.same.is_empty()
            || self.accents == Accents::Ignored
    }

    pub fn builder(&self, budget: Budget) -> Builder {
        let mut builder = Matcher::builder()
            .syntax(self.syntax)
            .case(self.case)
            .accents(self.accents)
            .boundary(self.boundary)
            .costs(self.costs)
            .budget(budget);
        for &ignored in &self.ignored {
            builder = builder.ignore(ignored);
        }
        for group in &self.same {
            builder = builder.same(group);
        }
        for regex in &self.skipped {
            builder = builder.skip(regex);
        }
        builder
    }

    pub fn compile(&self, patterns: &[String], budget: Budget) -> Result<Matcher> {
        self.compile_with(&self.builder(budget), patterns)
    }

    /// Compiles `text` for `--locate`. Fails if nothing is left of it to look for.
    pub fn quote(&self, text: &str, budget: Budget) -> Result<Quote> {
        let quote = Quote::reading_as(text, &self.builder(budget))?;
        ensure!(
            !quote.is_empty(),
            "the block to locate is empty; paste some text, or name its file with -f"
        );
        Ok(quote)
    }

    /// Compiles `patterns` with a builder from [`builder`](Self::builder) that the caller has adjusted.
    pub fn compile_with(&self, builder: &Builder, patterns: &[String]) -> Result<Matcher> {
        let built = if self.is_wrapped {
            builder.build_many(patterns.iter().map(|pattern| pattern.replace('\n', " ")))
        } else {
            builder.build_many(patterns)
        };
        built.map_err(|error| match error.kind() {
            ErrorKind::LineBreak if self.is_wrapped => {
                anyhow!("with --wrapped, write a space for a line break")
            }
            ErrorKind::LineBreak => {
                anyhow!("{error}; use --wrapped for a phrase, or -e for each pattern")
            }
            _ => error.into(),
        })
    }
}
