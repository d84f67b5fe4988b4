//! What a block has to hold for a query to match in it, expressed in the symbols of the index.

use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Alphabet, CharSet, factors};
use neargrep_matcher::text::reading::{ARABIC_FORMS, Ignore};

use super::symbols::{self, FoldedSymbol, GRAM_LEN};

/// The most needles for which the index is used. With more, filtering would take longer than
/// scanning the text.
const MAX_NEEDLES: usize = 2_000;

/// The most positions and edits of a needle, and the edits of each piece of one that would have more.
const MAX_NEEDLE_LEN: usize = 256;
const MAX_NEEDLE_EDITS: usize = 8;
const EDITS_OF_PIECE: usize = 1;

/// A class with more characters than this is treated as a wildcard.
const MAX_CLASS_CHARS: usize = 64;
/// A class whose characters fold to more symbols than this is treated as a wildcard.
const MAX_CLASS_SYMBOLS: usize = 4;

/// The condition that a query puts on blocks: each block with a match holds one of the needles,
/// within that needle's edits.
pub struct BlockRequirements {
    pub needles: Vec<FoldedNeedle>,
    /// Whether the query ignores terminal sequences, so that no block with an escape byte can be
    /// ruled out.
    pub ignores_ansi: bool,
}

/// A part of a pattern, folded to symbols, for the filter to look for.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct FoldedNeedle {
    /// The symbols that may stand at each position. An empty list is a wildcard, which stands for
    /// any number of any symbols.
    pub positions: Vec<Vec<FoldedSymbol>>,
    /// The most edits by which the text may differ from the needle.
    pub edits: usize,
}

impl BlockRequirements {
    /// Returns the needs of a search in which a pattern from one of `lists` has to match.
    ///
    /// Returns `None` if the index cannot narrow the search: it does not serve a reading or the
    /// alphabet, a pattern is too short for its budget, or there are too many needles.
    pub fn of<'a>(lists: impl IntoIterator<Item = &'a Compiled>) -> Option<Self> {
        let mut needs = Self { needles: Vec::new(), ignores_ansi: false };
        for list in lists {
            let reading = &list.options.reading;
            let is_served = reading.ignored.iter().all(|ignored| Ignore::LOOSE.contains(ignored))
                && reading.skipped.is_empty()
                && reading.same.is_empty()
                && reading.join.is_none()
                && list.options.alphabet == Alphabet::Text;
            if !is_served || list.len() > MAX_NEEDLES {
                return None;
            }
            needs.ignores_ansi |= reading.ignores(Ignore::Ansi);
            for pattern in list.all_forms() {
                for factor in factors::required(pattern)? {
                    needs.needles.extend(FoldedNeedle::pieces(&factor.sets, factor.edits)?);
                }
            }
        }
        needs.needles.sort_unstable();
        needs.needles.dedup();
        if needs.needles.len() <= MAX_NEEDLES { Some(needs) } else { None }
    }
}

impl FoldedNeedle {
    /// Folds a sequence of character sets to needles, of which every match has at least one. Returns
    /// `None` if the edits would leave too few symbols to look for.
    ///
    /// The filter takes memory by a needle's length times its edits, so both are bounded. If a sequence
    /// is cut into n pieces, one of them has at most an n-th of the edits.
    fn pieces(sets: &[CharSet], edits: usize) -> Option<Vec<Self>> {
        let positions: Vec<_> = sets.iter().filter_map(symbols_of_set).collect();
        let count = if edits <= MAX_NEEDLE_EDITS { 1 } else { edits / (EDITS_OF_PIECE + 1) + 1 };
        if count > positions.len() {
            return None;
        }
        // A position is left out between two pieces, or one swap could touch both.
        let stride = (positions.len() + 1) / count;
        let piece = |index| {
            Self::new(&positions[index * stride..][..MAX_NEEDLE_LEN.min(stride - 1)], edits / count)
        };
        (0..count).map(piece).collect()
    }

    fn new(positions: &[Vec<FoldedSymbol>], edits: usize) -> Option<Self> {
        // Only a run of positions without a wildcard, and as long as a gram, can be looked up.
        let runs = positions.split(Vec::is_empty).map(<[_]>::len);
        let known: usize = runs.filter(|&len| len >= GRAM_LEN).sum();
        let min_known = GRAM_LEN.max(edits.saturating_mul(3).saturating_add(2));
        if known >= min_known { Some(Self { positions: positions.into(), edits }) } else { None }
    }
}

/// Returns the symbols that a character of `set` may fold to, or `None` if the fold drops every
/// character of the set.
///
/// The list is empty, which means a wildcard, if the set is too large or if some character does not
/// fold to exactly one symbol.
fn symbols_of_set(set: &CharSet) -> Option<Vec<FoldedSymbol>> {
    let mut symbols = Vec::new();
    let mut is_one_each = set.chars().nth(MAX_CLASS_CHARS).is_none();
    let is_small = is_one_each;
    for ch in set.chars().take(MAX_CLASS_CHARS) {
        let before = symbols.len();
        symbols::fold(ch, |symbol| symbols.push(symbol));
        is_one_each &= symbols.len() == before + 1;
        // A loose search makes these letters equal, but the stored fold keeps them apart.
        for group in ARABIC_FORMS.iter().filter(|group| group.contains(&ch)) {
            for &form in *group {
                symbols::fold(form, |symbol| symbols.push(symbol));
            }
        }
    }
    if symbols.is_empty() && is_small {
        return None;
    }
    symbols.sort_unstable();
    symbols.dedup();
    if !is_one_each || symbols.len() > MAX_CLASS_SYMBOLS {
        symbols.clear();
    }
    Some(symbols)
}
