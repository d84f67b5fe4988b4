//! A slow search that follows `docs/matching.md` word for word, to say which spans are hits.
//!
//! A pattern is given as the list of all the strings that it stands for, and every span of a line
//! is tried against every string.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use neargrep::Boundary;
use neargrep::edit::{Cost, Costs};

use crate::random::KINDS;

/// One element of a string that a pattern stands for.
#[derive(Clone, Debug)]
pub enum Token {
    /// Matches one character that is among `chars`, or one that is not if `negated` is set.
    Read {
        chars: String,
        negated: bool,
    },
    /// The text of a whole `exact` group, inside which no edit may fall.
    Exact(Vec<char>),
    LineStart,
    LineEnd,
    WordBoundary,
}

pub fn literal(text: &str) -> Vec<Token> {
    text.chars().map(|ch| Token::Read { chars: ch.into(), negated: false }).collect()
}

/// The patterns and the options of a search.
#[derive(Debug)]
pub struct Rules {
    /// For each pattern, all the strings that it stands for.
    pub patterns: Vec<Vec<Vec<Token>>>,
    pub costs: Costs,
    pub budget: Cost,
    pub boundary: Boundary,
    pub ignore_case: bool,
}

/// A range of characters in a line, its cost, and the index of its pattern.
pub type Span = (Range<usize>, Cost, usize);

fn is_word(line: &[char], at: usize) -> bool {
    line.get(at).is_some_and(|&ch| ch.is_alphanumeric() || ch == '_')
}

impl Rules {
    fn same(&self, a: char, b: char) -> bool {
        let fold = |ch: char| ch.to_uppercase().flat_map(char::to_lowercase).next();
        a == b || (self.ignore_case && fold(a) == fold(b))
    }

    /// Returns the cost of matching `tokens` with `line[start..end]`, indexed by `end`. Only costs
    /// within the budget are exact. The characters in the range `blind` match nothing.
    fn costs_from(
        &self,
        tokens: &[Token],
        line: &[char],
        start: usize,
        blind: &Range<usize>,
    ) -> Vec<Cost> {
        let [insert, delete, substitute, swap] =
            KINDS.map(|kind| self.costs.weight(kind).map_or(Cost::MAX, Cost::from));
        let seen = |at: usize| line.get(at).filter(|_| !blind.contains(&at));
        let reads = |token: Option<&Token>, at: usize| match (token, seen(at)) {
            (Some(Token::Read { chars, negated }), Some(&ch)) => {
                chars.chars().any(|c| self.same(c, ch)) != *negated
            }
            _ => false,
        };
        let mut table = vec![vec![Cost::MAX; line.len() + 1]; tokens.len() + 1];
        table[0][start] = 0;
        for i in 0..=tokens.len() {
            for at in start..=line.len() {
                let cost = table[i][at];
                if cost > self.budget {
                    continue;
                }
                let mut offer = |i: usize, at: usize, step: Cost| {
                    table[i]
                        .get_mut(at)
                        .into_iter()
                        .for_each(|cell| *cell = cost.saturating_add(step).min(*cell));
                };
                offer(i, at + 1, insert);
                match tokens.get(i) {
                    token @ Some(Token::Read { .. }) => {
                        offer(i + 1, at, delete);
                        offer(i + 1, at + 1, if reads(token, at) { 0 } else { substitute });
                        if reads(token, at + 1) && reads(tokens.get(i + 1), at) {
                            offer(i + 2, at + 2, swap);
                        }
                    }
                    Some(Token::Exact(text))
                        if (at..)
                            .zip(text)
                            .all(|(at, &c)| seen(at).is_some_and(|&ch| self.same(c, ch))) =>
                    {
                        offer(i + 1, at + text.len(), 0);
                    }
                    Some(Token::LineStart) if at == 0 => offer(i + 1, at, 0),
                    Some(Token::LineEnd) if at == line.len() => offer(i + 1, at, 0),
                    Some(Token::WordBoundary)
                        if is_word(line, at.wrapping_sub(1)) != is_word(line, at) =>
                    {
                        offer(i + 1, at, 0)
                    }
                    _ => {}
                }
            }
        }
        table.swap_remove(tokens.len())
    }

