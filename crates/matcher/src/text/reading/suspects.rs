//! Finding the few characters beyond ASCII that a reading has to look at.
//!
//! A vectorised pass tests the first two bytes of each character against a short table. Only what
//! passes is decoded, and put to an exact test.

use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::text::chars;

/// Lead bytes, and the ranges of second bytes that may follow them. A row also takes in whatever
/// else can be made of the same nibbles, so it should not mix the bytes of unlike scripts.
pub type Row<'a> = (&'a [u8], &'a [(u8, u8)]);

/// The exact test is tabulated below this code point, where the scripts with many marks are.
const TABULATED: u32 = 0x2000;

/// The bytes that are cleared at once, without a branch.
const STRETCH: usize = 512;

pub struct Suspects {
    level: Level,
    /// For every eight rows: the rows that have each low and high nibble of a lead byte, and of a
    /// second byte. Each table is repeated to fill a vector.
    tables: Vec<[[u8; 64]; 4]>,
    /// The same for all rows at once, where those from the eighth on count as one.
    screen: [[u8; 64]; 4],
    test: Box<dyn Fn(char) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe>,
    answers: OnceLock<Vec<bool>>,
}

impl Suspects {
    /// Every character that passes `test` must be in one of `rows`. Those from the eighth on should be alike.
    pub fn new(
        level: Level,
        rows: &[Row],
        test: impl Fn(char) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        let tabulate = |rows: &[Row]| {
            let mut tables = [[0; 16]; 4];
            for (index, (leads, seconds)) in rows.iter().enumerate() {
                let bit = index.min(7);
                let seconds = seconds.iter().flat_map(|&(low, high)| low..=high);
                let leads = leads.iter().map(|&byte| (0, byte));
                for (table, byte) in leads.chain(seconds.map(|byte| (2, byte))) {
                    tables[table][usize::from(byte & 0xF)] |= 1 << bit;
                    tables[table + 1][usize::from(byte >> 4)] |= 1 << bit;
                }
            }
            tables.map(|table| std::array::from_fn(|index| table[index % 16]))
        };
        Self {
            level,
            tables: rows.chunks(8).map(tabulate).collect(),
            screen: tabulate(rows),
            test: Box::new(test),
            answers: OnceLock::new(),
        }
    }

    /// Tells `visit` of each character that passes the test, and of where it starts. `visit` returns
    /// the offset up to which it has dealt with the text.
    pub fn for_each(&self, text: &[u8], mut visit: impl FnMut(usize, char) -> usize) {
        let mut done = 0;
        let mut check = |at: usize| {
            if at >= done
                && let (ch, 2..) = chars::first(&text[at..])
                && self.passes(ch)
            {
                done = visit(at, ch);
            }
        };
        let end = dispatch!(self.level, simd => self.scan(simd, text, &mut check));
        (end..text.len()).filter(|&at| text[at] >= 0xC2).for_each(check);
    }

    #[inline]
    fn passes(&self, ch: char) -> bool {
        if u32::from(ch) >= TABULATED {
            return (self.test)(ch);
        }
        let answers = || (0..TABULATED).filter_map(char::from_u32).map(&self.test).collect();
        self.answers.get_or_init(answers)[ch as usize]
    }

    /// Returns where it stopped for lack of a whole vector.
    #[inline(always)]
    fn scan<S: Simd>(&self, simd: S, text: &[u8], check: &mut dyn FnMut(usize)) -> usize {
        let width = S::u8s::LEN;
        let mut at = 0;
        while at + width < text.len() {
            let vectors = ((text.len() - 1 - at) / width).min(STRETCH / width);
            let stretch = &text[at..=at + vectors * width];
            if self.may_hold_any(simd, stretch) {
                for offset in (0..vectors * width).step_by(width) {
                    let window = &stretch[offset..][..=width];
                    let mut rows = S::u8s::splat(simd, 0);
                    for tables in &self.tables {
                        rows |= rows_of(simd, tables, &window[..width], &window[1..]);
                    }
                    let mut bits = rows.simd_ne(0).to_bitmask();
                    while bits != 0 {
                        check(at + offset + bits.trailing_zeros() as usize);
                        bits &= bits - 1;
                    }
                }
            }
            at += vectors * width;
        }
        at
    }

    /// `stretch` is whole vectors and one byte more.
    #[inline(always)]
    fn may_hold_any<S: Simd>(&self, simd: S, stretch: &[u8]) -> bool {
        let width = S::u8s::LEN;
        let mut bits = S::u8s::splat(simd, 0);
        for bytes in stretch.chunks_exact(width) {
            bits |= S::u8s::from_slice(simd, bytes);
        }
        if bits.simd_lt(0x80).all_true() {
            return false;
        }
        let mut rows = S::u8s::splat(simd, 0);
        for (lead, second) in stretch.chunks_exact(width).zip(stretch[1..].chunks_exact(width)) {
            rows |= rows_of(simd, &self.screen, lead, second);
        }
        rows.simd_ne(0).any_true()
    }
}

/// The rows that each pair of a `lead` and a `second` byte is in.
#[inline(always)]
fn rows_of<S: Simd>(simd: S, [a, b, c, d]: &[[u8; 64]; 4], lead: &[u8], second: &[u8]) -> S::u8s {
    look_up(simd, a, b, S::u8s::from_slice(simd, lead))
        & look_up(simd, c, d, S::u8s::from_slice(simd, second))
}

/// The bits that the tables have for both nibbles of each byte.
#[inline(always)]
pub fn look_up<S: Simd>(simd: S, low: &[u8; 64], high: &[u8; 64], bytes: S::u8s) -> S::u8s {
    S::u8s::from_slice(simd, &low[..S::u8s::LEN]).swizzle_dyn_within_blocks(bytes & 0xF)
        & S::u8s::from_slice(simd, &high[..S::u8s::LEN]).swizzle_dyn_within_blocks(bytes >> 4)
}

pub fn is_in(ranges: &[RangeInclusive<char>], ch: char) -> bool {
    ranges.iter().any(|range| range.contains(&ch))
}

#[cfg(test)]
impl Suspects {
    /// Checks that the rows hold every character that passes the test, on each instruction set.
    pub fn assert_complete(of: impl Fn(Level) -> Self) {
        for set in crate::simd::InstructionSet::available() {
            let suspects = of(set.level);
            let wanted: Vec<_> = ('\u{80}'..=char::MAX).filter(|&ch| (suspects.test)(ch)).collect();
            let text = wanted.iter().collect::<String>() + &" ".repeat(65);
            let mut found = Vec::new();
            suspects.for_each(text.as_bytes(), |at, ch| {
                found.push(ch);
                at
            });
            let missed: Vec<_> =
                wanted.iter().filter(|ch| found.binary_search(ch).is_err()).collect();
            assert!(missed.is_empty() && !found.is_empty(), "{missed:?} on {}", set.name);
        }
    }
}
