//! Caches the hit of a short stretch of text, because the same few spellings recur.
//!
//! The text that streams past keeps evicting this table from the processor's cache. So the table is
//! direct-mapped, to make a look-up touch little memory: an entry holds its key inline, and is
//! overwritten by the next key that hashes to it.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;

use crate::edit::Cost;
use crate::hits::Hit;
use crate::text::chars::Side;

/// The length of the longest stretch that is cached. Longer stretches seldom recur.
const MAX_STRETCH_BYTES: usize = 44;
/// The number of entries in the table.
const ENTRIES: usize = 1 << 12;

/// The number of the first call that uses the table. A search with few hits never allocates it.
const WARM_UP_CALLS: usize = 64;

/// A cache from a stretch of text to its hit. Only stretches with exactly one hit are stored.
#[derive(Default)]
pub struct Memo {
    /// The table. The offsets of each hit count from the start of its stretch.
    entries: Vec<Option<(MemoKey, Hit)>>,
    calls: usize,
}

/// The parts of a query that affect the hit of a stretch, and so belong in its key.
pub struct MemoQuery {
    pub ceiling: Cost,
    pub with_edits: bool,
}

#[derive(PartialEq, Eq)]
struct MemoKey {
    /// One byte each for the length of the stretch, the side before it, the side after it and
    /// whether edits are wanted. The stretch follows, padded with zeroes.
    bytes: [u8; 4 + MAX_STRETCH_BYTES],
    ceiling: Cost,
}

impl Memo {
    /// Appends the hits in `line[range]`, with offsets from the start of `line`. If they are not
    /// cached, it calls `find` to append them.
    #[inline]
    pub fn hits(
        &mut self,
        line: &[u8],
        range: Range<usize>,
        query: MemoQuery,
        hits: &mut Vec<Hit>,
        find: impl FnOnce(&mut Vec<Hit>),
    ) {
        let MemoQuery { ceiling, with_edits } = query;
        self.calls = self.calls.saturating_add(1);
        if range.len() > MAX_STRETCH_BYTES || self.calls < WARM_UP_CALLS {
            find(hits);
            return;
        }
        let before = Side::before(line, range.start);
        let after = Side::after(line, range.end);
        let mut key = MemoKey { bytes: [0; _], ceiling };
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hits::HitInternals;
    use crate::pattern::PatternId;

    /// A line with `cat` at the offsets 2, 9 and 15. Only the last follows a letter.
    const LINE: &[u8] = b"a cat, a cat, scat,";

    fn warm_memo() -> Memo {
        Memo { calls: WARM_UP_CALLS, ..Memo::default() }
    }

    /// Looks up the `cat` at `start`. Returns the span of its hit, and whether that was cached.
    fn look_up(memo: &mut Memo, start: usize, ceiling: Cost) -> (Range<usize>, bool) {
        let mut hits = Vec::new();
        let mut was_cached = true;
        let query = MemoQuery { ceiling, with_edits: false };
        memo.hits(LINE, start..start + 3, query, &mut hits, |hits| {
            was_cached = false;
            hits.push(Hit::new(start..start + 3, 0, PatternId::FIRST));
        });
        assert_eq!(hits.len(), 1);
        (hits[0].span(), was_cached)
    }

    #[test]
    fn a_cached_hit_moves_to_where_its_stretch_recurs() {
        let mut memo = warm_memo();
        assert_eq!(look_up(&mut memo, 2, 1), (2..5, false));
        assert_eq!(look_up(&mut memo, 9, 1), (9..12, true));
    }

    #[test]
    fn a_stretch_with_other_surroundings_is_searched_again() {
        let mut memo = warm_memo();
        look_up(&mut memo, 2, 1);
        assert_eq!(look_up(&mut memo, 15, 1), (15..18, false));
    }

    #[test]
    fn a_stretch_under_another_ceiling_is_searched_again() {
        let mut memo = warm_memo();
        look_up(&mut memo, 2, 1);
        assert_eq!(look_up(&mut memo, 2, 0), (2..5, false));
    }

    #[test]
    fn a_search_with_few_hits_allocates_no_table() {
        let mut memo = Memo::default();
        for _ in 0..10 {
            assert_eq!(look_up(&mut memo, 2, 1), (2..5, false));
        }
        assert_eq!(memo.entries.capacity(), 0);
    }
}
