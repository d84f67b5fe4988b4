//! Each distinct spelling once, with its count.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashMap;
use neargrep_matcher::hits::{Hit, HitInternals};

use crate::query::SpellingForm;
use crate::results::{Passage, Sink};

/// A sink that counts the spellings of the hits.
///
/// ```
/// use neargrep::Matcher;
/// use neargrep::search::{Search, Tally};
///
/// let mut tally = Tally::new();
/// Search::new(&Matcher::new("receive")?).slice(b"recieve, receive\nrecieve", &mut tally)?;
/// let spellings = tally.spellings();
/// assert_eq!((spellings[1].text(), spellings[1].count()), (&b"recieve"[..], 2));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The count of each spelling, and its cheapest hit, which starts at 0.
    counts: HashMap<Box<[u8]>, (u64, Hit)>,
    collapses: bool,
    joins: bool,
}

/// One way in which a pattern is spelt.
#[derive(Clone, Copy, Debug)]
pub struct Spelling<'a> {
    text: &'a [u8],
    count: u64,
    hit: &'a Hit,
}

impl Tally {
    /// One that has counted nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether each run of white space counts as one space, so that it does not matter where a
    /// phrase was wrapped.
    #[must_use]
    pub fn collapse_spaces(self, yes: bool) -> Self {
        Self { collapses: yes, ..self }
    }

    /// Whether line ends count as nothing, as they do in a sequence of nucleotides.
    #[must_use]
    pub fn join_lines(self, yes: bool) -> Self {
        Self { joins: yes, ..self }
    }

    /// The cheapest come first, and among those the commonest.
    pub fn spellings(&self) -> Vec<Spelling<'_>> {
        let all =
            self.counts.iter().map(|(text, (count, hit))| Spelling { text, count: *count, hit });
        let mut all: Vec<_> = all.collect();
        all.sort_unstable_by_key(|spelling| {
            (spelling.hit.cost(), Reverse(spelling.count), spelling.text)
        });
        all
    }
}

impl Sink for Tally {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        let shown = match (self.joins, self.collapses) {
            (true, _) => SpellingForm::Joined,
            (false, true) => SpellingForm::Collapsed,
            (false, false) => SpellingForm::AsStored,
        };
        for hit in passage.hits {
            let stored = &passage.text[hit.span()];
            let text = &*shown.spell(stored);
            // The edits point into the stored text, so they are dropped if the spelling differs.
            let alone = || {
                if text.len() == stored.len() {
                    hit.on_its_own()
                } else {
                    hit.placed_at(0..text.len())
                }
            };
            match self.counts.get_mut(text) {
                Some((count, known)) if known.cost() <= hit.cost() => *count += 1,
                Some(entry) => *entry = (entry.0 + 1, alone()),
                None => drop(self.counts.insert(text.into(), (1, alone()))),
            }
        }
        ControlFlow::Continue(())
    }
}

impl<'a> Spelling<'a> {
    /// As it is stored.
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// The number of its hits.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The cheapest of them, with offsets into [`text`](Self::text).
    pub fn hit(&self) -> &'a Hit {
        self.hit
    }
}
