//! Scans text for candidates, and verifies a window around each of them.
//!
//! The text must already have been rewritten by the readings.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::hits::{Direction, Region, Spans, Sweep, Verifier};
use crate::pattern::{Boundary, Pattern, PatternId};
use crate::scan::{ScanFilter, Scanner, SpanExtent};
use crate::simd::InstructionSet;
use crate::text::{chars, lines};

/// The length below which a line, or its window, is verified whole. Scanning it first would not
/// pay, unless the patterns are so many that the scanner has an index.
const MIN_SCANNED_BYTES: usize = 512;

/// The length from which a window is first checked for words that are too long to match, when whole
/// words are wanted.
const LONG_WINDOW_BYTES: usize = 64;

/// The longest list that is still scanned for as a whole when only some of its patterns are wanted.
const MAX_RESCANNED_PATTERNS: usize = 24;

/// Which matching lines are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// Every matching line is wanted.
    All,
    /// One matching line is enough, and it need not be the first. More may still be returned.
    Any,
}

/// Whether a text is ASCII. A search finds this out along the way, which saves its caller a pass
/// over the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Script {
    /// Every byte of the text is ASCII.
    Ascii,
    /// The text may hold bytes that are not ASCII.
    Other,
}

/// A line that matches.
#[derive(Clone)]
pub struct Line {
    /// The bytes of the line, including its terminator, as offsets into the text that was searched.
    pub span: Range<usize>,
    /// The part of the line that holds all its matching spans.
    pub window: Window,
}

/// A part of a line that holds every span within the budget, so that the rest need not be verified
/// again. Its offsets count from the start of the line.
#[derive(Clone, Copy)]
pub struct Window {
    start: usize,
    end: usize,
}

impl Window {
    /// The window that covers all of any line.
    pub const WHOLE: Self = Self { start: 0, end: usize::MAX };

    /// Returns the window as a range of `line`, clamped to its length and with both ends moved back
    /// to the start of a character.
    pub(crate) fn within(self, line: &[u8]) -> Range<usize> {
        let boundary = |at: usize| chars::start_of(line, at.min(line.len()));
        boundary(self.start)..boundary(self.end)
    }
}

impl From<Range<usize>> for Line {
    fn from(span: Range<usize>) -> Self {
        Self { span, window: Window::WHOLE }
    }
}

/// A scanner and a verifier for one list of patterns, with the state that joins them.
pub(crate) struct Finder {
    pub scanner: Scanner,
    pub verifier: Verifier,
    /// The result of the last call to [`Finder::find_regions`] or one of its variants. The regions
    /// of each pattern are next to each other.
    pub regions: Vec<Region>,
    /// The patterns that do not repeat an earlier pattern. Only these are searched for.
    distinct: Vec<PatternId>,
    /// How far each pattern has been verified, indexed by its id.
    verified: Vec<VerifyProgress>,
    /// The position at which the next text starts. Positions count on through all the texts that
    /// the finder has seen, so that `verified` never needs resetting.
    origin: u64,
    /// Whether the text may change while it is read, as a mapped file can. The scanner copes with
    /// that, but the verifier relies on characters staying in place, so it gets a copy of each
    /// window.
    pub is_volatile: bool,
    /// The buffer for the copy of a window of volatile text.
    copy: Vec<u8>,
}

/// How far one pattern has been verified, so that nearby candidates do not have the same text
/// verified again. Positions count as [`Finder::origin`] does.
struct VerifyProgress {
    /// The maximum number of characters in a span of the pattern.
    reach: usize,
    /// The position up to which all candidates have been verified.
    settled: u64,
    /// The positions of the window that was verified last.
    last_window: Range<u64>,
}

impl VerifyProgress {
    fn new(reach: usize) -> Self {
        Self { reach, settled: 0, last_window: 0..0 }
    }

    /// Returns the range of `line` that holds every span of the candidate at the range `at`.
    #[inline]
    fn around(&self, line: &[u8], at: &Range<usize>, extent: SpanExtent) -> Range<usize> {
        let most = |chars: u32| if chars == u32::MAX { self.reach } else { chars as usize };
        chars::behind(line, at.start.min(line.len()), most(extent.behind))
            ..chars::ahead(line, at.end, most(extent.ahead))
    }

