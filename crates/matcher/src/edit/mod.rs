//! Edit distance and alignment of two whole sequences. `neargrep::edit` has an example.
//!
//! Everything here computes some part of the classic dynamic programming (DP) table. Its rows stand
//! for the items of the source sequence, and its columns for the items of the target. Each cell
//! holds the lowest cost of editing a prefix of the source into a prefix of the target.
//!
//! This file has the entry points. `costs` defines the edits and their weights, and `sequence` lets
//! one function accept both strings and slices. The work then flows as follows:
//!
//! - `distance` strips the common prefix and suffix, and picks a method by the size of the rest.
//!   Start reading there.
//! - `band` limits the table to the diagonals that a bound on the cost can reach.
//! - `row` computes the last row of a band. Under unit costs it hands over to `strips`, which
//!   repeats the bit-parallel step in `myers`.
//! - `align` recovers the edits. It halves the problem with `row` until each piece is small enough
//!   for `table`, which stores every cell.

mod align;
mod band;
pub(crate) mod costs;
mod distance;
pub(crate) mod myers;
mod row;
mod sequence;
mod strips;
mod table;

pub use align::{Alignment, Step};
pub use costs::{Cost, Costs, EditKind, UNBOUNDED};
pub use sequence::{Sequence, View};
pub use table::Table;

/// The type of the items of the sequence `S`.
type ItemOf<S> = <<S as Sequence>::View as View>::Item;

/// The reason why a Levenshtein distance always exists, as a message for `expect`.
const ALWAYS_POSSIBLE: &str = "insertions and deletions turn any sequence into any other";

/// Returns the Levenshtein distance: the fewest insertions, deletions and substitutions that turn
/// `a` into `b`.
pub fn distance<A, B>(a: &A, b: &B) -> Cost
where
    A: Sequence + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.distance(a, b).expect(ALWAYS_POSSIBLE)
}

/// Returns the [`distance`] between `a` and `b`, or `None` if it exceeds `bound`.
///
/// A low bound saves time. Only the diagonals of the table that the bound can reach are computed,
/// and the work stops as soon as all of them exceed the bound.
pub fn distance_within<A, B>(a: &A, b: &B, bound: Cost) -> Option<Cost>
where
    A: Sequence + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.distance_within(a, b, bound)
}

/// Returns `1 - distance / length`, where `distance` is the Levenshtein [`distance`] and `length`
/// is the length of the longer sequence.
///
/// The result lies between 0 and 1. It is 1 for equal sequences, including two empty ones.
pub fn similarity<A, B>(a: &A, b: &B) -> f64
where
    A: Sequence + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.similarity(a, b)
}

/// Returns a shortest script of insertions, deletions and substitutions that turns `a` into `b`.
pub fn align<A, B>(a: &A, b: &B) -> Alignment<ItemOf<A>>
where
    A: Sequence<View: View<Item: Clone>> + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.align(a, b).expect(ALWAYS_POSSIBLE)
}

impl Costs {
    /// Returns the lowest cost of turning `a` into `b`, or `None` if the allowed edits cannot do
    /// so.
    pub fn distance<A, B>(self, a: &A, b: &B) -> Option<Cost>
    where
        A: Sequence + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        self.distance_within(a, b, Cost::MAX)
    }

    /// Returns the [`distance`](Self::distance) from `a` to `b`, or `None` if there is none or it
    /// exceeds `bound`.
    pub fn distance_within<A, B>(self, a: &A, b: &B, bound: Cost) -> Option<Cost>
    where
        A: Sequence + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        a.view().distance_to(b.view(), self, bound)
    }

    /// Returns `1 - distance / worst`, where `worst` is the distance that `a` and `b` would have if
    /// they had no item in common.
    ///
    /// The result lies between 0 and 1. It is 1 at distance zero, and 0 if the allowed edits cannot
    /// turn `a` into `b`. Some costs allow no way at all between sequences of these lengths that
    /// have nothing in common. In that case, `worst` is the longer length times the highest weight.
    pub fn similarity<A, B>(self, a: &A, b: &B) -> f64
    where
        A: Sequence + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        let distance = self.distance(a, b);
        let a = a.view().item_count();
        let b = b.view().item_count();
        match distance {
            Some(distance) => self.similarity_at(distance, a, b),
            None => 0.0,
        }
    }

    /// Returns a script of the lowest cost that turns `a` into `b`, or `None` if the allowed edits
    /// cannot do so.
    pub fn align<A, B>(self, a: &A, b: &B) -> Option<Alignment<ItemOf<A>>>
    where
        A: Sequence<View: View<Item: Clone>> + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        align::align(&a.view().items(), &b.view().items(), self)
    }

    /// Returns the [`similarity`](Self::similarity) of two sequences whose distance is already
    /// known. `a` is the number of items in the source, and `b` the number in the target.
    pub fn similarity_at(self, distance: Cost, a: usize, b: usize) -> f64 {
        let mut worst = self.max_distance(a, b);
        if worst == costs::NEVER {
            let highest = EditKind::ALL.into_iter().filter_map(|kind| self.weight(kind)).max();
            worst = Cost::from(highest.unwrap_or(0)).saturating_mul(a.max(b) as Cost);
        }
        1.0 - distance as f64 / worst.max(1) as f64
    }
}
