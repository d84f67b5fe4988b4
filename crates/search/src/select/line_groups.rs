//! The passages of wrapped text: each run of lines that hits tie together.

use std::collections::BTreeMap;
use std::ops::Range;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::text::lines;

pub struct LineGroup {
    pub lines: Range<usize>,
    /// With offsets from the start of those lines.
    pub hits: Vec<Hit>,
}

/// The passages that `hits`, which are in order, make of `text`. If `only_cheapest`, a hit that shares
/// a line with a cheaper one is dropped: without a budget, hits would tie all lines into one passage.
pub fn group_lines(text: &[u8], hits: Vec<Hit>, only_cheapest: bool) -> Vec<LineGroup> {
    debug_assert!(hits.is_sorted_by_key(|hit| hit.span().start));
    let mut touching = with_lines(text, hits);
    if only_cheapest {
        keep_locally_cheapest(&mut touching);
    }
    let mut passages = Vec::<LineGroup>::new();
    for (hit, lines) in touching {
        match passages.last_mut().filter(|last| lines.start < last.lines.end) {
            Some(last) => {
                last.lines.end = lines.end;
                last.hits.push(hit);
            }
            None => passages.push(LineGroup { lines, hits: vec![hit] }),
        }
    }
    for LineGroup { lines, hits } in &mut passages {
        let within = |at: usize| at.clamp(lines.start, lines.end) - lines.start;
        for hit in hits {
            if lines.start <= hit.span().start && hit.span().end <= lines.end {
                hit.shift_back(lines.start);
            } else {
                // It has white space of another line at an end.
                hit.relocate(0, |part| within(part.start)..within(part.end));
            }
        }
    }
    passages
}

/// Each of `hits` with the lines that it touches with more than white space.
fn with_lines(text: &[u8], hits: Vec<Hit>) -> Vec<(Hit, Range<usize>)> {
    // Remembering the last line keeps the time linear when it holds many hits.
    let mut line = 0..0;
    let mut line_at = |at: usize| {
        if !line.contains(&at) {
            line = lines::around(text, at);
        }
        line.clone()
    };
    let touched = hits.into_iter().map(|hit| {
        let spelling = &text[hit.span()];
        let (first, len) = match spelling.trim_ascii().len() {
            0 => (hit.span().start, 1),
            len => (hit.span().end - spelling.trim_ascii_start().len(), len),
        };
        (hit, line_at(first).start..line_at(first + len - 1).end)
    });
    touched.collect()
}

fn keep_locally_cheapest(hits: &mut Vec<(Hit, Range<usize>)>) {
    hits.sort_by_key(|(hit, _)| hit.cost());
    // The end and the cost of each run of lines that is taken, by its start.
    let mut taken = BTreeMap::<usize, (usize, Cost)>::new();
    hits.retain(|(hit, lines)| {
        let earlier = taken.range(..lines.end).rev().map(|(_, &run)| run);
        let mut overlapping = earlier.take_while(|&(end, _)| end > lines.start);
        let is_cheapest = overlapping.all(|(_, cost)| cost == hit.cost());
        if is_cheapest {
            let (end, _) = taken.entry(lines.start).or_insert((lines.end, hit.cost()));
            *end = lines.end.max(*end);
        }
        is_cheapest
    });
    hits.sort_by_key(|(hit, _)| hit.span().start);
}

#[cfg(test)]
mod tests {
    use super::*;
    use neargrep_matcher::pattern::PatternId;

    fn passages(only_cheapest: bool) -> Vec<(usize, usize)> {
        let hits = [(1..4, 0), (4..7, 1), (8..10, 2)];
        let hits = hits.map(|(span, cost)| Hit::new(span, cost, PatternId::FIRST));
        let tied = group_lines(b"ab\ncd\nef\ngh\n", hits.into(), only_cheapest);
        tied.into_iter().map(|it| (it.lines.start, it.lines.end)).collect()
    }

    #[test]
    fn hits_tie_the_lines_that_they_touch_with_more_than_white_space() {
        assert_eq!(passages(false), [(0, 9), (9, 12)]);
    }

    #[test]
    fn without_a_budget_a_dearer_hit_does_not_extend_a_passage() {
        assert_eq!(passages(true), [(0, 6), (9, 12)]);
    }
}
