//! Joins the scanner to the verifier, on text that is in normal form.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::Compiled;
use crate::hits::{Direction, Region, Spans, Sweep, Verifier};
use crate::scan::{Extent, Scanner};
use crate::text::{chars, lines};

/// A line shorter than this is verified whole: scanning it first would not pay.
const SHORT_LINE: usize = 512;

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
pub struct Line {
    /// With its terminator.
    pub span: Range<usize>,
    pub hull: Hull,
}

/// A part of a line, by offsets from its start, outside which no span is within the budget.
#[derive(Clone, Copy)]
pub struct Hull {
    start: usize,
    end: usize,
}

impl Hull {
    pub const WHOLE: Self = Self { start: 0, end: usize::MAX };

    pub fn within(self, line: &[u8]) -> Range<usize> {
        let boundary = |at: usize| chars::start_of(line, at.min(line.len()));
        boundary(self.start)..boundary(self.end)
    }
}

impl From<Range<usize>> for Line {
    fn from(span: Range<usize>) -> Self {
        Self { span, hull: Hull::WHOLE }
    }
}

pub struct Finder {
    pub scanner: Scanner,
    pub verifier: Verifier,
    /// The result of [`Finder::find_regions`].
    pub regions: Vec<Region>,
    /// By pattern.
    progress: Vec<Progress>,
    /// Positions in `progress` count through all texts, so that it never needs resetting.
    origin: u64,
}

/// How far one pattern has been verified.
struct Progress {
    /// The most characters in a span.
    reach: usize,
    /// Candidates before this position have been dealt with.
    settled: u64,
    last_window: Range<u64>,
}

impl Progress {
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
            // Where candidates crowd, looking ahead keeps each byte from being read many times.
            let crowd = at.start..at.end.saturating_add(self.reach.saturating_mul(4));
            window = self.around(line, &crowd, Extent::UNKNOWN);
            self.settled = position(crowd.end.min(line.len() + 1));
        }
        self.last_window = position(window.start)..position(window.end);
        Some(window)
    }
}

impl Finder {
    pub fn new(compiled: &Compiled) -> Self {
        let reaches = compiled.patterns.iter().map(|pattern| pattern.longest_span());
        Self {
            scanner: Scanner::new(Arc::clone(&compiled.filter), compiled.instruction_set),
            verifier: Verifier::new(Arc::clone(&compiled.patterns), compiled.instruction_set.level),
            regions: Vec::new(),
            progress: reaches.map(Progress::new).collect(),
            origin: 0,
        }
    }

    fn begin(&mut self, text: &[u8]) -> u64 {
        let origin = self.origin;
        self.origin += text.len() as u64 + 1;
        origin
    }

    /// Appends the lines of `text` that match, in order.
    pub fn find_lines(&mut self, text: &[u8], wanted: Wanted, found: &mut Vec<Line>) -> Script {
        let origin = self.begin(text);
        let (mut from, mut is_ascii) = (0, true);
        while from < text.len() {
            let tile = self.scanner.scan_tile(text, from);
            from = match self.verify_tile((text, origin), tile.end, wanted, found) {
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
        (text, origin): (&[u8], u64),
        tile_end: usize,
        wanted: Wanted,
        found: &mut Vec<Line>,
    ) -> ControlFlow<()> {
        let (known, mut line, mut is_ordered) = (found.len(), 0..0, true);
        // Only then do the candidates of a line all come here, and from left to right.
        let keeps_hulls = self.progress.len() == 1 && !self.scanner.is_indexed();
        for candidate in self.scanner.candidates() {
            let mut at = candidate.at.start;
            while at < candidate.at.end {
                if !line.contains(&at) {
                    line = if at == line.end { at } else { lines::start(text, at) }
                        ..lines::end(text, at);
                }
                let content = lines::content(&text[line.clone()]);
                let within = at - line.start..candidate.at.end.min(line.end) - line.start;
                at = line.end;
                if let Some(Line { hull, .. }) = found.last_mut().filter(|last| last.span == line) {
                    if keeps_hulls && (hull.start > 0 || hull.end < content.len()) {
                        let more = self.progress[0].around(content, &within, candidate.extent);
                        (hull.start, hull.end) =
                            (hull.start.min(more.start), hull.end.max(more.end));
                    }
                    continue;
                }
                let window = self.scanner.patterns(candidate).iter().find_map(|&pattern| {
                    let progress = &mut self.progress[pattern as usize];
                    let window = progress.window(
                        content,
                        origin + line.start as u64,
                        &within,
                        candidate.extent,
                    )?;
                    let budget = self.verifier.pattern(pattern).budget;
                    let sweep =
                        Sweep::new(content, window.clone(), Direction::Forward, Spans::All, budget);
                    self.verifier
                        .sweep(pattern, sweep, |_, _| ControlFlow::Break(()))
                        .break_value()?;
                    Some(window)
                });
                let Some(Range { start, end }) = window else { continue };
                let hull = if keeps_hulls && line.end <= tile_end {
                    Hull { start, end }
                } else {
                    Hull::WHOLE
                };
                is_ordered &= found.last().is_none_or(|last| last.span.start < line.start);
                found.push(Line { span: line.clone(), hull });
                if wanted == Wanted::Any {
                    return ControlFlow::Break(());
                }
            }
        }
        if !is_ordered {
            found[known..].iter_mut().for_each(|line| line.hull = Hull::WHOLE);
            found[known.saturating_sub(1)..].sort_by_key(|line| line.span.start);
            found.dedup_by_key(|line| line.span.start);
        }
        ControlFlow::Continue(())
    }

    /// Finds the parts of `line` in which each pattern may match.
    pub fn find_regions(&mut self, line: &[u8], hull: Hull) {
        self.regions.clear();
        let range = hull.within(line);
        if line.is_empty() || (range.len() < SHORT_LINE && !self.scanner.is_indexed()) {
            let whole = |pattern| Region { pattern, range: range.clone() };
            return self.regions.extend((0..self.progress.len() as u32).map(whole));
        }
        let (origin, mut from) = (self.begin(line), 0);
        while from < line.len() {
            from = self.scanner.scan_tile(line, from).end;
            for candidate in self.scanner.candidates() {
                for &pattern in self.scanner.patterns(candidate) {
                    let window = self.progress[pattern as usize].window(
                        line,
                        origin,
                        &candidate.at,
                        candidate.extent,
                    );
                    self.regions.extend(window.map(|range| Region { pattern, range }));
                }
            }
        }
        self.regions.sort_unstable_by_key(|region| (region.pattern, region.range.start));
        self.regions.dedup_by(|next, kept| {
            let touches = next.pattern == kept.pattern && next.range.start <= kept.range.end;
            if touches {
                kept.range.end = kept.range.end.max(next.range.end);
            }
            touches
        });
    }
}
