//! Telling the pattern from the paths among the operands.

use std::ffi::OsString;

use anyhow::{Context, Result, ensure};

use crate::cli::args::{Args, PatternSource, Value};

/// The patterns and the paths of a search, whether they were given by flags or as operands.
pub struct Operands {
    /// Empty only if the search needs no pattern and was given none.
    pub patterns: Vec<PatternSource>,
    /// `-` stands for standard input, and an empty list for the current directory.
    pub paths: Vec<OsString>,
}

impl Operands {
    /// Takes the first operand as the pattern unless a flag gave one or none is needed. Adds standard
    /// input to the paths if there are no others and something is piped in.
    pub fn split(args: &Args) -> Result<Self> {
        let mut patterns = args.patterns.clone();
        let mut paths = args.operands.clone();
        if patterns.is_empty() && !args.is_about_events() {
            ensure!(!paths.is_empty(), "no pattern was given; try {} -h", args.command.name());
            let pattern = Value(paths.remove(0)).text().context("the pattern")?;
            patterns.push(PatternSource::Text(pattern));
        }
        let is_stdin =
            |source: &PatternSource| matches!(source, PatternSource::File(path) if path == "-");
        let stdin_has_patterns = patterns.iter().chain(&args.exceptions).any(is_stdin);
        ensure!(
            !stdin_has_patterns || !paths.iter().any(|path| path == "-"),
            "standard input cannot hold both the patterns and the text; put one of them in a file"
        );
        if paths.is_empty() && !stdin_has_patterns && grep_cli::is_readable_stdin() {
            paths.push("-".into());
        }
        Ok(Self { patterns, paths })
    }
}
