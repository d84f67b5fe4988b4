//! Ruling most of a text out by its projection, before slow readings are run on the rest.

use std::ops::Range;

use super::compiled::Projected;
use super::finder::{Finder, Line, Wanted, Window, holds_span};
use crate::cancel::Cancel;
use crate::simd::InstructionSet;
use crate::text::chars;
use crate::text::reading::Projection;

pub struct Prefilter {
    projection: Projection,
    pub finder: Finder,
}

impl Prefilter {
    pub fn new(projected: &Projected, set: InstructionSet, cancel: &Cancel) -> Self {
        let mut finder = Finder::new(&projected.patterns, &projected.filter, set);
        finder.verifier.cancel = cancel.clone();
        Self { projection: Projection::new(set.level, &projected.dropped), finder }
    }

    /// Appends a line for each one of `text` that may match. Of its span only the end is right.
    /// Returns the projection.
    pub fn find_lines(&mut self, text: &[u8], found: &mut Vec<Line>) -> &[u8] {
        self.projection.project(text);
        self.finder.find_lines(self.projection.text(), Wanted::All, found);
        for Line { span, .. } in found {
            span.end = self.projection.original_offset(span.end - 1) + 1;
        }
        self.projection.text()
    }

    /// Appends parts of `text`, taken as one line, which between them hold every span that matches.
    /// They are in no order, and may overlap.
    pub fn find_stretches(&mut self, text: &[u8], stretches: &mut Vec<Range<usize>>) {
        let Self { projection, finder } = self;
        projection.project(text);
        finder.find_regions(projection.text(), Window::WHOLE);
        for region in &finder.regions {
            let line = projection.text();
            let range = region.range.clone();
            if holds_span(&mut finder.verifier, region.pattern, line, range.clone()) {
                // A span may take in all that was dropped on either side.
                let start = range.start.checked_sub(1).map(|at| projection.original_offset(at));
                stretches.push(start.unwrap_or(0)..projection.original_offset(range.end));
            }
        }
    }

    /// An offset in `text` after which at least `count` characters are kept, if it has so many.
    pub fn before_end(&mut self, text: &[u8], count: usize) -> Option<usize> {
        self.projection.project(text);
        let kept = self.projection.text();
        let at = chars::behind(kept, kept.len(), count);
        (at > 0).then(|| self.projection.original_offset(at))
    }
}
