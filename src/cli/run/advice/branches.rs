//! The branches of a pattern such as `a|b` that have no match, although another has.

use anyhow::Result;
use neargrep::Syntax;
use neargrep::search::{Detail, IndexView, Suggestion};
use regex_syntax::ast::{Ast, parse::Parser};

use crate::cli::args::Args;
use crate::cli::console;
use crate::cli::output::suggestions;
use crate::cli::query::{CommandQuery, PatternList};
use crate::cli::run::trial::FirstMatch;
use crate::cli::setup;

/// A pattern with more branches than this is a list that is not all expected to match.
const MAX_BRANCHES: usize = 8;

/// Names each branch that matches nothing but has a near spelling. Several patterns count as branches.
pub fn suggest(args: &Args, query: &CommandQuery) {
    let is_regex = query.options.syntax == Syntax::Regex;
    let patterns = query.patterns.texts.iter();
    let branches: Vec<_> = patterns
        .flat_map(|pattern| if is_regex { branches_of(pattern) } else { vec![pattern.clone()] })
        .collect();
    if !(2..=MAX_BRANCHES).contains(&branches.len()) || !query.falls_back() || args.rg.multiline {
        return;
    }
    let view = IndexView::default();
    for branch in branches {
        let spellings = near_spellings(args, query, &branch, &view).unwrap_or_default();
        if !spellings.is_empty() {
            console::say(format_args!(
                "no match for {branch}; did you mean{}",
                suggestions::list(&spellings)
            ));
        }
    }
}

/// Returns the sure guesses at `branch`, or none if it has a match.
fn near_spellings(
    args: &Args,
    query: &CommandQuery,
    branch: &str,
    view: &IndexView,
) -> Result<Vec<Suggestion>> {
    let query = CommandQuery { patterns: PatternList::of(vec![branch.into()]), ..query.clone() };
    let search = setup::search(args, &query, &query.matcher()?)?;
    let search = search.detail(Detail::Existence).index_view(view).omit_empty_inputs(true);
    let mut sink = FirstMatch::default();
    search.walk(&setup::walk(args, &query.paths)?, &mut sink)?;
    sink.suggestions.retain(Suggestion::is_sure);
    Ok(sink.suggestions)
}

/// Returns a regex for each branch of the only alternation of `regex`, with all that stands around
/// that. Returns the regex itself if it has no alternation or several.
fn branches_of(regex: &str) -> Vec<String> {
    let Ok(ast) = Parser::new().parse(regex) else { return vec![regex.into()] };
    // Flags that one branch sets hold in the later ones too, and would be lost with it.
    let has_flags = regex.match_indices("(?").any(|(at, _)| !regex[at + 2..].starts_with(':'));
    let ([Ast::Alternation(alternation)], false) = (&alternations(&ast)[..], has_flags) else {
        return vec![regex.into()];
    };
    let (before, after) =
        (&regex[..alternation.span.start.offset], &regex[alternation.span.end.offset..]);
    let branch = |ast: &Ast| {
        [before, &regex[ast.span().start.offset..ast.span().end.offset], after].concat()
    };
    alternation.asts.iter().map(branch).collect()
}

/// Returns the outermost alternations of `ast` that are not repeated.
fn alternations(ast: &Ast) -> Vec<&Ast> {
    match ast {
        Ast::Alternation(_) => vec![ast],
        Ast::Group(group) => alternations(&group.ast),
        Ast::Concat(concat) => concat.asts.iter().flat_map(alternations).collect(),
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::branches_of;

    #[test]
    fn each_branch_keeps_what_stands_around_it() {
        assert_eq!(branches_of("get_user|[|]x"), ["get_user", "[|]x"]);
        assert_eq!(branches_of(r"fn (get|set)\b"), [r"fn (get)\b", r"fn (set)\b"]);
        for whole in ["(?i)a|b", "(a|b)+", "(a|b)(c|d)"] {
            assert_eq!(branches_of(whole), [whole]);
        }
    }
}
