//! `nrg`: ripgrep's search, on ripgrep's own crates, and the closest lines where it finds nothing.

mod exact;
mod matcher;
mod printer;
mod reader;
mod writer;

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, ensure};
use neargrep::{Accents, Budget};

use crate::cli::args::{Args, Mode, PatternSource};
use crate::cli::console;
use crate::cli::run::search;

/// Returns whether anything was found.
pub fn search(args: &mut Args) -> Result<bool> {
    ensure!(!args.rg.wants_pcre2, "PCRE2 is not available in this build of ripgrep");
    if needs_own_engine(args) {
        if !(args.asks_for_near_matches() || args.fallback && may_fall_back(args)) {
            args.fallback = false;
            args.budget.get_or_insert(Budget::Cost(0));
        }
        return search::run(args, None);
    }
    search::sort_operands(args)?;
    let patterns = matcher::patterns(args)?;
    let falls_back = args.fallback && may_fall_back(args) && !patterns.is_empty();
    let mut exact = exact::Exact::run(args, &patterns, falls_back)?;
    if falls_back && !exact.has_matched() {
        let copy = exact.take_copy();
        args.patterns = patterns.into_iter().map(PatternSource::Text).collect();
        args.rg.has_found_nothing = true;
        // Whatever is wrong with an input has been said. A regex that only ripgrep takes is no error.
        console::mute();
        if (copy.is_some() || can_be_read_again(&mut args.operands))
            && search::run(args, copy).unwrap_or(false)
        {
            return Ok(true);
        }
    }
    Ok(exact.finish())
}

/// Whether a near answer would be a right one.
fn may_fall_back(args: &Args) -> bool {
    let asks_what_is_absent = args.quiet || args.invert || args.mode == Mode::FilesWithoutMatch;
    let is_off = args.budget == Some(Budget::Cost(0)) || args.max_count == Some(0);
    !(asks_what_is_absent || is_off || args.look.passthru || args.rg.null_data)
}

/// Whether a flag asks for what ripgrep's search cannot do.
fn needs_own_engine(args: &Args) -> bool {
    let reads =
        !args.ignored.is_empty() || !args.skipped.is_empty() || args.accents == Accents::Ignored;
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
        || args.per_member
        || args.rg.opens_archives
}

/// Drops the operands that are pipes or the like. Returns whether there is still something to search.
fn can_be_read_again(operands: &mut Vec<OsString>) -> bool {
    let is_implicit = operands.is_empty();
    operands.retain(|operand| {
        operand != "-" && (Path::new(operand).is_file() || Path::new(operand).is_dir())
    });
    is_implicit || !operands.is_empty()
}
