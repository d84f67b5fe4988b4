//! Which of the hits within the budget are wanted.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;

/// The rules by which hits are dropped. A record with no hit left is not selected.
#[derive(Clone, Default)]
pub struct HitFilter {
    /// Hits of a lower cost are dropped.
    pub min_cost: Cost,
    /// A hit is dropped if it is one of these words, or lies within one.
    pub exceptions: Vec<String>,
    /// Unless this list is empty, a hit is dropped if it has none of these spellings.
    pub spellings: Vec<String>,
    /// A further test, which the search for a guess uses to accept only likely typos.
    pub check: Option<Arc<dyn HitCheck>>,
}

impl HitFilter {
    pub fn keeps_all(&self) -> bool {
        self.min_cost == 0
            && self.exceptions.is_empty()
            && self.spellings.is_empty()
            && self.check.is_none()
    }
}

/// A test of hits that all threads share.
pub trait HitCheck: Send + Sync + RefUnwindSafe {
    /// Returns the test for one thread, which may have buffers of its own.
    fn checker(&self) -> HitChecker<'_>;
}

/// A function that takes a text and a hit in it, and returns whether the hit is kept. It may also
/// change the hit.
pub type HitChecker<'a> = Box<dyn FnMut(&[u8], &mut Hit) -> bool + Send + 'a>;
