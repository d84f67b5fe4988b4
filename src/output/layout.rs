//! How results look.

use super::{Hyperlink, Palette, Statistics};

pub struct Layout {
    pub shows_path: bool,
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
    /// Whether ripgrep would use one thread, with which it separates files a little differently.
    pub is_serial: bool,
    pub is_quiet: bool,
    pub replacement: Option<Vec<u8>>,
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
            crate::console::harmless::append(out, text);
        } else {
            out.extend_from_slice(text);
        }
    }
}
