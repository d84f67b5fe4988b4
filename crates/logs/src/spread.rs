//! Where in the inputs the lines of an event are, in bounded memory.

use std::collections::BTreeMap;

const BUCKETS: usize = 64;

/// By the place of each file among all.
#[derive(Clone, Debug, Default)]
pub struct Spread(BTreeMap<u64, InFile>);

/// The lines in each stretch of `1 << shift` bytes. The stretches double as the file goes on.
#[derive(Clone, Debug, Default)]
struct InFile {
    shift: u32,
    counts: Vec<(u8, u64)>,
}

impl InFile {
    fn add(&mut self, offset: u64, count: u64) {
        while offset >> self.shift >= BUCKETS as u64 {
            self.shift += 1;
            self.counts.iter_mut().for_each(|(bucket, _)| *bucket /= 2);
            self.counts.dedup_by(|later, earlier| {
                earlier.1 += if later.0 == earlier.0 { later.1 } else { 0 };
                later.0 == earlier.0
            });
        }
        let bucket = (offset >> self.shift) as u8;
        match self.counts.last_mut() {
            Some((last, known)) if *last == bucket => *known += count,
            _ => self.counts.push((bucket, count)),
        }
    }
}

impl Spread {
    /// The `offsets` of a file come in order.
    pub fn add(&mut self, file: u64, offsets: impl Iterator<Item = u64>) {
        let own = self.0.entry(file).or_default();
        offsets.for_each(|offset| own.add(offset, 1));
    }

    /// Appends the offset of each stretch, among all the files, with its count.
    pub fn flatten(&self, starts: &BTreeMap<u64, u64>, out: &mut Vec<(u64, u64)>) {
        for (file, own) in &self.0 {
            out.extend(
                own.counts.iter().map(|&(bucket, count)| {
                    (starts[file] + (u64::from(bucket) << own.shift), count)
                }),
            );
        }
    }
}
