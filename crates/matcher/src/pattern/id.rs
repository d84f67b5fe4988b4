//! Identifies a pattern within a list.

/// The index of a pattern in the list that it was compiled with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PatternId(u32);

impl PatternId {
    /// The id of the first pattern of a list.
    pub const FIRST: Self = Self(0);

    /// Makes the id of the pattern at `index`, counting from 0.
    #[inline]
    pub fn new(index: usize) -> Self {
        debug_assert!(u32::try_from(index).is_ok(), "the limit on patterns is lower");
        Self(index as u32)
    }

    /// Returns the index of the pattern in its list, counting from 0.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Returns the ids of a list of `count` patterns, in order.
    pub fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..count).map(Self::new)
    }
}
