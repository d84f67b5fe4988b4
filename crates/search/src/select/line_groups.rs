//! The records of wrapped text, each of which is a run of lines that hits connect.

use std::collections::BTreeMap;
use std::ops::Range;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::text::lines;

/// The lines that a hit touches, together with those of every hit that shares a line with them.
pub struct LineGroup {
    /// The byte range of the lines in the text that was grouped.
    pub lines: Range<usize>,
    /// The hits, with offsets from the start of the group's first line.
    pub hits: Vec<Hit>,
}

/// Returns the groups of lines that `hits` make in `text`. The hits must be sorted by their start.
///
/// If `only_lowest_cost` is set, a hit that shares a line with a hit of lower cost is dropped. A
/// search without a budget needs this, since its hits would connect all lines into one group.
pub fn group_lines(text: &[u8], hits: Vec<Hit>, only_lowest_cost: bool) -> Vec<LineGroup> {
    debug_assert!(hits.is_sorted_by_key(|hit| hit.span().start));
    let mut touching = with_lines(text, hits);
    if only_lowest_cost {
        keep_locally_lowest_cost(&mut touching);
    }
    let mut groups = Vec::<LineGroup>::new();
    for (hit, lines) in touching {
        match groups.last_mut() {
            Some(last) if lines.start < last.lines.end => {
                last.lines.end = lines.end;
                last.hits.push(hit);
            }
            _ => groups.push(LineGroup { lines, hits: vec![hit] }),
        }
    }
    for LineGroup { lines, hits } in &mut groups {
        let within = |at: usize| at.clamp(lines.start, lines.end) - lines.start;
        for hit in hits {
            if lines.start <= hit.span().start && hit.span().end <= lines.end {
                hit.shift_back(lines.start);
            } else {
                // The hit starts or ends with white space from a line outside the group.
                hit.relocate(0, |part| within(part.start)..within(part.end));
            }
        }
    }
    groups
}

/// Pairs each hit with the byte range of the lines that it touches with more than white space.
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

/// Drops each hit that shares a line with a remaining hit of lower cost.
fn keep_locally_lowest_cost(hits: &mut Vec<(Hit, Range<usize>)>) {
    hits.sort_by_key(|(hit, _)| hit.cost());
    // This maps the start of each run of lines that a kept hit touches to the run's end and cost.
    let mut taken = BTreeMap::<usize, (usize, Cost)>::new();
    hits.retain(|(hit, lines)| {
        let earlier = taken.range(..lines.end).rev().map(|(_, &run)| run);
        let mut overlapping = earlier.take_while(|&(end, _)| end > lines.start);
        let has_lowest_cost = overlapping.all(|(_, cost)| cost == hit.cost());
        if has_lowest_cost {
            let (end, _) = taken.entry(lines.start).or_insert((lines.end, hit.cost()));
            *end = lines.end.max(*end);
        }
        has_lowest_cost
    });
    hits.sort_by_key(|(hit, _)| hit.span().start);
}

#[cfg(test)]
mod tests {
    use super::*;
    use neargrep_matcher::pattern::PatternId;

    fn groups(only_lowest_cost: bool) -> Vec<(usize, usize)> {
        let hits = [(1..4, 0), (4..7, 1), (8..10, 2)];
        let hits = hits.map(|(span, cost)| Hit::new(span, cost, PatternId::FIRST));
        let groups = group_lines(b"ab\ncd\nef\ngh\n", hits.into(), only_lowest_cost);
        groups.into_iter().map(|group| (group.lines.start, group.lines.end)).collect()
    }

    #[test]
    fn hits_connect_the_lines_that_they_touch_with_more_than_white_space() {
        assert_eq!(groups(false), [(0, 9), (9, 12)]);
    }

    #[test]
    fn without_a_budget_a_hit_of_higher_cost_does_not_extend_a_group() {
        assert_eq!(groups(true), [(0, 6), (9, 12)]);
    }
}
