//! Every flag, defined once: its names, its help and what it does.
//!
//! The parser, `--help`, the man page and the completions are all made from these tables. Flags
//! take effect in order, so a later one overrides an earlier one.

mod matching;
mod printing;
mod tasks;
mod walking;

use anyhow::Result;

use super::args::Args;
use super::value::Value;

pub const GROUPS: [(&str, &[Flag]); 9] = [
    ("Patterns", matching::PATTERNS),
    ("Budget and costs", matching::COSTS),
    ("Conditions and records", matching::SELECTION),
    ("Ranking, comparing and fixing", tasks::TASKS),
    ("Which files", walking::FILES),
    ("Reading", walking::READING),
    ("Instead of lines", printing::MODES),
    ("Printing lines", printing::LINES),
    ("Other", tasks::OTHER),
];

pub fn all() -> impl Iterator<Item = &'static Flag> {
    GROUPS.iter().flat_map(|&(_, flags)| flags)
}

pub struct Flag {
    pub long: &'static str,
    /// Each character is a short name.
    pub shorts: &'static str,
    pub aliases: &'static [&'static str],
    /// The name that undoes it.
    pub negation: Option<&'static str>,
    /// With none, the flag is accepted but not advertised.
    pub help: Option<&'static str>,
    /// Values for completions to offer.
    pub choices: &'static [&'static str],
    pub action: Action,
}

pub enum Action {
    /// Is told whether the flag, and not its negation, was given.
    Switch(fn(&mut Args, bool)),
    Value {
        name: &'static str,
        take: fn(&mut Args, Value) -> Result<()>,
    },
}

const fn switch(long: &'static str, set: fn(&mut Args, bool)) -> Flag {
    Flag::new(long, Action::Switch(set))
}

const fn valued(
    long: &'static str,
    name: &'static str,
    take: fn(&mut Args, Value) -> Result<()>,
) -> Flag {
    Flag::new(long, Action::Value { name, take })
}

/// Stores a value that has been parsed.
fn set<T>(field: &mut T, value: T) -> Result<()> {
    *field = value;
    Ok(())
}

fn add<T>(list: &mut Vec<T>, value: T) -> Result<()> {
    list.push(value);
    Ok(())
}

impl Flag {
    const fn new(long: &'static str, action: Action) -> Self {
        Self { long, shorts: "", aliases: &[], negation: None, help: None, choices: &[], action }
    }

    const fn short(self, shorts: &'static str) -> Self {
        Self { shorts, ..self }
    }

    const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    const fn negation(self, name: &'static str) -> Self {
        Self { negation: Some(name), ..self }
    }

    const fn choices(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }

    const fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    pub fn long_names(&self) -> impl Iterator<Item = &'static str> {
        [self.long].into_iter().chain(self.aliases.iter().copied()).chain(self.negation)
    }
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
