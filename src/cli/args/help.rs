//! Rendering the help, the man page and the completions from the tables of flags.

use std::io::Write;

use clap::builder::{PossibleValuesParser, ValueHint};
use clap::{Arg, ArgAction};

use super::flags::{self, Action, Flag};
use super::parsed::{Command, InfoDocument};

const VERSION: &str = env!("CARGO_PKG_VERSION");

const EXAMPLES: &str = "\
Examples:
  neargrep --fallback kmaloc            exact lines, or else a sure guess
  neargrep -k 3 'conection reset' a.gz  up to 3 edits, in a compressed log
  neargrep -w --tally receive           which spellings exist, and how often";

const USAGE: &str = "\
neargrep [OPTIONS] PATTERN [PATH]...
       neargrep [OPTIONS] (-e PATTERN | -f FILE)... [PATH]...
       neargrep [OPTIONS] (--compare | --compare-files) A B";

const SHORT_HELP: &str = "\
Usage: neargrep [OPTIONS] PATTERN [PATH]...

Match    -k N  allow N edits   -i  ignore case   -w  whole words   -E  regex
         -e P, -f FILE  several patterns   --and P, --not P  conditions
Forgive  --loose  case, accents, name style   --letters-only   --same 0O,1Il
         --ignore-numbers   --wrapped  line breaks   --any-order   --dna
Choose   --fallback  exact, else a sure guess   --rank  the likeliest first
         --best, --top N  the closest lines   -Q  search as you type
Fix      --tally  each spelling   --replace TEXT [--diff]  lines, or a patch
Logs     --since 1h, --level warn, --field NAME, --sort time, --histogram
         --events  the kinds of line   --new-since, --changed-since FILE|TIME
Show     -n  line numbers   -o  only hits   -C N  context   --excerpt N
         -c  counts   -l  file names   --show-cost, --explain  how far off
Files    -g GLOB, -t TYPE  which   -u  ignored too   -z  archives, documents
         --index  faster searches   --names  by name   --locate  a pasted block

neargrep lists all that is near. nrg is ripgrep, with a guess where that finds
nothing; for scripts, agents and replacing, use nrg --suggest.
Most flags of grep and ripgrep work too. --help lists them all.
";

const DESCRIPTION: &str = "\
A grep that forgives typos. It prints each line that holds the pattern or something within a few \
edits of it. An edit inserts, deletes or substitutes a character, or swaps two neighbours.

With no PATH it reads standard input if something is piped in, and otherwise searches the current \
directory. In directories it skips hidden and binary files, and what .gitignore, .ignore and \
.rgignore name. A later flag overrides an earlier one.";

const RG_DESCRIPTION: &str = "\
ripgrep's command line, which also forgives typos. Where ripgrep finds something, nrg prints the same. \
Where it would find nothing, nrg prints the lines of a sure guess, and its status is 0. That suits a \
person who reads them, and a picker. It never guesses with -k0, -q, -v, --files-without-match, \
--passthru or --null-data.

In ripgrep's place for a shell, a script, a coding agent or any search-and-replace, use --suggest. The \
output and the status are then always ripgrep's, and guesses go to standard error.";

const RG_USAGE: &str = "\
nrg [OPTIONS] PATTERN [PATH]...
       nrg [OPTIONS] (-e PATTERN | -f FILE)... [PATH]...
       nrg [OPTIONS] --files [PATH]...";

const RG_EXAMPLES: &str = "\
Examples:
  nrg 'fn \\w+_init'        what ripgrep prints
  nrg getUserPagesFast     nothing is spelt so; it finds get_user_pages_fast
  nrg --suggest recieve    ripgrep's output and status; guesses go to stderr";

const RG_SHORT_HELP: &str = "\
Usage: nrg [OPTIONS] PATTERN [PATH]...

In ripgrep's place for scripts, agents and replacing, use --suggest or set
NRG_SUGGEST=1. To list all that is near, use neargrep.

The flags are ripgrep's. neargrep's long flags work too:
  -k N            the most edits in a fallback; -k0 turns it off
  --loose         ignore case, accents, typography and name style
  --rank          all near lines, the likeliest first
  --archives      open archives and documents

--help lists them all.
";

