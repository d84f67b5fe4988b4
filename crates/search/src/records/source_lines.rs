//! Lines of source code, in which one string may be written as literals on several lines.

use std::ops::Range;

use neargrep_input::Cutter;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::text::lines;

use super::kind::{CutterOptions, RecordKind, RecordSearcher};
use super::lines::LineRecords;

/// A run of lines that start with literals is data, and not a message, if it is longer than this.
const MAX_RUN_BYTES: usize = 4 << 10;

/// The kind of record in which each line is a record, and a chunk holds all the [`literal_lines`]
/// of each.
pub struct SourceLineRecords;

impl RecordKind for SourceLineRecords {
    fn searcher(&self, patterns: &Compiled, cancel: &Cancel) -> Box<dyn RecordSearcher> {
        LineRecords.searcher(patterns, cancel)
    }

    fn cutter(&self, patterns: &Compiled, cutting: &CutterOptions) -> Box<dyn Cutter> {
        Box::new(SourceLineCutter(LineRecords.cutter(patterns, cutting)))
    }
}

/// Cuts a chunk before the run of literals that its last line belongs to, since that may go on.
struct SourceLineCutter(Box<dyn Cutter>);

impl Cutter for SourceLineCutter {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        let end = self.0.cut(text, old);
        if end == 0 {
            return 0;
        }
        let last_line = lines::around(&text[..end], end - 1);
        literal_lines(&text[..end], last_line).map_or(end, |run| run.start)
    }
}

/// Returns the lines of `text` over which a string in `line` may be spread: a line, and all the
/// lines after it that start with a literal. Returns `None` if those are too long to be a message.
pub fn literal_lines(text: &[u8], line: Range<usize>) -> Option<Range<usize>> {
    let mut run = line;
    while run.start > 0 && run.len() <= MAX_RUN_BYTES && starts_with_literal(&text[run.start..]) {
        run.start = lines::start(text, run.start - 1);
    }
    while run.len() <= MAX_RUN_BYTES && starts_with_literal(&text[run.end..]) {
        run.end = lines::end(text, run.end);
    }
    if run.len() <= MAX_RUN_BYTES { Some(run) } else { None }
}

/// Returns whether the first line of `text` starts with a string literal. That may follow an
/// operator that joins strings, or a prefix such as Python's `f`.
fn starts_with_literal(text: &[u8]) -> bool {
    let skipped = text.iter().take_while(|byte| b" \t+.<&".contains(byte)).count();
    let prefix = text[skipped..].iter().take(2).take_while(|byte| b"fFrRbuL$@".contains(byte));
    matches!(text.get(skipped + prefix.count()), Some(b'"' | b'\'' | b'`'))
}
