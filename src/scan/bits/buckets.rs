//! A hash table that is built once, for look-ups of which nearly all fail.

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
