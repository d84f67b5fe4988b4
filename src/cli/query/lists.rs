//! From the flags, and the files that they name, to matchers.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bstr::ByteSlice;
use neargrep::edit::Cost;
use neargrep::search::{Binary, Detail, Encoding, Notice, Passage, Search, Sink, Walk};
use neargrep::{Boundary, Budget, Builder, Case, ErrorKind, Matcher, Syntax};
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::cli::args::{Args, Command, PatternSource};
use crate::cli::output::{explain_error, report_notice};

const DEFAULT_FILE_LIMIT: usize = 1 << 30;

/// A regex with none of these is only text.
pub const REGEX_SYNTAX: [char; 14] =
    ['\\', '.', '+', '*', '?', '(', ')', '|', '[', ']', '{', '}', '^', '$'];

/// The patterns of `-e` and `-f` in order, and what each is called.
pub struct Patterns {
    pub sources: Vec<String>,
    pub names: Vec<String>,
}

impl Patterns {
    pub fn read(args: &Args) -> Result<Self> {
        let mut sources = Vec::<String>::new();
        let mut names = Vec::new();
        for source in &args.patterns {
            let mut lines = lines_of(args, source)?;
            if args.dna && !matches!(source, PatternSource::Text(_)) {
                lines.retain(|line| !line.starts_with(';'));
            }
            let is_fasta = args.dna && lines.first().is_some_and(|line| line.starts_with('>'));
            for line in lines {
                match line.strip_prefix('>').filter(|_| is_fasta) {
                    Some(header) => {
                        names.push(header.split_whitespace().next().unwrap_or_default().into());
                        sources.push(String::new());
                    }
                    None if is_fasta => {
                        sources.last_mut().into_iter().for_each(|last| *last += line.trim())
                    }
                    None => {
                        names.push(line.clone());
                        sources.push(if args.dna { line.trim().into() } else { line });
                    }
                }
            }
        }
        if let Some((_, name)) =
            sources.iter().zip(&names).find(|(source, _)| args.dna && source.is_empty())
        {
            bail!("the pattern '{name}' has no nucleotides; give it some, or leave it out");
        }
        Ok(Self { sources, names })
    }
}

/// A text as it is, or the lines of a file that are not blank.
pub fn lines_of(args: &Args, source: &PatternSource) -> Result<Vec<String>> {
    let path = match source {
        PatternSource::Text(text) => return Ok(vec![text.clone()]),
        PatternSource::File(path) => path,
    };
    let text = read_whole(args, path, Encoding::AUTO)?;
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let own = |(number, line): (u64, &[u8])| {
        let bad =
            || format!("{}:{number}: the pattern is not UTF-8; convert the file", path.display());
        line.to_str().ok().map(String::from).with_context(bad)
    };
    lines.map(own).collect()
}

/// A file, or standard input for `-`, decoded as it would be for a search.
pub fn read_whole(args: &Args, path: &Path, encoding: Encoding) -> Result<Vec<u8>> {
    struct Whole {
        text: Vec<u8>,
        /// The bytes that may still come.
        room: Option<usize>,
    }

    impl Sink for Whole {
        fn passage(&mut self, line: &Passage) -> ControlFlow<()> {
            let fits = |_: &usize| self.text.try_reserve(line.text().len()).is_ok();
            self.room = self.room.and_then(|room| room.checked_sub(line.text().len())).filter(fits);
            if self.room.is_none() {
                return ControlFlow::Break(());
            }
            self.text.extend_from_slice(line.text());
            ControlFlow::Continue(())
        }

        fn notice(&mut self, notice: &Notice) {
            report_notice(notice);
        }
    }

    if path != "-" && path.is_dir() {
        bail!("{}: it is a directory; name a file", path.display());
    }
    // Every line is one that an empty list of patterns does not match.
    let nothing = Matcher::builder().build_many([""; 0])?;
    let limit = args.line_limit.unwrap_or(DEFAULT_FILE_LIMIT);
    let search = Search::new(&nothing).invert(true).detail(Detail::Passages).line_numbers(false);
    let search = search.binary(Binary::Text).encoding(encoding).max_line_length(limit).threads(1);
    let mut whole = Whole { text: Vec::new(), room: Some(limit) };
    search
        .walk(&Walk::new([path]).stdin("<stdin>"), &mut whole)
        .map_err(|error| anyhow!(explain_error(&error)))?;
    if whole.room.is_none() {
        bail!(
            "{}: larger than memory or the limit of {limit} bytes; raise it with --max-line-length",
            path.display()
        );
    }
    Ok(whole.text)
}

