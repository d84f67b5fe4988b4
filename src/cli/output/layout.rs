//! How results look.

use neargrep::search::{Input, Replacement};

use super::hyperlink::Hyperlink;
use super::palette::Palette;
use super::totals::Statistics;

pub struct Layout {
    pub paths: Paths,
    /// The path stands above a file's lines instead of before each.
    pub has_headings: bool,
    pub shows_line_number: bool,
    pub shows_column: bool,
    pub shows_offset: bool,
    pub shows_cost: bool,
    pub explains: bool,
    pub unit: Unit,
    pub is_inverted: bool,
    pub is_wrapped: bool,
    /// Whether a passage is the lines that wrapped hits tie together, each of which counts.
    pub ties_lines: bool,
    /// Whether NULs and line feeds have changed places, and must change back.
    pub has_nul_lines: bool,
    /// Whether ripgrep would use one thread, with which it separates files a little differently.
    pub is_serial: bool,
    pub is_quiet: bool,
    /// Whether suggestions may be told.
    pub suggests: bool,
    /// Whether files begin and end, and not their members.
    pub is_by_file: bool,
    pub replacement: Option<Replacement>,
    /// What each pattern is called.
    pub pattern_names: Vec<String>,
    pub is_dna: bool,
    /// Whether a ranking has no budget.
    pub is_unbounded: bool,
    /// The characters to show on each side of a hit, if not all.
    pub excerpt: Option<usize>,
    /// Whether output is so quick and brief that it need not be written after each input.
    pub batches_inputs: bool,
    /// Whether a file that was named gets a count even if that is 0, as with grep.
    pub counts_named_zeros: bool,
    pub names_bad_ignore_files: bool,
    pub trims: bool,
    pub max_columns: Option<usize>,
    pub previews_long_lines: bool,
    pub separate: Separate,
    /// The line that marks left-out text.
    pub gap_marker: Option<Vec<u8>>,
    pub selected_separator: Vec<u8>,
    pub context_separator: Vec<u8>,
    pub path_separator: Option<u8>,
    /// A NUL byte follows each path.
    pub ends_path_with_nul: bool,
    pub uses_crlf: bool,
    /// Control characters must not be sent as they are.
    pub is_terminal: bool,
    pub palette: Palette,
    pub hyperlink: Option<Hyperlink>,
    pub statistics: Option<Statistics>,
}

/// Which inputs are named beside their results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    None,
    /// One file is searched, so only its members need names.
    OfMembers,
    All,
}

/// What gets a line of output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Line,
    /// Each hit, alone.
    Hit,
    /// Each hit, with all of its line.
    LineOfHit,
}

/// Where the gap marker goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Separate {
    Nothing,
    Gaps,
    Passages,
}

impl Layout {
    pub(super) fn shows_path(&self, input: &Input) -> bool {
        self.paths == Paths::All || self.paths == Paths::OfMembers && !input.members().is_empty()
    }

    /// Appends the name of a pattern.
    pub(super) fn append_pattern(&self, out: &mut Vec<u8>, index: usize) {
        self.append(out, self.pattern_names.get(index).map_or("", String::as_str).as_bytes());
    }

    pub fn line_end(&self) -> &'static [u8] {
        if self.uses_crlf { b"\r\n" } else { b"\n" }
    }

    pub(super) fn file_separator(&self) -> Vec<u8> {
        match &self.gap_marker {
            _ if self.has_headings => self.line_end().into(),
            Some(marker) if self.separate != Separate::Nothing => {
                [marker, self.line_end()].concat()
            }
            _ => Vec::new(),
        }
    }

    /// Appends text that comes from an input.
    #[inline]
    pub(super) fn append(&self, out: &mut Vec<u8>, text: &[u8]) {
        if self.is_terminal {
            crate::cli::console::harmless::append(out, text);
        } else {
            out.extend_from_slice(text);
        }
    }
}