/// The release of ripgrep whose behaviour `nrg` has.
const RIPGREP: &str = "ripgrep 15.2.0";
/// The entry in the list of features, and the sentence that says whether PCRE2 is built in.
const PCRE2: (&str, &str) = if cfg!(feature = "pcre2") {
    ("+pcre2", "PCRE2 is available.")
} else {
    ("-pcre2", "PCRE2 is not available in this build of ripgrep.")
};

const EXIT_STATUS: &str = "0 if something matched, 1 if nothing did, 2 if there was an error.";

/// The environment variables. Each has its name, its meaning, and the only command that reads it,
/// or `None` if both do.
const ENVIRONMENT: [(&str, &str, Option<Command>); 8] = [
    (
        "NEARGREP_CONFIG_PATH",
        "a file of default flags, one word on each line",
        Some(Command::Neargrep),
    ),
    (
        "RIPGREP_CONFIG_PATH",
        "ripgrep's file of default flags, one word on each line",
        Some(Command::Nrg),
    ),
    (
        "NRG_CONFIG_PATH",
        "another, read after it, for the flags that ripgrep lacks",
        Some(Command::Nrg),
    ),
    ("NRG_SUGGEST", "if 1, --suggest is the default, even with --no-config", Some(Command::Nrg)),
    ("NEARGREP_SIMD", "forces avx512, avx2, sse4.2 or portable", None),
    ("NO_COLOR", "turns automatic colour off", None),
    ("XDG_CACHE_HOME", "the folder under which indexes are kept", None),
    ("TMPDIR", "where results and streams wait that do not fit in memory", None),
];

/// The parts of a command's help that do not come from its flags.
struct HelpTexts {
    summary: &'static str,
    description: &'static str,
    usage: &'static str,
    examples: &'static str,
    short_help: &'static str,
}

fn texts(command: Command) -> HelpTexts {
    match command {
        Command::Neargrep => HelpTexts {
            summary: "A grep that forgives typos",
            description: DESCRIPTION,
            usage: USAGE,
            examples: EXAMPLES,
            short_help: SHORT_HELP,
        },
        Command::Nrg => HelpTexts {
            summary: "ripgrep's command line, which also forgives typos",
            description: RG_DESCRIPTION,
            usage: RG_USAGE,
            examples: RG_EXAMPLES,
            short_help: RG_SHORT_HELP,
        },
    }
}

fn environment(command: Command) -> impl Iterator<Item = (&'static str, &'static str)> {
    let own =
        ENVIRONMENT.into_iter().filter(move |(.., only)| only.is_none_or(|only| only == command));
    own.map(|(name, meaning, _)| (name, meaning))
}

impl InfoDocument {
    /// Returns the text of this document for `command`.
    pub fn render(self, command: Command) -> std::io::Result<Vec<u8>> {
        let HelpTexts { description, examples, short_help, .. } = texts(command);
        let mut out = Vec::new();
        let own = format!("neargrep {VERSION}");
        match self {
            Self::ShortHelp => write!(out, "{examples}\n\n{short_help}")?,
            Self::LongHelp => {
                write!(
                    out,
                    "{}\nExit status:\n  {EXIT_STATUS}\n\nEnvironment:\n",
                    describe(command).about(description).render_help()
                )?;
                for (name, meaning) in environment(command) {
                    writeln!(out, "  {name:22}{meaning}")?;
                }
            }
            Self::Version => {
                writeln!(out, "{}", if command == Command::Nrg { RIPGREP } else { &own })?
            }
            // Editors check the first line for ripgrep's version.
            Self::LongVersion => writeln!(
                out,
                "{RIPGREP}\n\nThis is nrg, from {own}: ripgrep's command line, which also forgives typos.\n\n\
                 features:{}\n\n{}",
                PCRE2.0, PCRE2.1
            )?,
            Self::Pcre2Version => writeln!(out, "{}", PCRE2.1)?,
            Self::Manual => manual(command, &mut out)?,
            Self::Completions(shell) => {
                let negations =
                    flags::all(command).filter(|flag| flag.help.is_some()).filter_map(|flag| {
                        let undo =
                            Arg::new(flag.negation?).long(flag.negation?).action(ArgAction::Count);
                        Some(undo.help(format!("Undo --{}.", flag.long)))
                    });
                clap_complete::generate(
                    shell,
                    &mut describe(command).args(negations),
                    command.name(),
                    &mut out,
                );
            }
        }
        Ok(out)
    }
}

