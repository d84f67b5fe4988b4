//! One flag: its names, its help and what it does.

use anyhow::Result;

use crate::cli::args::{Args, Command, Value};

/// One row of a table of flags. Names are stored without their dashes.
pub struct Flag {
    pub long: &'static str,
    /// Each character is a short name.
    shorts: &'static str,
    /// The short names in `nrg`, or `None` if they are the same as in `neargrep`.
    rg_shorts: Option<&'static str>,
    pub aliases: &'static [&'static str],
    /// The long name that undoes the flag. A flag with a value is reset to `auto` by it.
    pub negation: Option<&'static str>,
    /// The help text, or `None` if the flag is accepted but not documented.
    pub help: Option<&'static str>,
    /// Values for completions to offer.
    pub choices: &'static [&'static str],
    pub action: Action,
}

/// How a flag changes the `Args`. `name` is the placeholder for the value in the help.
pub enum Action {
    /// Takes no value. The function gets `false` if the flag's negation was given.
    Switch(fn(&mut Args, bool)),
    /// Takes a value only after an equals sign.
    Optional { name: &'static str, take: fn(&mut Args, Option<Value>) -> Result<()> },
    /// Requires a value.
    Value { name: &'static str, take: fn(&mut Args, Value) -> Result<()> },
}

/// Defines a flag that takes no value.
pub const fn switch(long: &'static str, set: fn(&mut Args, bool)) -> Flag {
    Flag::new(long, Action::Switch(set))
}

/// Defines a flag that requires a value.
pub const fn valued(
    long: &'static str,
    name: &'static str,
    take: fn(&mut Args, Value) -> Result<()>,
) -> Flag {
    Flag::new(long, Action::Value { name, take })
}

/// Defines a flag that may have a value after an equals sign.
pub const fn optional(
    long: &'static str,
    name: &'static str,
    take: fn(&mut Args, Option<Value>) -> Result<()>,
) -> Flag {
    Flag::new(long, Action::Optional { name, take })
}

/// Stores a parsed value. It returns `Ok` so that the action of a flag can be one expression.
pub fn set<T>(field: &mut T, value: T) -> Result<()> {
    *field = value;
    Ok(())
}

/// Appends a parsed value. Like [`set`], it never fails.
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

    /// Gives the flag different short names in `nrg`.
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
        match self.rg_shorts {
            Some(shorts) if command == Command::Nrg => shorts.chars(),
            _ => self.shorts.chars(),
        }
    }

    /// Returns the long name, the aliases and the negation.
    pub fn long_names(&self) -> impl Iterator<Item = &'static str> {
        [self.long].into_iter().chain(self.aliases.iter().copied()).chain(self.negation)
    }
}
