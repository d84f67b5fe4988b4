//! Finding the few non-ASCII characters that a reading has to look at.
//!
//! A vectorised pass tests the first two bytes of each character against a short table. Only the
//! characters that pass are decoded and given an exact test.

use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use crate::text::chars;

/// A set of two-byte prefixes of characters: some lead bytes, and the inclusive ranges of second
/// bytes that may follow them.
///
/// Bytes are looked up by their two nibbles separately, so a row also admits every other byte that
/// can be made from the same nibbles. To keep such false positives rare, a row should not mix the
/// bytes of unrelated scripts.
pub type PrefixRow<'a> = (&'a [u8], &'a [(u8, u8)]);

/// The code point below which the results of the exact test are cached. The scripts with many marks
/// lie in that range.
const CACHED_CHARS: u32 = 0x2000;

/// The number of bytes that are screened at once, without a branch for each vector.
const SCREEN_BYTES: usize = 512;

/// A fast search for the non-ASCII characters that pass a test.
pub struct CharFinder {
    level: Level,
    /// Four lookup tables for each group of eight rows, indexed by the low and high nibble of the
    /// lead byte and by the low and high nibble of the second byte. An entry has a bit for each row
    /// that contains the nibble. Each table of 16 entries is repeated to fill a vector.
    tables: Vec<[[u8; 64]; 4]>,
    /// Four tables like those in `tables`, but for all rows at once, to rule out long stretches of
    /// text quickly. The eighth row and all later rows share one bit.
    screen: [[u8; 64]; 4],
    /// The exact test.
    test: Box<dyn Fn(char) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe>,
    /// The result of `test` for each code point below [`CACHED_CHARS`], computed on first use.
    cache: OnceLock<Vec<bool>>,
}

impl CharFinder {
    /// Creates a search for the characters that pass `test`.
    ///
    /// The first two bytes of every such character must be in one of `rows`. The eighth row and any
    /// later rows are screened as one, so they should resemble each other.
    pub fn new(
        level: Level,
        rows: &[PrefixRow],
        test: impl Fn(char) -> bool + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        let tabulate = |rows: &[PrefixRow]| {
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
            cache: OnceLock::new(),
        }
    }

    /// Calls `visit` with the offset and the value of each non-ASCII character of `text` that
    /// passes the test, from left to right.
    ///
    /// `visit` returns the offset up to which it has dealt with the text. Characters that start
    /// before that offset are skipped.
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
        for at in (end..text.len()).filter(|&at| text[at] >= 0xC2) {
            check(at);
        }
    }

    #[inline]
    fn passes(&self, ch: char) -> bool {
        if u32::from(ch) >= CACHED_CHARS {
            return (self.test)(ch);
        }
        let fill = || (0..CACHED_CHARS).filter_map(char::from_u32).map(&self.test).collect();
        self.cache.get_or_init(fill)[ch as usize]
    }

    /// Calls `check` with each offset at which a prefix from the rows occurs. Returns the offset
    /// where less than a whole vector was left, from which the caller must check the rest.
    #[inline(always)]
    fn scan<S: Simd>(&self, simd: S, text: &[u8], check: &mut dyn FnMut(usize)) -> usize {
        let width = S::u8s::LEN;
        let mut at = 0;
        while at + width < text.len() {
            let vectors = ((text.len() - 1 - at) / width).min(SCREEN_BYTES / width);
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

    /// Returns `false` only if no prefix from the rows starts in `stretch`, which must consist of
    /// whole vectors and one more byte.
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

/// Returns, for each lane, a bit for every row that contains the pair of bytes from `lead` and
/// `second`.
#[inline(always)]
fn rows_of<S: Simd>(simd: S, [a, b, c, d]: &[[u8; 64]; 4], lead: &[u8], second: &[u8]) -> S::u8s {
    look_up(simd, a, b, S::u8s::from_slice(simd, lead))
        & look_up(simd, c, d, S::u8s::from_slice(simd, second))
}

/// Looks up the low nibble of each byte in `low` and the high nibble in `high`, and returns the
/// bits that both entries have.
#[inline(always)]
pub fn look_up<S: Simd>(simd: S, low: &[u8; 64], high: &[u8; 64], bytes: S::u8s) -> S::u8s {
    S::u8s::from_slice(simd, &low[..S::u8s::LEN]).swizzle_dyn_within_blocks(bytes & 0xF)
        & S::u8s::from_slice(simd, &high[..S::u8s::LEN]).swizzle_dyn_within_blocks(bytes >> 4)
}

/// Returns whether any of `ranges` contains `ch`.
pub fn is_in(ranges: &[RangeInclusive<char>], ch: char) -> bool {
    ranges.iter().any(|range| range.contains(&ch))
}

#[cfg(test)]
impl CharFinder {
    /// Asserts, on each instruction set, that the rows cover every character that passes the test.
    pub fn assert_complete(build: impl Fn(Level) -> Self) {
        for set in crate::simd::InstructionSet::available() {
            let suspects = build(set.level);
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
