//! Asking the indexes which files ripgrep's search need not read.

use neargrep::search::Search;
use neargrep::{Budget, Case, Matcher, Syntax};

use crate::cli::args::{Args, RegexEngine};
use crate::cli::setup;

/// The longest list of patterns for which an index is used. Compiling a longer list a second time
/// would take longer than the index could save.
const MAX_PATTERNS: usize = 2_000;

/// Returns a search that matches in every file where ripgrep's would, so that an index can rule out
/// the other files. Returns `None` if no such search can be promised for these flags and patterns.
pub fn search(args: &Args, patterns: &[String]) -> Option<Search> {
    let rg = &args.rg;
    let reads_otherwise =
        args.search_zip || args.pre.is_some() || rg.multiline || rg.null_data || rg.no_unicode;
    let may_be_pcre2 = cfg!(feature = "pcre2") && rg.engine != RegexEngine::Default;
    // The library normalises patterns to NFC, which could change the meaning of a class.
    let are_composed = patterns.iter().all(|pattern| unicode_normalization::is_nfc(pattern));
    let is_served = !(args.no_index
        || args.invert
        || args.appearance.passthru
        || reads_otherwise
        || may_be_pcre2);
    if !is_served || !are_composed || patterns.len() > MAX_PATTERNS {
        return None;
    }
    // ripgrep's rule for smart case differs a little from the library's, so under smart case each
    // pattern is included both with and without `(?i)`.
    let caseless = |pattern: &String| format!("(?i){pattern}");
    let as_regex = |pattern: &String| match args.syntax {
        Syntax::Literal => regex::escape(pattern),
        _ => pattern.clone(),
    };
    let typed: Vec<_> = patterns.iter().map(as_regex).collect();
    let mut regexes = Vec::new();
    if args.case != Case::Sensitive {
        regexes.extend(typed.iter().map(caseless));
    }
    if args.case != Case::Insensitive {
        regexes.extend(typed);
    }
    let builder = Matcher::builder().syntax(Syntax::Regex).budget(Budget::Cost(0));
    let search = setup::opening(args, &builder.build_many(regexes).ok()?);
    Some(search.omit_empty_inputs(setup::omits_empty_inputs(args)))
}
