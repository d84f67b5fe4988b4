//! Deciding from the flags how a search opens and decodes its inputs.

use anyhow::{Context, Result};
use neargrep::Matcher;
use neargrep::search::{Records, Search, Unpack};

use crate::cli::args::{Args, Command};
use crate::cli::query::CommandQuery;

/// Returns how far to unpack the files that are found in directories, and how far all other inputs.
pub fn unpacking(args: &Args) -> (Unpack, Unpack) {
    let opens_archives = args.command == Command::Neargrep
        || args.rg.opens_archives
        || args.per_member
        || args.locate
        || args.reads_logs();
    let most = if opens_archives { Unpack::Everything } else { Unpack::Compressed };
    let walked = if args.search_zip || args.rg.opens_archives || args.reads_logs() {
        most
    } else {
        Unpack::Nothing
    };
    let named = if opens_archives || args.dna { most } else { walked };
    (walked, named)
}

/// Returns a search for `matcher` that opens and decodes its inputs as the flags say.
pub fn opening(args: &Args, matcher: &Matcher) -> Search {
    with_opening(Search::new(matcher), args)
}

/// Makes `search` open and decode its inputs as the flags say.
pub fn with_opening(search: Search, args: &Args) -> Search {
    let (walked, named) = unpacking(args);
    let mut search = search
        .use_index(!args.no_index)
        .encoding(args.encoding)
        .nul_lines(args.rg.null_data)
        .unpack(walked, named)
        .per_member(args.per_member)
        .plain_documents(!args.keeps_typography)
        .threads(args.threads)
        .memory_map(args.mmap != Some(false));
    if let Some(rule) = args.binary {
        search = search.binary(rule);
    }
    if let Some(limit) = args.line_limit {
        search = search.max_line_length(limit);
    }
    match &args.pre {
        Some(program) => search.preprocess(program, &args.pre_globs),
        None => search,
    }
}

/// Makes `search` select the query's kind of record. Fails if the regex that separates records is
/// not valid.
pub fn with_records(search: Search, query: &CommandQuery) -> Result<Search> {
    let flag = match query.records {
        Records::StartingAt(_) => "--record-start",
        Records::DelimitedBy(_) => "--delimiter",
        _ => return Ok(search.records(query.records.clone())),
    };
    // Check the regex in a search with no other option, so that any error is about this flag.
    Search::new(&Matcher::new("")?).records(query.records.clone()).check().context(flag)?;
    Ok(search.records(query.records.clone()))
}
