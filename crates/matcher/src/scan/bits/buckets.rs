//! A hash table that is built once, for look-ups of which nearly all fail.

use fearless_simd::Simd;

use crate::simd::prefetch_item;

/// Values by hash. Keys are not kept, so a look-up may return more than it should.
pub struct Buckets<T> {
    /// Turns a hash into its bucket.
    shift: u32,
    /// A Bloom filter of one word for each bucket.
    summaries: Vec<u32>,
    /// Where each bucket starts in `entries`.
    starts: Vec<u32>,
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
        // A counting sort: each start begins as its bucket's end, and moves down as that fills.
        (0..count).for_each(|bucket| starts[bucket + 1] += starts[bucket]);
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

    #[inline(always)]
    pub fn may_hold(&self, hash: u32) -> bool {
        !self.summaries[(hash >> self.shift) as usize] & signature(hash) == 0
    }

    /// Keeps those of `suspects`, each a hash and a tag, that it may hold.
    ///
    /// A large table misses the cache at nearly every read. No branch here depends on one, so they overlap.
    pub fn sift(&self, suspects: &mut Vec<(u32, u32)>) {
        let mut kept = 0;
        for index in 0..suspects.len() {
            let suspect = suspects[index];
            suspects[kept] = suspect;
            kept += usize::from(self.may_hold(suspect.0));
        }
        suspects.truncate(kept);
    }

    /// Shows `visit` each value of each of `suspects`, with its tag, and fetches those to come meanwhile.
    #[inline(always)]
    pub fn for_each<S: Simd>(
        &self,
        simd: S,
        suspects: &[(u32, u32)],
        mut visit: impl FnMut(T, u32),
    ) {
        const AHEAD: usize = 8;
        let bucket_at =
            |index: usize| suspects.get(index).map_or(0, |it| (it.0 >> self.shift) as usize);
        for (index, &(hash, tag)) in suspects.iter().enumerate() {
            prefetch_item(simd, &self.starts, bucket_at(index + 2 * AHEAD));
            prefetch_item(simd, &self.entries, self.starts[bucket_at(index + AHEAD)] as usize);
            self.get(hash).for_each(|value| visit(value, tag));
        }
    }

    #[inline(always)]
    pub fn get(&self, hash: u32) -> impl Iterator<Item = T> {
        let bucket = &self.starts[(hash >> self.shift) as usize..];
        let entries = self.entries[bucket[0] as usize..bucket[1] as usize].iter();
        entries.filter(move |entry| entry.0 == hash).map(|entry| entry.1)
    }
}

#[inline(always)]
pub fn hash(key: u64) -> u32 {
    (key.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// The two bits that a hash sets in its bucket's summary.
#[inline(always)]
fn signature(hash: u32) -> u32 {
    1 << (hash % 32) | 1 << (hash / 32 % 32)
}
