//! Edit distance and alignment of two whole sequences. `neargrep::edit` has an example.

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

type ItemOf<S> = <<S as Sequence>::View as View>::Item;

const ALWAYS_POSSIBLE: &str = "insertions and deletions turn any sequence into any other";

/// The fewest insertions, deletions and substitutions that turn `a` into `b`.
pub fn distance<A, B>(a: &A, b: &B) -> Cost
where
    A: Sequence + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.distance(a, b).expect(ALWAYS_POSSIBLE)
}

/// The [`distance`] if it is at most `bound`. Only the diagonals that the bound can reach are
/// computed, and the work stops as soon as all of them exceed it.
pub fn distance_within<A, B>(a: &A, b: &B, bound: Cost) -> Option<Cost>
where
    A: Sequence + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.distance_within(a, b, bound)
}

/// One less the [`distance`] over the longer length: 1 for equal sequences, empty ones included.
pub fn similarity<A, B>(a: &A, b: &B) -> f64
where
    A: Sequence + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.similarity(a, b)
}

/// A shortest script of insertions, deletions and substitutions that turns `a` into `b`.
pub fn align<A, B>(a: &A, b: &B) -> Alignment<ItemOf<A>>
where
    A: Sequence<View: View<Item: Clone>> + ?Sized,
    B: Sequence<View = A::View> + ?Sized,
{
    Costs::LEVENSHTEIN.align(a, b).expect(ALWAYS_POSSIBLE)
}

impl Costs {
    /// The least cost of turning `a` into `b`, or `None` if the allowed edits cannot do it.
    pub fn distance<A, B>(self, a: &A, b: &B) -> Option<Cost>
    where
        A: Sequence + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        self.distance_within(a, b, Cost::MAX)
    }

    /// The [`distance`](Self::distance) if it is at most `bound`.
    pub fn distance_within<A, B>(self, a: &A, b: &B, bound: Cost) -> Option<Cost>
    where
        A: Sequence + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        a.view().distance_to(b.view(), self, bound)
    }

    /// One less the distance over what it would be if `a` and `b` had no item in common.
    ///
    /// The result lies between 0 and 1. It is 1 at distance zero, and 0 if the allowed edits
    /// cannot turn `a` into `b`. Where they could not join sequences with nothing in common, the
    /// divisor is the longer length times the highest weight.
    pub fn similarity<A, B>(self, a: &A, b: &B) -> f64
    where
        A: Sequence + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        let distance = self.distance(a, b);
        let a = a.view().item_count();
        let b = b.view().item_count();
        distance.map_or(0.0, |distance| self.similarity_at(distance, a, b))
    }

    /// A cheapest script that turns `a` into `b`, or `None` if the allowed edits cannot do it.
    pub fn align<A, B>(self, a: &A, b: &B) -> Option<Alignment<ItemOf<A>>>
    where
        A: Sequence<View: View<Item: Clone>> + ?Sized,
        B: Sequence<View = A::View> + ?Sized,
    {
        align::align(&a.view().items(), &b.view().items(), self)
    }

    /// The [`similarity`](Self::similarity) of sequences of `a` and `b` items at a known distance.
    pub fn similarity_at(self, distance: Cost, a: usize, b: usize) -> f64 {
        let mut worst = self.of_unrelated(a, b);
        if worst == costs::NEVER {
            let highest = EditKind::ALL.into_iter().filter_map(|kind| self.weight(kind)).max();
            worst = Cost::from(highest.unwrap_or(0)).saturating_mul(a.max(b) as Cost);
        }
        1.0 - distance as f64 / worst.max(1) as f64
    }
}
