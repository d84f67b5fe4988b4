//! `nrg`: ripgrep's search, on ripgrep's own crates, and the closest lines where it finds nothing.

mod exact;
mod fallback;
mod indexed;
mod matcher;
mod printer;
mod reader;
mod writer;

use anyhow::Result;
use neargrep::{Accents, Budget};

use crate::cli::args::{Args, Mode, PatternSource};
use crate::cli::run::search;
use exact::Exact;

/// Returns whether anything was found.
pub fn search(args: &mut Args) -> Result<bool> {
    search::sort_operands(args)?;
    if needs_own_engine(args) {
        let texts = args.patterns.iter().filter_map(|source| match source {
            PatternSource::Text(text) => Some(text.clone()),
            PatternSource::File(_) => None,
        });
        matcher::ensure_no_need_of_pcre2(args, &texts.collect::<Vec<_>>())?;
        if !(args.asks_for_near_matches() || args.falls_back() && may_fall_back(args)) {
            args.fallback = false;
            args.budget.get_or_insert(Budget::Cost(0));
        }
        return search::run(args, None);
    }
    let patterns = matcher::patterns(args)?;
    let is_silent = args.suggest && args.no_messages;
    let falls_back = args.fallback && may_fall_back(args) && !patterns.is_empty() && !is_silent;
    let mut exact = match Exact::run(args, &patterns, falls_back) {
        Ok(exact) => exact,
        Err(error) if falls_back && error.is::<matcher::Invalid>() => {
            return fallback::as_literal_text(args, patterns, error);
        }
        Err(error) => return Err(error),
    };
    let copy = exact.take_copy();
    if !falls_back
        || exact.has_matched()
        || copy.is_none() && !fallback::can_be_read_again(&mut args.operands)
    {
        return Ok(exact.finish());
    }
    if args.suggest {
        let is_found = exact.finish();
        fallback::suggest(args, patterns, copy);
        return Ok(is_found);
    }
    Ok(fallback::print(args, patterns, copy) || exact.finish())
}

/// Whether a near answer would be a right one.
fn may_fall_back(args: &Args) -> bool {
    let asks_what_is_absent = args.quiet || args.invert || args.mode == Mode::FilesWithoutMatch;
    let is_off = args.budget == Some(Budget::Cost(0)) || args.max_count == Some(0);
    !(asks_what_is_absent || is_off || args.look.passthru || args.rg.null_data)
}

/// Whether a flag asks for what ripgrep's search cannot do.
fn needs_own_engine(args: &Args) -> bool {
    let reads = !args.ignored.is_empty()
        || !args.skipped.is_empty()
        || !args.same.is_empty()
        || args.accents == Accents::Ignored;
    let has_conditions = [&args.and, &args.not, &args.filters].iter().any(|list| !list.is_empty());
    let selects =
        args.any_order || args.dna || args.wrapped || args.records.is_some() || has_conditions;
    let look = &args.look;
    let prints = args.diff
        || args.bed
        || args.keep_case
        || look.explain
        || look.show_cost
        || look.excerpt.is_some();
    let wants_all_near =
        !args.fallback && args.budget.is_some_and(|budget| budget != Budget::Cost(0));
    reads
        || selects
        || args.asks_for_near_matches()
        || prints
        || wants_all_near
        || args.reads_logs()
        || args.per_member
        || args.rg.opens_archives
}
