//! The price of one term of a query in one part of a path. The likeliest match has the lowest price.

use super::folded::{FoldedName, char_bits};

/// How unlikely a match is. Only the order of prices has a meaning.
pub type Price = u32;

/// The prices of a run of the part that is not all of its stem: for being so, and for each end that
/// lies inside a word.
const PARTIAL: Price = 10;
const STARTS_INSIDE: Price = 35;
const ENDS_INSIDE: Price = 10;
const TYPO: Price = 32;
/// The prices of an abbreviation: for being one, and for each gap after which a word starts or goes on.
const ABBREVIATED: Price = 24;
const GAP_TO_WORD: Price = 6;
const GAP_IN_WORD: Price = 14;

/// Stands for no match in the tables. Adding prices to it cannot overflow.
const NO_MATCH: Price = Price::MAX / 2;

/// One word of a query, or several that were typed as one name.
#[derive(Clone, Debug)]
pub struct Term {
    pub chars: Vec<char>,
    bits: u64,
    /// The most typos that the term may have.
    max_typos: u32,
}

impl Term {
    pub fn new(chars: &[char]) -> Self {
        let max_typos = match chars.len() {
            0..=3 => 0,
            4..=7 => 1,
            8..=15 => 2,
            _ => 3,
        };
        Self { chars: chars.into(), bits: char_bits(chars.iter().copied()), max_typos }
    }

    /// Returns false if the term cannot match text with these [`char_bits`].
    pub fn may_match(&self, bits: u64) -> bool {
        (self.bits & !bits).count_ones() <= self.max_typos
    }

    /// Returns the price of the likeliest match in `part`, or `None` if there is none.
    pub fn price_in(&self, part: &FoldedName) -> Option<Price> {
        if !self.may_match(char_bits(part.chars.iter().copied())) {
            return None;
        }
        let price = self.price_as_run(part).min(self.price_as_abbreviation(part));
        if price < NO_MATCH { Some(price) } else { None }
    }

    /// Prices the term as a run of the part's characters. A run with typos must start a word.
    fn price_as_run(&self, part: &FoldedName) -> Price {
        let mut best = NO_MATCH;
        for start in 0..part.chars.len() {
            let rest = &part.chars[start..];
            let mut price = |len: usize, typos: u32| {
                let end = start + len;
                let is_whole = start == 0 && (end == part.stem_len || end == part.chars.len());
                let price = TYPO * typos
                    + PARTIAL * Price::from(!is_whole)
                    + STARTS_INSIDE * Price::from(!part.is_border(start))
                    + ENDS_INSIDE * Price::from(!part.is_border(end));
                // A short term with a typo is the start of too many words.
                if typos == 0 || part.is_border(end) || self.chars.len() >= 6 {
                    best = best.min(price);
                }
            };
            if part.is_border(start) {
                if let (&[a, b, c], Some(&found)) = (&self.chars[..], rest.first_chunk())
                    && (found == [b, a, c] || found == [a, c, b])
                {
                    price(found.len(), 1);
                }
                for (len, typos) in self.typos_in_prefixes(rest).into_iter().enumerate() {
                    if typos <= self.max_typos {
                        price(len, typos);
                    }
                }
            } else if rest.starts_with(&self.chars) {
                price(self.chars.len(), 0);
            }
        }
        best
    }

    /// Returns the edit distance, with swaps, from the term to each prefix of `text` that may be near.
    fn typos_in_prefixes(&self, text: &[char]) -> Vec<u32> {
        let text = &text[..text.len().min(self.chars.len() + self.max_typos as usize)];
        let mut row: Vec<u32> = (0..=text.len() as u32).collect();
        let (mut above, mut two_above) = (row.clone(), row.clone());
        for (i, &typed) in self.chars.iter().enumerate() {
            std::mem::swap(&mut two_above, &mut above);
            std::mem::swap(&mut above, &mut row);
            row[0] = i as u32 + 1;
            for (j, &found) in text.iter().enumerate() {
                row[j + 1] =
                    (above[j] + u32::from(typed != found)).min(above[j + 1].min(row[j]) + 1);
                if i > 0 && j > 0 && typed == text[j - 1] && found == self.chars[i - 1] {
                    row[j + 1] = row[j + 1].min(two_above[j - 1] + 1);
                }
            }
            if row.iter().all(|&typos| typos > self.max_typos) {
                return Vec::new();
            }
        }
        row
    }

    /// Prices the term as some of the part's characters in order, of which the first starts a word.
    /// After a gap the term either starts a word or goes on within the same word.
    fn price_as_abbreviation(&self, part: &FoldedName) -> Price {
        let Some((&first, rest)) = self.chars.split_first() else { return NO_MATCH };
        // Each cell has the price of the term so far, if its last character is at that index.
        let starts = part.chars.iter().enumerate();
        let mut row: Vec<_> = starts
            .map(|(at, &ch)| match at {
                _ if ch != first || !part.is_border(at) => NO_MATCH,
                0 => ABBREVIATED,
                _ => ABBREVIATED + GAP_TO_WORD,
            })
            .collect();
        for &typed in rest {
            let (mut adjacent, mut in_word, mut anywhere) = (NO_MATCH, NO_MATCH, NO_MATCH);
            for (at, cell) in row.iter_mut().enumerate() {
                let after_gap = if part.is_border(at) {
                    in_word = NO_MATCH;
                    anywhere + GAP_TO_WORD
                } else {
                    in_word + GAP_IN_WORD
                };
                let price =
                    if part.chars[at] == typed { adjacent.min(after_gap) } else { NO_MATCH };
                adjacent = std::mem::replace(cell, price.min(NO_MATCH));
                in_word = in_word.min(adjacent);
                anywhere = anywhere.min(adjacent);
            }
        }
        row.into_iter().min().unwrap_or(NO_MATCH)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::Costs;
    use crate::random;

    #[test]
    fn the_typos_in_a_prefix_are_its_edit_distance() {
        random::cases(2000, |rng| {
            let [typed, text] = [(); 2].map(|()| random::text(rng, &['a', 'b'], 4..=10));
            let [typed, text] = [typed, text].map(|text| text.chars().collect::<Vec<_>>());
            let term = Term::new(&typed);
            let found = term.typos_in_prefixes(&text);
            for len in 0..=text.len() {
                let typos = found.get(len).copied().filter(|&typos| typos <= term.max_typos);
                let expected =
                    Costs::TYPO.distance_within(&typed[..], &text[..len], term.max_typos.into());
                assert_eq!(typos.map(u64::from), expected, "{typed:?} {:?}", &text[..len]);
            }
        });
    }
}
