//! A slow model of a search, which applies features around the oracle in the order that
//! `docs/matching.md` gives.

use std::ops::Range;

use neargrep::Boundary;
use neargrep::edit::{Cost, Costs};

use crate::oracle::{self, Rules};

/// A search, in a form that can be both run and modelled.
#[derive(Clone, Debug, Default)]
pub struct Flags {
    pub patterns: Vec<String>,
    /// The budget, or `None` if no flag gives one, in which case a ranking is unbounded.
    pub budget: Option<Cost>,
    pub ignores_case: bool,
    pub whole_words: bool,
    pub any_order: bool,
    pub ignores_accents: bool,
    pub ignores_separators: bool,
    /// Whether `#` is skipped.
    pub skips: bool,
    pub wrapped: bool,
    pub paragraphs: bool,
    pub per_pattern: bool,
    pub min_errors: Cost,
    pub except: Option<String>,
    pub and: Option<String>,
    pub not: Option<String>,
    /// The character that a line must start with.
    pub starts_with: Option<char>,
    pub invert: bool,
    pub max_count: Option<usize>,
    pub ranking: Option<Ranking>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ranking {
    Best,
    Top(usize),
    Likeliest,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Passage {
    /// The pattern that the passage is reported for, under `--per-pattern`.
    pub pattern: Option<usize>,
    pub bytes: Range<usize>,
    pub cost: Option<Cost>,
    /// The hits and their costs. Offsets count from the start of the whole text.
    pub hits: Vec<(Range<usize>, Cost)>,
}

/// A character after the readings, and the range of stored bytes that it came from.
type Read = (char, Range<usize>);

struct Hit {
    bytes: Range<usize>,
    cost: Cost,
    is_excepted: bool,
}

impl Flags {
    pub fn words(&self) -> Vec<String> {
        let switches = [
            (self.ignores_case, "-i"),
            (self.whole_words, "-w"),
            (self.any_order, "--any-order"),
            (self.ignores_accents, "--ignore-accents"),
            (self.ignores_separators, "--ignore-separators"),
            (self.skips, "--skip=#"),
            (self.wrapped, "--wrapped"),
            (self.paragraphs, "--paragraph"),
            (self.per_pattern, "--per-pattern"),
            (self.invert, "-v"),
        ];
        let mut words: Vec<String> =
            switches.into_iter().filter(|it| it.0).map(|it| it.1.into()).collect();
        words.extend(self.patterns.iter().map(|pattern| format!("--regexp={pattern}")));
        words.extend(self.budget.map(|budget| format!("-k{budget}")));
        words.push(format!("--min-errors={}", self.min_errors));
        words.extend(self.except.iter().map(|word| format!("--except={word}")));
        words.extend(self.and.iter().map(|word| format!("--and={word}")));
        words.extend(self.not.iter().map(|word| format!("--not={word}")));
        words.extend(self.starts_with.map(|ch| format!("--where=^{ch}")));
        words.extend(self.max_count.map(|count| format!("-m{count}")));
        words.extend(self.ranking.map(|ranking| match ranking {
            Ranking::Best => "--best".into(),
            Ranking::Top(count) => format!("--top={count}"),
            Ranking::Likeliest => "--rank".into(),
        }));
        words
    }

    /// Returns what the search selects from `text`. A ranking by likelihood is left in the order of
    /// the text.
    pub fn model(&self, text: &str) -> Vec<Passage> {
        if !self.per_pattern {
            return self.answer(text, &self.patterns);
        }
        let mut all = Vec::new();
        for (index, pattern) in self.patterns.iter().enumerate() {
            let own = self.answer(text, std::slice::from_ref(pattern)).into_iter();
            all.extend(own.map(|passage| Passage { pattern: Some(index), ..passage }));
        }
        if self.ranking.is_none() {
            all.sort_by_key(|passage| (passage.bytes.start, passage.pattern));
        }
        all
    }

    fn answer(&self, text: &str, patterns: &[String]) -> Vec<Passage> {
        let records = self.records(text);
        let mut passages = if self.wrapped && !self.paragraphs {
            self.tied(text, patterns)
        } else {
            records.iter().filter_map(|it| self.judge(text, it.clone(), patterns)).collect()
        };
        passages.retain(|passage| self.meets_conditions(text, passage.bytes.clone()));
        if self.invert {
            let is_taken =
                |it: &Range<usize>| passages.iter().any(|own| own.bytes.contains(&it.start));
            let others = records.into_iter().filter(|record| !is_taken(record));
            let bare = |bytes| Passage { pattern: None, bytes, cost: None, hits: Vec::new() };
            passages = others.map(bare).collect();
        }
        match self.ranking {
            Some(Ranking::Best) => {
                let lowest = passages.iter().map(|passage| passage.cost).min();
                passages.retain(|passage| Some(passage.cost) == lowest);
            }
            Some(Ranking::Top(count)) => {
                passages.sort_by_key(|passage| passage.cost);
                passages.truncate(count);
            }
            _ => {}
        }
        passages.truncate(self.max_count.unwrap_or(usize::MAX));
        passages
    }

    fn records(&self, text: &str) -> Vec<Range<usize>> {
        let mut records = Vec::<Range<usize>>::new();
        for line in lines(text, 0..text.len()) {
            match records.last_mut() {
                _ if !self.paragraphs => records.push(line),
                _ if text[line.clone()].trim().is_empty() => {}
                Some(last) if last.end == line.start => last.end = line.end,
                _ => records.push(line),
            }
        }
        records
    }

    /// Returns the lines in a range of `text`, as the patterns see them after the readings.
    fn read(&self, text: &str, bytes: Range<usize>) -> Vec<Vec<Read>> {
        let parts = if self.wrapped { vec![bytes] } else { lines(text, bytes) };
        let read_part = |part: Range<usize>| {
            let mut read = Vec::<Read>::new();
            for (at, ch) in text[part.clone()].char_indices() {
                let bytes = part.start + at..part.start + at + ch.len_utf8();
                match (ch, read.last_mut()) {
                    ('#', _) if self.skips => {}
                    ('é', _) if self.ignores_accents => read.push(('e', bytes)),
                    (' ' | '\n', Some((' ', last))) if self.wrapped => last.end = bytes.end,
                    ('\n', _) if self.wrapped => read.push((' ', bytes)),
                    ('\n', _) => {}
                    _ => read.push((ch, bytes)),
                }
            }
            if self.wrapped && self.paragraphs {
                read.pop_if(|(ch, _)| *ch == ' ');
                read.drain(..usize::from(read.first().is_some_and(|(ch, _)| *ch == ' ')));
            }
            read.retain(|(ch, _)| !self.ignores_separators || *ch != ' ');
            read
        };
        parts.into_iter().map(read_part).collect()
    }

    fn read_word(&self, word: &str) -> String {
        self.read(word, 0..word.len()).concat().into_iter().map(|(ch, _)| ch).collect()
    }

    /// Returns the cost and the hits of the patterns `sought` in a range of `text`.
    fn search(
        &self,
        text: &str,
        bytes: Range<usize>,
        sought: &[String],
        budget: Cost,
        are_words: bool,
    ) -> (Option<Cost>, Vec<Hit>) {
        let rules = Rules {
            patterns: sought.iter().map(|it| vec![oracle::literal(&self.read_word(it))]).collect(),
            costs: Costs::TYPO,
            budget,
            boundary: if self.whole_words { Boundary::Word } else { Boundary::Anywhere },
            ignore_case: self.ignores_case || are_words,
        };
        let mut costs = Vec::new();
        let mut hits = Vec::new();
        for line in self.read(text, bytes) {
            let chars: Vec<char> = line.iter().map(|&(ch, _)| ch).collect();
            let (cost, spans) = rules.search(&chars);
            costs.extend(cost);
            hits.extend(spans.into_iter().map(|(span, cost, _)| Hit {
                bytes: line[span.start].1.start..line[span.end - 1].1.end,
                cost,
                is_excepted: self.is_excepted(&chars, span),
            }));
        }
        (costs.into_iter().min(), hits)
    }

    fn is_excepted(&self, line: &[char], hit: Range<usize>) -> bool {
        let Some(except) = &self.except else { return false };
        let mut word = hit.clone();
        let is_letter = |at: usize| line.get(at).is_some_and(|ch| ch.is_alphabetic());
        while is_letter(word.start) && is_letter(word.start.wrapping_sub(1)) {
            word.start -= 1;
        }
        while is_letter(word.end - 1) && is_letter(word.end) {
            word.end += 1;
        }
        let ignores_case = self.ignores_case || self.any_order;
        let fold = |text: String| if ignores_case { text.to_lowercase() } else { text };
        let except = fold(self.read_word(except));
        [hit, word].into_iter().any(|span| fold(line[span].iter().collect()) == except)
    }

    fn budget_or_all(&self) -> Cost {
        self.budget.unwrap_or(99)
    }

    fn keeps(&self, hit: &Hit) -> bool {
        hit.cost >= self.min_errors && !hit.is_excepted
    }

    /// Returns the sum of the costs of a pattern's words, or `None` if the pattern does not match.
    fn cost_in_any_order(&self, text: &str, bytes: &Range<usize>, pattern: &str) -> Option<Cost> {
        let cost_of = |word: &str| {
            let budget = self.budget_or_all();
            let (cost, hits) = self.search(text, bytes.clone(), &[word.into()], budget, true);
            if hits.iter().any(|hit| hit.is_excepted) {
                return hits.iter().filter(|hit| !hit.is_excepted).map(|hit| hit.cost).min();
            }
            cost
        };
        pattern.split(' ').map(cost_of).sum()
    }

    fn judge(&self, text: &str, bytes: Range<usize>, patterns: &[String]) -> Option<Passage> {
        let mut sums = Vec::new();
        let mut sought = patterns.to_vec();
        if self.any_order {
            sought.retain(|pattern| {
                let sum = self.cost_in_any_order(text, &bytes, pattern);
                sums.extend(sum);
                sum.is_some()
            });
            sought = words_of(&sought);
        }
        let (cost, mut hits) =
            self.search(text, bytes.clone(), &sought, self.budget_or_all(), self.any_order);
        let sum = sums.into_iter().min();
        let mut cost = sum.or(cost)?;
        if hits.is_empty() && cost < self.min_errors {
            return None;
        }
        if !hits.is_empty() && (self.min_errors > 0 || self.except.is_some()) {
            hits.retain(|hit| self.keeps(hit));
            let lowest = hits.iter().map(|hit| hit.cost).min()?;
            cost = sum.unwrap_or(lowest);
        }
        hits.retain(|hit| self.budget.is_some() || hit.cost <= cost);
        let hits = hits.into_iter().map(|hit| (hit.bytes, hit.cost)).collect();
        Some(Passage { pattern: None, bytes, cost: Some(cost), hits })
    }

    /// Returns the passages that a search with `--wrapped` selects.
    fn tied(&self, text: &str, patterns: &[String]) -> Vec<Passage> {
        let sought = if self.any_order { words_of(patterns) } else { patterns.to_vec() };
        let (_, hits) =
            self.search(text, 0..text.len(), &sought, self.budget_or_all(), self.any_order);
        let all_lines = lines(text, 0..text.len());
        let mut passages = Vec::<Passage>::new();
        for hit in hits.into_iter().filter(|hit| self.any_order || self.keeps(hit)) {
            let is_touched = |line: &&Range<usize>| {
                let shared = line.start.max(hit.bytes.start)..line.end.min(hit.bytes.end);
                text.get(shared).is_some_and(|part| !part.trim().is_empty())
            };
            let touched: Vec<_> = all_lines.iter().filter(is_touched).collect();
            let bytes = touched[0].start..touched[touched.len() - 1].end;
            if passages.last().is_none_or(|last| last.bytes.end <= bytes.start) {
                let bytes = bytes.clone();
                passages.push(Passage { pattern: None, bytes, cost: None, hits: Vec::new() });
            }
            let last = passages.last_mut().unwrap();
            last.bytes.end = bytes.end;
            last.hits.push((hit.bytes, hit.cost));
        }
        if self.any_order {
            return passages
                .into_iter()
                .filter_map(|it| self.judge(text, it.bytes, patterns))
                .collect();
        }
        for Passage { bytes, cost, hits, .. } in &mut passages {
            *cost = hits.iter().map(|&(_, cost)| cost).min();
            for (hit, _) in hits {
                *hit = hit.start.max(bytes.start)..hit.end.min(bytes.end);
            }
        }
        passages
    }

    fn meets_conditions(&self, text: &str, bytes: Range<usize>) -> bool {
        // Each condition has four letters, so its automatic budget is 1.
        let matches = |word: &String| {
            let sought = std::slice::from_ref(word);
            self.search(text, bytes.clone(), sought, self.budget.unwrap_or(1), false).0.is_some()
        };
        let starts_line = |ch: char| {
            let is_it =
                |first: char| first == ch || self.ignores_case && first.eq_ignore_ascii_case(&ch);
            text[bytes.clone()].lines().any(|line| line.starts_with(is_it))
        };
        self.and.iter().all(matches)
            && !self.not.iter().any(matches)
            && self.starts_with.is_none_or(starts_line)
    }
}

fn words_of(patterns: &[String]) -> Vec<String> {
    patterns.iter().flat_map(|pattern| pattern.split(' ')).map(String::from).collect()
}

fn lines(text: &str, bytes: Range<usize>) -> Vec<Range<usize>> {
    let mut at = bytes.start;
    let next = |line: &str| {
        at += line.len();
        at - line.len()..at
    };
    text[bytes].split_inclusive('\n').map(next).collect()
}
