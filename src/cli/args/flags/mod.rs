//! Every flag, defined once: its names, its help and what it does.
//!
//! The parser, `--help`, the man page and the completions are all made from these tables. Flags
//! take effect in order, so a later one overrides an earlier one.
//!
//! To add a flag, add a row to the table for its heading. A row starts with `switch`, `valued` or
//! `optional` from `flag.rs`. In its closure, `a` is the `Args`, `v` is the flag's value, and `on`
//! is false if the flag's negation was given.

mod flag;
mod logs;
mod matching;
mod printing;
mod ripgrep;
mod tasks;
mod walking;

pub use flag::{Action, Flag};

use super::parsed::Command;

/// The flags that both commands have, under their headings in the help.
const GROUPS: [(&str, &[Flag]); 13] = [
    ("Patterns", matching::PATTERNS),
    ("What to forgive", matching::READINGS),
    ("Budget and costs", matching::COSTS),
    ("Conditions and records", matching::SELECTION),
    ("Times, levels and fields", logs::ENTRIES),
    ("Events of logs", logs::EVENTS),
    ("DNA", matching::DNA),
    ("Ranking, comparing and fixing", tasks::TASKS),
    ("Which files", walking::FILES),
    ("Reading files", walking::READING),
    ("Instead of lines", printing::MODES),
    ("Printing lines", printing::LINES),
    ("Other", tasks::OTHER),
];

/// Returns each flag of `command` with its heading. In `nrg`, a flag of its own replaces a shared
/// flag of the same name.
pub fn grouped(command: Command) -> impl Iterator<Item = (&'static str, &'static Flag)> {
    let own: &[Flag] = if command == Command::Nrg { ripgrep::OWN } else { &[] };
    let is_replaced =
        move |flag: &Flag| own.iter().flat_map(Flag::long_names).any(|name| name == flag.long);
    let shared =
        GROUPS.iter().flat_map(|&(heading, flags)| flags.iter().map(move |flag| (heading, flag)));
    shared
        .filter(move |(_, flag)| !is_replaced(flag))
        .chain(own.iter().map(|flag| ("As in ripgrep", flag)))
}

pub fn all(command: Command) -> impl Iterator<Item = &'static Flag> {
    grouped(command).map(|(_, flag)| flag)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::Command;

    #[test]
    fn no_name_is_taken_twice() {
        for command in [Command::Neargrep, Command::Nrg] {
            let mut taken = HashSet::new();
            for flag in super::all(command) {
                let shorts = flag.shorts(command).map(|short| format!("-{short}"));
                for name in shorts.chain(flag.long_names().map(|long| format!("--{long}"))) {
                    let is_refused = command == Command::Neargrep
                        && crate::cli::args::foreign::answer(&name).is_some();
                    assert!(!is_refused && taken.insert(name.clone()), "{name}");
                }
            }
        }
    }
}
