//! The types that can be compared: strings, by their characters, and slices, by their items.

use std::borrow::Cow;
use std::hash::Hash;

use super::costs::{Cost, Costs};
use super::distance;

/// A string, or a slice, array or vector of items that are `Eq + Hash`.
///
/// The trait is sealed: it cannot be implemented outside this crate.
pub trait Sequence: Sealed {
    /// The borrowed form of the sequence: `str` for a string, and `[T]` for anything else. Two
    /// sequences can be compared if they have the same borrowed form.
    type View: View + ?Sized;

    /// Borrows the sequence as a `str` or a slice.
    #[doc(hidden)]
    fn view(&self) -> &Self::View;
}

/// The borrowed form of a [`Sequence`]: `str` or `[T]`. The trait is sealed.
pub trait View: Sealed {
    /// The unit that is edited: `char` for a string, and `T` for a slice.
    type Item: Eq + Hash;
    /// The owned form of the sequence: `String` for a string, and `Vec<T>` for a slice.
    type Owned: FromIterator<Self::Item>;

    /// Returns the number of items, which for a string is the number of characters.
    #[doc(hidden)]
    fn item_count(&self) -> usize;

    /// Returns the items as a slice. A string has to be decoded into a new vector.
    #[doc(hidden)]
    fn items(&self) -> Cow<'_, [Self::Item]>
    where
        Self::Item: Clone;

    /// Returns the distance to `other`, or `None` if there is none within `bound`.
    #[doc(hidden)]
    fn distance_to(&self, other: &Self, costs: Costs, bound: Cost) -> Option<Cost>;
}

/// A supertrait that other crates cannot name, which keeps them from implementing [`Sequence`] and
/// [`View`].
pub trait Sealed {}

impl View for str {
    type Item = char;
    type Owned = String;

    fn item_count(&self) -> usize {
        self.chars().count()
    }

    fn items(&self) -> Cow<'_, [char]> {
        self.chars().collect()
    }

    fn distance_to(&self, other: &Self, costs: Costs, bound: Cost) -> Option<Cost> {
        distance::of_text(self, other, costs, bound)
    }
}

impl<T: Eq + Hash> View for [T] {
    type Item = T;
    type Owned = Vec<T>;

    fn item_count(&self) -> usize {
        self.len()
    }

    fn items(&self) -> Cow<'_, [T]>
    where
        T: Clone,
    {
        Cow::Borrowed(self)
    }

    fn distance_to(&self, other: &Self, costs: Costs, bound: Cost) -> Option<Cost> {
        distance::of_slices(self, other, costs, bound)
    }
}

/// Implements [`Sequence`] for each row of the form `[generics] type => borrowed form;`.
macro_rules! sequences {
    ($([$($generics:tt)*] $type:ty => $view:ty;)*) => {$(
        impl<$($generics)*> Sealed for $type {}

        impl<$($generics)*> Sequence for $type {
            type View = $view;

            fn view(&self) -> &$view {
                self
            }
        }
    )*};
}

sequences! {
    [] str => str;
    [] &str => str;
    [] String => str;
    [T: Eq + Hash] [T] => [T];
    [T: Eq + Hash] &[T] => [T];
    [T: Eq + Hash] Vec<T> => [T];
    [T: Eq + Hash, const N: usize] [T; N] => [T];
}
