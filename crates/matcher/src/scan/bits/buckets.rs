//! A hash table that is built once and is tuned for look-ups that nearly always fail.

use fearless_simd::Simd;

use crate::simd::prefetch_item;

/// A map from 32-bit hashes to any number of values. Only the hashes of keys are stored, so a
/// look-up may also return the values of another key.
pub struct Buckets<T> {
    /// The right shift that turns a hash into the index of its bucket.
    shift: u32,
    /// A Bloom filter of one word for each bucket.
    summaries: Vec<u32>,
    /// The index in `entries` at which each bucket starts, followed by the end of the last bucket.
    starts: Vec<u32>,
    /// The hashes and their values, sorted by bucket.
    entries: Vec<(u32, T)>,
}

impl<T: Copy> Buckets<T> {
    pub fn new(given: Vec<(u32, T)>) -> Self {
        let count = (given.len() / 2).next_power_of_two().max(1 << 10);
        let shift = u32::BITS - count.ilog2();
        let mut summaries = vec![0; count];
        let mut starts = vec![0; count + 1];
        for &(hash, _) in &given {
            summaries[(hash >> shift) as usize] |= signature(hash);
            starts[(hash >> shift) as usize] += 1;
        }
        // This is a counting sort. Each start begins as the end of its bucket, and moves down as
        // the bucket fills.
        for bucket in 0..count {
            starts[bucket + 1] += starts[bucket];
        }
        let mut entries = given.clone();
        for entry in given.into_iter().rev() {
            let start = &mut starts[(entry.0 >> shift) as usize];
            *start -= 1;
            entries[*start as usize] = entry;
        }
        Self { shift, summaries, starts, entries }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Returns false if the table certainly has no entry for `hash`. Only the Bloom filter is read.
    #[inline(always)]
    pub fn may_contain(&self, hash: u32) -> bool {
        !self.summaries[(hash >> self.shift) as usize] & signature(hash) == 0
    }

    /// Keeps the suspects whose hash passes the Bloom filter. A suspect is a hash and a tag of the
    /// caller's choice.
    ///
    /// In a large table nearly every read misses the cache. No branch in this loop depends on such
    /// a read, so the processor can wait for many at once.
    pub fn retain_possible(&self, suspects: &mut Vec<(u32, u32)>) {
        let mut kept = 0;
        for index in 0..suspects.len() {
            let suspect = suspects[index];
            suspects[kept] = suspect;
            kept += usize::from(self.may_contain(suspect.0));
        }
        suspects.truncate(kept);
    }

    /// Calls `visit` with each value stored under each suspect's hash, and with that suspect's tag.
    /// The buckets of later suspects are prefetched meanwhile.
    #[inline(always)]
    pub fn for_each<S: Simd>(
        &self,
        simd: S,
        suspects: &[(u32, u32)],
        mut visit: impl FnMut(T, u32),
    ) {
        const AHEAD: usize = 8;
        let bucket_at = |index: usize| {
            suspects.get(index).map_or(0, |suspect| (suspect.0 >> self.shift) as usize)
        };
        for (index, &(hash, tag)) in suspects.iter().enumerate() {
            prefetch_item(simd, &self.starts, bucket_at(index + 2 * AHEAD));
            prefetch_item(simd, &self.entries, self.starts[bucket_at(index + AHEAD)] as usize);
            self.get(hash).for_each(|value| visit(value, tag));
        }
    }

    /// Returns the values that are stored under `hash`.
    #[inline(always)]
    pub fn get(&self, hash: u32) -> impl Iterator<Item = T> {
        let bucket = &self.starts[(hash >> self.shift) as usize..];
        let entries = self.entries[bucket[0] as usize..bucket[1] as usize].iter();
        entries.filter(move |entry| entry.0 == hash).map(|entry| entry.1)
    }
}

/// Hashes a key by multiplying it with 2⁶⁴ divided by the golden ratio (Fibonacci hashing).
#[inline(always)]
pub fn hash(key: u64) -> u32 {
    (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// Returns the two bits that a hash sets in the Bloom filter of its bucket.
#[inline(always)]
fn signature(hash: u32) -> u32 {
    1 << (hash % 32) | 1 << (hash / 32 % 32)
}
