//! Parsing the command line and the files of default flags into [`Args`].

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use bstr::ByteSlice;
use lexopt::{Arg, Parser};
use neargrep::edit::Costs;
use neargrep::{Budget, Syntax};

use super::flags::{self, Action, Flag};
use super::foreign;
use super::parsed::{Args, Command};
use super::value::Value;
use crate::cli::console;

/// Parses the command line of this process, on top of any files of defaults.
///
/// `built_as` is the command of this executable. It becomes `nrg` if the program is named `rg` or
/// `nrg`, or if its first word is `--rg`.
pub fn from_environment(built_as: Command) -> Result<Args> {
    let mut words: Vec<_> = std::env::args_os().collect();
    let program = if words.is_empty() { OsString::new() } else { words.remove(0) };
    let is_named_rg =
        Path::new(&program).file_stem().is_some_and(|name| name == "rg" || name == "nrg");
    let is_asked = words.first().is_some_and(|word| word == "--rg");
    let command = if is_named_rg || is_asked { Command::Nrg } else { built_as };
    console::set_program_name(command.name());
    let words = &words[usize::from(is_asked)..];
    let mut args = defaults(command);
    apply(words, &mut args)?;
    let variables = match command {
        Command::Neargrep => &["NEARGREP_CONFIG_PATH"][..],
        Command::Nrg => &["RIPGREP_CONFIG_PATH", "NRG_CONFIG_PATH"],
    };
    let set = variables.iter().filter_map(|&name| Some((name, std::env::var_os(name)?)));
    let configs: Vec<_> = set.filter(|(_, path)| !path.is_empty() && !args.skips_config).collect();
    if configs.is_empty() {
        return Ok(args);
    }
    // The first parse was needed to find `--no-config`. Start again with the files, so that the
    // command line overrides them.
    args = defaults(command);
    for (variable, path) in configs {
        let place = || format!("{} (from {variable})", path.display());
        match std::fs::read(&path) {
            Ok(text) => apply(&config_words(&text), &mut args).with_context(place)?,
            Err(error) => console::say(format_args!("{}: {error}", place())),
        }
    }
    args.configured = args.given.drain(..).map(|(long, _)| long).collect();
    apply(words, &mut args)?;
    Ok(args)
}

/// Returns the arguments of `command` before any flag is applied.
pub fn defaults(command: Command) -> Args {
    match command {
        Command::Neargrep => Args::default(),
        Command::Nrg => {
            let suggest = std::env::var_os("NRG_SUGGEST")
                .is_some_and(|value| !value.is_empty() && value != "0");
            Args { command, syntax: Syntax::Regex, fallback: true, suggest, ..Args::default() }
        }
    }
}

/// Returns the words of a file of defaults, which has one on each line. Blank lines and comments
/// are skipped.
fn config_words(text: &[u8]) -> Vec<OsString> {
    let lines = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text).lines().map(<[u8]>::trim_ascii);
    let words = lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"));
    words.map(|word| word.to_os_str_lossy().into_owned()).collect()
}

/// Applies the flags among `words` to `args` in order, and appends the operands.
pub fn apply(words: &[OsString], args: &mut Args) -> Result<()> {
    let mut parser = Parser::from_args(words);
    let command = args.command;
    // Digits in one word, as in `-12`, form one budget. This holds the number so far.
    let mut digits = None::<u64>;
    loop {
        if digits.is_some() && parser.try_raw_args().is_some() {
            // The word that held the digits has ended.
            digits = None;
        }
        let earlier = digits.take();
        let (name, flag) = match parser.next().map_err(explain)? {
            None => return Ok(()),
            Some(Arg::Value(operand)) => {
                args.operands.push(operand);
                continue;
            }
            Some(Arg::Short(digit @ '0'..='9')) if digit != '0' || earlier.is_some() => {
                let tens = earlier.unwrap_or(0).saturating_mul(10);
                digits = Some(tens.saturating_add(digit as u64 - '0' as u64));
                args.budget = digits.map(Budget::Cost);
                continue;
            }
            Some(Arg::Short(short)) => {
                args.is_short_h |= short == 'h';
                (
                    format!("-{short}"),
                    flags::all(command).find(|flag| flag.shorts(command).any(|own| own == short)),
                )
            }
            Some(Arg::Long(long)) => {
                let has_name = |flag: &&Flag| flag.long_names().any(|name| name == long);
                (format!("--{long}"), flags::all(command).find(has_name))
            }
        };
        let flag = flag.ok_or_else(|| unknown(&name, command))?;
        let is_negated = flag.negation.is_some() && flag.negation == name.strip_prefix("--");
        let mut given = vec![OsString::from(&name)];
        match flag.action {
            Action::Switch(set) => set(args, !is_negated),
            Action::Optional { take, .. } => {
                take(args, parser.optional_value().map(Value)).context(name)?
            }
            Action::Value { take, .. } => {
                let value = if is_negated { "auto".into() } else { value_of(flag, &mut parser)? };
                if !is_negated {
                    given.push(value.clone());
                }
                let shown = value.display().to_string();
                take(args, Value(value)).with_context(|| format!("{name} '{shown}'"))?;
            }
        }
        args.given.push((flag.long, given));
    }
}

/// Takes the value of `flag` from the command line.
fn value_of(flag: &Flag, parser: &mut Parser) -> Result<OsString> {
    // ripgrep's `--color` always has a value, and grep's need not.
    if flag.long == "color"
        && let Some(mut rest) = parser.try_raw_args()
    {
        let is_choice = |word: &std::ffi::OsStr| flag.choices.iter().any(|&choice| word == choice);
        return Ok(rest.next_if(is_choice).unwrap_or("auto".into()));
    }
    parser.value().map_err(explain)
}

fn explain(error: lexopt::Error) -> anyhow::Error {
    anyhow!("{error}; see --help")
}

/// Returns the error for an unknown flag, with an alternative or a likely spelling if there is one.
fn unknown(name: &str, command: Command) -> anyhow::Error {
    if command == Command::Neargrep
        && let Some(answer) = foreign::answer(name)
    {
        return anyhow!("{name} is not supported; {answer}");
    }
    let typed = name.strip_prefix("--").unwrap_or_default();
    let distance =
        |long| Some((Costs::TYPO.distance_within(typed, long, typed.len() as u64 / 3)?, long));
    match flags::all(command).flat_map(Flag::long_names).filter_map(distance).min() {
        Some((_, long)) => anyhow!("unknown flag {name}; did you mean --{long}?"),
        None => anyhow!("unknown flag {name}; see --help, or put -e before a pattern like it"),
    }
}