    /// Returns the range of `line` to verify for the candidate at the range `at`, or `None` if an
    /// earlier window has covered it. `origin` is the position at which the line starts.
    #[inline]
    fn window(
        &mut self,
        line: &[u8],
        origin: u64,
        at: &Range<usize>,
        extent: SpanExtent,
    ) -> Option<Range<usize>> {
        let position = |offset: usize| origin + offset as u64;
        if position(at.end) <= self.settled {
            return None;
        }
        let mut window = self.around(line, at, extent);
        if position(window.start) < self.last_window.end {
            if self.last_window.start <= position(window.start)
                && position(window.end) <= self.last_window.end
            {
                return None;
            }
            // This window overlaps the last, so candidates are dense here. Verifying well ahead
            // keeps each byte from being read many times.
            let ahead = at.start..at.end.saturating_add(self.reach.saturating_mul(16));
            window = self.around(line, &ahead, SpanExtent::UNKNOWN);
            self.settled = position(ahead.end.min(line.len() + 1));
        }
        self.last_window = position(window.start)..position(window.end);
        Some(window)
    }
}

/// The state of one call to [`Finder::find_lines`].
struct FinderPass<'t> {
    text: &'t [u8],
    /// The position at which `text` starts, counted as [`Finder::origin`] is.
    origin: u64,
    wanted: Wanted,
    /// The line of the last candidate. Keeping it saves finding the ends of a long line again for
    /// each tile.
    line: Range<usize>,
}

/// Returns whether some span of `line[range]` is within the budget of the pattern `id`.
#[inline]
pub fn holds_span(
    verifier: &mut Verifier,
    id: PatternId,
    line: &[u8],
    range: Range<usize>,
) -> bool {
    let pattern = verifier.pattern(id);
    let sweep = Sweep::new(line, range, Direction::Forward, Spans::All, pattern.budget);
    // When the verifier has been told the borders of words, a long run of letters may be several
    // words, and cannot be skipped.
    if sweep.len() >= LONG_WINDOW_BYTES
        && pattern.boundary == Boundary::Word
        && verifier.borders.is_empty()
    {
        return holds_words(verifier, id, sweep);
    }
    verifier.sweep(id, sweep, |_, _| ControlFlow::Break(())).is_break()
}

/// Works like [`holds_span`] for whole words, skipping the words that are too long to match.
#[inline(never)]
fn holds_words(verifier: &mut Verifier, id: PatternId, sweep: Sweep) -> bool {
    let mut parts = sweep.between_long_words(verifier.pattern(id).longest_span());
    parts.any(|part| verifier.sweep(id, part, |_, _| ControlFlow::Break(())).is_break())
}

/// Copies `line[range]` into `copy`, with at least a character of context on each side where the
/// line has one. Returns the copy, and the range of it that corresponds to `range`.
#[inline]
fn copy_part<'c>(
    line: &[u8],
    range: Range<usize>,
    copy: &'c mut Vec<u8>,
) -> (&'c [u8], Range<usize>) {
    let first = range.start.saturating_sub(2 * chars::MAX_LEN);
    copy.clear();
    copy.extend_from_slice(&line[first..line.len().min(range.end + chars::MAX_LEN)]);
    let boundary = |at: usize| chars::start_of(copy, at - first);
    (copy, boundary(range.start)..boundary(range.end.max(range.start)))
}

impl Finder {
    pub fn new(patterns: &Arc<[Pattern]>, filter: &Arc<ScanFilter>, set: InstructionSet) -> Self {
        Self {
            scanner: Scanner::new(Arc::clone(filter), set),
            verifier: Verifier::new(Arc::clone(patterns), set.level),
            regions: Vec::new(),
            distinct: PatternId::all(patterns.len())
                .filter(|id| patterns[id.index()].twin.is_none())
                .collect(),
            verified: patterns.iter().map(Pattern::longest_span).map(VerifyProgress::new).collect(),
            origin: 0,
            is_volatile: false,
            copy: Vec::new(),
        }
    }

    /// Reserves positions for `text`, and returns the position at which it starts.
    fn begin(&mut self, text: &[u8]) -> u64 {
        let origin = self.origin;
        self.origin += text.len() as u64 + 1;
        origin
    }

