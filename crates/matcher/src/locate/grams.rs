//! An index of the grams of a text, with which a quote can be found without scanning the text
//! again.
//!
//! A gram is a run of [`GRAM_CHARS`] characters. Take any k + 1 grams of a quote that neither
//! overlap nor touch: k edits must leave at least one of them intact. So the search picks the grams
//! that are rarest in the text, and verifies only the text around their occurrences. This also
//! avoids whatever the text repeats, such as the header of each page.

use std::iter::successors;
use std::ops::{Range, RangeInclusive};

use foldhash::HashMap;

use crate::pattern::CharSet;
use crate::text::chars;

/// The number of characters in a gram.
const GRAM_CHARS: usize = 6;

/// The lengths, in bytes, of the texts that are indexed. A shorter text is scanned just as fast
/// without an index, and the index of a longer text would take too much memory.
const INDEXED_LENGTHS: RangeInclusive<usize> = 16 << 10..=32 << 20;

/// Roughly how many times slower it is to verify text than to scan it. The index is used to verify
/// at most about the length of the text divided by this number.
const VERIFY_SLOWDOWN: usize = 8;

/// A hash table from grams to the byte offsets at which they end in a text.
///
/// Grams whose hashes collide share a bucket, which only adds candidates.
pub struct GramIndex {
    /// The right shift that turns a hash into an index of `buckets`.
    shift: u32,
    buckets: Vec<GramBucket>,
    /// The links of each bucket's list. If a gram ends at offset `end`, then `previous[end]` is
    /// where the preceding gram of the same bucket ends.
    previous: Vec<u32>,
}

/// The head of a linked list of occurrences, which runs backwards through the text.
#[derive(Clone, Copy, Default)]
struct GramBucket {
    /// The number of occurrences in the list.
    len: u32,
    /// The byte offset at which the last occurrence ends.
    last_end: u32,
}

/// Calls `visit` with the hash of each gram of `text` and the byte offset at which the gram ends.
/// The hash ignores case.
#[inline(always)]
fn for_each_gram(text: &[u8], mut visit: impl FnMut(u32, usize)) {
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
        // The top bytes of `gram` hold the low byte of each recent character, so the shift drops
        // the oldest character.
        gram = gram << 8 | u64::from(code as u8) << (64 - 8 * GRAM_CHARS);
        at += len;
        count += 1;
        if count >= GRAM_CHARS {
            visit(
                ((gram >> (64 - 8 * GRAM_CHARS)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32,
                at,
            );
        }
    }
}

impl GramIndex {
    /// Indexes `text`, or returns `None` if its length is outside [`INDEXED_LENGTHS`].
    pub fn new(text: &[u8]) -> Option<Self> {
        if !INDEXED_LENGTHS.contains(&text.len()) {
            return None;
        }
        let mut buckets = vec![GramBucket::default(); (text.len() / 3).next_power_of_two()];
        let shift = u32::BITS - buckets.len().ilog2();
        let mut previous = vec![0; text.len() + 1];
        for_each_gram(text, |hash, end| {
            let bucket = &mut buckets[(hash >> shift) as usize];
            previous[end] = bucket.last_end;
            *bucket = GramBucket { len: bucket.len + 1, last_end: end as u32 };
        });
        Some(Self { shift, buckets, previous })
    }

    /// Returns the byte offsets at which the occurrences in `bucket` end, from last to first.
    fn ends(&self, bucket: GramBucket) -> impl Iterator<Item = usize> {
        let ends =
            successors(Some(bucket.last_end as usize), |&end| Some(self.previous[end] as usize));
        ends.take(bucket.len as usize)
    }

    /// Returns the byte ranges of `text` that need verifying, and the number of edits that they
    /// cover. `text` must be the text that was indexed.
    ///
    /// The ranges are sorted and disjoint, and contain every span that is within the returned
    /// number of edits of `quote`. That number is at most `max_edits`, and is lower if the quote
    /// has too few rare grams. Returns `None` if the quote has no gram that is rare enough.
    pub fn parts(
        &self,
        text: &[u8],
        quote: &str,
        max_edits: usize,
    ) -> Option<(Vec<Range<usize>>, usize)> {
        // `quote_grams[i]` is the bucket of the gram that starts at character i of the quote.
        let mut quote_grams = Vec::new();
        for_each_gram(quote.as_bytes(), |hash, _| {
            quote_grams.push(self.buckets[(hash >> self.shift) as usize])
        });
        let max_occurrences = text.len() / VERIFY_SLOWDOWN / (quote.len() + 2 * max_edits);
        let chosen = rarest_apart(&quote_grams, max_edits + 1, max_occurrences);
        if chosen.is_empty() {
            return None;
        }
        let edits = chosen.len() - 1;
        let mut parts = Vec::new();
        for before in chosen {
            let after = quote_grams.len() - 1 - before;
            parts.extend(self.ends(quote_grams[before]).map(|end| {
                chars::behind(text, end, before + GRAM_CHARS + edits)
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

/// Picks up to `count` of the rarest grams of a quote, and returns their indices in `quote_grams`.
///
/// Together, the chosen grams occur at most `occurrences_left` times in the text. At least one
/// character lies between any two of them, because a single swap could spoil two grams that touch.
fn rarest_apart(
    quote_grams: &[GramBucket],
    count: usize,
    mut occurrences_left: usize,
) -> Vec<usize> {
    let mut by_rarity: Vec<_> = (0..quote_grams.len()).collect();
    by_rarity.sort_by_key(|&gram| quote_grams[gram].len);
    let mut is_taken = vec![false; quote_grams.len() + GRAM_CHARS + 1];
    let mut chosen = Vec::new();
    for gram in by_rarity {
        let len = quote_grams[gram].len as usize;
        if chosen.len() < count && !is_taken[gram] && len <= occurrences_left {
            occurrences_left -= len;
            is_taken[gram.saturating_sub(GRAM_CHARS)..=gram + GRAM_CHARS].fill(true);
            chosen.push(gram);
        }
    }
    chosen
}
