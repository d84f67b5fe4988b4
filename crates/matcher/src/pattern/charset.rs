//! The characters that one position of a pattern accepts.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// A set of characters, stored as sorted, disjoint, inclusive ranges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CharSet(Box<[(char, char)]>);

impl CharSet {
    /// Makes the set that holds only `ch`.
    pub fn single(ch: char) -> Self {
        Self([(ch, ch)].into())
    }

    /// Makes the set of all characters that equal `ch` under Unicode simple case folding.
    pub fn any_case(ch: char) -> Self {
        let [upper, lower] = [ch.to_ascii_uppercase(), ch.to_ascii_lowercase()];
        match lower {
            // The Kelvin sign folds to k and the long s to s, so these two ASCII letters need the
            // Unicode tables too.
            'k' | 's' | '\u{80}'.. => Self::folded(ch),
            'a'..='z' => Self([(upper, upper), (lower, lower)].into()),
            _ => Self::single(ch),
        }
    }

    /// Returns the lowest character that equals `ch` under simple case folding. All cases of a
    /// letter give the same result, so it can serve as a key that ignores case.
    pub fn first_case(ch: char) -> char {
        if ch.is_ascii() { ch.to_ascii_uppercase() } else { Self::folded(ch).0[0].0 }
    }

    /// Looks up the cases of `ch` in the Unicode tables, which `any_case` avoids for most of ASCII.
    fn folded(ch: char) -> Self {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(ch, ch)]);
        class.case_fold_simple();
        Self::from(&class)
    }

    /// Returns the set of the characters that are in either set.
    pub(crate) fn union(&self, other: &Self) -> Self {
        let mut class = self.to_class();
        class.union(&other.to_class());
        Self::from(&class)
    }

    /// Converts the set to a class of `regex_syntax`.
    pub(crate) fn to_class(&self) -> ClassUnicode {
        ClassUnicode::new(self.0.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
    }

    /// Returns the first and last character of each range, in ascending order.
    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    /// Returns the characters of the set in ascending order. A class such as `.` has over a
    /// million.
    pub fn chars(&self) -> impl Iterator<Item = char> {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    /// Returns whether `ch` is in the set.
    #[inline]
    pub fn contains(&self, ch: char) -> bool {
        let index = self.0.partition_point(|&(_, last)| last < ch);
        self.0.get(index).is_some_and(|&(first, _)| first <= ch)
    }

    /// Returns a character that can stand for the set in output.
    ///
    /// Among the first 128 characters of the set it prefers a lower-case letter, and then anything
    /// but a control character. An empty set gives U+FFFD.
    pub(crate) fn example(&self) -> char {
        let early = || self.chars().take(128);
        let example =
            early().find(|ch| ch.is_lowercase()).or_else(|| early().find(|ch| !ch.is_control()));
        example.or_else(|| early().next()).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

impl FromIterator<char> for CharSet {
    fn from_iter<I: IntoIterator<Item = char>>(chars: I) -> Self {
        Self::from(&ClassUnicode::new(chars.into_iter().map(|ch| ClassUnicodeRange::new(ch, ch))))
    }
}

impl From<&ClassUnicode> for CharSet {
    fn from(class: &ClassUnicode) -> Self {
        Self(class.iter().map(|range| (range.start(), range.end())).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cases_of_ascii_are_those_of_unicode() {
        for ch in '\0'..'\u{80}' {
            assert_eq!(CharSet::any_case(ch), CharSet::folded(ch));
        }
    }
}
