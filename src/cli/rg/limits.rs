//! Refusing the flags that ripgrep's search can honour but neargrep's own search cannot.

use anyhow::{Result, ensure};
use neargrep::{Boundary, Case, Syntax};
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::cli::args::Args;
use crate::cli::query::CommandQuery;

/// Fails if neargrep's own search would give `query` another meaning than ripgrep's flags ask for.
pub fn check_for_own_search(args: &Args, query: &CommandQuery) -> Result<()> {
    let patterns = query.near_patterns();
    let options = &query.options;
    let is_regex = options.syntax == Syntax::Regex;
    let has_classes = is_regex && patterns.iter().any(|regex| regex.contains(['\\', '.', '[']));
    let depends_on_unicode =
        has_classes || options.boundary == Boundary::Word || options.case != Case::Sensitive;
    ensure!(
        !(args.rg.no_unicode && depends_on_unicode),
        "--no-unicode is only for ripgrep's exact search; leave it out, or write classes such as [a-z]"
    );
    let crosses_lines = |pattern: &&String| {
        pattern.contains('\n') || is_regex && may_match_line_end(pattern, args.rg.multiline_dotall)
    };
    ensure!(
        !args.rg.multiline || options.is_wrapped || !patterns.iter().any(crosses_lines),
        "-U is only for ripgrep's exact search; use --wrapped for a near match across lines"
    );
    Ok(())
}

/// Returns whether some part of `regex` can match a newline. An invalid regex cannot.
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
