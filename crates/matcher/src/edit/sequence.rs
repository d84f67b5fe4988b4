//! What can be compared: text, by its characters, and slices, by their items.

use std::borrow::Cow;
use std::hash::Hash;

use super::costs::{Cost, Costs};
use super::distance;

/// A string, or a slice, array or vector of items that are `Eq + Hash`.
///
/// The trait is sealed: it cannot be implemented outside this crate.
pub trait Sequence: Sealed {
    /// `str` for text, `[T]` for the rest.
    type View: View + ?Sized;

    #[doc(hidden)]
    fn view(&self) -> &Self::View;
}

/// The borrowed form of a [`Sequence`]: `str` or `[T]`. The trait is sealed.
pub trait View: Sealed {
    /// `char` for text, `T` for a slice.
    type Item: Eq + Hash;
    /// `String` for text, `Vec<T>` for a slice.
    type Owned: FromIterator<Self::Item>;

    #[doc(hidden)]
    fn item_count(&self) -> usize;

    #[doc(hidden)]
    fn items(&self) -> Cow<'_, [Self::Item]>
    where
        Self::Item: Clone;

    #[doc(hidden)]
    fn distance_to(&self, other: &Self, costs: Costs, bound: Cost) -> Option<Cost>;
}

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
