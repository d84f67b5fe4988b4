//! The help, the man page and the completions, all from the tables of flags.

use clap::builder::{PossibleValuesParser, ValueHint};
use clap::{Arg, ArgAction, Command};

use super::args::Document;
use super::flags::{Action, Flag, GROUPS};

const NAME: &str = env!("CARGO_PKG_NAME");

const EXAMPLES: &str = "\
Examples:
  neargrep --fallback kmaloc            exact lines, or else the likeliest word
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
Forgive  --loose  case, accents, typography and name style   --ignore-numbers
         --wrapped  line breaks   --any-order  word order   --dna  FASTA, FASTQ
Choose   --fallback  exact, else the closest   --rank  the likeliest first
         --best, --top N  the closest lines   --per-pattern  for each pattern
Fix      --tally  each spelling   --min-errors N, --except-file F  typos only
         --replace TEXT [--keep-case] [--diff]  the lines fixed, or a patch
Show     -n  line numbers   -o  only hits   -C N  context   --excerpt N
         -c  counts   -l  file names   --show-cost, --explain  how far off
Files    -g GLOB, -t TYPE  which   -u  ignored too   -z  archives, documents

Most flags of grep and ripgrep work too. --help lists them all.
";

const DESCRIPTION: &str = "\
A grep that forgives typos. It prints each line that holds the pattern or something within a few \
edits of it. An edit inserts, deletes or substitutes a character, or swaps two neighbours.

With no PATH it reads standard input if something is piped in, and otherwise searches the current \
directory. In directories it skips hidden and binary files, and what .gitignore, .ignore and \
.rgignore name. A later flag overrides an earlier one.";

const EPILOGUE: &str = "\
Exit status:
  0 if something matched, 1 if nothing did, 2 if there was an error.

Environment:
  NEARGREP_CONFIG_PATH  a file of default flags, one word on each line
  NEARGREP_SIMD         forces avx512, avx2, sse4.2 or portable
  NO_COLOR              turns automatic colour off";

impl Document {
    pub fn render(self) -> std::io::Result<Vec<u8>> {
        let mut out = Vec::new();
        match self {
            Self::ShortHelp => out = format!("{EXAMPLES}\n\n{SHORT_HELP}").into(),
            Self::LongHelp => out = command().about(DESCRIPTION).render_help().to_string().into(),
            Self::Version => out = format!("{NAME} {}\n", env!("CARGO_PKG_VERSION")).into(),
            Self::Manual => {
                clap_mangen::Man::new(command().after_help(format!("{EXAMPLES}\n\n{EPILOGUE}")))
                    .render(&mut out)?
            }
            Self::Completions(shell) => {
                let negations =
                    super::flags::all().filter(|flag| flag.help.is_some()).filter_map(|flag| {
                        let undo =
                            Arg::new(flag.negation?).long(flag.negation?).action(ArgAction::Count);
                        Some(undo.help(format!("Undo --{}.", flag.long)))
                    });
                clap_complete::generate(shell, &mut command().args(negations), NAME, &mut out);
            }
        }
        Ok(out)
    }
}

/// A description of the command for clap, which parses nothing.
fn command() -> Command {
    let flags = GROUPS.iter().flat_map(|&(heading, flags)| {
        flags.iter().filter_map(move |flag| Some(argument(flag)?.help_heading(heading)))
    });
    Command::new(NAME)
        .version(env!("CARGO_PKG_VERSION"))
        .about("A grep that forgives typos")
        .long_about(DESCRIPTION)
        .override_usage(USAGE)
        .help_template(format!(
            "{{about}}\n\nUsage: {{usage}}\n\n{EXAMPLES}\n\n{{all-args}}{{after-help}}"
        ))
        .after_help(EPILOGUE)
        .disable_help_flag(true)
        .disable_version_flag(true)
        .max_term_width(100)
        .next_line_help(true)
        .arg(Arg::new("PATTERN").help("The text to search for."))
        .arg(
            Arg::new("PATH")
                .action(ArgAction::Append)
                .value_hint(ValueHint::AnyPath)
                .help("A file or directory to search; - is standard input."),
        )
        .args(flags)
}

fn argument(flag: &Flag) -> Option<Arg> {
    let undo = flag.negation.map(|name| format!(" Undone by --{name}.")).unwrap_or_default();
    let argument = Arg::new(flag.long)
        .long(flag.long)
        .visible_aliases(flag.aliases)
        .short(flag.shorts.chars().next())
        .visible_short_aliases(flag.shorts.chars().skip(1))
        .help(format!("{}{undo}", flag.help?));
    Some(match flag.action {
        Action::Switch(_) => argument.action(ArgAction::SetTrue),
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
