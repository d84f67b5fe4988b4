//! Every flag, defined once: its names, its help and what it does.
//!
//! The parser, `--help`, the man page and the completions are all made from these tables. Flags
//! take effect in order, so a later one overrides an earlier one.

mod flag;
mod matching;
mod printing;
mod tasks;
mod walking;

pub use flag::{Action, Flag};

pub const GROUPS: [(&str, &[Flag]); 11] = [
    ("Patterns", matching::PATTERNS),
    ("What to forgive", matching::READINGS),
    ("Budget and costs", matching::COSTS),
    ("Conditions and records", matching::SELECTION),
    ("DNA", matching::DNA),
    ("Ranking, comparing and fixing", tasks::TASKS),
    ("Which files", walking::FILES),
    ("Reading files", walking::READING),
    ("Instead of lines", printing::MODES),
    ("Printing lines", printing::LINES),
    ("Other", tasks::OTHER),
];

pub fn all() -> impl Iterator<Item = &'static Flag> {
    GROUPS.iter().flat_map(|&(_, flags)| flags)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    #[test]
    fn no_name_is_taken_twice() {
        let mut taken = HashSet::new();
        for flag in super::all() {
            let shorts = flag.shorts.chars().map(|short| format!("-{short}"));
            for name in shorts.chain(flag.long_names().map(|long| format!("--{long}"))) {
                assert!(crate::cli::foreign::answer(&name).is_none(), "{name} is also refused");
                assert!(taken.insert(name.clone()), "{name}");
            }
        }
    }
}
