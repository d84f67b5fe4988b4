//! `nrg`: ripgrep's search, on ripgrep's own crates, followed by a guess if it finds nothing.
//!
//! Start at [`search()`]. `exact` runs ripgrep's search, with the parts that `matcher`, `reader`,
//! `printer` and `writer` build from the flags, and `indexed` lets it skip files. If nothing
//! matches, `fallback` runs neargrep's own search for a guess. Flags that ripgrep lacks go straight
//! to that search, and `limits` refuses those of ripgrep's flags that it cannot honour.

mod exact;
mod fallback;
mod indexed;
mod limits;
mod matcher;
mod printer;
mod reader;
mod writer;

use anyhow::Result;
use neargrep::Budget;
use neargrep::search::{Guessing, IndexView};

use crate::cli::args::{Args, conflicts};
use crate::cli::query::{CommandQuery, Operands, PatternList, PatternOptions};
use crate::cli::run::{advice, search};
use exact::ExactSearch;

/// Runs the search of `nrg`. Returns whether anything was found.
pub fn search(args: &Args) -> Result<bool> {
    let view = &IndexView::default();
    if needs_own_search(args) {
        conflicts::check(args)?;
        let query = &CommandQuery::resolve(args)?;
        if query.quote.is_none() {
            matcher::ensure_no_need_of_pcre2(args, &query.patterns.texts)?;
        }
        limits::check_for_own_search(args, query)?;
        return search::run(args, query, view, None);
    }
    let operands = Operands::split(args)?;
    let patterns = PatternList::of(matcher::read_patterns(args, &operands.patterns)?);
    let query = &CommandQuery::new(args, Some(patterns), operands.paths)?;
    let only_suggests = query.guessing == Guessing::Suggestions;
    let is_silent = only_suggests && args.no_messages;
    let falls_back = query.falls_back() && !query.patterns.texts.is_empty() && !is_silent;

    let mut exact = match ExactSearch::run(args, query, view, falls_back) {
        Ok(exact) => exact,
        Err(error) if falls_back && error.is::<matcher::InvalidRegex>() => {
            return fallback::as_literal_text(args, query, view, error);
        }
        Err(error) => return Err(error),
    };
    if !falls_back || exact.has_matched() {
        return Ok(exact.finish());
    }
    let copy = exact.take_copy();
    let Some(guess) = fallback::second_query(query, copy.is_some()) else {
        return Ok(exact.finish());
    };
    if only_suggests {
        let is_found = exact.finish();
        fallback::suggest(args, &guess, view, copy.clone());
        advice::about_stream(args, query, copy);
        return Ok(is_found);
    }
    if fallback::print(args, &guess, view, copy.clone()) {
        return Ok(true);
    }
    let is_found = exact.finish();
    advice::about_stream(args, query, copy);
    Ok(is_found)
}

/// Returns whether a flag asks for something that ripgrep's search cannot do.
fn needs_own_search(args: &Args) -> bool {
    let has_conditions =
        [&args.and, &args.not, &args.where_regexes].iter().any(|list| !list.is_empty());
    let selects =
        args.any_order || args.dna || args.wrapped || args.records.is_some() || has_conditions;
    let appearance = &args.appearance;
    let prints = args.diff
        || args.bed
        || args.keep_case
        || appearance.explain
        || appearance.show_cost
        || appearance.excerpt.is_some();
    let wants_all_near =
        !args.fallback && args.budget.is_some_and(|budget| budget != Budget::Cost(0));
    PatternOptions::new(args).has_readings()
        || selects
        || args.asks_for_near_matches()
        || prints
        || wants_all_near
        || args.reads_logs()
        || args.per_member
        || args.per_file
        || args.rg.opens_archives
}
