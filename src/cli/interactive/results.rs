//! What a search has found so far, in bounded memory.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use bstr::ByteSlice;
use foldhash::HashMap;
use neargrep::Matcher;
use neargrep::edit::Cost;
use neargrep::search::{Input, Likelihood, Passage, Suggestion, Summary};

use crate::cli::output::{Ink, inks};

/// The most lines that can be scrolled through.
const MOST_SHOWN: usize = 5_000;

/// Lines are kept until they take this many bytes. After that, only the first of each group is.
const PLENTY_BYTES: usize = 32 << 20;
const MOST_BYTES: usize = 64 << 20;

/// A longer passage is kept only in part, around its first hit.
const LONGEST_LINE: usize = 64 << 10;
const MOST_HITS: usize = 16;

const MOST_SPELLINGS: usize = 20_000;
const LONGEST_SPELLING: usize = 200;

pub struct Line {
    pub input: Input,
    /// Of its first hit.
    pub number: u64,
    pub column: usize,
    /// All of the passage, and the line of its first hit.
    pub text: Box<[u8]>,
    pub shown: Range<usize>,
    pub inks: Box<[(Range<usize>, Ink)]>,
    pub offset: u64,
}

impl Line {
    pub fn new(passage: &Passage) -> Self {
        let text = passage.text();
        let hits = passage.hits();
        let first = hits.first().map_or(0, |hit| hit.span().start);
        let start = text[..first].rfind_byte(b'\n').map_or(0, |at| at + 1);
        let end = start + text[start..].lines().next().unwrap_or_default().len();
        let from =
            if text.len() > LONGEST_LINE { first.saturating_sub(LONGEST_LINE / 2) } else { 0 };
        let kept = from..text.len().min(from + LONGEST_LINE);
        let within = |span: Range<usize>| {
            span.start.clamp(from, kept.end) - from..span.end.clamp(from, kept.end) - from
        };
        let inked = hits.iter().take(MOST_HITS).flat_map(|hit| inks(text, hit, true));
        Self {
            input: passage.input().clone(),
            number: passage.line_number().unwrap_or(1)
                + text[..start].find_iter("\n").count() as u64,
            column: first - start + 1,
            shown: within(start..end),
            inks: inked.map(|(span, ink)| (within(span), ink)).collect(),
            text: text[kept.clone()].into(),
            offset: passage.offset(),
        }
    }

    pub fn is_at(&self, other: &Self) -> bool {
        self.offset == other.offset && self.input == other.input
    }
}

#[derive(Clone)]
pub struct Spelling {
    pub text: String,
    pub count: u64,
    pub cost: Cost,
}

/// Why the lines are shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Grounds {
    #[default]
    Matches,
    /// Nothing matches, but this was surely meant.
    Guess,
    /// Each is the first line of something that may have been meant.
    Suggestions,
}

/// What is shown of a search at one moment.
#[derive(Clone, Default)]
pub struct Snapshot {
    /// Likeliest first.
    pub lines: Vec<Arc<Line>>,
    /// Cheapest first, and then commonest.
    pub spellings: Vec<Spelling>,
    pub grounds: Grounds,
    pub selected: u64,
    pub progress: Summary,
    pub budget: Option<Cost>,
    /// The last input that could not be read.
    pub trouble: Option<String>,
    pub is_done: bool,
}

pub struct Results {
    likelihood: Likelihood,
    groups: HashMap<usize, Vec<Arc<Line>>>,
    bytes: usize,
    spellings: HashMap<Box<[u8]>, (u64, Cost)>,
    /// Without its spellings, and with only the lines that are suggested.
    pub totals: Snapshot,
}

impl Results {
    pub fn new(matcher: &Matcher) -> Self {
        let totals =
            Snapshot { budget: matcher.budgets().map(|it| *it.end()), ..Snapshot::default() };
        let (groups, spellings) = Default::default();
        Self { likelihood: Likelihood::new(matcher), groups, bytes: 0, spellings, totals }
    }

    pub fn add(&mut self, passage: &Passage) {
        self.totals.selected += 1;
        if passage.is_guess() {
            self.totals.grounds = Grounds::Guess;
        }
        for hit in passage.hits().iter().filter(|hit| hit.span().len() <= LONGEST_SPELLING) {
            let text = &passage.text()[hit.span()];
            let has_room = self.spellings.len() < MOST_SPELLINGS;
            match self.spellings.get_mut(text) {
                Some((count, _)) => *count += 1,
                None if has_room => drop(self.spellings.insert(text.into(), (1, hit.cost()))),
                None => {}
            }
        }
        let group = self.likelihood.add(passage);
        let room = if self.bytes < PLENTY_BYTES {
            MOST_SHOWN
        } else {
            usize::from(self.bytes < MOST_BYTES)
        };
        if self.groups.get(&group).map_or(0, Vec::len) < room {
            let line = Line::new(passage);
            self.bytes += 2 * size_of::<Line>() + line.text.len() + size_of_val(&*line.inks);
            self.groups.entry(group).or_default().push(line.into());
        }
    }

    pub fn suggest(&mut self, suggestions: &[Suggestion]) {
        for suggestion in suggestions {
            self.totals.grounds = Grounds::Suggestions;
            self.totals.lines.push(Line::new(&suggestion.first()).into());
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let groups =
            self.likelihood.order().into_iter().filter_map(|group| self.groups.get(&group));
        let spelling =
            |text: &[u8], (count, cost)| Spelling { text: text.to_str_lossy().into(), count, cost };
        let mut spellings: Vec<_> =
            self.spellings.iter().map(|(text, &seen)| spelling(text, seen)).collect();
        spellings.sort_unstable_by(|a, b| {
            (a.cost, Reverse(a.count), &a.text).cmp(&(b.cost, Reverse(b.count), &b.text))
        });
        Snapshot {
            lines: groups.flatten().chain(&self.totals.lines).take(MOST_SHOWN).cloned().collect(),
            spellings,
            ..self.totals.clone()
        }
    }
}
