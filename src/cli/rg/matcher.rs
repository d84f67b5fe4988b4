//! Building ripgrep's matcher and searcher from the flags.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use foldhash::HashSet;
use grep_matcher::LineTerminator;
use grep_regex::{RegexMatcher, RegexMatcherBuilder};
use grep_searcher::{BinaryDetection, Encoding, MmapChoice, SearcherBuilder};
use neargrep::search::Binary;
use neargrep::{Boundary, Case, Syntax};

use crate::cli::args::{Args, PatternSource, RegexEngine};
use crate::cli::query::DEFAULT_FILE_LIMIT;

/// ripgrep maps files into memory if it is given no more than this many, and no directory.
const MAX_MAPPED_FILES: usize = 10;

/// Reads the patterns as ripgrep does, without duplicates. A blank line in a file is a pattern too.
pub fn read_patterns(args: &Args, sources: &[PatternSource]) -> Result<Vec<String>> {
    let mut patterns = Vec::new();
    let mut seen = HashSet::default();
    for source in sources {
        patterns.extend(match source {
            PatternSource::Text(text) => vec![text.clone()],
            PatternSource::File(path) => {
                patterns_of(path, args.line_limit.unwrap_or(DEFAULT_FILE_LIMIT))?
            }
        });
    }
    patterns.retain(|pattern| seen.insert(pattern.clone()));
    Ok(patterns)
}

/// Reads a pattern from each line of a file, or of standard input for `-`, as ripgrep does. Fails if
/// the file has more than `limit` bytes.
fn patterns_of(path: &Path, limit: usize) -> Result<Vec<String>> {
    let name = if path == "-" { "<stdin>".into() } else { path.display().to_string() };
    let reader: Box<dyn Read> = if path == "-" {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path).map_err(|error| anyhow!("{name}: {error}"))?)
    };
    let mut text = Vec::new();
    match reader.take((limit as u64).saturating_add(1)).read_to_end(&mut text) {
        Ok(len) if len <= limit => {}
        Err(error) if error.kind() != io::ErrorKind::OutOfMemory => bail!("{name}:{error}"),
        _ => bail!(
            "{name}: larger than memory or the limit of {limit} bytes; raise it with --max-line-length"
        ),
    }
    grep_cli::patterns_from_reader(&text[..]).map_err(|error| anyhow!("{name}:{error}"))
}

fn takes_nul_as_text(args: &Args) -> bool {
    args.binary == Some(Binary::Text) || args.rg.null_data
}

/// A matcher of either of ripgrep's regex engines.
#[derive(Clone)]
pub enum AnyMatcher {
    Default(RegexMatcher),
    #[cfg(feature = "pcre2")]
    Pcre2(grep_pcre2::RegexMatcher),
}

/// The error for a pattern that is not valid regex syntax, and so may have been meant as literal
/// text.
#[derive(Debug)]
pub struct InvalidRegex(grep_regex::Error);

impl fmt::Display for InvalidRegex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for InvalidRegex {}

/// Compiles `patterns` with the engine that the flags choose.
pub fn matcher(args: &Args, patterns: &[String]) -> Result<AnyMatcher> {
    match args.rg.engine {
        #[cfg(feature = "pcre2")]
        RegexEngine::Pcre2 => return pcre2(args, patterns),
        #[cfg(feature = "pcre2")]
        RegexEngine::Auto => {
            let default = default_matcher(args, patterns).map(AnyMatcher::Default);
            return default.or_else(|error| pcre2(args, patterns).map_err(|_| error));
        }
        _ => ensure_no_need_of_pcre2(args, patterns)?,
    }
    default_matcher(args, patterns).map(AnyMatcher::Default)
}

/// Fails if PCRE2 was asked for and might interpret a pattern differently from the default engine.
/// Call it before using the default engine in place of PCRE2.
pub fn ensure_no_need_of_pcre2(args: &Args, patterns: &[String]) -> Result<()> {
    /// The syntax that the engines disagree on: possessive repetitions, and operators that only the
    /// default engine has.
    const DIVERGENT_SYNTAX: [&str; 11] =
        ["++", "*+", "?+", "}+", "&&", "~~", r"\<", r"\>", r"\v", r"\b{", "(?x"];
    let is_plain = |pattern: &String| {
        let unescaped =
            pattern.replace(r"\\", "").replace(r"\+", "").replace(r"\*", "").replace(r"\?", "");
        let has_set_difference = pattern.contains('[') && pattern.contains("--");
        regex_syntax::parse(pattern).is_ok()
            && !has_set_difference
            && !DIVERGENT_SYNTAX.iter().any(|syntax| unescaped.contains(syntax))
    };
    ensure!(
        args.rg.engine != RegexEngine::Pcre2
            || args.syntax == Syntax::Literal
            || patterns.iter().all(is_plain),
        "PCRE2 is not available {}",
        if cfg!(feature = "pcre2") {
            "with neargrep's own flags"
        } else {
            "in this build of ripgrep; build nrg with --features pcre2"
        }
    );
    Ok(())
}