/// Appends the man page, in roff.
fn manual(command: Command, out: &mut Vec<u8>) -> std::io::Result<()> {
    let name_aliases = |arg: Arg| {
        let longs = arg.get_visible_aliases().into_iter().flatten().map(|name| format!("--{name}"));
        let shorts =
            arg.get_visible_short_aliases().into_iter().flatten().map(|name| format!("-{name}"));
        match longs.chain(shorts).collect::<Vec<_>>().join(", ") {
            aliases if aliases.is_empty() => arg,
            aliases => {
                let help = format!(
                    "{} Also called {aliases}.",
                    arg.get_help().cloned().unwrap_or_default()
                );
                arg.help(help)
            }
        }
    };
    let man = clap_mangen::Man::new(describe(command).mut_args(name_aliases));
    let roff = |text: &str| text.replace('\\', "\\e").replace('-', "\\-").replace('\'', "\\(aq");
    let HelpTexts { usage, examples, .. } = texts(command);
    man.render_title(out)?;
    man.render_name_section(out)?;
    writeln!(out, ".SH SYNOPSIS\n.nf")?;
    for line in usage.lines() {
        writeln!(out, "{}", roff(line.trim()))?;
    }
    writeln!(out, ".fi")?;
    man.render_description_section(out)?;
    man.render_options_section(out)?;
    writeln!(out, ".SH \"EXIT STATUS\"\n{EXIT_STATUS}\n.SH ENVIRONMENT")?;
    for (name, meaning) in environment(command) {
        writeln!(out, ".TP\n.B {name}\n{}", roff(meaning))?;
    }
    writeln!(out, ".SH EXAMPLES")?;
    for (example, meaning) in examples.lines().filter_map(|line| line.trim().split_once("  ")) {
        writeln!(out, ".TP\n{}\n{}", roff(example), roff(meaning.trim()))?;
    }
    man.render_version_section(out)
}

/// Describes the command to clap, which only renders documentation and never parses.
fn describe(command: Command) -> clap::Command {
    let flags = flags::grouped(command)
        .filter_map(|(heading, flag)| Some(argument(flag, command)?.help_heading(heading)));
    let HelpTexts { summary, description, usage, examples, .. } = texts(command);
    clap::Command::new(command.name())
        .version(VERSION)
        .about(summary)
        .long_about(description)
        .override_usage(usage)
        .help_template(format!("{{about}}\n\nUsage: {{usage}}\n\n{examples}\n\n{{all-args}}"))
        .disable_help_flag(true)
        .disable_version_flag(true)
        .max_term_width(100)
        .next_line_help(true)
        .arg(Arg::new("PATTERN").help("What to search for."))
        .arg(
            Arg::new("PATH")
                .action(ArgAction::Append)
                .value_hint(ValueHint::AnyPath)
                .help("A file or directory to search; - is standard input."),
        )
        .args(flags)
}

/// Describes one flag to clap. Returns `None` for a flag that has no help and so is hidden.
fn argument(flag: &Flag, command: Command) -> Option<Arg> {
    let undo = flag.negation.map(|name| format!(" Undone by --{name}.")).unwrap_or_default();
    let argument = Arg::new(flag.long)
        .long(flag.long)
        .visible_aliases(flag.aliases)
        .short(flag.shorts(command).next())
        .visible_short_aliases(flag.shorts(command).skip(1))
        .help(format!("{}{undo}", flag.help?));
    Some(match flag.action {
        Action::Switch(_) => argument.action(ArgAction::SetTrue),
        Action::Optional { name, .. } => argument
            .value_name(name)
            .num_args(0..=1)
            .require_equals(true)
            .value_parser(PossibleValuesParser::new(flag.choices))
            .hide_possible_values(true),
        Action::Value { name, .. } if flag.choices.is_empty() => {
            let hint = if name == "FILE" { ValueHint::FilePath } else { ValueHint::Other };
            argument.value_name(name).value_hint(hint).action(ArgAction::Append)
        }
        Action::Value { name, .. } => argument
            .value_name(name)
            .value_parser(PossibleValuesParser::new(flag.choices))
            .hide_possible_values(true),
    })
}
