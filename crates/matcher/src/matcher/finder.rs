//! Joins the scanner to the verifier, on text that has been rewritten by its readings.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::hits::{Direction, Region, Spans, Sweep, Verifier};
use crate::pattern::{Boundary, Pattern, PatternId};
use crate::scan::{Extent, Filter, Scanner};
use crate::simd::InstructionSet;
use crate::text::{chars, lines};

/// A line shorter than this is verified whole: scanning it first would not pay.
const SHORT_LINE: usize = 512;

/// Under whole words, a window of this many bytes is first looked over for words that are too long.
const LONG_WINDOW: usize = 64;

/// A list of more patterns than this is not scanned for when only some of them are wanted.
const FEW_PATTERNS: usize = 24;

/// Which matching lines are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    All,
    /// One is enough, and it need not be the first.
    Any,
}

/// What a text is written in, which a search finds out on the side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Script {
    Ascii,
    Other,
}

/// A line that matches.
#[derive(Clone)]
pub struct Line {
    /// With its terminator.
    pub span: Range<usize>,
    pub window: Window,
}

/// A part of a line, by offsets from its start, outside which no span is within the budget.
#[derive(Clone, Copy)]
pub struct Window {
    start: usize,
    end: usize,
}

impl Window {
    pub const WHOLE: Self = Self { start: 0, end: usize::MAX };

    pub fn within(self, line: &[u8]) -> Range<usize> {
        let boundary = |at: usize| chars::start_of(line, at.min(line.len()));
        boundary(self.start)..boundary(self.end)
    }
}

impl From<Range<usize>> for Line {
    fn from(span: Range<usize>) -> Self {
        Self { span, window: Window::WHOLE }
    }
}

pub struct Finder {
    pub scanner: Scanner,
    pub verifier: Verifier,
    /// The result of [`Finder::find_regions`].
    pub regions: Vec<Region>,
    /// The patterns that have no earlier twin.
    distinct: Vec<PatternId>,
    /// By pattern.
    verified: Vec<Verified>,
    /// Positions in `verified` count through all texts, so that it never needs resetting.
    origin: u64,
    /// Whether the text may change while it is read, as that of a mapped file can. The scan takes
    /// any bytes, but the verifier counts on its characters staying put, so it then gets a copy.
    pub is_volatile: bool,
    copy: Vec<u8>,
}

/// How far one pattern has been verified.
struct Verified {
    /// The most characters in a span.
    reach: usize,
    /// Candidates before this position have been dealt with.
    settled: u64,
    last_window: Range<u64>,
}

impl Verified {
    fn new(reach: usize) -> Self {
        Self { reach, settled: 0, last_window: 0..0 }
    }

    /// The part of `line` in which the spans of the candidate `at` lie.
    #[inline]
    fn around(&self, line: &[u8], at: &Range<usize>, extent: Extent) -> Range<usize> {
        let most = |chars: u32| if chars == u32::MAX { self.reach } else { chars as usize };
        chars::behind(line, at.start.min(line.len()), most(extent.behind))
            ..chars::ahead(line, at.end, most(extent.ahead))
    }

    /// The part of `line` to verify for the candidate `at`, unless it has been dealt with.
    /// `line` starts at position `origin`.
    #[inline]
    fn window(
        &mut self,
        line: &[u8],
        origin: u64,
        at: &Range<usize>,
        extent: Extent,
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
            // Where candidates are dense, looking ahead keeps each byte from being read many times.
            let ahead = at.start..at.end.saturating_add(self.reach.saturating_mul(16));
            window = self.around(line, &ahead, Extent::UNKNOWN);
            self.settled = position(ahead.end.min(line.len() + 1));
        }
        self.last_window = position(window.start)..position(window.end);
        Some(window)
    }
}

/// One pass over the lines of a text.
struct Pass<'t> {
    text: &'t [u8],
    origin: u64,
    wanted: Wanted,
    /// That of the last candidate. A long one is not measured again for each of its tiles.
    line: Range<usize>,
}

