//! The hits of short stretches of text, remembered: the same few spellings recur.

use std::ops::Range;

use foldhash::HashMap;

use crate::edit::Cost;
use crate::hits::Hit;
use crate::text::chars::Side;

/// Longer stretches seldom recur.
const LONGEST: usize = 64;
const MOST_ENTRIES: usize = 1 << 14;

#[derive(Default)]
pub struct Memo {
    /// With offsets from the start of the stretch.
    known: HashMap<Box<[u8]>, Box<[Hit]>>,
    key: Vec<u8>,
}

impl Memo {
    /// Appends the hits in `line[range]` up to `ceiling`, which `find` does if they are not known.
    #[inline]
    pub fn hits(
        &mut self,
        (line, range): (&[u8], Range<usize>),
        (ceiling, with_edits): (Cost, bool),
        hits: &mut Vec<Hit>,
        find: impl FnOnce(&mut Vec<Hit>),
    ) {
        if range.len() > LONGEST {
            return find(hits);
        }
        let (before, after) = (Side::before(line, range.start), Side::after(line, range.end));
        self.key.clear();
        self.key.extend(ceiling.to_le_bytes());
        self.key.extend([with_edits.into(), before as u8, after as u8]);
        self.key.extend_from_slice(&line[range.clone()]);
        let moved = |hit: &Hit, from: usize, to: usize| Hit {
            start: hit.start - from + to,
            end: hit.end - from + to,
            ..hit.clone()
        };
        if let Some(known) = self.known.get(&self.key[..]) {
            return hits.extend(known.iter().map(|hit| moved(hit, 0, range.start)));
        }
        if self.known.len() == MOST_ENTRIES {
            self.known.clear();
        }
        let first = hits.len();
        find(hits);
        let found = hits[first..].iter().map(|hit| moved(hit, range.start, 0));
        self.known.insert(self.key[..].into(), found.collect());
    }
}