    /// Returns the allowed spans from `start` that match `pattern` within the budget, when the
    /// characters in the range `blind` match nothing.
    fn spans_from(
        &self,
        pattern: usize,
        line: &[char],
        start: usize,
        blind: Range<usize>,
    ) -> Vec<Span> {
        let rows: Vec<_> = self.patterns[pattern]
            .iter()
            .map(|tokens| self.costs_from(tokens, line, start, &blind))
            .collect();
        let is_allowed = |end: &usize| match self.boundary {
            Boundary::Word => !is_word(line, start.wrapping_sub(1)) && !is_word(line, *end),
            Boundary::Line => start == 0 && *end == line.len(),
            _ => true,
        };
        let span =
            |end: usize| (start..end, rows.iter().map(|row| row[end]).min().unwrap(), pattern);
        (start..=line.len())
            .filter(is_allowed)
            .map(span)
            .filter(|(_, cost, _)| *cost <= self.budget)
            .collect()
    }

    fn cost(&self, pattern: usize, line: &[char], span: Range<usize>, blind: Range<usize>) -> Cost {
        let spans = self.spans_from(pattern, line, span.start, blind);
        spans.into_iter().find(|(found, ..)| *found == span).map_or(Cost::MAX, |(_, cost, _)| cost)
    }

    /// Returns `span` with its tail and then its head cut off, by the rules for trimming a hit.
    fn trim(&self, pattern: usize, line: &[char], span: Range<usize>) -> Range<usize> {
        let may_cut = |whole: Range<usize>, edge: usize, cut: Range<usize>, kept: Range<usize>| {
            let cost = |span, blind| self.cost(pattern, line, span, blind);
            (self.costs.weight(KINDS[0]) == Some(0) || !is_word(line, edge))
                && cost(kept, 0..0) <= cost(whole.clone(), 0..0)
                && cost(whole.clone(), cut) == cost(whole, 0..0)
        };
        let Range { start, end } = span;
        let end =
            (start + 1..end).find(|&at| may_cut(start..end, at, at..end, start..at)).unwrap_or(end);
        let start = (start + 1..end)
            .rfind(|&at| may_cut(start..end, at - 1, start..at, at..end))
            .unwrap_or(start);
        start..end
    }

    /// Returns the cost of `line`, or `None` if it does not match, and its hits from left to right.
    pub fn search(&self, line: &[char]) -> (Option<Cost>, Vec<Span>) {
        let starts = (0..self.patterns.len())
            .flat_map(|pattern| (0..=line.len()).map(move |start| (pattern, start)));
        let mut spans: Vec<Span> = starts
            .flat_map(|(pattern, start)| self.spans_from(pattern, line, start, 0..0))
            .collect();
        spans.sort_by_key(|(span, cost, pattern)| (span.start, Reverse(span.end), *cost, *pattern));
        let levels: BTreeSet<Cost> = spans.iter().map(|&(_, cost, _)| cost).collect();
        let mut hits: Vec<Span> = Vec::new();
        for &level in &levels {
            let mut cursor = 0;
            for (span, cost, pattern) in &spans {
                let is_free =
                    || hits.iter().all(|(hit, ..)| span.end <= hit.start || hit.end <= span.start);
                if *cost <= level && cursor <= span.start && !span.is_empty() && is_free() {
                    let hit = self.trim(*pattern, line, span.clone());
                    cursor = hit.end;
                    hits.push((hit.clone(), self.cost(*pattern, line, hit, 0..0), *pattern));
                }
            }
        }
        hits.sort_by_key(|(span, ..)| span.start);
        (levels.first().copied(), hits)
    }
}
