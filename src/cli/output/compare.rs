//! Compares two whole texts, and prints their distance, similarity and alignment.

use std::io::Write;
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use neargrep::edit::{Cost, Costs, Step};
use neargrep::{Budget, Matcher};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use serde::Serialize;

use super::alignment::{Drawing, MAX_ROW_WIDTH};
use super::chars::{self, UNDECODABLE};
use super::json;
use super::palette::Palette;
use super::table::{self, ComparedText};
use crate::cli::console;

/// The number of unchanged characters to draw on each side of a difference between long texts.
const CONTEXT: usize = 20;

/// The largest product of the two lengths for which texts are aligned even if their distance is
/// over the budget. For longer texts the budget is tested first, which is much faster.
const MAX_CELLS_OVER_BUDGET: usize = 1 << 30;

/// The options for comparing two texts.
pub struct Comparison {
    pub costs: Costs,
    /// The highest distance that counts as a match, or `None` if any does.
    pub budget: Option<Budget>,
    /// A matcher that is used only for its readings, which rewrite both texts.
    pub reader: Matcher,
    pub ignores_case: bool,
    pub view: ComparisonView,
    pub palette: Palette,
    pub is_terminal: bool,
}

/// What a comparison prints.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ComparisonView {
    /// The distance, the similarity and a drawing of the alignment.
    Alignment,
    /// All that `Alignment` prints, and the dynamic programming table.
    Table,
    Json,
    /// No output, so only the exit status tells the result.
    Nothing,
}

/// The JSON output. Every field is `null` if the texts were not aligned.
#[derive(Default, Serialize)]
struct ComparisonJson {
    distance: Option<Cost>,
    similarity: Option<f64>,
    edits: Option<Vec<ComparisonEdit>>,
}

/// One edit in the JSON output, which turns a range of the first text into a range of the second.
#[derive(Serialize)]
struct ComparisonEdit {
    kind: &'static str,
    a: EditedRange,
    b: EditedRange,
}

/// One side of an edit. `start` and `end` count characters in the text as the readings rewrote it.
#[derive(Serialize)]
struct EditedRange {
    start: usize,
    end: usize,
    text: String,
}

impl Comparison {
    /// Prints the comparison of `a` and `b`. Returns whether their distance is within the budget.
    pub fn print(&self, a: &[u8], b: &[u8]) -> Result<bool> {
        let a = self.prepare(a);
        let b = self.prepare(b);
        let lengths = (a.keys.len(), b.keys.len());
        ensure!(
            self.view != ComparisonView::Table || lengths.0.max(lengths.1) <= table::MAX_CHARS,
            "--table has a limit of {} characters on each side; leave it out to see the alignment",
            table::MAX_CHARS
        );
        let bound = self.budget.map(|budget| budget.for_length(lengths.0));
        let is_within = |bound| self.costs.distance_within(&a.keys, &b.keys, bound).is_some();
        if self.view == ComparisonView::Nothing {
            return Ok(bound.is_none_or(is_within));
        }
        let is_large = lengths.0.saturating_mul(lengths.1) > MAX_CELLS_OVER_BUDGET;
        let should_align = !is_large || bound.is_none_or(is_within);
        let alignment = if should_align { self.costs.align(&a.keys, &b.keys) } else { None };
        let mut out = Vec::new();
        let Some(alignment) = alignment else {
            match bound {
                None => bail!(
                    "the allowed edits cannot turn one text into the other; try --metric typo"
                ),
                Some(_) if self.view == ComparisonView::Json => {
                    json::append(&mut out, &ComparisonJson::default(), false)
                }
                Some(bound) => writeln!(out, "distance: more than {bound}")?,
            }
            console::print(&out);
            return Ok(false);
        };
        let distance = alignment.cost();
        let steps = alignment.steps();
        let similarity = self.costs.similarity_at(distance, lengths.0, lengths.1);
        if self.view == ComparisonView::Json {
            let edit = |step: &Step<u32>| ComparisonEdit {
                kind: step.kind().name(),
                a: a.part(step.source()),
                b: b.part(step.target()),
            };
            let edits = Some(steps.iter().map(edit).collect());
            let result =
                ComparisonJson { distance: Some(distance), similarity: Some(similarity), edits };
            json::append(&mut out, &result, self.is_terminal);
        } else {
            // The similarity of texts that differ must not be rounded up to 1.000.
            let shown = if distance > 0 { similarity.min(0.999) } else { similarity };
            writeln!(out, "distance: {distance}\nsimilarity: {shown:.3}")?;
            self.draw(&mut out, &a, &b, steps);
        }
        if self.view == ComparisonView::Table {
            out.push(b'\n');
            table::append(&mut out, &self.palette, &a, &b, self.costs);
        }
        console::print(&out);
        Ok(bound.is_none_or(|bound| distance <= bound))
    }

