//! The searcher for a quote in wrapped text, whose hits reach to the quote's first and last lines.

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::locate::EndFitter;
use neargrep_matcher::matcher::{HitQuery, Script, Window};
use neargrep_matcher::pattern::PatternId;
use neargrep_matcher::text::chars;

use super::findings::Findings;
use super::kind::{FindRequest, RecordSearcher};
use super::wrapped::widened;

/// A searcher of wrapped text that moves the ends of its hits, and is otherwise `inner`.
pub struct QuoteSearcher {
    pub inner: Box<dyn RecordSearcher>,
    pub fitter: EndFitter,
    /// How far an end may move. It must be the margin of the text that `inner` searches.
    pub margin: usize,
}

impl RecordSearcher for QuoteSearcher {
    fn hits(&mut self, record: &[u8], query: HitQuery, hits: &mut Vec<Hit>) {
        let first = hits.len();
        self.inner.hits(record, query, hits);
        let mut previous_end = 0;
        for index in first..hits.len() {
            let next_start = hits.get(index + 1).map_or(record.len(), |next| next.span().start);
            let window = widened(record, hits[index].span(), self.margin);
            let window =
                chars::start_of(record, window.start).max(previous_end)..window.end.min(next_start);
            self.fitter.fit(record, window, &mut hits[index], query.with_edits);
            previous_end = hits[index].span().end;
        }
    }

    fn find(
        &mut self,
        text: &[u8],
        request: FindRequest,
        findings: &mut Findings,
    ) -> Option<Script> {
        self.inner.find(text, request, findings)
    }

    fn is_match(&mut self, record: &[u8]) -> bool {
        self.inner.is_match(record)
    }

    fn cost(&mut self, record: &[u8], window: Window) -> Option<Cost> {
        self.inner.cost(record, window)
    }

    fn cost_of_each(&mut self, record: &[u8], costs: &mut Vec<(PatternId, Cost)>) {
        self.inner.cost_of_each(record, costs);
    }

    fn read(&mut self, text: &[u8]) -> Vec<u8> {
        self.inner.read(text)
    }

    fn take_kernel_messages(&mut self) -> Vec<String> {
        self.inner.take_kernel_messages()
    }
}
