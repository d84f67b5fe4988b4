//! Collects the results of a running search in bounded memory, and makes snapshots of them for the
//! screen.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use bstr::ByteSlice;
use foldhash::HashMap;
use neargrep::Matcher;
use neargrep::edit::Cost;
use neargrep::search::{Input, Likelihood, Passage, Suggestion, Summary};

use crate::cli::output::{Ink, inks};

/// The highest number of lines in a snapshot, and so in the list on the screen.
pub const MAX_LINES: usize = 5_000;

/// Once the kept lines take this many bytes, a line is kept only if it is the first of its group.
const SOFT_MAX_BYTES: usize = 32 << 20;
/// Once the kept lines take this many bytes, no more are kept.
const HARD_MAX_BYTES: usize = 64 << 20;

/// The longest passage that is kept whole. Of a longer one, up to this many bytes around its first
/// hit are kept.
const MAX_TEXT_BYTES: usize = 64 << 10;
/// The number of hits in each passage that are shown in colour.
const MAX_COLOURED_HITS: usize = 16;

/// The highest number of distinct spellings that are counted.
const MAX_SPELLINGS: usize = 20_000;
/// The length of the longest hit that is counted as a spelling.
const MAX_SPELLING_BYTES: usize = 200;

/// One entry in the list of results: a copy of a passage, which is shown by the line of its first
/// hit.
pub struct ResultLine {
    pub input: Input,
    /// The number of the line that holds the first hit, from 1.
    pub number: u64,
    /// The column of the first hit, in bytes from 1.
    pub column: usize,
    /// The text of the whole passage, or the part that [`MAX_TEXT_BYTES`] allows.
    pub text: Box<[u8]>,
    /// The range of `text` that is the line of the first hit, without its terminator.
    pub shown: Range<usize>,
    /// The ranges of `text` to colour, from left to right.
    pub inks: Box<[(Range<usize>, Ink)]>,
    /// The byte offset of the passage in its input.
    pub offset: u64,
    /// Whether the entry stands for a file that was found by its name, and so has no text.
    pub is_whole_file: bool,
}

impl ResultLine {
    /// Returns the entry for a file that was found by its name.
    pub fn of_file(input: Input) -> Self {
        let (text, shown, inks) = Default::default();
        Self { input, number: 1, column: 1, text, shown, inks, offset: 0, is_whole_file: true }
    }

    pub fn new(passage: &Passage) -> Self {
        let text = passage.text();
        let hits = passage.hits();
        let first = match hits.first() {
            Some(hit) => hit.span().start,
            None => 0,
        };
        let start = match text[..first].rfind_byte(b'\n') {
            Some(at) => at + 1,
            None => 0,
        };
        let end = start + text[start..].lines().next().unwrap_or_default().len();
        let from =
            if text.len() > MAX_TEXT_BYTES { first.saturating_sub(MAX_TEXT_BYTES / 2) } else { 0 };
        let kept = from..text.len().min(from + MAX_TEXT_BYTES);
        let within = |span: Range<usize>| {
            span.start.clamp(from, kept.end) - from..span.end.clamp(from, kept.end) - from
        };
        let inked = hits.iter().take(MAX_COLOURED_HITS).flat_map(|hit| inks(text, hit, true));
        Self {
            input: passage.input().clone(),
            number: passage.line_number().unwrap_or(1)
                + text[..start].find_iter("\n").count() as u64,
            column: first - start + 1,
            shown: within(start..end),
            inks: inked.map(|(span, ink)| (within(span), ink)).collect(),
            text: text[kept.clone()].into(),
            offset: passage.offset(),
            is_whole_file: false,
        }
    }

    /// Returns whether both lines are at the same place in the same input, even if different
    /// searches found them.
    pub fn is_at(&self, other: &Self) -> bool {
        self.offset == other.offset
            && self.input == other.input
            && self.is_whole_file == other.is_whole_file
    }
}

/// A distinct text of a hit, with the number of hits that have it and the cost of the first.
#[derive(Clone)]
pub struct SpellingCount {
    pub text: String,
    pub count: u64,
    pub cost: Cost,
}

/// The reason why the lines of a snapshot are shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ResultKind {
    /// The lines match the pattern.
    #[default]
    Matches,
    /// Nothing matches the pattern, and the lines match a sure guess at what was meant.
    Guess,
    /// Nothing matches the pattern, and each line is the first occurrence of a suggestion.
    Suggestions,
}

