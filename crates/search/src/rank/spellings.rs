//! The spellings that a search has met, and how likely each is to be what the user meant.
//!
//! Scores are in tenths of a bit of surprise, so the lowest is the likeliest. A spelling's score
//! rises with the typos that would turn it into the pattern, and falls the more often the spelling
//! occurs in the searched text.

use std::ops::Range;

use bstr::ByteSlice;
use foldhash::HashMap;
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::{self, Cost};
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::matcher::{Compiled, Searcher};
use neargrep_matcher::pattern::{Alphabet, PatternForm, PatternId};
use neargrep_matcher::text::{chars, words};

use super::typos::{self, Score};

/// The penalty for a hit that is only a part of its word.
const PART_OF_WORD: Score = 60;
/// The further penalty for each end of a hit that lies inside its word.
const INNER_END: Score = 30;
/// The penalty for each end of a word that touches an underscore or a digit, and so lies inside a
/// name, as the end of `kmalloc` does in `kmalloc_array`.
const PART_OF_NAME: Score = 8;

/// The amount by which a spelling's score falls each time that its count doubles.
const GAIN_PER_DOUBLING: f64 = 7.0;

/// The most spellings that are stored with their words, which bounds memory. Further spellings of a
/// pattern share entries by their cost.
const MAX_SPELLINGS: usize = 1 << 17;
/// The amount by which each pattern raises [`MAX_SPELLINGS`].
const EXTRA_SPELLINGS_PER_PATTERN: usize = 1 << 10;

/// The longest spelling that the model of typos scores, since that takes quadratic time. A longer
/// one is scored by its cost alone.
const MAX_SCORED_BYTES: usize = 256;

/// A table of the distinct spellings of the hits so far, with their scores and counts.
pub struct Spellings {
    /// The typed text of each pattern. It is `None` for a regex or a sequence of nucleotides, whose
    /// hits are scored by their cost alone.
    typed: Vec<Option<TypedLiteral>>,
    /// The searcher that applies the patterns' readings to a spelling. It searches nothing.
    reader: Searcher,
    /// The index in `all` of each entry, by a key made of the pattern, the cost, the word, the
    /// hit's place in the word, and the number of the word's ends that lie inside a name.
    ids: HashMap<Box<[u8]>, usize>,
    /// A buffer in which keys are built, so that a lookup does not allocate.
    key: Vec<u8>,
    /// The entries, in the order in which they were first met.
    pub all: Vec<SpellingEntry>,
}

/// A literal pattern, in the form in which spellings are compared with it.
struct TypedLiteral {
    letters: Vec<char>,
    ignores_case: bool,
}

/// One distinct spelling, together with the word around it.
pub struct SpellingEntry {
    pub pattern: PatternId,
    pub cost: Cost,
    /// The hit, extended to the whole of any word that it starts or ends in. It is empty in an
    /// entry that is shared by cost.
    pub word: Box<[u8]>,
    /// The range of `word` that was probably meant: the hit or the whole word, whichever scores
    /// lower.
    pub meant: Range<usize>,
    /// The score of the typos, with the penalties for being part of a word or name, but without the
    /// gain from the count.
    pub typo_score: Score,
    /// Whether the spelling is the pattern itself, as a whole word.
    is_exact: bool,
    /// The number of hits with this spelling.
    count: u64,
}

