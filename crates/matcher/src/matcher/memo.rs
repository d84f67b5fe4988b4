//! The hit of a short stretch of text, remembered: the same few spellings recur.
//!
//! The text that streams past keeps pushing this table out of the cache. So an entry holds its key
//! in place, and is simply overwritten by the next key that falls on it.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;

use crate::edit::Cost;
use crate::hits::Hit;
use crate::text::chars::Side;

/// Longer stretches seldom recur.
const LONGEST: usize = 44;
const ENTRIES: usize = 1 << 12;

/// A search with few hits is spared the table.
const WARM_UP: usize = 64;

#[derive(Default)]
pub struct Memo {
    /// With offsets from the start of the stretch.
    entries: Vec<Option<(Key, Hit)>>,
    calls: usize,
}

pub struct Question {
    pub ceiling: Cost,
    pub with_edits: bool,
}

#[derive(PartialEq, Eq)]
struct Key {
    /// Its length, what is around it and whether edits are wanted, then the stretch.
    bytes: [u8; 4 + LONGEST],
    ceiling: Cost,
}

impl Memo {
    /// Appends the hits in `line[range]`, which `find` does if they are not known.
    #[inline]
    pub fn hits(
        &mut self,
        line: &[u8],
        range: Range<usize>,
        question: Question,
        hits: &mut Vec<Hit>,
        find: impl FnOnce(&mut Vec<Hit>),
    ) {
        let Question { ceiling, with_edits } = question;
        self.calls = self.calls.saturating_add(1);
        if range.len() > LONGEST || self.calls < WARM_UP {
            return find(hits);
        }
        let before = Side::before(line, range.start);
        let after = Side::after(line, range.end);
        let mut key = Key { bytes: [0; _], ceiling };
        let stretch = &line[range.clone()];
        key.bytes[..4].copy_from_slice(&[
            range.len() as u8,
            before as u8,
            after as u8,
            with_edits.into(),
        ]);
        key.bytes[4..][..range.len()].copy_from_slice(stretch);
        let moved = |hit: &Hit, from: usize, to: usize| Hit {
            start: hit.start - from + to,
            end: hit.end - from + to,
            ..hit.clone()
        };
        self.entries.resize_with(ENTRIES, || None);
        let hash = FixedState::default().hash_one((stretch, before as u8 * 4 + after as u8));
        match &mut self.entries[hash as usize % ENTRIES] {
            Some((known, hit)) if *known == key => hits.push(moved(hit, 0, range.start)),
            entry => {
                let first = hits.len();
                find(hits);
                if let [hit] = &hits[first..] {
                    *entry = Some((key, moved(hit, range.start, 0)));
                }
            }
        }
    }
}
