//! The characters that one position of a pattern accepts.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};

/// Sorted, disjoint, inclusive ranges.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CharSet(Box<[(char, char)]>);

impl CharSet {
    pub fn single(ch: char) -> Self {
        Self([(ch, ch)].into())
    }

    /// `ch` and all that equals it under simple case folding.
    pub fn any_case(ch: char) -> Self {
        let [upper, lower] = [ch.to_ascii_uppercase(), ch.to_ascii_lowercase()];
        match lower {
            // The Kelvin sign and the long s are cases of these.
            'k' | 's' | '\u{80}'.. => Self::folded(ch),
            'a'..='z' => Self([(upper, upper), (lower, lower)].into()),
            _ => Self::single(ch),
        }
    }

    /// The same for all cases of `ch`.
    pub fn first_case(ch: char) -> char {
        if ch.is_ascii() { ch.to_ascii_uppercase() } else { Self::folded(ch).0[0].0 }
    }

    fn folded(ch: char) -> Self {
        let mut class = ClassUnicode::new([ClassUnicodeRange::new(ch, ch)]);
        class.case_fold_simple();
        Self::from(&class)
    }

    pub fn union(&self, other: &Self) -> Self {
        let mut class = self.to_class();
        class.union(&other.to_class());
        Self::from(&class)
    }

    pub fn to_class(&self) -> ClassUnicode {
        ClassUnicode::new(self.0.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
    }

    pub fn ranges(&self) -> &[(char, char)] {
        &self.0
    }

    pub fn chars(&self) -> impl Iterator<Item = char> {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    #[inline]
    pub fn contains(&self, ch: char) -> bool {
        let index = self.0.partition_point(|&(_, last)| last < ch);
        self.0.get(index).is_some_and(|&(first, _)| first <= ch)
    }

    /// A member to show to people: a lower-case one if there is one early on.
    pub fn example(&self) -> char {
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
