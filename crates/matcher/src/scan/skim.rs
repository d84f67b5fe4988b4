//! Skimming: finds the few lines that may match in text that is not ASCII, without packing or
//! rewriting the text.
//!
//! Every match contains one piece of its pattern exactly. So the pieces can be sought in the stored
//! bytes, as fast as in ASCII. Each byte of a piece becomes the set of all values that it can be
//! stored as:
//!
//! ```text
//! piece       д       е                    with case and accents ignored
//! stored as   Д д     Е е Ѐ ѐ Ё ё Ӗ ӗ      ᲁ is a д too, but longer, so any line with it is kept
//! bytes       D0 94   D0 95
//!                B4   D1 B5 80 90 ...
//! ```
//!
//! A line with a combining mark is also kept, unless no mark could be part of a letter of a piece.

use std::ops::Range;

use super::bits::pack::ByteSet;
use super::bits::pieces;
use super::candidate::ScanCandidate;
use super::cost;
use super::needle::ByteNeedle;
use super::plan::KernelPlan;
use crate::pattern::{CharSet, Pattern, factors};
use crate::simd::InstructionSet;
use crate::text::lines;
use crate::text::reading::{Accents, CharFinder, StoredForms};

/// Patterns are not skimmed for if a piece has a class of more characters than this.
const MAX_CLASS_CHARS: usize = 64;
/// Only this many characters at the start of a piece are sought.
const MAX_PIECE_CHARS: usize = 16;

/// A tile runs to the end of a line, and skimming gives up on a tile of more bytes than this.
/// Nothing is gained by keeping so long a line.
const MAX_TILE_BYTES: usize = 1 << 20;

/// The exact pieces of a list of patterns, in stored form. A line can match only if it contains a
/// piece or an exception.
pub struct SkimPieces {
    needles: Vec<ByteNeedle>,
    /// The characters whose lines are always kept, because those lines may store a piece in another
    /// form. `None` if there are no such characters.
    exceptions: Option<CharFinder>,
}

impl SkimPieces {
    /// Returns the pieces to skim for, or `None` if the patterns do not suit skimming.
    ///
    /// The pieces are valid only if the search applies no reading other than Unicode composition
    /// and `accents`.
    pub fn of(patterns: &[Pattern], accents: Accents, set: InstructionSet) -> Option<Self> {
        let mut forms = StoredForms::new(accents);
        let mut needles = Vec::new();
        for pattern in patterns.iter().filter(|pattern| pattern.twin.is_none()) {
            for factor in factors::required(pattern)? {
                for piece in pieces::split(factor.sets.len(), factor.edits, 0)? {
                    let sets = &factor.sets[piece.range];
                    add_needles(
                        &sets[..sets.len().min(MAX_PIECE_CHARS)],
                        &mut forms,
                        &mut needles,
                    )?;
                    if needles.len() > cost::MAX_SKIMMED_PIECES {
                        return None;
                    }
                }
            }
        }
        if needles.is_empty() {
            return None;
        }
        Some(Self { needles, exceptions: forms.exceptions(set.level) })
    }
}

/// Appends the needles for the stored forms of `piece`. Returns `None` if one of its classes is
/// empty or too large.
fn add_needles(
    piece: &[CharSet],
    forms: &mut StoredForms,
    needles: &mut Vec<ByteNeedle>,
) -> Option<()> {
    let mut bytes = Vec::new();
    for (at, set) in piece.iter().enumerate() {
        if set.chars().nth(MAX_CLASS_CHARS).is_some() {
            return None;
        }
        let chars: Vec<_> = set.chars().collect();
        // A combining mark may follow the piece, and then its last character has further stored
        // forms. Each gets a needle of its own.
        if at + 1 == piece.len() {
            for ch in forms.before_mark(&chars) {
                needles.push(ByteNeedle::stored([&bytes[..], &byte_sets(&[ch])?].concat()));
            }
        }
        bytes.extend(byte_sets(&forms.of(&chars))?);
    }
    needles.push(ByteNeedle::stored(bytes));
    Some(())
}

/// Returns the values that `chars` have at each position of their UTF-8 encodings, which must all
/// be equally long. Returns `None` if `chars` is empty.
fn byte_sets(chars: &[char]) -> Option<Vec<ByteSet>> {
    let set_at = |place: usize| {
        ByteSet::of_bytes(chars.iter().map(|ch| ch.encode_utf8(&mut [0; 4]).as_bytes()[place]))
    };
    Some((0..chars.first()?.len_utf8()).map(set_at).collect())
}

/// The state that one thread needs to search for [`SkimPieces`].
pub struct Skimmer {
    set: InstructionSet,
    plan: Option<KernelPlan>,
    candidates: Vec<ScanCandidate>,
}

impl Skimmer {
    pub fn new(set: InstructionSet) -> Self {
        Self { set, plan: None, candidates: Vec::new() }
    }

    /// Returns a line for `--debug` about the kernel in use, unless that kernel has already been
    /// described.
    pub fn take_kernel_messages(&mut self) -> Option<String> {
        let choice = self.plan.as_mut()?.announce()?;
        Some(format!("in the stored bytes, {choice}"))
    }

