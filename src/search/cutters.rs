//! Where a chunk may end, so that no result depends on how the input was divided.

use super::query::{Binary, Query};
use super::records::Records;
use super::wrapped::Unwrapper;
use crate::edit::Cost;
use crate::input::{Cutter, LineCutter};
use crate::matcher::searcher::{Detail, Searcher};
use crate::text::{chars, lines};

/// A wrapped hit of a regex with no longest match is sure to be whole up to this many characters.
const UNBOUNDED_REACH: usize = 4096;

pub fn of(query: &Query) -> Box<dyn Cutter> {
    let limit = query.reading.line_limit;
    match &query.records {
        Some(records) => Box::new(Patient { inner: records.clone(), next_try: 0, limit }),
        None if query.is_wrapped => {
            Box::new(Patient { inner: BetweenPhrases::new(query), next_try: 0, limit })
        }
        None => Box::new(LineCutter { detects_binary: query.named_binary != Binary::Text }),
    }
}

/// Keeps the time linear for a cutter that reads all the text each time, by asking it ever less often.
struct Patient<C> {
    inner: C,
    next_try: usize,
    limit: usize,
}

impl<C: Cutter> Cutter for Patient<C> {
    fn cut(&mut self, text: &[u8], old: usize) -> usize {
        const ALWAYS_UP_TO: usize = 256 << 10;
        if text.len() < self.next_try.min(self.limit) {
            return 0;
        }
        let cut = self.inner.cut(text, old);
        self.next_try = if cut == 0 && text.len() > ALWAYS_UP_TO { text.len() / 2 * 3 } else { 0 };
        cut
    }
}

impl Cutter for Records {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        self.last_start(text)
    }
}

/// Cuts at a line end that no wrapped hit crosses.
struct BetweenPhrases {
    patterns: crate::matcher::Compiled,
    /// Made when first needed, which for a small file is never.
    searcher: Option<Searcher>,
    unwrapper: Unwrapper,
    /// The most characters in a hit.
    reach: usize,
    most_edits: usize,
}

impl BetweenPhrases {
    const TRIES: usize = 32;

    fn new(query: &Query) -> Self {
        let patterns = query.patterns.patterns.iter();
        let spans = patterns.clone().map(|pattern| pattern.longest_span());
        let reach = spans.map(|span| if span == usize::MAX { UNBOUNDED_REACH } else { span }).max();
        let most_edits = patterns.filter_map(|pattern| pattern.most_edits()).max();
        Self {
            patterns: query.patterns.clone(),
            searcher: None,
            unwrapper: Unwrapper::default(),
            reach: reach.unwrap_or(0),
            most_edits: most_edits.unwrap_or(0),
        }
    }
}

impl Cutter for BetweenPhrases {
    fn cut(&mut self, text: &[u8], _: usize) -> usize {
        let searcher = self.searcher.get_or_insert_with(|| self.patterns.searcher());
        let text = &text[..lines::start(text, text.len())];
        let line_starts = |margin: usize| {
            let last = lines::start(text, retreat(text, text.len(), margin));
            lines::backwards(&text[..last]).map(|line| line.end)
        };
        let clear = line_starts(self.reach).take(Self::TRIES).find(|&at| {
            let around = &text[retreat(text, at, self.reach)..advance(text, at, self.reach)];
            !searcher.is_match(self.unwrapper.line(around, false).0)
        });
        clear.unwrap_or_else(|| {
            // Matches are dense. A later hit can displace only a dearer one, so far enough from the
            // end the hits are final, and the cut need only avoid those.
            let mut hits = Vec::new();
            self.unwrapper.hits(searcher, (text, false), Cost::MAX, Detail::Spans, &mut hits);
            let is_crossed = |at: usize| {
                let later = hits.partition_point(|hit| hit.end <= at);
                hits.get(later).is_some_and(|hit| hit.start < at)
            };
            let margin = self.reach.saturating_mul(self.most_edits.saturating_add(2));
            line_starts(margin).find(|&at| !is_crossed(at)).unwrap_or(0)
        })
    }
}

/// In quarters of a character, the least that `ch` is worth once white space is collapsed and
/// accents are composed.
fn weight(ch: char) -> usize {
    match ch {
        _ if ch.is_whitespace() => 0,
        '\u{300}'..='\u{36F}' => 0,
        _ if ch.is_ascii() => 4,
        _ => 1,
    }
}

/// A position more than `count` searched characters before `at`, or the start.
fn retreat(text: &[u8], mut at: usize, count: usize) -> usize {
    let mut passed = 0;
    while at > 0 && passed / 4 <= count {
        let (ch, len) = chars::last(&text[..at]);
        (at, passed) = (at - len, passed + weight(ch));
    }
    at
}

/// A position more than `count` searched characters after `at`, or the end.
fn advance(text: &[u8], mut at: usize, count: usize) -> usize {
    let mut passed = 0;
    while at < text.len() && passed / 4 <= count {
        let (ch, len) = chars::first(&text[at..]);
        (at, passed) = (at + len, passed + weight(ch));
    }
    at
}
