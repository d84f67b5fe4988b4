//! One flag: its names, its help and what it does.

use anyhow::Result;

use crate::cli::args::Value;
use crate::cli::args::{Args, Command};

pub struct Flag {
    pub long: &'static str,
    /// Each character is a short name.
    shorts: &'static str,
    /// Those in `nrg`, where they differ.
    rg_shorts: Option<&'static str>,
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
    /// Takes a value only after an equals sign.
    Optional {
        name: &'static str,
        take: fn(&mut Args, Option<Value>) -> Result<()>,
    },
    Value {
        name: &'static str,
        take: fn(&mut Args, Value) -> Result<()>,
    },
}

pub const fn switch(long: &'static str, set: fn(&mut Args, bool)) -> Flag {
    Flag::new(long, Action::Switch(set))
}

pub const fn valued(
    long: &'static str,
    name: &'static str,
    take: fn(&mut Args, Value) -> Result<()>,
) -> Flag {
    Flag::new(long, Action::Value { name, take })
}

pub const fn optional(
    long: &'static str,
    name: &'static str,
    take: fn(&mut Args, Option<Value>) -> Result<()>,
) -> Flag {
    Flag::new(long, Action::Optional { name, take })
}

/// Stores a value that has been parsed.
pub fn set<T>(field: &mut T, value: T) -> Result<()> {
    *field = value;
    Ok(())
}

pub fn add<T>(list: &mut Vec<T>, value: T) -> Result<()> {
    list.push(value);
    Ok(())
}

impl Flag {
    const fn new(long: &'static str, action: Action) -> Self {
        Self {
            long,
            shorts: "",
            rg_shorts: None,
            aliases: &[],
            negation: None,
            help: None,
            choices: &[],
            action,
        }
    }

    pub const fn short(self, shorts: &'static str) -> Self {
        Self { shorts, ..self }
    }

    pub const fn in_rg(self, shorts: &'static str) -> Self {
        Self { rg_shorts: Some(shorts), ..self }
    }

    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub const fn negation(self, name: &'static str) -> Self {
        Self { negation: Some(name), ..self }
    }

    pub const fn choices(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }

    pub const fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }

    pub fn shorts(&self, command: Command) -> impl Iterator<Item = char> + use<> {
        self.rg_shorts.filter(|_| command == Command::Nrg).unwrap_or(self.shorts).chars()
    }

    pub fn long_names(&self) -> impl Iterator<Item = &'static str> {
        [self.long].into_iter().chain(self.aliases.iter().copied()).chain(self.negation)
    }
}