/// Whether a span of `line[range]` is within the budget of the pattern with this `id`.
#[inline]
pub fn holds_span(
    verifier: &mut Verifier,
    id: PatternId,
    line: &[u8],
    range: Range<usize>,
) -> bool {
    let pattern = verifier.pattern(id);
    let sweep = Sweep::new(line, range, Direction::Forward, Spans::All, pattern.budget);
    // Where the line does not show its own borders between words, a run of letters may be several.
    if sweep.len() >= LONG_WINDOW
        && pattern.boundary == Boundary::Word
        && verifier.borders.is_empty()
    {
        return holds_words(verifier, id, sweep);
    }
    verifier.sweep(id, sweep, |_, _| ControlFlow::Break(())).is_break()
}

#[inline(never)]
fn holds_words(verifier: &mut Verifier, id: PatternId, sweep: Sweep) -> bool {
    let mut parts = sweep.between_long_words(verifier.pattern(id).longest_span());
    parts.any(|part| verifier.sweep(id, part, |_, _| ControlFlow::Break(())).is_break())
}

/// Copies `line[range]` with a character on each side. Returns the copy, and the range within it.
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
    pub fn new(patterns: &Arc<[Pattern]>, filter: &Arc<Filter>, set: InstructionSet) -> Self {
        Self {
            scanner: Scanner::new(Arc::clone(filter), set),
            verifier: Verifier::new(Arc::clone(patterns), set.level),
            regions: Vec::new(),
            distinct: PatternId::all(patterns.len())
                .filter(|id| patterns[id.index()].twin.is_none())
                .collect(),
            verified: patterns.iter().map(Pattern::longest_span).map(Verified::new).collect(),
            origin: 0,
            is_volatile: false,
            copy: Vec::new(),
        }
    }

    fn begin(&mut self, text: &[u8]) -> u64 {
        let origin = self.origin;
        self.origin += text.len() as u64 + 1;
        origin
    }

    /// Appends the lines of `text` that match, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        let mut pass = Pass { text, origin: self.begin(text), wanted, line: 0..0 };
        let mut from = 0;
        let mut is_ascii = true;
        while from < text.len() && !self.verifier.is_cancelled() {
            let tile = self.scanner.scan_tile(text, from);
            from = match self.verify_tile(&mut pass, tile.end, found) {
                ControlFlow::Break(()) => text.len(),
                ControlFlow::Continue(()) => {
                    tile.end.max(found.last().map_or(0, |line| line.span.end))
                }
            };
            is_ascii = is_ascii && tile.is_ascii && text[tile.end..from].is_ascii();
        }
        if is_ascii { Script::Ascii } else { Script::Other }
    }

    /// Appends the lines in which a candidate proves right. Breaks if no more are wanted.
    fn verify_tile(
        &mut self,
        &mut Pass { text, origin, wanted, ref mut line }: &mut Pass,
        tile_end: usize,
        found: &mut Vec<Line>,
    ) -> ControlFlow<()> {
        let known = found.len();
        let mut is_ordered = true;
        // Only then do the candidates of a line all come here, and from left to right.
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
                if let Some(Line { window, .. }) =
                    found.last_mut().filter(|last| last.span == *line)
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
                    holds_span(&mut self.verifier, pattern, text, part).then_some(range)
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
            found[known..].iter_mut().for_each(|line| line.window = Window::WHOLE);
            found[known.saturating_sub(1)..].sort_by_key(|line| line.span.start);
            found.dedup_by_key(|line| line.span.start);
        }
        ControlFlow::Continue(())
    }

    /// Finds the parts of `line` in which each pattern may match.
    pub fn find_regions(&mut self, line: &[u8], window: Window) {
        self.find_regions_apart(line, window, 0);
    }

    /// The same for `only` some patterns, which must have no earlier twin.
    pub fn find_regions_of(&mut self, line: &[u8], window: Window, only: &[PatternId]) {
        if self.distinct.len() > FEW_PATTERNS {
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

    /// The same, where those of a pattern that are at most `slack` bytes apart become one.
    pub fn find_regions_apart(&mut self, line: &[u8], window: Window, slack: usize) {
        self.regions.clear();
        let range = window.within(line);
        if line.is_empty() || (range.len() < SHORT_LINE && !self.scanner.is_indexed()) {
            let whole = |pattern| Region { pattern, range: range.clone() };
            return self.regions.extend(self.distinct.iter().copied().map(whole));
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
                    self.regions.extend(window.map(|range| Region { pattern, range }));
                }
            }
            join_regions(&mut self.regions, known, slack);
        }
        join_regions(&mut self.regions, 0, slack);
    }
}

/// Sorts the regions from `first` on, and joins those that are at most `slack` bytes apart.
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