#[cfg(feature = "pcre2")]
fn pcre2(args: &Args, patterns: &[String]) -> Result<AnyMatcher> {
    let mut builder = grep_pcre2::RegexMatcherBuilder::new();
    builder
        .multi_line(true)
        .utf(!args.rg.no_unicode)
        .ucp(!args.rg.no_unicode)
        .fixed_strings(args.syntax == Syntax::Literal)
        .caseless(args.case == Case::Insensitive)
        .case_smart(args.case == Case::Smart)
        .word(args.boundary == Boundary::Word)
        .whole_line(args.boundary == Boundary::Line)
        .dotall(args.rg.multiline && args.rg.multiline_dotall)
        .crlf(args.appearance.crlf)
        .jit_if_available(true)
        .max_jit_stack_size(Some(10 << 20));
    Ok(AnyMatcher::Pcre2(builder.build_many(patterns)?))
}

fn default_matcher(args: &Args, patterns: &[String]) -> Result<RegexMatcher> {
    let rg = &args.rg;
    let mut builder = RegexMatcherBuilder::new();
    builder
        .multi_line(true)
        .unicode(!rg.no_unicode)
        .fixed_strings(args.syntax == Syntax::Literal)
        .case_insensitive(args.case == Case::Insensitive)
        .case_smart(args.case == Case::Smart)
        .word(args.boundary == Boundary::Word)
        .whole_line(args.boundary == Boundary::Line)
        .dot_matches_new_line(rg.multiline && rg.multiline_dotall)
        .ban_byte(if takes_nul_as_text(args) { None } else { Some(0) })
        .crlf(args.appearance.crlf);
    // `crlf(true)` has already set a line terminator, which only multiline mode overrides.
    if rg.multiline || !args.appearance.crlf {
        let terminator = if rg.null_data { 0 } else { b'\n' };
        builder.line_terminator(if rg.multiline { None } else { Some(terminator) });
    }
    let bytes = |limit: u64| limit.try_into().unwrap_or(usize::MAX);
    if let Some(limit) = rg.regex_size_limit {
        builder.size_limit(bytes(limit));
    }
    if let Some(limit) = rg.dfa_size_limit {
        builder.dfa_size_limit(bytes(limit));
    }
    builder.build_many(patterns).map_err(|error| match error.kind() {
        grep_regex::ErrorKind::NotAllowed(_) => {
            anyhow!("{error}; add -U (--multiline) to match line ends")
        }
        grep_regex::ErrorKind::Banned(_) => anyhow!("{error}; add -a (--text) to match NUL bytes"),
        _ if patterns
            .iter()
            .any(|pattern| regex_syntax::ast::parse::Parser::new().parse(pattern).is_err()) =>
        {
            InvalidRegex(error).into()
        }
        _ => error.into(),
    })
}

/// Returns a builder from which each thread makes its searcher.
pub fn searcher(args: &Args, paths: &[OsString], counts_lines: bool) -> Result<SearcherBuilder> {
    let mut builder = SearcherBuilder::new();
    let (before, after) = args.appearance.context();
    let terminator = if args.rg.null_data { 0 } else { b'\n' };
    builder
        .line_terminator(if args.appearance.crlf {
            LineTerminator::crlf()
        } else {
            LineTerminator::byte(terminator)
        })
        .line_number(counts_lines)
        .invert_match(args.invert)
        .multi_line(args.rg.multiline)
        .stop_on_nonmatch(args.rg.stop_on_nonmatch)
        .max_matches(args.max_count)
        .before_context(before)
        .after_context(after)
        .passthru(args.appearance.passthru)
        .memory_map(mapping(args, paths));
    match args.rg.encoding.as_deref() {
        None | Some("auto") => {}
        Some("none") => _ = builder.bom_sniffing(false),
        Some(label) => _ = builder.encoding(Some(Encoding::new(label)?)),
    }
    Ok(builder)
}

/// Chooses whether to map files into memory, by ripgrep's rule. The rule must be the same, because
/// mapping changes how much of a file is checked for NUL bytes.
#[allow(unsafe_code)]
fn mapping(args: &Args, paths: &[OsString]) -> MmapChoice {
    let are_few_files = (1..=MAX_MAPPED_FILES).contains(&paths.len())
        && paths.iter().all(|operand| Path::new(operand).is_file());
    if !args.mmap.unwrap_or(are_few_files) {
        return MmapChoice::never();
    }
    // SAFETY: the mapping is only read, by ripgrep's searcher and under ripgrep's contract: a file
    // must not shrink while it is searched, or the process ends. `--no-mmap` lifts that.
    unsafe { MmapChoice::auto() }
}

/// Returns what the searcher does at a NUL byte. `is_named` is false for a file that was found in a
/// directory.
pub fn binary_detection(args: &Args, is_named: bool) -> BinaryDetection {
    match args.binary {
        _ if takes_nul_as_text(args) => BinaryDetection::none(),
        Some(Binary::Mark) => BinaryDetection::convert(0),
        None if is_named => BinaryDetection::convert(0),
        _ => BinaryDetection::quit(0),
    }
}
