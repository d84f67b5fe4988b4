//! Two whole texts side by side: distance, similarity and alignment.

use std::io::Write;
use std::ops::Range;

use anyhow::{Result, bail, ensure};
use neargrep::edit::{Cost, Costs, Step};
use neargrep::{Budget, Matcher};
use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use serde::Serialize;

use super::alignment::{Drawing, WIDTH};
use super::chars::{self, UNDECODABLE};
use super::json;
use super::palette::Palette;
use super::table::{self, Side};
use crate::cli::console;

/// The unchanged characters on each side of a difference between long texts.
const CONTEXT: usize = 20;

/// Up to this many cells, the alignment is worked out even if the budget is exceeded.
const AFFORDABLE_CELLS: usize = 1 << 30;

pub struct Comparison {
    pub costs: Costs,
    pub budget: Option<Budget>,
    /// Has the readings that apply to both texts.
    pub reader: Matcher,
    pub ignores_case: bool,
    pub view: View,
    pub palette: Palette,
    pub is_terminal: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Alignment,
    Table,
    Json,
    Nothing,
}

#[derive(Default, Serialize)]
struct Verdict {
    distance: Option<Cost>,
    similarity: Option<f64>,
    edits: Option<Vec<Difference>>,
}

#[derive(Serialize)]
struct Difference {
    kind: &'static str,
    a: Part,
    b: Part,
}

#[derive(Serialize)]
struct Part {
    start: usize,
    end: usize,
    text: String,
}

impl Comparison {
    /// Prints the comparison. Returns whether the distance is within the budget.
    pub fn print(&self, a: &[u8], b: &[u8]) -> Result<bool> {
        let a = self.side(a);
        let b = self.side(b);
        let lengths = (a.keys.len(), b.keys.len());
        ensure!(
            self.view != View::Table || lengths.0.max(lengths.1) <= table::LIMIT,
            "--table has a limit of {} characters on each side; leave it out to see the alignment",
            table::LIMIT
        );
        let bound = self.budget.map(|budget| budget.for_length(lengths.0));
        let is_within = |bound| self.costs.distance_within(&a.keys, &b.keys, bound).is_some();
        if self.view == View::Nothing {
            return Ok(bound.is_none_or(is_within));
        }
        let is_dear = lengths.0.saturating_mul(lengths.1) > AFFORDABLE_CELLS;
        let is_worth_it = !is_dear || bound.is_none_or(is_within);
        let alignment = is_worth_it.then(|| self.costs.align(&a.keys, &b.keys)).flatten();
        let mut out = Vec::new();
        let Some(alignment) = alignment else {
            match bound {
                None => bail!(
                    "the allowed edits cannot turn one text into the other; try --metric typo"
                ),
                Some(_) if self.view == View::Json => {
                    json::append(&mut out, &Verdict::default(), false)
                }
                Some(bound) => writeln!(out, "distance: more than {bound}")?,
            }
            console::print(&out);
            return Ok(false);
        };
        let distance = alignment.cost();
        let steps = alignment.steps();
        let similarity = self.costs.similarity_at(distance, lengths.0, lengths.1);
        if self.view == View::Json {
            let edit = |step: &Step<u32>| Difference {
                kind: step.kind().name(),
                a: a.part(step.source()),
                b: b.part(step.target()),
            };
            let edits = Some(steps.iter().map(edit).collect());
            let verdict = Verdict { distance: Some(distance), similarity: Some(similarity), edits };
            json::append(&mut out, &verdict, self.is_terminal);
        } else {
            // Texts that differ must not be rounded up to equal ones.
            let shown = if distance > 0 { similarity.min(0.999) } else { similarity };
            writeln!(out, "distance: {distance}\nsimilarity: {shown:.3}")?;
            self.draw(&mut out, &a, &b, steps);
        }
        if self.view == View::Table {
            out.push(b'\n');
            table::append(&mut out, &self.palette, &a, &b, self.costs);
        }
        console::print(&out);
        Ok(bound.is_none_or(|bound| distance <= bound))
    }

    fn side(&self, text: &[u8]) -> Side {
        let text = &*self.reader.read(text);
        let key = |at: usize, ch: char| match ch {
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
        Side { chars, keys }
    }

    /// Draws short texts whole, and of long ones the parts that differ.
    fn draw(&self, out: &mut Vec<u8>, a: &Side, b: &Side, steps: &[Step<u32>]) {
        let draw_part = |out: &mut Vec<u8>, from: (usize, usize), steps: &[Step<u32>], tail| {
            let mut drawing = Drawing::default();
            let mut at = from;
            let same = |drawing: &mut Drawing, at: (usize, usize), count| {
                let pairs = a.chars[at.0..].iter().zip(&b.chars[at.1..]).take(count);
                pairs.for_each(|(&upper, &lower)| drawing.same(upper, lower));
            };
            for step in steps {
                same(&mut drawing, at, step.source().start - at.0);
                drawing.edit(step.kind(), &a.chars[step.source()], &b.chars[step.target()]);
                at = (step.source().end, step.target().end);
            }
            same(&mut drawing, at, tail);
            drawing.append(out, &self.palette, [""; 3]);
        };
        if (1..=WIDTH).contains(&a.chars.len().max(b.chars.len())) {
            out.push(b'\n');
            return draw_part(out, (0, 0), steps, WIDTH);
        }
        let mut places = [Place::default(), Place::default()];
        let is_near =
            |x: &Step<u32>, y: &Step<u32>| y.source().start - x.source().end <= 2 * CONTEXT;
        for group in steps.chunk_by(is_near) {
            let first = (group[0].source().start, group[0].target().start);
            let in_a = places[0].of(&a.chars, first.0);
            let in_b = places[1].of(&b.chars, first.1);
            let _ = writeln!(out, "\n@@ A {in_a}; B {in_b} @@");
            let lead = CONTEXT.min(first.0).min(first.1);
            draw_part(out, (first.0 - lead, first.1 - lead), group, CONTEXT);
        }
    }
}

impl Side {
    fn part(&self, range: Range<usize>) -> Part {
        let shown = |&ch: &char| if ch == UNDECODABLE { char::REPLACEMENT_CHARACTER } else { ch };
        Part {
            start: range.start,
            end: range.end,
            text: self.chars[range].iter().map(shown).collect(),
        }
    }
}

/// Finds the lines and columns of ever later characters.
#[derive(Default)]
struct Place {
    at: usize,
    line: usize,
    column: usize,
}

impl Place {
    fn of(&mut self, chars: &[char], at: usize) -> String {
        for &ch in &chars[self.at..at] {
            (self.line, self.column) =
                if ch == '\n' { (self.line + 1, 0) } else { (self.line, self.column + 1) };
        }
        self.at = at;
        format!("line {}, column {}", self.line + 1, self.column + 1)
    }
}
