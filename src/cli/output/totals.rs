//! The figures of a whole search.

use std::time::Duration;

use neargrep::edit::Cost;
use neargrep::search::Outcome;

/// How the totals are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Statistics {
    Text,
    Json,
}

#[derive(Default)]
pub struct Totals {
    pub files: u64,
    pub bytes: u64,
    pub searching: Duration,
    pub has_file_without_match: bool,
    pub files_with_match: u64,
    pub selected: u64,
    pub hits: u64,
    pub printed: u64,
    /// Of the passages whose cost is known.
    pub exact: u64,
    pub near: u64,
    /// Whether something was suggested in place of results.
    pub has_suggested: bool,
}

impl Totals {
    pub fn add_results(&mut self, outcome: Outcome, printed: u64) {
        self.has_file_without_match |= outcome.selected() == 0 && !outcome.has_failed();
        self.files_with_match += u64::from(outcome.selected() > 0);
        self.selected += outcome.selected();
        self.hits += outcome.hits();
        self.printed += printed;
    }

    pub fn add_cost(&mut self, cost: Option<Cost>) {
        self.exact += u64::from(cost == Some(0));
        self.near += u64::from(cost > Some(0));
    }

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