/// The results of a search at one moment, as the screen shows them.
#[derive(Clone, Default)]
pub struct Snapshot {
    /// The lines to list, the likeliest first.
    pub lines: Vec<Arc<ResultLine>>,
    /// The spellings, by lowest cost and then by highest count.
    pub spellings: Vec<SpellingCount>,
    pub kind: ResultKind,
    /// The number of passages that were selected, including those that were not kept.
    pub selected: u64,
    pub progress: Summary,
    /// The highest budget of the patterns, or `None` if there is no pattern to take it from.
    pub budget: Option<Cost>,
    /// The error message of the last input that could not be read.
    pub last_error: Option<String>,
    pub is_done: bool,
}

/// All that is kept of a search while it runs.
pub struct Results {
    /// Puts each passage in a group by its best hit, and ranks the groups.
    likelihood: Likelihood,
    /// Whether the passages are listed as they come, because they are in the order of their times or are
    /// all about as close to a block.
    keeps_order: bool,
    /// The kept lines of each group, by the group's number.
    groups: HashMap<usize, Vec<Arc<ResultLine>>>,
    /// An estimate of the memory that the kept lines take.
    bytes: usize,
    /// The count and the cost of each spelling.
    spellings: HashMap<Box<[u8]>, (u64, Cost)>,
    /// The part of each snapshot that is copied as it is. It has no spellings, and its only lines
    /// are those of suggestions.
    pub totals: Snapshot,
}

impl Results {
    pub fn new(matcher: &Matcher, keeps_order: bool) -> Self {
        let totals = Snapshot {
            budget: matcher.budgets().map(|budgets| *budgets.end()),
            ..Snapshot::default()
        };
        let (groups, spellings) = Default::default();
        Self {
            likelihood: Likelihood::new(matcher),
            keeps_order,
            groups,
            bytes: 0,
            spellings,
            totals,
        }
    }

    /// Counts a selected passage and its spellings, and keeps the passage if there is room.
    pub fn add(&mut self, passage: &Passage) {
        self.totals.selected += 1;
        if passage.is_guess() {
            self.totals.kind = ResultKind::Guess;
        }
        for hit in passage.hits().iter().filter(|hit| hit.span().len() <= MAX_SPELLING_BYTES) {
            let text = &passage.text()[hit.span()];
            let has_room = self.spellings.len() < MAX_SPELLINGS;
            match self.spellings.get_mut(text) {
                Some((count, _)) => *count += 1,
                None if has_room => drop(self.spellings.insert(text.into(), (1, hit.cost()))),
                None => {}
            }
        }
        let group = if self.keeps_order { 0 } else { self.likelihood.add(passage) };
        let max_group_len = if self.bytes < SOFT_MAX_BYTES {
            MAX_LINES
        } else {
            usize::from(self.bytes < HARD_MAX_BYTES)
        };
        let group_len = match self.groups.get(&group) {
            Some(lines) => lines.len(),
            None => 0,
        };
        if group_len < max_group_len {
            let line = ResultLine::new(passage);
            self.bytes += 2 * size_of::<ResultLine>() + line.text.len() + size_of_val(&*line.inks);
            self.groups.entry(group).or_default().push(line.into());
        }
    }

    /// Adds the first line of each suggestion.
    pub fn suggest(&mut self, suggestions: &[Suggestion]) {
        for suggestion in suggestions {
            self.totals.kind = ResultKind::Suggestions;
            self.totals.lines.push(ResultLine::new(&suggestion.first()).into());
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let order = if self.keeps_order { vec![0] } else { self.likelihood.order() };
        let groups = order.into_iter().filter_map(|group| self.groups.get(&group));
        let spelling = |text: &[u8], (count, cost)| SpellingCount {
            text: text.to_str_lossy().into(),
            count,
            cost,
        };
        let mut spellings: Vec<_> =
            self.spellings.iter().map(|(text, &seen)| spelling(text, seen)).collect();
        spellings.sort_unstable_by(|a, b| {
            (a.cost, Reverse(a.count), &a.text).cmp(&(b.cost, Reverse(b.count), &b.text))
        });
        Snapshot {
            lines: groups.flatten().chain(&self.totals.lines).take(MAX_LINES).cloned().collect(),
            spellings,
            ..self.totals.clone()
        }
    }
}
