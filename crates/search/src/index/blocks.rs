//! Sets of the blocks of one segment.

use fearless_simd::{Level, dispatch};

/// The position of a block in its segment, counted from 0.
pub type BlockId = u16;
/// The most blocks that one segment can hold.
pub const MAX_BLOCKS: usize = 1 << BlockId::BITS;

/// A set of blocks of one segment, stored as a list or as a bitmap.
#[derive(Clone, Debug)]
pub enum BlockSet {
    /// The blocks in ascending order.
    Sparse(Vec<BlockId>),
    /// A bitmap with one bit for each block of the segment, and the number of bits that are set.
    Dense(Box<[u64]>, usize),
}

impl BlockSet {
    /// The empty set.
    pub const NONE: Self = Self::Sparse(Vec::new());

    /// Returns the set of the blocks whose bits are set, in whichever form is quicker to work with.
    pub fn from_bitmap(bits: Box<[u64]>) -> Self {
        // Only the newer instruction sets can count bits in one step, so the code is chosen at run
        // time.
        let len = dispatch!(Level::new(), _simd => count_ones(&bits));
        let is_sparse = len < bits.len() / 2;
        let dense = Self::Dense(bits, len);
        if is_sparse { Self::Sparse(dense.ids()) } else { dense }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Sparse(ids) => ids.len(),
            Self::Dense(_, len) => *len,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn contains(&self, id: BlockId) -> bool {
        match self {
            Self::Sparse(ids) => ids.binary_search(&id).is_ok(),
            Self::Dense(bits, _) => bits[usize::from(id / 64)] >> (id % 64) & 1 == 1,
        }
    }

    /// Returns the blocks in ascending order.
    pub fn ids(&self) -> Vec<BlockId> {
        let bits = match self {
            Self::Sparse(ids) => return ids.clone(),
            Self::Dense(bits, _) => bits,
        };
        let mut ids = Vec::with_capacity(self.len());
        for (at, mut word) in bits.iter().copied().enumerate() {
            while word != 0 {
                ids.push((at as u32 * 64 + word.trailing_zeros()) as BlockId);
                word &= word - 1;
            }
        }
        ids
    }

    /// Returns the blocks that are in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        let kept = |ids: &[BlockId], set: &Self| {
            Self::Sparse(ids.iter().copied().filter(|&id| set.contains(id)).collect())
        };
        match (self, other) {
            (Self::Dense(a, _), Self::Dense(b, _)) => {
                Self::from_bitmap(a.iter().zip(b).map(|(a, b)| a & b).collect())
            }
            (Self::Sparse(a), Self::Sparse(b)) if b.len() < a.len() => kept(b, self),
            (Self::Sparse(ids), set) | (set, Self::Sparse(ids)) => kept(ids, set),
        }
    }

    /// Returns the blocks that are in either set. `words` is the length of the segment's bitmaps.
    pub fn union(&self, other: &Self, words: usize) -> Self {
        if let (Self::Sparse(a), Self::Sparse(b)) = (self, other)
            && a.len() + b.len() < words / 2
        {
            let mut ids = [&a[..], b].concat();
            ids.sort();
            ids.dedup();
            return Self::Sparse(ids);
        }
        let mut bits = vec![0; words];
        self.add_to_bitmap(&mut bits);
        other.add_to_bitmap(&mut bits);
        Self::from_bitmap(bits.into())
    }

    /// Returns the blocks of this set whose bit is clear in the bitmap `bits`.
    pub fn without(&self, bits: &[u64]) -> Self {
        match self {
            Self::Sparse(ids) => {
                let is_clear = |&id: &BlockId| bits[usize::from(id / 64)] >> (id % 64) & 1 == 0;
                Self::Sparse(ids.iter().copied().filter(is_clear).collect())
            }
            Self::Dense(own, _) => {
                Self::from_bitmap(own.iter().zip(bits).map(|(a, b)| a & !b).collect())
            }
        }
    }

    /// Sets the bit of each block of this set in the bitmap `bits`.
    pub fn add_to_bitmap(&self, bits: &mut [u64]) {
        match self {
            Self::Sparse(ids) => {
                for &id in ids {
                    bits[usize::from(id / 64)] |= 1 << (id % 64);
                }
            }
            Self::Dense(own, _) => {
                for (word, own) in bits.iter_mut().zip(own) {
                    *word |= own;
                }
            }
        }
    }
}

#[inline(always)]
fn count_ones(bits: &[u64]) -> usize {
    bits.iter().map(|word| word.count_ones() as usize).sum()
}
