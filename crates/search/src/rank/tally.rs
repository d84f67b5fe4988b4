//! A sink that lists each distinct spelling once, with its count.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use foldhash::HashMap;
use neargrep_matcher::hits::{Hit, HitInternals};

use crate::query::SpellingForm;
use crate::results::{Passage, Sink};

/// A sink that counts how often each spelling occurs. A *spelling* is the text of a hit.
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
    /// For each spelling, its count and its hit of lowest cost, with offsets into the spelling.
    counts: HashMap<Box<[u8]>, (u64, Hit)>,
    collapses_spaces: bool,
    joins_lines: bool,
}

/// One distinct text that a [`Tally`] has seen as a hit, with its count.
#[derive(Clone, Copy, Debug)]
pub struct Spelling<'a> {
    text: &'a [u8],
    count: u64,
    hit: &'a Hit,
}

impl Tally {
    /// Creates a tally that has counted nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether each run of white space in a hit counts as one space, so that it does not
    /// matter where a phrase was wrapped. The default is `false`.
    #[must_use]
    pub fn collapse_spaces(self, yes: bool) -> Self {
        Self { collapses_spaces: yes, ..self }
    }

    /// Sets whether the line ends in a hit are left out, as suits a sequence of nucleotides. This
    /// overrides [`collapse_spaces`](Self::collapse_spaces). The default is `false`.
    #[must_use]
    pub fn join_lines(self, yes: bool) -> Self {
        Self { joins_lines: yes, ..self }
    }

    /// Returns the spellings counted so far, from the lowest cost up. Among those of equal cost,
    /// the most frequent comes first.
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
        let form = match (self.joins_lines, self.collapses_spaces) {
            (true, _) => SpellingForm::Joined,
            (false, true) => SpellingForm::Collapsed,
            (false, false) => SpellingForm::AsStored,
        };
        for hit in passage.hits {
            let stored = &passage.text[hit.span()];
            let text = &*form.spell(stored);
            // Edits point into the stored text, so they are dropped if the spelling has another
            // length.
            let detached_hit = || {
                if text.len() == stored.len() {
                    hit.on_its_own()
                } else {
                    hit.placed_at(0..text.len())
                }
            };
            match self.counts.get_mut(text) {
                Some((count, known)) if known.cost() <= hit.cost() => *count += 1,
                Some(entry) => *entry = (entry.0 + 1, detached_hit()),
                None => {
                    self.counts.insert(text.into(), (1, detached_hit()));
                }
            }
        }
        ControlFlow::Continue(())
    }
}

impl<'a> Spelling<'a> {
    /// Returns the text of the hits as it is stored, apart from any white space that the tally was
    /// told to collapse or leave out.
    pub fn text(&self) -> &'a [u8] {
        self.text
    }

    /// Returns the number of hits with this spelling.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// Returns the hit of lowest cost with this spelling. Its offsets point into
    /// [`text`](Self::text).
    pub fn hit(&self) -> &'a Hit {
        self.hit
    }
}
