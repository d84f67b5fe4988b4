//! Asking the indexes which files ripgrep's search need not read.

use neargrep::search::Search;
use neargrep::{Budget, Case, Matcher, Syntax};

use crate::cli::args::{Args, RegexEngine};
use crate::cli::setup;

/// A longer list would take longer to compile again than an index could save.
const MOST_PATTERNS: usize = 2_000;

/// A search that finds something wherever ripgrep's would, if there is sure to be one.
pub fn search(args: &Args, patterns: &[String]) -> Option<Search> {
    let rg = &args.rg;
    let reads_otherwise =
        args.search_zip || args.pre.is_some() || rg.multiline || rg.null_data || rg.no_unicode;
    let may_be_pcre2 = cfg!(feature = "pcre2") && rg.engine != RegexEngine::Default;
    // Our patterns are composed, which could change a class.
    let are_composed = patterns.iter().all(|pattern| unicode_normalization::is_nfc(pattern));
    let is_served =
        !(args.no_index || args.invert || args.look.passthru || reads_otherwise || may_be_pcre2);
    if !is_served || !are_composed || patterns.len() > MOST_PATTERNS {
        return None;
    }
    // Smart case is judged a little differently, so then the patterns are looked for in both ways.
    let caseless = |pattern: &String| format!("(?i){pattern}");
    let as_regex = |pattern: &String| match args.syntax {
        Syntax::Literal => regex::escape(pattern),
        _ => pattern.clone(),
    };
    let typed: Vec<_> = patterns.iter().map(as_regex).collect();
    let mut regexes: Vec<_> =
        typed.iter().filter(|_| args.case != Case::Sensitive).map(caseless).collect();
    regexes.extend(typed.into_iter().filter(|_| args.case != Case::Insensitive));
    let builder = Matcher::builder().syntax(Syntax::Regex).budget(Budget::Cost(0));
    let search = setup::opening(args, &builder.build_many(regexes).ok()?);
    Some(search.omit_empty_inputs(setup::omits_empty_inputs(args)))
}