/// Fits the regexes that `nrg` is given to neargrep's own engine, or refuses them.
pub fn settle_syntax(args: &mut Args, sources: &[String]) -> Result<()> {
    if args.command != Command::Nrg {
        return Ok(());
    }
    let mut all = sources.iter().chain(&args.and).chain(&args.not);
    let is_regex = args.syntax == Syntax::Regex;
    let depends_on_unicode = is_regex
        && all.clone().any(|source| source.contains(['\\', '.', '[']))
        || args.boundary == Boundary::Word
        || args.case != Case::Sensitive;
    ensure!(
        !(args.rg.no_unicode && depends_on_unicode),
        "--no-unicode is only for ripgrep's exact search; leave it out, or write classes such as [a-z]"
    );
    let crosses_lines = |source: &String| {
        is_regex && may_match_line_end(source, args.rg.multiline_dotall) || source.contains('\n')
    };
    ensure!(
        !args.rg.multiline || args.wrapped || !all.clone().any(crosses_lines),
        "-U is only for ripgrep's exact search; use --wrapped for a near match across lines"
    );
    if (args.any_order || args.dna) && all.all(|source| !source.contains(REGEX_SYNTAX)) {
        args.syntax = Syntax::Literal;
    }
    Ok(())
}

fn may_match_line_end(regex: &str, dot_matches_it: bool) -> bool {
    fn may_match(hir: &Hir) -> bool {
        match hir.kind() {
            HirKind::Literal(literal) => literal.0.contains(&b'\n'),
            HirKind::Class(Class::Unicode(class)) => {
                class.iter().any(|range| (range.start()..=range.end()).contains(&'\n'))
            }
            other => other.subs().iter().any(may_match),
        }
    }
    let mut parser =
        regex_syntax::ParserBuilder::new().dot_matches_new_line(dot_matches_it).build();
    parser.parse(regex).is_ok_and(|hir| may_match(&hir))
}

/// The options of `--and` and `--not`.
pub fn builder(args: &Args) -> Builder {
    let builder = Matcher::builder().syntax(args.syntax).case(args.case).accents(args.accents);
    let builder =
        builder.boundary(args.boundary).costs(args.costs()).budget(args.budget.unwrap_or_default());
    let builder = args.ignored.iter().fold(builder, |builder, &what| builder.ignore(what));
    let builder = args.same.iter().fold(builder, |builder, group| builder.same(group));
    args.skipped.iter().fold(builder, |builder, regex| builder.skip(regex))
}

/// The options of the main patterns.
pub fn main_builder(args: &Args) -> Builder {
    if args.is_unbounded() { builder(args).budget(Budget::Cost(Cost::MAX)) } else { builder(args) }
}

/// The options of `--where`, which sees the numbers and separators that the patterns may not.
pub fn exact_builder(args: &Args) -> Builder {
    let builder = Matcher::builder().syntax(Syntax::Regex).case(args.case).accents(args.accents);
    builder.budget(Budget::Cost(0))
}

pub fn compile(args: &Args, builder: &Builder, sources: &[String]) -> Result<Matcher> {
    let built = if args.wrapped {
        builder.build_many(sources.iter().map(|source| source.replace('\n', " ")))
    } else {
        builder.build_many(sources)
    };
    built.map_err(|error| match error.kind() {
        ErrorKind::LineBreak if args.wrapped => {
            anyhow!("with --wrapped, write a space for a line break")
        }
        ErrorKind::LineBreak => {
            anyhow!("{error}; use --wrapped for a phrase, or -e for each pattern")
        }
        _ => error.into(),
    })
}
