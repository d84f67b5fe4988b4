//! Expanding wildcards such as `*.log`, which a Windows shell leaves to the program.

use super::parsed::Args;

/// Returns `args` unchanged, because the shell has already expanded any wildcards.
#[cfg(not(windows))]
pub fn expand(args: Args) -> Args {
    args
}

/// Replaces each path that has wildcards with the paths that it matches, if there are any.
#[cfg(windows)]
pub fn expand(mut args: Args) -> Args {
    use super::parsed::Task;

    let first_path = match args.task {
        Task::Search => usize::from(args.patterns.is_empty() && !args.is_about_events()),
        Task::ListFiles => 0,
        _ => return args,
    };
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    for operand in args.operands.split_off(first_path.min(args.operands.len())) {
        // Brackets are common in file names and are not wildcards on Windows, so they are escaped.
        let wildcard = operand.to_str().filter(|path| path.contains(['*', '?']));
        let paths =
            wildcard.and_then(|path| glob::glob_with(&path.replace('[', "[[]"), options).ok());
        let paths: Vec<_> = paths.into_iter().flatten().flatten().map(Into::into).collect();
        args.operands.extend(if paths.is_empty() { vec![operand] } else { paths });
    }
    args
}