impl Spellings {
    /// Creates an empty table. Spellings are compared with `patterns` under the patterns' own
    /// readings.
    pub fn new(patterns: &Compiled) -> Self {
        let typed = patterns.patterns.iter().map(|pattern| match &pattern.form {
            PatternForm::Literal(literal) if patterns.options.alphabet != Alphabet::Nucleotides => {
                let ignores_case = pattern.ignores_case;
                Some(TypedLiteral {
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

    /// Counts a hit in `text`, and returns the index of its entry in `self.all`.
    pub fn add(&mut self, text: &[u8], hit: &Hit) -> usize {
        let word = words::around(text, hit.span());
        let borders = [
            if word.start > 0 { Some(chars::last(&text[..word.start]).0) } else { None },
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
        if within.len() > MAX_SCORED_BYTES
            || self.all.len() >= MAX_SPELLINGS + EXTRA_SPELLINGS_PER_PATTERN * self.typed.len()
                && !self.ids.contains_key(&self.key[..])
        {
            word = &[];
            within = 0..0;
            write_key(&mut self.key, word, &within);
        }
        let id = if let Some(&id) = self.ids.get(&self.key[..]) {
            id
        } else {
            let mut entry = self.new_entry(hit, word, within);
            entry.typo_score += PART_OF_NAME * in_name as Score;
            self.ids.insert(self.key[..].into(), self.all.len());
            self.all.push(entry);
            self.all.len() - 1
        };
        self.all[id].count += 1;
        id
    }

    /// Scores a spelling that has not been met before. `within` is the hit's range of `word`.
    fn new_entry(&mut self, hit: &Hit, word: &[u8], within: Range<usize>) -> SpellingEntry {
        let typed = if word.is_empty() {
            None
        } else {
            self.typed.get(hit.pattern()).and_then(Option::as_ref)
        };
        let mut score_of = |text: &[u8]| {
            typed.map(|typed| {
                let read = letters(self.reader.read(text).text(), typed.ignores_case);
                typos::score(&typed.letters, &read)
            })
        };
        let inner_ends = Score::from(within.start > 0) + Score::from(within.end < word.len());
        let by_cost = typos::UNKNOWN
            .saturating_mul(hit.cost().try_into().unwrap_or(Score::MAX))
            .min(Score::MAX / 2);
        let as_part = score_of(&word[within.clone()]).unwrap_or(by_cost)
            + if inner_ends > 0 { PART_OF_WORD + INNER_END * inner_ends } else { 0 };
        let (typo_score, meant) = match score_of(word).filter(|&whole| whole < as_part) {
            Some(whole) => (whole, 0..word.len()),
            None => (as_part, within),
        };
        SpellingEntry {
            pattern: hit.pattern_id(),
            cost: hit.cost(),
            word: word.into(),
            meant,
            typo_score,
            is_exact: typo_score == 0,
            count: 0,
        }
    }

    /// Returns the indices of the entries, likeliest first. An entry is left out if its cost is
    /// higher than what `max_cost` returns for its pattern.
    ///
    /// Exact spellings always come first. Words that differ only in case pool their counts.
    pub fn by_likelihood(&self, max_cost: impl Fn(PatternId) -> Cost) -> Vec<usize> {
        let ids =
            (0..self.all.len()).filter(|&id| self.all[id].cost <= max_cost(self.all[id].pattern));
        let word_of =
            |id: usize| (self.all[id].pattern, self.all[id].word.to_str_lossy().to_lowercase());
        let mut counts = HashMap::<_, u64>::default();
        for id in ids.clone() {
            *counts.entry(word_of(id)).or_default() += self.all[id].count;
        }
        let mut ids: Vec<_> = ids.collect();
        ids.sort_by_cached_key(|&id| {
            let SpellingEntry { word, meant, typo_score, is_exact, count, cost, pattern } =
                &self.all[id];
            let count = if word.is_empty() {
                1
            } else {
                counts.get(&word_of(id)).unwrap_or(count).to_owned()
            };
            (
                !is_exact,
                i64::from(*typo_score) - gain_of_count(count),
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

/// Returns the amount to subtract from the score of a spelling that occurs `count` times.
pub fn gain_of_count(count: u64) -> i64 {
    (GAIN_PER_DOUBLING * (count as f64).log2()) as i64
}

/// Returns how surprising it is that a person types `typed` for `meant`, in tenths of a bit. Long
/// strings are scored by their plain edit distance.
pub fn typo_score(typed: &str, meant: &str) -> Score {
    if typed.len().max(meant.len()) > MAX_SCORED_BYTES {
        return typos::UNKNOWN * edit::distance(typed, meant).min(1 << 16) as Score;
    }
    typos::score(&letters(typed.as_bytes(), false), &letters(meant.as_bytes(), false))
}

/// Returns the characters of `text`, in lower case if case is ignored.
fn letters(text: &[u8], ignores_case: bool) -> Vec<char> {
    let lower = |ch: char| if ignores_case { ch.to_lowercase().next().unwrap_or(ch) } else { ch };
    text.chars().map(lower).collect()
}
