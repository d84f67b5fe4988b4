//! Sets of the blocks of one segment.

use fearless_simd::{Level, dispatch};

/// The place of a block in its segment.
pub type BlockId = u16;
pub const MOST_BLOCKS: usize = 1 << BlockId::BITS;

#[derive(Clone, Debug)]
pub enum Blocks {
    /// In order.
    Few(Vec<BlockId>),
    /// A bit for each block, and how many are set.
    Many(Box<[u64]>, usize),
}

impl Blocks {
    pub const NONE: Self = Self::Few(Vec::new());

    /// In whichever form is quicker to work with.
    pub fn of_bits(bits: Box<[u64]>) -> Self {
        // Only the newer instruction sets can count bits in one step.
        let len = dispatch!(Level::new(), _simd => count_ones(&bits));
        let is_few = len < bits.len() / 2;
        let many = Self::Many(bits, len);
        if is_few { Self::Few(many.ids()) } else { many }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Few(ids) => ids.len(),
            Self::Many(_, len) => *len,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn contains(&self, id: BlockId) -> bool {
        match self {
            Self::Few(ids) => ids.binary_search(&id).is_ok(),
            Self::Many(bits, _) => bits[usize::from(id / 64)] >> (id % 64) & 1 == 1,
        }
    }

    pub fn ids(&self) -> Vec<BlockId> {
        let bits = match self {
            Self::Few(ids) => return ids.clone(),
            Self::Many(bits, _) => bits,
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

    /// Those that are in both.
    pub fn meet(&self, other: &Self) -> Self {
        let kept = |ids: &[BlockId], of: &Self| {
            Self::Few(ids.iter().copied().filter(|&id| of.contains(id)).collect())
        };
        match (self, other) {
            (Self::Many(a, _), Self::Many(b, _)) => {
                Self::of_bits(a.iter().zip(b).map(|(a, b)| a & b).collect())
            }
            (Self::Few(a), Self::Few(b)) if b.len() < a.len() => kept(b, self),
            (Self::Few(ids), of) | (of, Self::Few(ids)) => kept(ids, of),
        }
    }

    /// Those that are in either, of a segment whose bits take so many `words`.
    pub fn join(&self, other: &Self, words: usize) -> Self {
        if let (Self::Few(a), Self::Few(b)) = (self, other)
            && a.len() + b.len() < words / 2
        {
            let mut ids = [&a[..], b].concat();
            ids.sort();
            ids.dedup();
            return Self::Few(ids);
        }
        let mut bits = vec![0; words];
        self.set_in(&mut bits);
        other.set_in(&mut bits);
        Self::of_bits(bits.into())
    }

    /// Those whose bit is not set.
    pub fn without(&self, bits: &[u64]) -> Self {
        match self {
            Self::Few(ids) => {
                let is_clear = |&id: &BlockId| bits[usize::from(id / 64)] >> (id % 64) & 1 == 0;
                Self::Few(ids.iter().copied().filter(is_clear).collect())
            }
            Self::Many(own, _) => {
                Self::of_bits(own.iter().zip(bits).map(|(a, b)| a & !b).collect())
            }
        }
    }

    /// Sets the bit of each of them.
    pub fn set_in(&self, bits: &mut [u64]) {
        match self {
            Self::Few(ids) => {
                ids.iter().for_each(|&id| bits[usize::from(id / 64)] |= 1 << (id % 64))
            }
            Self::Many(own, _) => bits.iter_mut().zip(own).for_each(|(word, own)| *word |= own),
        }
    }
}

#[inline(always)]
fn count_ones(bits: &[u64]) -> usize {
    bits.iter().map(|word| word.count_ones() as usize).sum()
}
