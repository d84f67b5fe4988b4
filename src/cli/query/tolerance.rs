//! How far from exact the matches of a command may be.

use neargrep::Budget;
use neargrep::edit::Cost;
use neargrep::search::Ranking;

use crate::cli::args::{Args, Command, Mode};

const EXACT: Budget = Budget::Cost(0);

/// The budgets of a search, and how it chooses among the matches within them.
#[derive(Debug, PartialEq)]
pub struct Tolerance {
    /// The budget of the main patterns. Under a fallback it limits the guess.
    pub patterns: Budget,
    /// The budget of `--and` and `--not`.
    pub conditions: Budget,
    pub ranking: Option<Ranking>,
}

impl Tolerance {
    /// `has_pattern` is false for a search of logs that selects every line, where nothing can be guessed.
    pub fn new(args: &Args, has_pattern: bool) -> Self {
        let given = args.budget.unwrap_or_default();
        let all_within = |budget| Self { patterns: budget, conditions: budget, ranking: None };
        if args.interactive || args.locate && !args.is_ranked() && !args.rank {
            return all_within(given);
        }
        // `--fallback` gives way to the flags that ask for near matches, so that it can be a default.
        if args.asks_for_near_matches() {
            let patterns = if args.is_unbounded() { Budget::Cost(Cost::MAX) } else { given };
            return Self { patterns, conditions: given, ranking: ranking(args) };
        }
        let falls_back = args.fallback && has_pattern && !args.lists_events();
        let is_nrg = args.command == Command::Nrg;
        if is_nrg && (!falls_back || forbids_near_matches(args)) {
            return all_within(args.budget.unwrap_or(EXACT));
        }
        if !falls_back {
            return all_within(given);
        }
        // `--suggest` promises that every line on standard output is an exact match.
        let conditions = if args.suggest { EXACT } else { given };
        if is_nrg && cannot_show_a_guess(args) {
            // Only the guess is left out. The search before it must select the same lines as ever.
            return Self { patterns: EXACT, conditions, ranking: None };
        }
        Self { patterns: given, conditions, ranking: Some(Ranking::Fallback) }
    }
}

fn ranking(args: &Args) -> Option<Ranking> {
    match args.top_lines() {
        limit if args.rank => Some(Ranking::Likeliest(limit)),
        Some(count) => Some(Ranking::Top(count)),
        None if args.best => Some(Ranking::Best),
        None => None,
    }
}

/// Returns whether `nrg` was given a flag with which ripgrep's exact answer is the only right one.
fn forbids_near_matches(args: &Args) -> bool {
    args.invert || args.rg.null_data || args.budget == Some(EXACT) || args.max_count == Some(0)
}

/// Returns whether the output would not let anyone tell a guess from a match.
fn cannot_show_a_guess(args: &Args) -> bool {
    args.quiet || args.mode == Mode::FilesWithoutMatch || args.appearance.passthru
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::args::parse;

    fn tolerance(command: Command, flags: &[&str]) -> Tolerance {
        let mut args = Args { suggest: false, ..parse::defaults(command) };
        parse::apply(&flags.iter().map(Into::into).collect::<Vec<_>>(), &mut args).unwrap();
        Tolerance::new(&args, true)
    }

    #[test]
    fn an_output_flag_of_nrg_turns_off_the_guess_and_leaves_the_conditions_alone() {
        for flag in ["-q", "--files-without-match", "--passthru"] {
            let expected = Tolerance { patterns: EXACT, conditions: Budget::Auto, ranking: None };
            assert_eq!(tolerance(Command::Nrg, &[flag]), expected, "{flag}");
        }
        assert_eq!(tolerance(Command::Nrg, &[]).conditions, Budget::Auto);
    }

    #[test]
    fn suggest_makes_the_conditions_exact_unless_a_ranking_overrides_it() {
        for command in [Command::Neargrep, Command::Nrg] {
            assert_eq!(tolerance(command, &["--suggest", "-k2"]).conditions, EXACT);
            assert_eq!(tolerance(command, &["--suggest", "--rank"]).conditions, Budget::Auto);
        }
    }
}
