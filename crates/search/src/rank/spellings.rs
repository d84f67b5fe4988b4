//! The spellings that a search has met, and how likely each is to be what was meant.
//!
//! Scores are in tenths of a bit of surprise, so the lowest is the likeliest. A spelling pays for
//! the slips that lead from it to the pattern, and gains by being common in the searched text.

use std::ops::Range;

use bstr::ByteSlice;
use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::{self, Cost};
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::matcher::{Compiled, Searcher};
use neargrep_matcher::pattern::{Alphabet, Form, PatternId};
use neargrep_matcher::text::{chars, words};

use super::slips::{self, Score};

/// For a hit that is only a part of its word, and more for each end of it that is inside the word.
const PART_OF_WORD: Score = 60;
const INNER_END: Score = 30;
/// For each end that is inside a name, such as `kmalloc` in `kmalloc_array`.
const PART_OF_NAME: Score = 8;

/// What a spelling gains each time that its count doubles.
const PER_DOUBLING: f64 = 7.0;

/// Beyond this many spellings, and more for each pattern, further ones are told apart only by their cost.
const MOST_SPELLINGS: usize = 1 << 17;
const MORE_FOR_PATTERN: usize = 1 << 10;

/// A hit of more bytes than this is scored by its cost alone.
const LONGEST_SCORED: usize = 256;

pub struct Spellings {
    /// What was typed, for each pattern that is a literal.
    typed: Vec<Option<Typed>>,
    reader: Searcher,
    ids: HashMap<Box<[u8]>, usize>,
    key: Vec<u8>,
    pub all: Vec<Entry>,
}

struct Typed {
    letters: Vec<char>,
    ignores_case: bool,
}

/// A hit together with the word around it.
pub struct Entry {
    pub pattern: PatternId,
    pub cost: Cost,
    pub word: Box<[u8]>,
    /// The part of the word that was probably meant: the hit, or all of it.
    pub meant: Range<usize>,
    pub slips: Score,
    /// Whether it is the pattern itself, as a whole word.
    is_exact: bool,
    count: u64,
}

impl Spellings {
    /// Spellings are compared with `patterns` as those read them.
    pub fn new(patterns: &Compiled) -> Self {
        let typed = patterns.patterns.iter().map(|pattern| match &pattern.form {
            Form::Literal(literal) if patterns.options.alphabet != Alphabet::Nucleotides => {
                let ignores_case = pattern.ignores_case;
                Some(Typed {
                    letters: letters(literal.text.as_bytes(), ignores_case),
                    ignores_case,
                })
            }
            _ => None,
        });
        let typed = typed.collect();
        let reader = Searcher::new(patterns, &Cancel::new());
        Self { typed, reader, ids: HashMap::default(), key: Vec::new(), all: Vec::new() }
    }

    /// Counts a hit in `text`, and returns the index of its entry.
    pub fn add(&mut self, text: &[u8], hit: &Hit) -> usize {
        let word = words::around(text, hit.span());
        let borders = [
            (word.start > 0).then(|| chars::last(&text[..word.start]).0),
            text[word.end..].chars().next(),
        ];
        let in_name =
            borders.into_iter().flatten().filter(|&ch| ch == '_' || ch.is_numeric()).count();
        let within = hit.span().start - word.start..hit.span().end - word.start;
        let write_key = |key: &mut Vec<u8>, word: &[u8], within: &Range<usize>| {
            key.clear();
            key.extend(hit.pattern().to_le_bytes().into_iter().chain(hit.cost().to_le_bytes()));
            key.extend([within.start as u8, (word.len() - within.end) as u8, in_name as u8]);
            key.extend_from_slice(word);
        };
        let mut word = &text[word];
        let mut within = within;
        write_key(&mut self.key, word, &within);
        if within.len() > LONGEST_SCORED
            || self.all.len() >= MOST_SPELLINGS + MORE_FOR_PATTERN * self.typed.len()
                && !self.ids.contains_key(&self.key[..])
        {
            word = &[];
            within = 0..0;
            write_key(&mut self.key, word, &within);
        }
        let id = self.ids.get(&self.key[..]).copied().unwrap_or_else(|| {
            let mut entry = self.judge(hit, word, within);
            entry.slips += PART_OF_NAME * in_name as Score;
            self.ids.insert(self.key[..].into(), self.all.len());
            self.all.push(entry);
            self.all.len() - 1
        });
        self.all[id].count += 1;
        id
    }

    fn judge(&mut self, hit: &Hit, word: &[u8], within: Range<usize>) -> Entry {
        let typed =
            self.typed.get(hit.pattern()).and_then(Option::as_ref).filter(|_| !word.is_empty());
        let mut slips_of = |text: &[u8]| {
            typed.map(|typed| {
                let read = letters(self.reader.read(text).text(), typed.ignores_case);
                slips::score(&typed.letters, &read)
            })
        };
        let inner_ends = Score::from(within.start > 0) + Score::from(within.end < word.len());
        let by_cost = slips::UNKNOWN
            .saturating_mul(hit.cost().try_into().unwrap_or(Score::MAX))
            .min(Score::MAX / 2);
        let as_part = slips_of(&word[within.clone()]).unwrap_or(by_cost)
            + if inner_ends > 0 { PART_OF_WORD + INNER_END * inner_ends } else { 0 };
        let (slips, meant) = match slips_of(word).filter(|&whole| whole < as_part) {
            Some(whole) => (whole, 0..word.len()),
            None => (as_part, within),
        };
        Entry {
            pattern: hit.pattern_id(),
            cost: hit.cost(),
            word: word.into(),
            meant,
            slips,
            is_exact: slips == 0,
            count: 0,
        }
    }

    /// The indices of the entries that cost at most the `ceiling` of their pattern, likeliest first.
    pub fn by_likelihood(&self, ceiling: impl Fn(PatternId) -> Cost) -> Vec<usize> {
        let ids =
            (0..self.all.len()).filter(|&id| self.all[id].cost <= ceiling(self.all[id].pattern));
        let word_of =
            |id: usize| (self.all[id].pattern, self.all[id].word.to_str_lossy().to_lowercase());
        let mut counts = HashMap::<_, u64>::default();
        ids.clone().for_each(|id| *counts.entry(word_of(id)).or_default() += self.all[id].count);
        let mut ids: Vec<_> = ids.collect();
        ids.sort_by_cached_key(|&id| {
            let Entry { word, meant, slips, is_exact, count, cost, pattern } = &self.all[id];
            let count = if word.is_empty() {
                1
            } else {
                counts.get(&word_of(id)).unwrap_or(count).to_owned()
            };
            (
                !is_exact,
                i64::from(*slips) - gain_of_count(count),
                *cost,
                word.clone(),
                meant.start,
                meant.end,
                *pattern,
            )
        });
        ids
    }
}

/// What a spelling gains by occurring so often.
pub fn gain_of_count(count: u64) -> i64 {
    (PER_DOUBLING * (count as f64).log2()) as i64
}

/// How surprising it is that one who meant a spelling has `typed` another.
pub fn slips_between(typed: &str, meant: &str) -> Score {
    if typed.len().max(meant.len()) > LONGEST_SCORED {
        return slips::UNKNOWN * edit::distance(typed, meant).min(1 << 16) as Score;
    }
    slips::score(&letters(typed.as_bytes(), false), &letters(meant.as_bytes(), false))
}

fn letters(text: &[u8], ignores_case: bool) -> Vec<char> {
    let lower = |ch: char| if ignores_case { ch.to_lowercase().next().unwrap_or(ch) } else { ch };
    text.chars().map(lower).collect()
}
