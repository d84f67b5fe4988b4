//! The ways in which the kernels can be put to work on a few patterns.

use std::fmt;
use std::ops::Range;

use super::deltas::{self, Deltas};
use super::filter::Needle;
use super::fingerprints::{self, Fingerprints};
use super::levels::{self, Levels};
use super::octet::{self, Octet};
use super::{Candidate, Pass, pieces};
use crate::simd::InstructionSet;

#[derive(Clone, Copy, PartialEq)]
pub enum Design {
    /// No filter pays: the verifier reads every line.
    Everything,
    Fingerprints {
        width: usize,
    },
    /// Pieces of at most this many edits.
    Octets {
        edits: usize,
    },
    Levels {
        edits: usize,
        stretch: Stretch,
    },
    Deltas {
        rows_for_four_edits: usize,
    },
}

/// How much of a piece a probe takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Stretch {
    /// Enough to be rare in random text.
    Rare,
    /// As much as fits, for text that repeats parts of the pattern.
    Longest,
}

/// A needle, with the bits of surprise that each of its characters carries in the text.
pub struct Weighed<'a> {
    pub needle: &'a Needle,
    pub surprises: Vec<f32>,
}

impl Design {
    /// Those with a filter, the likely cheap ones first.
    pub fn all(most_edits: usize) -> impl Iterator<Item = Self> {
        let up_to = |most: usize| (1..=most_edits.min(most)).rev();
        let levels = up_to(levels::MOST_EDITS).chain([0]).flat_map(|edits| {
            [Stretch::Rare, Stretch::Longest].map(|stretch| Self::Levels { edits, stretch })
        });
        let deltas =
            [6, 7, 8, 10, 13, 20, 80, 320].map(|rows| Self::Deltas { rows_for_four_edits: rows });
        (fingerprints::WIDTHS.map(|width| Self::Fingerprints { width }).into_iter())
            .chain(up_to(octet::MOST_EDITS).map(|edits| Self::Octets { edits }))
            .chain(levels)
            .chain(deltas.into_iter().skip(if most_edits > 2 { 0 } else { 6 }))
    }

    /// `None` if the design does not fit the needles, or comes to the same as another.
    pub fn kernel(self, needles: &[Weighed], set: InstructionSet) -> Option<Kernel> {
        Some(match self {
            Self::Everything => Kernel::Everything,
            Self::Fingerprints { width } => {
                let probes = each_piece(needles, 0, |weighed, piece| {
                    let rows = weighed.rarest(piece.range, levels::LONGEST_MATCH);
                    let start = weighed.rarest(rows.clone(), width).start - rows.start;
                    (weighed.needle.probe(rows, 0), start)
                });
                Kernel::Fingerprints(Fingerprints::new(probes?, width, set))
            }
            Self::Octets { edits } => {
                Kernel::Octets(each_piece(needles, edits, |weighed, piece| {
                    let rows = weighed.rarest(piece.range, octet::ROWS);
                    Octet::new(&weighed.needle.probe(rows, piece.edits), set)
                })?)
            }
            Self::Levels { edits, stretch } => {
                let mut is_new = stretch == Stretch::Rare;
                let probes = each_piece(needles, edits, |weighed, piece| {
                    let rare = weighed.rare_enough(piece.range.clone(), piece.edits);
                    let longest = weighed.rarest(piece.range, levels::LONGEST_MATCH - piece.edits);
                    is_new |= longest != rare;
                    let rows = if stretch == Stretch::Rare { rare } else { longest };
                    weighed.needle.probe(rows, piece.edits)
                });
                Kernel::Levels(Levels::new(&probes.filter(|_| is_new)?, set))
            }
            Self::Deltas { rows_for_four_edits } => {
                let all = needles.iter().map(|weighed| {
                    let edits = weighed.needle.edits;
                    let len = (edits.max(1) * rows_for_four_edits / 4 + 6).min(deltas::MOST_ROWS);
                    let rows = weighed.rarest(0..weighed.surprises.len(), len);
                    (edits < rows.len()).then(|| Deltas::new(&weighed.needle.probe(rows, edits)))
                });
                Kernel::Deltas(all.collect::<Option<_>>()?)
            }
        })
    }
}

impl fmt::Display for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Everything => write!(f, "no filter"),
            Self::Fingerprints { width } => write!(f, "fingerprints of {width} bytes"),
            Self::Octets { edits } => write!(f, "octets within {edits}"),
            Self::Levels { edits, stretch: Stretch::Rare } => write!(f, "levels within {edits}"),
            Self::Levels { edits, .. } => write!(f, "long levels within {edits}"),
            Self::Deltas { rows_for_four_edits } => {
                write!(f, "deltas of {} rows an edit", rows_for_four_edits as f64 / 4.0)
            }
        }
    }
}

