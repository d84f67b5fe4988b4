//! The options that decide how results look.

use neargrep::locate::Quote;
use neargrep::search::{Input, Replacement};

use super::hyperlink::Hyperlink;
use super::palette::Palette;
use super::totals::Statistics;

/// The options that all formats share. `setup/layout.rs` derives them from the flags.
pub struct Layout {
    pub paths: Paths,
    /// Whether the path is printed once above a file's lines, instead of before each line.
    pub has_headings: bool,
    pub shows_line_number: bool,
    pub shows_column: bool,
    pub shows_offset: bool,
    pub shows_cost: bool,
    /// Whether JSON and lists of events show the times and the levels of log entries.
    pub shows_entries: bool,
    /// Whether each hit is followed by a drawing of its edits (`--explain`).
    pub explains: bool,
    pub unit: Unit,
    pub is_inverted: bool,
    pub is_wrapped: bool,
    /// Whether a passage is a run of lines that wrapped hits join together. Each line of such a run
    /// counts as one selected line.
    pub joins_wrapped_lines: bool,
    /// Whether the search has swapped NULs and line feeds in the input (`--null-data`), so that the
    /// output must swap them back.
    pub has_nul_lines: bool,
    /// Whether ripgrep would search on one thread. It then prints no separator before a file whose
    /// only output is the message that it is binary, and we do the same.
    pub is_serial: bool,
    pub is_quiet: bool,
    /// Whether suggestions may be printed when nothing matches.
    pub suggests: bool,
    /// Whether the sink's `begin` and `end` are called once for a whole file, rather than for each
    /// of its members.
    pub is_by_file: bool,
    /// What to print in place of each hit, or `None` to print hits as they are.
    pub replacement: Option<Replacement>,
    /// The name that is printed for each pattern, by the pattern's index.
    pub pattern_names: Vec<String>,
    /// Whether the patterns are regexes.
    pub is_regex: bool,
    /// The block whose closest places are printed, under `--locate`.
    pub quote: Option<Quote>,
    pub is_dna: bool,
    /// Whether the search is a ranking with no budget, whose hits can have any cost.
    pub is_unbounded: bool,
    /// The number of characters to show on each side of a hit, or `None` to show whole lines.
    pub excerpt: Option<usize>,
    /// Whether the output of many inputs is written at once, instead of after each input. This
    /// suits `--files` and `--sort time`, whose output for an input is short and takes no time to make.
    pub batches_inputs: bool,
    /// Whether a file that was named on the command line gets a count even if that is 0, as with
    /// grep.
    pub counts_named_zeros: bool,
    /// Whether problems with ignore files are reported.
    pub names_bad_ignore_files: bool,
    /// Whether white space at the start of a line is left out.
    pub trims: bool,
    /// The length above which a line is omitted or cut short, or `None` for no limit.
    pub max_columns: Option<usize>,
    /// Whether a line over `max_columns` is cut short, rather than omitted.
    pub previews_long_lines: bool,
    pub separate: GapMarking,
    /// The line that marks left-out text, `--` by default, or `None` to mark nothing.
    pub gap_marker: Option<Vec<u8>>,
    /// What follows the path, the line number and each other field of a selected line.
    pub selected_separator: Vec<u8>,
    /// What follows each field of a line of context.
    pub context_separator: Vec<u8>,
    /// The byte to print between the components of a path, or `None` to print paths as they are.
    pub path_separator: Option<u8>,
    /// Whether a NUL byte follows each path, in place of the usual separator.
    pub ends_path_with_nul: bool,
    pub uses_crlf: bool,
    /// Whether standard output is a terminal, to which control characters must not be sent as they
    /// are.
    pub is_terminal: bool,
    pub palette: Palette,
    /// The URL template for paths, or `None` if paths are not links.
    pub hyperlink: Option<Hyperlink>,
    /// How the totals are printed after the search, or `None` if they are not.
    pub statistics: Option<Statistics>,
}

/// Which inputs are named beside their results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    None,
    /// Only the members of archives and documents. This is for a search of a single file.
    OfMembers,
    All,
}

/// What each line of output stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// A line of the input.
    Line,
    /// A hit, which is printed without the rest of its line (`-o`).
    Hit,
    /// A hit, which is printed with its whole line (`--vimgrep`).
    LineOfHit,
}

/// Where [`Layout::gap_marker`] is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GapMarking {
    Never,
    /// Wherever text was left out between two passages.
    Gaps,
    /// Between any two passages, to show where each record ends.
    Passages,
}

impl Layout {
    pub(super) fn shows_path(&self, input: &Input) -> bool {
        self.paths == Paths::All || self.paths == Paths::OfMembers && !input.members().is_empty()
    }

    /// Returns whether a line with no hit is printed as it is, apart from the name of its input.
    pub(super) fn copies_lines(&self) -> bool {
        let has_fields =
            self.shows_line_number || self.shows_column || self.shows_offset || self.shows_cost;
        let is_shortened = self.trims || self.excerpt.is_some() || self.max_columns.is_some();
        !has_fields && !is_shortened && !self.is_terminal && self.unit != Unit::Hit
    }

    /// Appends the name of the pattern at `index`, or nothing if there is no such pattern.
    pub(super) fn append_pattern(&self, out: &mut Vec<u8>, index: usize) {
        if let Some(name) = self.pattern_names.get(index) {
            self.append(out, name.as_bytes());
        }
    }

    pub fn line_end(&self) -> &'static [u8] {
        if self.uses_crlf { b"\r\n" } else { b"\n" }
    }

    /// Returns what goes between the lines of two inputs: an empty line if inputs have headings, or
    /// else the gap marker if that is in use.
    pub(super) fn file_separator(&self) -> Vec<u8> {
        match &self.gap_marker {
            _ if self.has_headings => self.line_end().into(),
            Some(marker) if self.separate != GapMarking::Never => {
                [marker, self.line_end()].concat()
            }
            _ => Vec::new(),
        }
    }

    /// Appends text that comes from an input. For a terminal, control characters are replaced with
    /// visible stand-ins.
    #[inline]
    pub(super) fn append(&self, out: &mut Vec<u8>, text: &[u8]) {
        if self.is_terminal {
            crate::cli::console::harmless::append(out, text);
        } else {
            out.extend_from_slice(text);
        }
    }
}
