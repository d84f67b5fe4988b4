//! Builds the command line that repeats an interactive search without the screen. It is printed
//! when the screen closes.

use neargrep::{Boundary, Budget, Case, Syntax};

use super::results::ResultKind;
use super::state::ScreenState;
use crate::cli::args::Command;

/// The long names of the flags that are not copied from the original command line. [`plain`] writes
/// them from the current state instead, since keys may have changed them.
const CHANGEABLE_FLAGS: [&str; 14] = [
    "locate",
    "names",
    "interactive",
    "rank",
    "regexp",
    "max-errors",
    "loose",
    "ignore-case",
    "smart-case",
    "case-sensitive",
    "word-regexp",
    "line-regexp",
    "regex",
    "fixed-strings",
];

/// Returns a shell command that prints the results that are now on the screen.
pub fn plain(state: &ScreenState) -> String {
    let args = &state.args;
    let is_nrg = state.args.command == Command::Nrg;
    let is_pattern = !state.finds_names() && !state.locates();
    let flags = [
        (state.finds_names(), "--names"),
        (state.locates(), "--locate"),
        (
            is_pattern
                && !args.invert
                && !args.sorts_by_time()
                && state.shown().kind == ResultKind::Matches,
            "--rank",
        ),
        (state.shown().kind != ResultKind::Matches, "--fallback"),
        (args.is_loose(), "--loose"),
        (args.case == Case::Insensitive && !args.is_loose(), "-i"),
        (args.case == Case::Smart, "-S"),
        (args.case == Case::Sensitive && args.is_loose(), "--case-sensitive"),
        (is_pattern && args.boundary == Boundary::Word, "-w"),
        (is_pattern && args.boundary == Boundary::Line, "-x"),
        (is_pattern && args.syntax == Syntax::Regex && !is_nrg, "-E"),
        (args.syntax == Syntax::Literal && is_nrg, "-F"),
    ];
    let mut words = vec![args.command.name().to_string()];
    words.extend(flags.into_iter().filter(|&(is_on, _)| is_on).map(|(_, flag)| flag.into()));
    match args.budget {
        Some(Budget::Cost(cost)) => words.push(format!("-k{cost}")),
        Some(Budget::Percent(share)) => words.push(format!("-k{share}%")),
        _ => {}
    }
    let kept = args
        .given
        .iter()
        .filter(|(long, _)| !CHANGEABLE_FLAGS.contains(long))
        .flat_map(|(_, words)| words);
    words.extend(kept.map(|word| word.to_string_lossy().into()));
    for (flag, spellings) in [("--spelling", &state.chosen), ("--except", &state.struck)] {
        words.extend(spellings.iter().flat_map(|spelling| [flag.into(), spelling.clone()]));
    }
    let paths = args.operands.iter().map(|path| path.to_string_lossy().into());
    let operands: Vec<String> = [state.pattern.value().into()].into_iter().chain(paths).collect();
    if operands.iter().any(|operand| operand.starts_with('-') && operand != "-") {
        words.push("--".into());
    }
    words.iter().chain(&operands).map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

/// Returns `word` quoted for a POSIX shell, or as it is if it needs no quotes.
fn quoted(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|ch| ch.is_alphanumeric() || "-_./:%+,@".contains(ch));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
