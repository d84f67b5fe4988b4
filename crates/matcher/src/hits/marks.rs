//! The places of hits that are only counted, in two bits for each byte of their text.

use std::ops::Range;

pub struct Marks {
    /// The bytes that are in a hit, and the offsets at which one ends.
    covered: Vec<u64>,
    ends: Vec<u64>,
}

fn has(bits: &[u64], at: usize) -> bool {
    bits[at / 64] >> (at % 64) & 1 == 1
}

fn set(bits: &mut [u64], at: usize) {
    bits[at / 64] |= 1 << (at % 64);
}

impl Marks {
    /// For a text of `len` bytes.
    pub fn new(len: usize) -> Self {
        Self { covered: vec![0; len / 64 + 1], ends: vec![0; len / 64 + 1] }
    }

    /// Spans may come in any order. A character that two of them share is the earlier one's.
    pub fn add(&mut self, span: Range<usize>) {
        if !span.is_empty() {
            set(&mut self.ends, span.end);
            span.for_each(|at| set(&mut self.covered, at));
        }
    }

    /// Adds those of `other`, which is of the same text, that overlap none of its own.
    pub fn add_apart(&mut self, other: &Self) {
        for span in other.spans() {
            if !span.clone().any(|at| has(&self.covered, at)) {
                self.add(span);
            }
        }
    }

    pub fn count(&self) -> u64 {
        self.ends.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let ends = (0..64 * self.ends.len()).filter(|&at| has(&self.ends, at));
        ends.map(|end| {
            let is_start = |&at: &usize| has(&self.ends, at) || !has(&self.covered, at - 1);
            (1..end).rfind(is_start).unwrap_or(0)..end
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_come_back_in_order_and_apart() {
        let of = |spans: &[Range<usize>]| {
            let mut marks = Marks::new(128);
            spans.iter().for_each(|span| marks.add(span.clone()));
            marks
        };
        let mut marks = of(&[60..70, 0..3, 68..75, 72..75, 9..9]);
        marks.add_apart(&of(&[2..4, 4..6, 75..128]));
        assert_eq!(marks.spans().collect::<Vec<_>>(), [0..3, 4..6, 60..70, 70..75, 75..128]);
        assert_eq!(marks.count(), 5);
    }
}
