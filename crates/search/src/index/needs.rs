//! What a block has to hold for a query to match in it, in the symbols of the index.

use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Alphabet, CharSet, factors};
use neargrep_matcher::text::reading::Ignore;

use super::symbols::{self, GRAM_LEN, Symbol};

/// With more than this many, the walks would take longer than a scan.
const MOST_NEEDLES: usize = 2_000;

/// A class of more characters or symbols than these is taken for any character.
const MOST_CHARS: usize = 64;
const MOST_SYMBOLS: usize = 4;

/// A block that matches has one of the needles.
pub struct Needs {
    pub needles: Vec<Needle>,
    pub ignores_ansi: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Needle {
    /// The symbols that may stand at each. If none are named, any number of any may.
    pub places: Vec<Vec<Symbol>>,
    pub edits: usize,
}

impl Needs {
    /// For a search in which one of `lists` has to match. It is `None` if the index cannot narrow that.
    pub fn of<'a>(lists: impl IntoIterator<Item = &'a Compiled>) -> Option<Self> {
        let mut needs = Self { needles: Vec::new(), ignores_ansi: false };
        for list in lists {
            let reading = &list.options.reading;
            let is_served = reading.ignored.iter().all(|what| Ignore::LOOSE.contains(what))
                && reading.skipped.is_empty()
                && reading.same.is_empty()
                && reading.join.is_none()
                && list.options.alphabet == Alphabet::Text;
            if !is_served || list.len() > MOST_NEEDLES {
                return None;
            }
            needs.ignores_ansi |= reading.ignores(Ignore::Ansi);
            for pattern in list.all_forms() {
                for factor in factors::required(pattern)? {
                    needs.needles.push(Needle::new(&factor.sets, factor.edits)?);
                }
            }
        }
        needs.needles.sort_unstable();
        needs.needles.dedup();
        (needs.needles.len() <= MOST_NEEDLES).then_some(needs)
    }
}

impl Needle {
    /// It is `None` if so many `edits` would leave too little to look for.
    fn new(sets: &[CharSet], edits: usize) -> Option<Self> {
        let places: Vec<_> = sets.iter().filter_map(place).collect();
        let runs = places.split(Vec::is_empty).map(<[_]>::len);
        let known: usize = runs.filter(|&len| len >= GRAM_LEN).sum();
        (known >= GRAM_LEN.max(edits.saturating_mul(3).saturating_add(2)))
            .then_some(Self { places, edits })
    }
}

/// The symbols that a character of `set` may fold to, or `None` if each is dropped.
fn place(set: &CharSet) -> Option<Vec<Symbol>> {
    let mut symbols = Vec::new();
    let mut is_one_each = set.chars().nth(MOST_CHARS).is_none();
    let is_small = is_one_each;
    for ch in set.chars().take(MOST_CHARS) {
        let before = symbols.len();
        symbols::fold(ch, |symbol| symbols.push(symbol));
        is_one_each &= symbols.len() == before + 1;
    }
    if symbols.is_empty() && is_small {
        return None;
    }
    symbols.sort_unstable();
    symbols.dedup();
    if !is_one_each || symbols.len() > MOST_SYMBOLS {
        symbols.clear();
    }
    Some(symbols)
}
