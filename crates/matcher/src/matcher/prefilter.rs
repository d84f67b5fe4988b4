//! Rules out most of a text before slow readings are run on the rest.
//!
//! Some readings, such as ignoring numbers, change so many bytes that rewriting every line would
//! dominate the search. The prefilter instead searches the *projection* of the text, from which all
//! the bytes that those readings may change have been dropped. It may pass a line that does not
//! match, but never rules out one that does.

use std::ops::Range;

use super::compiled::Projected;
use super::finder::{Finder, Line, Wanted, Window, holds_span};
use crate::cancel::Cancel;
use crate::simd::InstructionSet;
use crate::text::chars;
use crate::text::reading::Projection;

/// One thread's search of projected text.
pub struct Prefilter {
    projection: Projection,
    /// The finder for the projected patterns.
    pub finder: Finder,
}

impl Prefilter {
    pub fn new(projected: &Projected, set: InstructionSet, cancel: &Cancel) -> Self {
        let mut finder = Finder::new(&projected.patterns, &projected.filter, set);
        finder.verifier.cancel = cancel.clone();
        Self { projection: Projection::new(set.level, &projected.dropped), finder }
    }

    /// Fills `found`, which must be empty, with the lines of `text` that may match, and returns the
    /// projection of `text`.
    ///
    /// Only the end of each span is converted to an offset in `text`. The caller must find the
    /// start of the line from it.
    pub fn find_lines(&mut self, text: &[u8], found: &mut Vec<Line>) -> &[u8] {
        self.projection.project(text);
        self.finder.find_lines(self.projection.text(), Wanted::All, found);
        for Line { span, .. } in found {
            span.end = self.projection.original_offset(span.end - 1) + 1;
        }
        self.projection.text()
    }

    /// Appends ranges of `text` such that every span that matches lies in one of them. The whole
    /// text is taken as one line. The ranges are in no particular order, and may overlap.
    pub fn find_stretches(&mut self, text: &[u8], stretches: &mut Vec<Range<usize>>) {
        let Self { projection, finder } = self;
        projection.project(text);
        finder.find_regions(projection.text(), Window::WHOLE);
        for region in &finder.regions {
            let line = projection.text();
            let range = region.range.clone();
            if holds_span(&mut finder.verifier, region.pattern, line, range.clone()) {
                // A span may include the bytes that were dropped on either side of the region.
                let start = match range.start.checked_sub(1) {
                    Some(at) => projection.original_offset(at),
                    None => 0,
                };
                stretches.push(start..projection.original_offset(range.end));
            }
        }
    }

    /// Returns an offset in `text` after which the projection keeps at least `count` characters, or
    /// `None` if the text may be too short for that.
    pub fn before_end(&mut self, text: &[u8], count: usize) -> Option<usize> {
        self.projection.project(text);
        let kept = self.projection.text();
        let at = chars::behind(kept, kept.len(), count);
        if at == 0 { None } else { Some(self.projection.original_offset(at)) }
    }
}
