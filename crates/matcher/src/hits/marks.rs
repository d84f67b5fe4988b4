//! Stores the spans of hits that only need to be counted.

use std::ops::Range;

/// A set of spans of one text, which takes two bits for each byte of the text however many spans
/// there are.
pub struct HitMarks {
    /// A bit for each byte that lies in a span.
    covered: Vec<u64>,
    /// A bit for each offset at which a span ends.
    ends: Vec<u64>,
}

fn has(bits: &[u64], at: usize) -> bool {
    bits[at / 64] >> (at % 64) & 1 == 1
}

fn set(bits: &mut [u64], at: usize) {
    bits[at / 64] |= 1 << (at % 64);
}

impl HitMarks {
    /// Makes an empty set for a text of `len` bytes.
    pub fn new(len: usize) -> Self {
        Self { covered: vec![0; len / 64 + 1], ends: vec![0; len / 64 + 1] }
    }

    /// Adds `span`, unless it is empty.
    ///
    /// Spans may be added in any order. Bytes that two spans share belong to the span that ends
    /// first, and spans with the same end count as one.
    pub fn add(&mut self, span: Range<usize>) {
        if !span.is_empty() {
            set(&mut self.ends, span.end);
            for at in span {
                set(&mut self.covered, at);
            }
        }
    }

    /// Adds each span of `other` that overlaps no span of `self`. Both sets must be for the same
    /// text.
    pub fn add_apart(&mut self, other: &Self) {
        for span in other.spans() {
            if !span.clone().any(|at| has(&self.covered, at)) {
                self.add(span);
            }
        }
    }

    /// Returns the number of spans.
    pub fn count(&self) -> u64 {
        self.ends.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    /// Returns the spans from left to right.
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
            let mut marks = HitMarks::new(128);
            for span in spans {
                marks.add(span.clone());
            }
            marks
        };
        let mut marks = of(&[60..70, 0..3, 68..75, 72..75, 9..9]);
        marks.add_apart(&of(&[2..4, 4..6, 75..128]));
        assert_eq!(marks.spans().collect::<Vec<_>>(), [0..3, 4..6, 60..70, 70..75, 75..128]);
        assert_eq!(marks.count(), 5);
    }
}
