//! The four edits and what each of them costs.

/// A total cost of edits. Sums saturate, so no weight or budget can overflow.
pub type Cost = u64;

/// The cost of what cannot be done. It absorbs every addition and exceeds every bound.
pub(crate) const NEVER: Cost = Cost::MAX;

/// The bound that admits everything that can be done at all.
pub const UNBOUNDED: Cost = NEVER - 1;

/// One way in which a text can differ from a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EditKind {
    /// The text has an extra character.
    Insert,
    /// The text lacks a character of the pattern.
    Delete,
    /// The text has another character.
    Substitute,
    /// Two neighbours changed places, and neither is edited again.
    Swap,
}

impl EditKind {
    pub(crate) const ALL: [Self; 4] = [Self::Insert, Self::Delete, Self::Substitute, Self::Swap];

    /// The lower-case name that flags and JSON use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Insert => "insert",
            Self::Delete => "delete",
            Self::Substitute => "substitute",
            Self::Swap => "swap",
        }
    }

    /// How many characters of the pattern, and of the text, the edit covers.
    pub(crate) fn extent(self) -> (usize, usize) {
        match self {
            Self::Insert => (0, 1),
            Self::Delete => (1, 0),
            Self::Substitute => (1, 1),
            Self::Swap => (2, 2),
        }
    }
}

/// A price list: each edit has a weight or is forbidden.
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
    /// All four edits cost 1: the optimal string alignment distance.
    pub const TYPO: Self = Self { insert: 1, delete: 1, substitute: 1, swap: 1 };
    /// Insertion, deletion and substitution cost 1.
    pub const LEVENSHTEIN: Self = Self { swap: NEVER, ..Self::TYPO };
    /// Insertion and deletion cost 1.
    pub const INDEL: Self = Self { substitute: NEVER, ..Self::LEVENSHTEIN };
    /// Substitution costs 1.
    pub const HAMMING: Self = Self { insert: NEVER, delete: NEVER, ..Self::LEVENSHTEIN };

    /// These costs, with `kind` allowed at `weight`, which may be zero.
    #[must_use]
    pub fn with(self, kind: EditKind, weight: u32) -> Self {
        self.set(kind, weight.into())
    }

    /// These costs, with `kind` forbidden.
    #[must_use]
    pub fn without(self, kind: EditKind) -> Self {
        self.set(kind, NEVER)
    }

    /// The weight of `kind`, or `None` if it is forbidden.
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

    pub(crate) fn of(self, kind: EditKind) -> Cost {
        match kind {
            EditKind::Insert => self.insert,
            EditKind::Delete => self.delete,
            EditKind::Substitute => self.substitute,
            EditKind::Swap => self.swap,
        }
    }

    /// Whether Myers' bit-parallel algorithm computes exactly these costs.
    pub(crate) fn is_unit(self) -> bool {
        self == Self::TYPO || self == Self::LEVENSHTEIN
    }

    pub(crate) fn allows_swaps(self) -> bool {
        self.swap != NEVER
    }

    /// The most edits that `budget` buys, or `None` if some edit is free.
    pub(crate) fn most_edits(self, budget: Cost) -> Option<usize> {
        affordable(budget, self.insert.min(self.delete).min(self.substitute).min(self.swap))
    }

    /// The costs of editing in the other direction.
    pub(crate) fn mirrored(self) -> Self {
        Self { insert: self.delete, delete: self.insert, ..self }
    }

    /// The distance between sequences of these lengths that have no item in common. None is greater.
    pub(crate) fn of_unrelated(self, a: usize, b: usize) -> Cost {
        let replace = self.substitute.min(self.insert.saturating_add(self.delete));
        let growth = self.of_growth(b as isize - a as isize);
        replace.saturating_mul(a.min(b) as Cost).saturating_add(growth)
    }

    /// The least that it costs to make a sequence `growth` items longer (or shorter).
    pub(crate) fn of_growth(self, growth: isize) -> Cost {
        let weight = if growth > 0 { self.insert } else { self.delete };
        weight.saturating_mul(growth.unsigned_abs() as Cost)
    }
}

/// How many edits of one `weight` the `budget` buys, or `None` if they are free.
pub(crate) fn affordable(budget: Cost, weight: Cost) -> Option<usize> {
    budget.checked_div(weight).map(|count| count.try_into().unwrap_or(usize::MAX))
}
