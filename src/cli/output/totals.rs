//! The totals of a whole search, which decide the exit status and make up `--stats`.

use std::time::Duration;

use neargrep::Hit;
use neargrep::search::{Outcome, Passage};

/// How the totals are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Statistics {
    Text,
    Json,
}

/// Counts that are summed over all the inputs of a search.
#[derive(Default)]
pub struct SearchTotals {
    pub files: u64,
    /// The number of bytes that were searched.
    pub bytes: u64,
    /// The time that the inputs took, summed over all threads.
    pub searching: Duration,
    /// Whether some input was read without an error and had nothing selected.
    pub has_file_without_match: bool,
    pub files_with_match: u64,
    /// The number of selected lines or records.
    pub selected: u64,
    pub hits: u64,
    /// The number of bytes of output.
    pub printed: u64,
    /// The number of selected passages with a cost of 0. It is counted only for a terminal.
    pub exact: u64,
    /// The number of selected passages with a cost above 0. It is counted only for a terminal.
    pub near: u64,
    /// The number of the near passages whose hits differ from their patterns only in digits.
    pub with_other_digits: u64,
    /// Whether suggestions were printed because nothing matched.
    pub has_suggested: bool,
}

impl SearchTotals {
    /// Adds the results of one input, whose output took `printed` bytes.
    pub fn add_results(&mut self, outcome: Outcome, printed: u64) {
        self.has_file_without_match |= outcome.selected() == 0 && !outcome.has_failed();
        self.files_with_match += u64::from(outcome.selected() > 0);
        self.selected += outcome.selected();
        self.hits += outcome.hits();
        self.printed += printed;
    }

    /// Counts a selected passage as exact or near, or as neither if its cost is not known.
    pub fn add_cost(&mut self, passage: &Passage, patterns: &[String]) {
        let closest = passage.hits().iter().min_by_key(|hit| hit.cost());
        let cost = passage.cost().or(closest.map(Hit::cost));
        if let Some(hit) = closest
            && let Some(pattern) = patterns.get(hit.pattern())
            && hit.cost() > 0
        {
            self.with_other_digits +=
                u64::from(differ_only_in_digits(pattern.as_bytes(), &passage.text()[hit.span()]));
        }
        self.exact += u64::from(cost == Some(0));
        self.near += u64::from(cost > Some(0));
    }

    /// Returns the text of `--stats`, in ripgrep's words.
    pub fn describe(&self, elapsed: Duration) -> String {
        let Self { hits, selected, files_with_match, files, printed, bytes, .. } = self;
        let searching = self.searching.as_secs_f64();
        let elapsed = elapsed.as_secs_f64();
        format!(
            "\n{hits} matches\n{selected} matched lines\n{files_with_match} files contained matches\n\
             {files} files searched\n{printed} bytes printed\n{bytes} bytes searched\n\
             {searching:.6} seconds spent searching\n{elapsed:.6} seconds total\n"
        )
    }
}

/// Returns whether `pattern` and `found` are equal once their digits are left out. In a pattern that
/// is all hexadecimal digits and punctuation, as an address is, the letters count as digits.
fn differ_only_in_digits(pattern: &[u8], found: &[u8]) -> bool {
    let has_digits = pattern.iter().any(u8::is_ascii_digit);
    let is_address =
        pattern.iter().all(|byte| byte.is_ascii_hexdigit() || byte.is_ascii_punctuation());
    let is_kept =
        |byte: &&u8| if is_address { !byte.is_ascii_hexdigit() } else { !byte.is_ascii_digit() };
    has_digits && pattern.iter().filter(is_kept).eq(found.iter().filter(is_kept))
}
