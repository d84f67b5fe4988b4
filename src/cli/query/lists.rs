//! Reading lists of patterns and exceptions from the files that flags name.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use bstr::ByteSlice;
use neargrep::Matcher;
use neargrep::search::{Binary, Detail, Encoding, Notice, Passage, Search, Sink, Walk};

use crate::cli::args::{Args, PatternSource};
use crate::cli::output::{explain_error, report_notice};

/// The most bytes that are read into memory from one file, unless `--max-line-length` says otherwise.
pub const DEFAULT_FILE_LIMIT: usize = 1 << 30;

/// The main patterns, in the order of their `-e` and `-f` flags.
#[derive(Clone)]
pub struct PatternList {
    pub texts: Vec<String>,
    /// What each pattern is called in the output: its name in a FASTA file, or else its own text.
    pub names: Vec<String>,
}

impl PatternList {
    /// Returns a list in which each pattern is its own name.
    pub fn of(texts: Vec<String>) -> Self {
        Self { names: texts.clone(), texts }
    }

    /// Collects the patterns of `sources`, and reads those that are files.
    pub fn read(args: &Args, sources: &[PatternSource]) -> Result<Self> {
        let mut list = Self::of(Vec::new());
        for source in sources {
            let mut lines = lines_of(args, source)?;
            if !args.dna {
                list.names.extend_from_slice(&lines);
                list.texts.extend(lines);
                continue;
            }
            if matches!(source, PatternSource::File(_)) {
                // FASTA has comments that start with a semicolon.
                lines.retain(|line| !line.starts_with(';'));
            }
            list.add_sequences(lines);
        }
        if args.dna
            && let Some(index) = list.texts.iter().position(String::is_empty)
        {
            let name = &list.names[index];
            bail!("the pattern '{name}' has no nucleotides; give it some, or leave it out");
        }
        Ok(list)
    }

    /// Takes the only one of `sources` as a single pattern, however many lines it has.
    pub fn read_block(args: &Args, sources: &[PatternSource]) -> Result<Self> {
        let text = match sources {
            [PatternSource::Text(text)] => text.clone(),
            [PatternSource::File(path)] => {
                read_whole(args, path, Encoding::AUTO)?.to_str_lossy().into()
            }
            _ => bail!("--locate takes one block; give one pattern, or one file with -f"),
        };
        Ok(Self::of(vec![text]))
    }

    /// Adds the records of `lines` if they are FASTA, and otherwise each line as one sequence.
    fn add_sequences(&mut self, lines: Vec<String>) {
        let is_fasta = lines.first().is_some_and(|line| line.starts_with('>'));
        for line in lines {
            if !is_fasta {
                self.texts.push(line.trim().into());
                self.names.push(line);
            } else if let Some(header) = line.strip_prefix('>') {
                self.names.push(header.split_whitespace().next().unwrap_or_default().into());
                self.texts.push(String::new());
            } else if let Some(sequence) = self.texts.last_mut() {
                *sequence += line.trim();
            }
        }
    }
}

/// Returns the text of `source` as one item, or the lines of its file that are not blank.
pub fn lines_of(args: &Args, source: &PatternSource) -> Result<Vec<String>> {
    let path = match source {
        PatternSource::Text(text) => return Ok(vec![text.clone()]),
        PatternSource::File(path) => path,
    };
    let text = read_whole(args, path, Encoding::AUTO)?;
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let to_string = |(number, line): (u64, &[u8])| {
        let bad =
            || format!("{}:{number}: the pattern is not UTF-8; convert the file", path.display());
        line.to_str().ok().map(String::from).with_context(bad)
    };
    lines.map(to_string).collect()
}

/// Reads a file, or standard input for `-`, and decodes it as a search would.
pub fn read_whole(args: &Args, path: &Path, encoding: Encoding) -> Result<Vec<u8>> {
    struct WholeFileSink {
        text: Vec<u8>,
        /// How many more bytes may be stored, or `None` once the limit or the memory has run out.
        room: Option<usize>,
    }

    impl Sink for WholeFileSink {
        fn passage(&mut self, line: &Passage) -> ControlFlow<()> {
            let len = line.text().len();
            self.room = match self.room {
                Some(room) if len <= room && self.text.try_reserve(len).is_ok() => Some(room - len),
                _ => None,
            };
            if self.room.is_none() {
                return ControlFlow::Break(());
            }
            self.text.extend_from_slice(line.text());
            ControlFlow::Continue(())
        }

        fn notice(&mut self, notice: &Notice) {
            report_notice(notice);
        }
    }

    if path != "-" && path.is_dir() {
        bail!("{}: it is a directory; name a file", path.display());
    }
    // An empty list of patterns matches nothing, so the inverted search selects every line.
    let nothing = Matcher::builder().build_many([""; 0])?;
    let limit = args.line_limit.unwrap_or(DEFAULT_FILE_LIMIT);
    let search = Search::new(&nothing).invert(true).detail(Detail::Passages).line_numbers(false);
    let search = search.binary(Binary::Text).encoding(encoding).max_line_length(limit).threads(1);
    let mut whole = WholeFileSink { text: Vec::new(), room: Some(limit) };
    search
        .walk(&Walk::new([path]).stdin("<stdin>"), &mut whole)
        .map_err(|error| anyhow!(explain_error(&error)))?;
    if whole.room.is_none() {
        bail!(
            "{}: larger than memory or the limit of {limit} bytes; raise it with --max-line-length",
            path.display()
        );
    }
    Ok(whole.text)
}