/// Cuts every needle into pieces of at most `edits` edits, if all can be cut so and fewer edits
/// would give other pieces.
fn each_piece<T>(
    needles: &[Weighed],
    edits: usize,
    mut make: impl FnMut(&Weighed, pieces::Piece) -> T,
) -> Option<Vec<T>> {
    let (mut all, mut is_new) = (Vec::new(), false);
    for weighed in needles {
        let pieces = pieces::split(weighed.surprises.len(), weighed.needle.edits, edits)?;
        is_new |= pieces.iter().any(|piece| piece.edits == edits);
        all.extend(pieces.into_iter().map(|piece| make(weighed, piece)));
    }
    is_new.then_some(all)
}

impl Weighed<'_> {
    /// The shortest stretch of `range` that is very unlikely to match by chance, or failing that the
    /// longest that fits. A longer one would only make the lanes overlap more.
    fn rare_enough(&self, range: Range<usize>, edits: usize) -> Range<usize> {
        const SAFE_BITS: f32 = 36.0;
        let longest = range.len().min(levels::LONGEST_MATCH - edits);
        let mut stretches = (8 + 2 * edits..longest).map(|len| self.rarest(range.clone(), len));
        let is_safe = |stretch: &Range<usize>| {
            let bits: f32 = self.surprises[stretch.clone()].iter().sum();
            bits - edits as f32 * (bits / stretch.len() as f32 + 3.0) >= SAFE_BITS
        };
        stretches.find(is_safe).unwrap_or_else(|| self.rarest(range, longest))
    }

    /// The `most` neighbouring rows of `range` that are least common together, or all of it.
    fn rarest(&self, range: Range<usize>, most: usize) -> Range<usize> {
        let len = most.min(range.len());
        let (mut best, mut gain, mut best_gain) = (range.start, 0.0, 0.0);
        for start in range.start + 1..=range.end - len {
            gain += self.surprises[start + len - 1] - self.surprises[start - 1];
            if gain > best_gain {
                (best, best_gain) = (start, gain);
            }
        }
        best..best + len
    }
}

pub enum Kernel {
    Everything,
    Fingerprints(Fingerprints),
    Octets(Vec<Octet>),
    Levels(Levels),
    Deltas(Vec<Deltas>),
}

impl Kernel {
    /// The most characters that the kernel must see up to a candidate.
    pub fn context(&self) -> usize {
        match self {
            Self::Everything => 0,
            Self::Fingerprints(fingerprints) => fingerprints.longest_match(),
            Self::Octets(all) => all.iter().map(Octet::longest_match).max().unwrap_or(0),
            Self::Levels(levels) => levels.longest_match(),
            Self::Deltas(all) => all.iter().map(Deltas::longest_match).max().unwrap_or(0),
        }
    }

    /// For each byte of text.
    pub fn least_work(&self, set: InstructionSet) -> f64 {
        let in_a_lane = match self {
            Self::Everything => 0.0,
            Self::Fingerprints(fingerprints) => fingerprints.least_work(),
            Self::Octets(all) => all.iter().map(Octet::least_work).sum(),
            Self::Levels(levels) => levels.least_work(),
            Self::Deltas(all) => all.iter().map(Deltas::work).sum(),
        };
        in_a_lane / set.lanes as f64
    }

    /// Replaces `out` with the candidates of packed `text`, in order.
    pub fn scan(
        &mut self,
        set: InstructionSet,
        text: &[u8],
        scratch: &mut Vec<u8>,
        out: &mut Vec<Candidate>,
    ) -> Pass {
        out.clear();
        let pass = match self {
            Self::Everything => Pass { work: 0.0, is_ascii: text.is_ascii() },
            Self::Fingerprints(fingerprints) => fingerprints.scan(set.level, text, out),
            Self::Octets(all) => together(all.iter().map(|octet| octet.scan(set.level, text, out))),
            Self::Levels(levels) => levels.scan(set.level, text, out),
            Self::Deltas(all) => {
                together(all.iter().map(|deltas| deltas.scan(set.level, text, scratch, out)))
            }
        };
        out.sort_by_key(|candidate| candidate.at.start);
        pass
    }
}

/// Passes over one text, taken as one.
fn together(passes: impl Iterator<Item = Pass>) -> Pass {
    let none = Pass { work: 0.0, is_ascii: true };
    passes.fold(none, |sum, pass| Pass { work: sum.work + pass.work, ..pass })
}
