//! The four edits and what each of them costs.

/// A total cost of edits. Sums saturate, so no weight or budget can overflow.
pub type Cost = u64;

/// The cost of a forbidden edit or an impossible alignment. Since sums saturate, adding to this
/// value leaves it unchanged, and it exceeds every bound up to [`UNBOUNDED`].
pub(crate) const NEVER: Cost = Cost::MAX;

/// The highest bound on a cost. It admits every alignment that uses no forbidden edit.
pub const UNBOUNDED: Cost = NEVER - 1;

/// One way in which a text can differ from a pattern.
///
/// When two whole sequences are compared, the source plays the part of the pattern and the target
/// plays the part of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EditKind {
    /// The text has an extra character.
    Insert,
    /// The text lacks a character of the pattern.
    Delete,
    /// The text has a different character in place of one of the pattern.
    Substitute,
    /// Two neighbouring characters have changed places. Neither of them may be edited again.
    Swap,
}

impl EditKind {
    pub(crate) const ALL: [Self; 4] = [Self::Insert, Self::Delete, Self::Substitute, Self::Swap];

    /// Returns the lower-case name of the edit, as command-line flags and JSON output spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Delete => "delete",
            Self::Substitute => "substitute",
            Self::Swap => "swap",
        }
    }

    /// Returns how many characters the edit covers in the pattern and in the text, in that order.
    pub(crate) fn extent(self) -> (usize, usize) {
        match self {
            Self::Insert => (0, 1),
            Self::Delete => (1, 0),
            Self::Substitute => (1, 1),
            Self::Swap => (2, 2),
        }
    }
}

/// The cost of each kind of edit. An edit either has a weight or is forbidden.
///
/// Start from one of the constants, and adjust it with [`with`](Self::with) and
/// [`without`](Self::without).
///
/// ```
/// use neargrep::edit::{Costs, EditKind};
///
/// let costs = Costs::LEVENSHTEIN.with(EditKind::Substitute, 2);
/// assert_eq!(costs.distance("intention", "execution"), Some(8));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Costs {
    pub(crate) insert: Cost,
    pub(crate) delete: Cost,
    pub(crate) substitute: Cost,
    pub(crate) swap: Cost,
}

impl Costs {
    /// Costs under which all four edits cost 1. This is the optimal string alignment distance.
    pub const TYPO: Self = Self { insert: 1, delete: 1, substitute: 1, swap: 1 };
    /// Costs under which an insertion, a deletion and a substitution cost 1. Swaps are forbidden.
    pub const LEVENSHTEIN: Self = Self { swap: NEVER, ..Self::TYPO };
    /// Costs under which an insertion and a deletion cost 1. The other edits are forbidden.
    pub const INDEL: Self = Self { substitute: NEVER, ..Self::LEVENSHTEIN };
    /// Costs under which a substitution costs 1. The other edits are forbidden.
    pub const HAMMING: Self = Self { insert: NEVER, delete: NEVER, ..Self::LEVENSHTEIN };

    /// Returns a copy of these costs that allows edits of the given kind at `weight`, which may be
    /// zero.
    #[must_use]
    pub fn with(self, kind: EditKind, weight: u32) -> Self {
        self.set(kind, weight.into())
    }

    /// Returns a copy of these costs that forbids edits of the given kind.
    #[must_use]
    pub fn without(self, kind: EditKind) -> Self {
        self.set(kind, NEVER)
    }

    /// Returns the cost of one edit of the given kind, or `None` if such edits are forbidden.
    pub fn weight(self, kind: EditKind) -> Option<u32> {
        self.of(kind).try_into().ok()
    }

    fn set(mut self, kind: EditKind, cost: Cost) -> Self {
        *match kind {
            EditKind::Insert => &mut self.insert,
            EditKind::Delete => &mut self.delete,
            EditKind::Substitute => &mut self.substitute,
            EditKind::Swap => &mut self.swap,
        } = cost;
        self
    }

    /// Returns the cost of one edit of the given kind, which is [`NEVER`] if such edits are
    /// forbidden.
    pub(crate) fn of(self, kind: EditKind) -> Cost {
        match kind {
            EditKind::Insert => self.insert,
            EditKind::Delete => self.delete,
            EditKind::Substitute => self.substitute,
            EditKind::Swap => self.swap,
        }
    }

    /// Returns whether these are unit costs, which Myers' bit-parallel algorithm computes exactly.
    pub(crate) fn is_unit(self) -> bool {
        self == Self::TYPO || self == Self::LEVENSHTEIN
    }

    pub(crate) fn allows_swaps(self) -> bool {
        self.swap != NEVER
    }

    /// Returns the maximum number of edits that fit in `budget`, or `None` if some edit is free.
    pub(crate) fn max_edits(self, budget: Cost) -> Option<usize> {
        affordable(budget, self.insert.min(self.delete).min(self.substitute).min(self.swap))
    }

    /// Returns the costs of editing the target into the source, so that insertions and deletions
    /// trade weights.
    pub(crate) fn mirrored(self) -> Self {
        Self { insert: self.delete, delete: self.insert, ..self }
    }

    /// Returns the distance from a source of `a` items to a target of `b` items when the two have
    /// no item in common. No sequences of these lengths are further apart.
    pub(crate) fn max_distance(self, a: usize, b: usize) -> Cost {
        let replace = self.substitute.min(self.insert.saturating_add(self.delete));
        let growth = self.length_change_cost(b as isize - a as isize);
        replace.saturating_mul(a.min(b) as Cost).saturating_add(growth)
    }

    /// Returns the lowest cost of making a sequence longer by `growth` items, or shorter if
    /// `growth` is negative.
    pub(crate) fn length_change_cost(self, growth: isize) -> Cost {
        let weight = if growth > 0 { self.insert } else { self.delete };
        weight.saturating_mul(growth.unsigned_abs() as Cost)
    }
}

/// Returns how many edits of the given weight fit in `budget`, or `None` if the weight is zero.
pub(crate) fn affordable(budget: Cost, weight: Cost) -> Option<usize> {
    budget.checked_div(weight).map(|count| count.try_into().unwrap_or(usize::MAX))
}
