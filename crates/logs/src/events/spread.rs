//! Where in the inputs the lines of an event are, in bounded memory.

use std::collections::BTreeMap;

/// Each file is divided into at most this many buckets.
const BUCKETS: u64 = 64;

/// The number of lines in each stretch of each file.
#[derive(Clone, Debug, Default)]
pub struct Spread {
    /// One entry for each file that has any of the lines, in the order of the files' numbers.
    files: Vec<FileSpread>,
}

#[derive(Clone, Debug)]
struct FileSpread {
    file: u64,
    /// A bucket covers `1 << shift` bytes. That doubles whenever an offset lies beyond the last bucket.
    shift: u32,
    /// The number and the count of each bucket that has lines, in order.
    buckets: Vec<(u8, u64)>,
}

impl FileSpread {
    fn footprint(&self) -> usize {
        size_of::<Self>() + 2 * size_of_val(&self.buckets[..])
    }

    fn widen_to(&mut self, shift: u32) {
        while self.shift < shift {
            self.shift += 1;
            for (bucket, _) in &mut self.buckets {
                *bucket /= 2;
            }
            self.buckets.dedup_by(|later, earlier| {
                let is_same = later.0 == earlier.0;
                if is_same {
                    earlier.1 += later.1;
                }
                is_same
            });
        }
    }

    fn add(&mut self, offset: u64, count: u64) {
        while offset >> self.shift >= BUCKETS {
            self.widen_to(self.shift + 1);
        }
        let bucket = (offset >> self.shift) as u8;
        // Offsets nearly always come in order, so the search starts at the end.
        match self.buckets.iter().rposition(|&(other, _)| other <= bucket) {
            Some(index) if self.buckets[index].0 == bucket => self.buckets[index].1 += count,
            Some(index) => self.buckets.insert(index + 1, (bucket, count)),
            None => self.buckets.insert(0, (bucket, count)),
        }
    }
}

impl Spread {
    fn of_file(&mut self, file: u64) -> &mut FileSpread {
        let index = self.files.partition_point(|other| other.file < file);
        if self.files.get(index).is_none_or(|other| other.file != file) {
            self.files.insert(index, FileSpread { file, shift: 0, buckets: Vec::new() });
        }
        &mut self.files[index]
    }

    /// Counts a line at `offset` in a file. Returns by how much the footprint has grown.
    #[inline]
    pub fn add(&mut self, file: u64, offset: u64) -> usize {
        if let Some(last) = self.files.last_mut()
            && let Some((bucket, count)) = last.buckets.last_mut()
            && last.file == file
            && u64::from(*bucket) == offset >> last.shift
        {
            *count += 1;
            return 0;
        }
        let known_files = self.files.len();
        let spread = self.of_file(file);
        let before = spread.footprint();
        spread.add(offset, 1);
        let after = spread.footprint();
        if self.files.len() > known_files { after } else { after.saturating_sub(before) }
    }

    /// Adds the lines that `other` has counted.
    pub fn merge(&mut self, other: &Self) {
        for theirs in &other.files {
            let spread = self.of_file(theirs.file);
            spread.widen_to(theirs.shift);
            for &(bucket, count) in &theirs.buckets {
                spread.add(u64::from(bucket) << theirs.shift, count);
            }
        }
    }

    /// Returns roughly the bytes of memory that this takes.
    pub fn footprint(&self) -> usize {
        self.files.iter().map(FileSpread::footprint).sum()
    }

    /// Returns the offset of each bucket among the bytes of all files, with its count. `file_starts` has the
    /// offset at which each file starts.
    pub fn flatten(&self, file_starts: &BTreeMap<u64, u64>) -> Vec<(u64, u64)> {
        let mut buckets = Vec::new();
        for FileSpread { file, shift, buckets: own } in &self.files {
            buckets.extend(
                own.iter().map(|&(bucket, count)| {
                    (file_starts[file] + (u64::from(bucket) << shift), count)
                }),
            );
        }
        buckets
    }
}
