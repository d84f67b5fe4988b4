//! Where each gram of a text is, so that a quote can be found without reading the text again.
//!
//! Of any k + 1 grams of a quote that stand apart, k edits leave one whole. So the rarest are chosen, and
//! only the text around those is verified. What the text repeats, such as a page's header, is avoided.

use std::iter::successors;
use std::ops::{Range, RangeInclusive};

use foldhash::HashMap;

use crate::pattern::CharSet;
use crate::text::chars;

const GRAM: usize = 6;

/// A shorter text is scanned as fast, and for a longer one the index would take too much memory.
const LENGTHS: RangeInclusive<usize> = 16 << 10..=32 << 20;

/// Verifying more than one part in so many of the text is slower than a scan.
const PARTS: usize = 8;

pub struct Grams {
    /// Turns a hash into its bucket.
    shift: u32,
    buckets: Vec<Bucket>,
    /// By the offset at which a gram ends: where the one before it in its bucket does.
    previous: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Bucket {
    len: u32,
    last_end: u32,
}

/// Shows `visit` the hash of each gram of `text`, whatever its case, and where it ends.
#[inline(always)]
fn for_each(text: &[u8], mut visit: impl FnMut(u32, usize)) {
    let mut first_cases = HashMap::default();
    let mut gram = 0_u64;
    let mut count = 0;
    let mut at = 0;
    while at < text.len() {
        let (ch, len) = chars::first(&text[at..]);
        let code = if ch.is_ascii() {
            ch.to_ascii_uppercase()
        } else {
            *first_cases.entry(ch).or_insert_with(|| CharSet::first_case(ch))
        };
        gram = gram << 8 | u64::from(code as u8) << (64 - 8 * GRAM);
        at += len;
        count += 1;
        if count >= GRAM {
            visit(((gram >> (64 - 8 * GRAM)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32, at);
        }
    }
}

impl Grams {
    /// `None` if the text is not of a length for which it pays.
    pub fn new(text: &[u8]) -> Option<Self> {
        if !LENGTHS.contains(&text.len()) {
            return None;
        }
        let mut buckets = vec![Bucket::default(); (text.len() / 3).next_power_of_two()];
        let shift = u32::BITS - buckets.len().ilog2();
        let mut previous = vec![0; text.len() + 1];
        for_each(text, |hash, end| {
            let bucket = &mut buckets[(hash >> shift) as usize];
            previous[end] = bucket.last_end;
            *bucket = Bucket { len: bucket.len + 1, last_end: end as u32 };
        });
        Some(Self { shift, buckets, previous })
    }

    fn ends(&self, bucket: Bucket) -> impl Iterator<Item = usize> {
        let ends =
            successors(Some(bucket.last_end as usize), |&end| Some(self.previous[end] as usize));
        ends.take(bucket.len as usize)
    }

    /// Parts of its `text`, in order and apart, outside which nothing is within some edits of `quote`, and
    /// how many those are: as many as can be served with little of the text, up to `most`.
    pub fn parts(
        &self,
        text: &[u8],
        quote: &str,
        most: usize,
    ) -> Option<(Vec<Range<usize>>, usize)> {
        // By the characters of the quote before each gram.
        let mut places = Vec::new();
        for_each(quote.as_bytes(), |hash, _| {
            places.push(self.buckets[(hash >> self.shift) as usize])
        });
        let affordable = text.len() / PARTS / (quote.len() + 2 * most);
        let chosen = rarest_apart(&places, most + 1, affordable);
        let edits = chosen.len().checked_sub(1)?;
        let mut parts = Vec::new();
        for before in chosen {
            let after = places.len() - 1 - before;
            parts.extend(self.ends(places[before]).map(|end| {
                chars::behind(text, end, before + GRAM + edits)
                    ..chars::ahead(text, end, after + edits)
            }));
        }
        parts.sort_unstable_by_key(|part| part.start);
        parts.dedup_by(|later, earlier| {
            let overlaps = later.start <= earlier.end;
            if overlaps {
                earlier.end = earlier.end.max(later.end);
            }
            overlaps
        });
        Some((parts, edits))
    }
}

/// Up to `count` grams with no more than `affordable` places in all. A character lies between any two,
/// since a swap could spoil both.
fn rarest_apart(places: &[Bucket], count: usize, mut affordable: usize) -> Vec<usize> {
    let mut by_rarity: Vec<_> = (0..places.len()).collect();
    by_rarity.sort_by_key(|&gram| places[gram].len);
    let mut is_taken = vec![false; places.len() + GRAM + 1];
    let mut chosen = Vec::new();
    for gram in by_rarity {
        let len = places[gram].len as usize;
        if chosen.len() < count && !is_taken[gram] && len <= affordable {
            affordable -= len;
            is_taken[gram.saturating_sub(GRAM)..=gram + GRAM].fill(true);
            chosen.push(gram);
        }
    }
    chosen
}