    /// Appends the lines of `text` that match, in order. Returns whether the text is ASCII.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        let mut pass = FinderPass { text, origin: self.begin(text), wanted, line: 0..0 };
        let mut from = 0;
        let mut is_ascii = true;
        while from < text.len() && !self.verifier.is_cancelled() {
            let tile = self.scanner.scan_tile(text, from);
            from = match self.verify_tile(&mut pass, tile.end, found) {
                ControlFlow::Break(()) => text.len(),
                ControlFlow::Continue(()) => match found.last() {
                    Some(line) => tile.end.max(line.span.end),
                    None => tile.end,
                },
            };
            is_ascii = is_ascii && tile.is_ascii && text[tile.end..from].is_ascii();
        }
        if is_ascii { Script::Ascii } else { Script::Other }
    }

    /// Verifies the candidates of the tile that was scanned last, and appends the lines that match.
    /// Returns `Break` if no more lines are wanted.
    fn verify_tile(
        &mut self,
        &mut FinderPass { text, origin, wanted, ref mut line }: &mut FinderPass,
        tile_end: usize,
        found: &mut Vec<Line>,
    ) -> ControlFlow<()> {
        let known = found.len();
        let mut is_ordered = true;
        // A window must cover every candidate of its line. Only with one pattern and no index do
        // they all arrive here, and from left to right.
        let keeps_windows = self.verified.len() == 1 && !self.scanner.is_indexed();
        for candidate in self.scanner.candidates() {
            let mut at = candidate.at.start;
            while at < candidate.at.end {
                if !line.contains(&at) {
                    *line = if at == line.end { at } else { lines::start(text, at) }
                        ..lines::end(text, at);
                }
                let content = lines::content(&text[line.clone()]);
                let within = at - line.start..candidate.at.end.min(line.end) - line.start;
                at = line.end;
                if let Some(Line { span, window }) = found.last_mut()
                    && span == line
                {
                    if keeps_windows && (window.start > 0 || window.end < content.len()) {
                        let more = self.verified[0].around(content, &within, candidate.extent);
                        window.start = window.start.min(more.start);
                        window.end = window.end.max(more.end);
                    }
                    continue;
                }
                let range = self.scanner.patterns(candidate).iter().find_map(|&pattern| {
                    let verified = &mut self.verified[pattern.index()];
                    let origin = origin + line.start as u64;
                    let range = verified.window(content, origin, &within, candidate.extent)?;
                    let (text, part) = if self.is_volatile {
                        copy_part(content, range.clone(), &mut self.copy)
                    } else {
                        (content, range.clone())
                    };
                    if holds_span(&mut self.verifier, pattern, text, part) {
                        Some(range)
                    } else {
                        None
                    }
                });
                let Some(Range { start, end }) = range else { continue };
                let window = if keeps_windows && line.end <= tile_end {
                    Window { start, end }
                } else {
                    Window::WHOLE
                };
                is_ordered &= found.last().is_none_or(|last| last.span.start < line.start);
                found.push(Line { span: line.clone(), window });
                if wanted == Wanted::Any {
                    return ControlFlow::Break(());
                }
            }
        }
        if !is_ordered {
            for line in &mut found[known..] {
                line.window = Window::WHOLE;
            }
            found[known.saturating_sub(1)..].sort_by_key(|line| line.span.start);
            found.dedup_by_key(|line| line.span.start);
        }
        ControlFlow::Continue(())
    }

    /// Sets [`regions`](Self::regions) to the parts of `line` in which each pattern may match.
    pub fn find_regions(&mut self, line: &[u8], window: Window) {
        self.find_regions_apart(line, window, 0);
    }

    /// Works like [`find_regions`](Self::find_regions) for the patterns in `only`, none of which
    /// may repeat an earlier pattern.
    pub fn find_regions_of(&mut self, line: &[u8], window: Window, only: &[PatternId]) {
        if self.distinct.len() > MAX_RESCANNED_PATTERNS {
            // Scanning for a long list again for each of its patterns would take quadratic time.
            let whole = |&pattern| Region { pattern, range: window.within(line) };
            self.regions.clear();
            self.regions.extend(only.iter().map(whole));
            join_regions(&mut self.regions, 0, 0);
        } else {
            self.find_regions(line, window);
            self.regions.retain(|region| only.contains(&region.pattern));
        }
    }

    /// Works like [`find_regions`](Self::find_regions), and also merges the regions of a pattern
    /// that are at most `slack` bytes apart.
    pub fn find_regions_apart(&mut self, line: &[u8], window: Window, slack: usize) {
        self.regions.clear();
        let range = window.within(line);
        if line.is_empty() || (range.len() < MIN_SCANNED_BYTES && !self.scanner.is_indexed()) {
            let whole = |pattern| Region { pattern, range: range.clone() };
            self.regions.extend(self.distinct.iter().copied().map(whole));
            return;
        }
        let origin = self.begin(line);
        let mut from = 0;
        while from < line.len() && !self.verifier.is_cancelled() {
            from = self.scanner.scan_tile(line, from).end;
            let known = self.regions.len();
            for candidate in self.scanner.candidates() {
                for &pattern in self.scanner.patterns(candidate) {
                    let window = self.verified[pattern.index()].window(
                        line,
                        origin,
                        &candidate.at,
                        candidate.extent,
                    );
                    if let Some(range) = window {
                        self.regions.push(Region { pattern, range });
                    }
                }
            }
            join_regions(&mut self.regions, known, slack);
        }
        join_regions(&mut self.regions, 0, slack);
    }
}

