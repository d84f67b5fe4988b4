//! The kernel for the commonest search: at most eight characters with an edit or two.
//!
//! It runs the recurrence of [`super::levels`], but gets its masks more cheaply. Each byte of the
//! text is first replaced by eight bits that tell which characters of the probe it equals.
//! Transposed, those bits are the eight masks. With a fixed number of rows nothing branches, and
//! everything stays in registers.
//!
//! ```text
//! text          t h e   c a t      the probe is "cat"
//! bit 0 (c)     0 0 0 0 1 0 0      a column is what one byte is replaced by,
//! bit 1 (a)     0 0 0 0 0 1 0      and a row is one mask
//! bit 2 (t)     1 0 0 0 0 0 1
//! ```

use std::fmt;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::kernel::{Each, Kernel, Pass};
use super::levels::Row;
use crate::scan::bits::lanes::{self, LANE, Windows, is_zero};
use crate::scan::bits::lookup::Table;
use crate::scan::bits::pack::ByteSet;
use crate::scan::bits::transpose::{self, transpose};
use crate::scan::candidate::{Candidate, Probe, Target};
use crate::scan::cost;
use crate::scan::needle::{Weighed, each_piece, most_edits};
use crate::simd::InstructionSet;

const ROWS: usize = 8;
const MOST_EDITS: usize = 3;

pub fn variants(needles: &[Weighed], set: InstructionSet) -> Vec<Box<dyn Kernel>> {
    let within = |edits| -> Option<Box<dyn Kernel>> {
        let octets = each_piece(needles, edits, |weighed, piece| {
            let rows = weighed.rarest(piece.range, ROWS);
            Octet::new(&weighed.needle.probe(rows, piece.edits), set)
        });
        Some(Box::new(Each(octets?)))
    };
    (1..=most_edits(needles).min(MOST_EDITS)).rev().filter_map(within).collect()
}

struct Octet {
    target: Target,
    edits: usize,
    table: Table,
    vector_work: usize,
}

impl Octet {
    fn new(probe: &Probe, set: InstructionSet) -> Self {
        assert!(probe.edits <= MOST_EDITS && probe.sets.len() <= ROWS);
        // A shorter probe is led by rows that take anything.
        let padding = std::iter::repeat_n(&ByteSet::ALL, ROWS - probe.sets.len());
        let mut table = Table::EMPTY;
        padding
            .chain(&probe.sets)
            .enumerate()
            .for_each(|(row, set)| table.insert(row, set.bytes()));
        let masks = ROWS * Table::work(set) + transpose::work(set);
        Self {
            target: probe.target,
            edits: probe.edits,
            table,
            vector_work: masks + cost::OCTET_WINDOW_WORK + cost::OCTET_EDIT_WORK * probe.edits,
        }
    }

    #[inline(always)]
    fn scan_with<S: Simd, const LEVELS: usize>(
        &self,
        simd: S,
        text: &[u8],
        candidates: &mut Vec<Candidate>,
    ) -> Pass {
        let (overlap, lookup) = (ROWS + LEVELS - 1, self.table.load(simd));
        let (mut windows, mut all_bits) = (Windows::new(text, overlap), S::u8s::splat(simd, 0));
        let (mut at, mut work) = (0, 0);
        while at < text.len() {
            let mut bytes = lanes::load(simd, windows.at(simd, at), LANE - overlap);
            for vector in &mut bytes {
                all_bits |= *vector;
                *vector = lookup.of(simd, *vector);
            }
            let mut row = Row::<S, LEVELS>::first(simd);
            for mask in transpose(simd, bytes) {
                row.advance(mask);
            }
            let ends = row.ends() >> overlap as u32;
            if !is_zero::<S>(ends) {
                windows.report::<S>(ends, at, self.target, candidates);
            }
            (at, work) = (at + windows.step::<S>(), work + self.vector_work);
        }
        Pass { work: work as f64, is_ascii: all_bits.simd_lt(0x80).all_true() }
    }
}

impl Kernel for Octet {
    fn longest_match(&self) -> usize {
        ROWS + self.edits
    }

    fn least_work(&self) -> f64 {
        self.vector_work as f64 / (LANE - self.longest_match()) as f64
    }

    fn scan(&mut self, level: Level, text: &[u8], candidates: &mut Vec<Candidate>) -> Pass {
        match self.edits {
            0 => dispatch!(level, simd => self.scan_with::<_, 1>(simd, text, candidates)),
            1 => dispatch!(level, simd => self.scan_with::<_, 2>(simd, text, candidates)),
            2 => dispatch!(level, simd => self.scan_with::<_, 3>(simd, text, candidates)),
            _ => dispatch!(level, simd => self.scan_with::<_, 4>(simd, text, candidates)),
        }
    }
}

impl fmt::Display for Octet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "octet within {}", self.edits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::kernels::testing::check_kernel;

    #[test]
    fn finds_every_end_that_the_naive_dp_finds() {
        check_kernel(1..=ROWS, MOST_EDITS, |set, probe, text, candidates| {
            Octet::new(&probe, set).scan(set.level, text, candidates)
        });
    }
}