    /// Appends the ranges of the lines of `text` that may match to `kept`, in order. The text may
    /// change during the call, as a mapped file can.
    ///
    /// Gives up and returns `None` if the kept lines exceed `max_bytes`, if a line is very long, or
    /// if no kernel pays. `kept` is then incomplete.
    pub fn skim(
        &mut self,
        pieces: &SkimPieces,
        text: &[u8],
        mut max_bytes: usize,
        kept: &mut Vec<Range<usize>>,
    ) -> Option<()> {
        let mut from = 0;
        while from < text.len() {
            let end = lines::end(text, text.len().min(from + cost::TILE_BYTES));
            let tile = &text[from..end];
            if tile.len() > MAX_TILE_BYTES || !self.scan(pieces, tile) {
                return None;
            }
            let mut done = 0;
            for ScanCandidate { at, .. } in &self.candidates {
                if at.end > done {
                    let start = done + lines::start(&tile[done..], at.start.saturating_sub(done));
                    done = lines::end(tile, at.end - 1);
                    max_bytes = max_bytes.checked_sub(done - start)?;
                    kept.push(from + start..from + done);
                }
            }
            from = end;
        }
        Some(())
    }

    /// Replaces `self.candidates` with the candidates of `tile`. Returns false if no kernel pays,
    /// in which case the candidates are incomplete.
    fn scan(&mut self, pieces: &SkimPieces, tile: &[u8]) -> bool {
        let sample = &tile[..tile.len().min(cost::SAMPLE_BYTES)];
        self.plan.take_if(|plan| plan.is_stale(sample.len()));
        let plan =
            self.plan.get_or_insert_with(|| KernelPlan::new(&pieces.needles, self.set, sample));
        let has_kernel = plan.kernel().is_some();
        let stats = plan.scan(tile, &mut self.candidates);
        plan.learn(tile.len(), stats.work, &self.candidates);
        if let Some(exceptions) = &pieces.exceptions {
            exceptions.for_each(tile, |at, _| {
                self.candidates.push(ScanCandidate::new(at..at + 1, 0..0));
                lines::end(tile, at)
            });
            self.candidates.sort_by_key(|candidate| candidate.at.start);
        }
        has_kernel
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Budget, Case, Matcher, random};

    #[test]
    fn keeps_every_line_that_matches_and_few_others() {
        let alphabets = [
            "гдеёийстоДЕЁЙ ᲁᲂ\u{306}\u{308}\u{301}",
            "软件包管理系统不\u{F967}\u{F9E4}。\u{301}",
            "かがきぎくけこ\u{3099}한하\u{11AB}\u{1112}\u{1161}",
            "aeéèkKKsſ`\u{1FEF}Å\u{212B}\u{30A}\u{301}\u{338}xyz",
            "αάάἀιΙι\u{345}ωΩΩσς\u{301}βγδ",
            "कखगघ\u{958}\u{93C}ابأتث\u{64E}\u{654}",
        ];
        let mut matching = 0;
        let mut others = 0;
        let mut others_kept = 0;
        random::cases(300, |rng| {
            let alphabet: Vec<_> = random::pick(rng, &alphabets).chars().collect();
            let plain = &alphabet[..rng.usize(5..=alphabet.len())];
            let word = random::text(rng, plain, 6..=14);
            let mut text = String::new();
            for _ in 0..random::pick(rng, &[60, 60, 60, 3000]) {
                let letters = random::pick(rng, &[plain, plain, &alphabet]);
                text += &random::text(rng, letters, 0..=20);
                if rng.usize(..4) == 0 {
                    text += &stored_otherwise(&random::with_typos(rng, letters, &word, 2), rng);
                }
                text += &random::text(rng, letters, 0..=3);
                text.push('\n');
            }
            let accents = random::pick(rng, &[Accents::Distinct, Accents::Ignored]);
            let case = random::pick(rng, &[Case::Sensitive, Case::Insensitive]);
            let builder = Matcher::builder().budget(Budget::Cost(rng.u64(..=2))).case(case);
            let Ok(matcher) = builder.accents(accents).build(&word) else { return };
            let text = text.as_bytes();
            for set in InstructionSet::available() {
                let Some(pieces) = SkimPieces::of(&matcher.compiled.patterns, accents, set) else {
                    return;
                };
                let mut kept = Vec::new();
                if Skimmer::new(set).skim(&pieces, text, usize::MAX, &mut kept).is_none() {
                    continue;
                }
                for line in lines::within(text, 0..text.len()) {
                    let later = kept.partition_point(|range| range.end <= line.start);
                    let is_kept = kept.get(later).is_some_and(|range| range.start <= line.start);
                    if matcher.is_match(&text[line.clone()]) {
                        let line = String::from_utf8_lossy(&text[line]);
                        assert!(
                            is_kept,
                            "{word:?} in {line:?}, {accents:?}, {case:?} on {}",
                            set.name
                        );
                        matching += 1;
                    } else {
                        others += 1;
                        others_kept += usize::from(is_kept);
                    }
                }
            }
        });
        assert!(
            matching > 10_000 && others_kept < others * 2 / 3,
            "{matching}; {others_kept} of {others}"
        );
    }

    /// Returns `text` with some characters decomposed, or replaced by characters that Unicode
    /// composition maps to them.
    fn stored_otherwise(text: &str, rng: &mut fastrand::Rng) -> String {
        use unicode_normalization::UnicodeNormalization;
        let stored = |ch: char| match ch {
            _ if rng.usize(..6) > 0 => ch.to_string(),
            '不' => "\u{F967}\u{301}".into(),
            '理' => "\u{F9E4}\u{301}".into(),
            'क' => "\u{958}".into(),
            _ => ch.to_string().nfd().collect(),
        };
        text.chars().map(stored).collect()
    }
}