/// Sorts `regions[first..]` by pattern and start, and merges the regions of a pattern that are at
/// most `slack` bytes apart.
fn join_regions(regions: &mut Vec<Region>, first: usize, slack: usize) {
    regions[first..].sort_unstable_by_key(|region| (region.pattern, region.range.start));
    let mut kept = first;
    for index in first..regions.len() {
        let next = regions[index].clone();
        match regions[first..kept].last_mut() {
            Some(last)
                if last.pattern == next.pattern && next.range.start <= last.range.end + slack =>
            {
                last.range.end = last.range.end.max(next.range.end);
            }
            _ => (regions[kept], kept) = (next, kept + 1),
        }
    }
    regions.truncate(kept);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::Options;

    fn finder(source: &str) -> Finder {
        let set = InstructionSet::chosen().unwrap();
        let options = Options::default();
        let readings = options.reading.readings(set.level).unwrap();
        let patterns = Pattern::compile_all(&[source.into()], &options, &readings).unwrap();
        let filter = Arc::new(ScanFilter::new(&patterns));
        Finder::new(&patterns.into(), &filter, set)
    }

    fn spans(finder: &mut Finder, text: &str, wanted: Wanted) -> Vec<Range<usize>> {
        let mut found = Vec::new();
        finder.find_lines(text.as_bytes(), wanted, &mut found);
        found.into_iter().map(|line| line.span).collect()
    }

    const TEXT: &str = "we recieve it\nnothing\r\nreceive";

    #[test]
    fn matching_lines_include_their_terminators() {
        assert_eq!(spans(&mut finder("receive"), TEXT, Wanted::All), [0..14, 23..30]);
    }

    #[test]
    fn the_search_stops_after_one_line_if_any_will_do() {
        assert_eq!(spans(&mut finder("receive"), TEXT, Wanted::Any).len(), 1);
    }

    #[test]
    fn what_was_verified_in_one_text_is_not_skipped_in_the_next() {
        let mut finder = finder("receive");
        spans(&mut finder, TEXT, Wanted::All);
        assert_eq!(spans(&mut finder, TEXT, Wanted::All), [0..14, 23..30]);
    }

    #[test]
    fn a_window_stays_inside_its_line_and_splits_no_character() {
        let line = "aéb".as_bytes();
        assert_eq!(Window::WHOLE.within(line), 0..4);
        assert_eq!(Window { start: 2, end: 99 }.within(line), 1..4);
    }

    #[test]
    fn regions_merge_only_within_one_pattern_and_the_slack() {
        let mut regions = Vec::from(
            [(1, 4..9), (0, 13..20), (0, 7..10), (0, 0..5), (0, 1..3)]
                .map(|(index, range)| Region { pattern: PatternId::new(index), range }),
        );
        join_regions(&mut regions, 0, 2);
        let joined: Vec<_> =
            regions.into_iter().map(|region| (region.pattern.index(), region.range)).collect();
        assert_eq!(joined, [(0, 0..10), (0, 13..20), (1, 4..9)]);
    }
}