    /// Applies the readings to `text`, splits it into characters, and gives each the key that it is
    /// compared by.
    fn prepare(&self, text: &[u8]) -> ComparedText {
        let text = &*self.reader.read(text);
        let key = |at: usize, ch: char| match ch {
            // An undecodable byte gets a key above every character, so it equals only itself.
            UNDECODABLE => u32::from(char::MAX) + u32::from(text[at]),
            _ if !self.ignores_case => ch.into(),
            _ if ch.is_ascii() => ch.to_ascii_uppercase().into(),
            _ => {
                let mut cases = ClassUnicode::new([ClassUnicodeRange::new(ch, ch)]);
                cases.case_fold_simple();
                cases.ranges()[0].start().into()
            }
        };
        let (chars, keys) = chars::indices(text).map(|(at, ch)| (ch, key(at, ch))).unzip();
        ComparedText { chars, keys }
    }

    /// Draws the alignment whole if the texts fit in one row. Otherwise draws each group of nearby
    /// edits with some context, under a heading that gives its position in both texts.
    fn draw(&self, out: &mut Vec<u8>, a: &ComparedText, b: &ComparedText, steps: &[Step<u32>]) {
        // Draws from the character indices `from` to `tail` characters past the last step.
        let draw_part = |out: &mut Vec<u8>, from: (usize, usize), steps: &[Step<u32>], tail| {
            let mut drawing = Drawing::default();
            let mut at = from;
            let same = |drawing: &mut Drawing, at: (usize, usize), count| {
                let pairs = a.chars[at.0..].iter().zip(&b.chars[at.1..]).take(count);
                for (&upper, &lower) in pairs {
                    drawing.same(upper, lower);
                }
            };
            for step in steps {
                same(&mut drawing, at, step.source().start - at.0);
                drawing.edit(step.kind(), &a.chars[step.source()], &b.chars[step.target()]);
                at = (step.source().end, step.target().end);
            }
            same(&mut drawing, at, tail);
            drawing.append(out, &self.palette, [""; 3]);
        };
        if (1..=MAX_ROW_WIDTH).contains(&a.chars.len().max(b.chars.len())) {
            out.push(b'\n');
            draw_part(out, (0, 0), steps, MAX_ROW_WIDTH);
            return;
        }
        let mut positions = [PositionTracker::default(), PositionTracker::default()];
        let is_near =
            |x: &Step<u32>, y: &Step<u32>| y.source().start - x.source().end <= 2 * CONTEXT;
        for group in steps.chunk_by(is_near) {
            let first = (group[0].source().start, group[0].target().start);
            let in_a = positions[0].advance_to(&a.chars, first.0);
            let in_b = positions[1].advance_to(&b.chars, first.1);
            let _ = writeln!(out, "\n@@ A {in_a}; B {in_b} @@");
            let lead = CONTEXT.min(first.0).min(first.1);
            draw_part(out, (first.0 - lead, first.1 - lead), group, CONTEXT);
        }
    }
}

impl ComparedText {
    fn part(&self, range: Range<usize>) -> EditedRange {
        let shown = |&ch: &char| if ch == UNDECODABLE { char::REPLACEMENT_CHARACTER } else { ch };
        EditedRange {
            start: range.start,
            end: range.end,
            text: self.chars[range].iter().map(shown).collect(),
        }
    }
}

/// Converts character indices to lines and columns in a single pass over a text. All its fields
/// count from 0.
#[derive(Default)]
struct PositionTracker {
    at: usize,
    line: usize,
    column: usize,
}

impl PositionTracker {
    /// Moves on to the character at index `at`, which must not be before the previous one. Returns
    /// its line and column, counted from 1, as they are printed.
    fn advance_to(&mut self, chars: &[char], at: usize) -> String {
        for &ch in &chars[self.at..at] {
            (self.line, self.column) =
                if ch == '\n' { (self.line + 1, 0) } else { (self.line, self.column + 1) };
        }
        self.at = at;
        format!("line {}, column {}", self.line + 1, self.column + 1)
    }
}
