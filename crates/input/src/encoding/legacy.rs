//! Text that is not UTF-8 and does not say what it is.
//!
//! The judgement is made line by line, so that a stray byte, or a few foreign lines in a log, never
//! change how the other lines are read. It rests on the line, on those before it, and on the head of
//! the input. So it does not depend on where chunks end, and no line waits for a later one.

use std::ops::Range;

use bstr::ByteSlice;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, WINDOWS_874, WINDOWS_1252};
use fearless_simd::Level;
use memchr::{memchr, memmem};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::text::{lines, survey};

use super::decoder::Decoder;
use super::sought::Sought;
use super::votes::{STRAYS_IN_LINE, Votes};

/// The head of an input decides whether it is mainly UTF-8. As many bytes of legacy lines make the
/// guess final.
const HEAD_BYTES: usize = 64 << 10;

/// With fewer undecodable bytes than this, the detector has little to go on.
const LITTLE_EVIDENCE: usize = 128;

/// Once lines with strays have had this many in all, they are taken for legacy text.
const STRAYS_IN_INPUT: usize = 32;

/// A line with more characters than this is not valid UTF-8 by chance.
const VALID_BY_CHANCE: usize = 6;

/// A run of this many NULs is a hole in a log. A shorter one is a sign of binary data.
const HOLE: usize = 16;

/// What shifts ISO-2022-JP from ASCII to Japanese.
const TO_JAPANESE: &[u8] = b"\x1b$B";

/// Gives the cost of a line, if it matches.
pub type Judge<'a> = &'a mut dyn FnMut(&[u8]) -> Option<Cost>;

/// What the bytes of a chunk look like.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Charset {
    /// ASCII, or in an encoding that is not in doubt.
    #[default]
    Known,
    Utf8,
    Doubtful,
}

impl Charset {
    /// `text` may be a mapped file's.
    pub fn of(text: &[u8], is_ascii: bool, may_be_japanese: bool, level: Level) -> Self {
        match is_ascii {
            true if may_be_japanese && Self::has_japanese(text) => Self::Doubtful,
            true => Self::Known,
            false if survey::is_shaped_like_utf8(level, text) => Self::Utf8,
            false => Self::Doubtful,
        }
    }

    pub fn has_japanese(text: &[u8]) -> bool {
        memmem::find(text, TO_JAPANESE).is_some()
    }

    pub fn starts_japanese(head: &[u8]) -> bool {
        let head = &head[..head.len().min(1 << 10)];
        memchr(TO_JAPANESE[0], head).is_some() && head.contains_str(TO_JAPANESE)
    }
}

/// A chunk in UTF-8.
pub struct Recoded {
    /// The lines that were changed.
    pub lines: Vec<Range<usize>>,
    pub encoding: &'static Encoding,
}

/// Follows one input, and recodes the lines that are in a legacy encoding.
pub struct Guesser<'a> {
    sought: &'a Sought,
    detector: Option<Box<EncodingDetector>>,
    known: Known,
    /// The offset up to which lines have been observed.
    observed: u64,
}

/// What has been learnt of an input.
#[derive(Clone, Copy, Default)]
struct Known {
    /// What the detector makes of the lines so far, and what the patterns have shown instead.
    guess: Option<&'static Encoding>,
    pinned: Option<&'static Encoding>,
    /// The bytes of the lines that the detector has seen, and the undecodable ones among them.
    fed: usize,
    evidence: usize,
    head: Votes,
    has_utf8: bool,
    is_binary: bool,
}

impl<'a> Guesser<'a> {
    pub const HEAD_BYTES: u64 = HEAD_BYTES as u64;

    pub fn new(sought: &'a Sought) -> Self {
        Self { sought, detector: None, known: Known::default(), observed: 0 }
    }

    /// A copy for any thread to use on any later chunk, once no line can change the guess.
    pub fn settled(&self) -> Option<Self> {
        self.is_settled().then(|| Self { known: self.known, ..Self::new(self.sought) })
    }

    fn is_settled(&self) -> bool {
        self.known.is_binary
            || self.known.fed >= HEAD_BYTES && self.known.evidence > LITTLE_EVIDENCE
    }

    pub fn is_binary(&self) -> bool {
        self.known.is_binary
    }

    /// Whether even lines that are valid UTF-8 may be recoded.
    pub fn doubts_utf8(&self) -> bool {
        self.known.head.legacy > self.known.head.utf8
    }

    /// Whether a chunk of valid UTF-8 at this `offset` has to be shown to [`recode`](Self::recode).
    pub fn needs_utf8(&mut self, offset: u64, is_last: bool) -> bool {
        let is_needed = self.doubts_utf8() || offset < HEAD_BYTES as u64 && !is_last;
        self.known.has_utf8 |= !is_needed;
        is_needed
    }

    /// Writes `text`, which is at `offset`, to `out` with its legacy lines recoded, if it has any.
    pub fn recode(
        &mut self,
        text: &[u8],
        offset: u64,
        judge: Judge,
        out: &mut Vec<u8>,
    ) -> Option<Recoded> {
        let head = (HEAD_BYTES as u64).saturating_sub(offset) as usize;
        for line in unusual_lines(text).take_while(|line| line.start < head) {
            self.observe(&text[line.clone()], offset + line.start as u64);
        }
        let mut runs: Vec<(Range<usize>, &'static Encoding)> = Vec::new();
        for line in unusual_lines(text) {
            self.observe(&text[line.clone()], offset + line.start as u64);
            if self.known.is_binary {
                break;
            }
            match (self.encoding_of(&text[line.clone()], judge), runs.last_mut()) {
                (Some(own), Some((run, encoding))) if run.end == line.start && own == *encoding => {
                    run.end = line.end;
                }
                (own, _) => runs.extend(own.map(|encoding| (line, encoding))),
            }
        }
        let encoding = runs.last()?.1;
        let mut copied = 0;
        let mut decoder = Decoder::default();
        out.clear();
        let recode = |(run, encoding): (Range<usize>, &'static Encoding)| {
            out.extend_from_slice(&text[copied..run.start]);
            copied = run.end;
            let start = out.len();
            decoder.append(encoding, &text[run], out);
            start..out.len()
        };
        let lines = runs.into_iter().map(recode).collect();
        out.extend_from_slice(&text[copied..]);
        Some(Recoded { lines, encoding })
    }

    /// Learns from a line, unless it has been seen.
    fn observe(&mut self, line: &[u8], offset: u64) {
        if offset < self.observed || self.is_settled() {
            return;
        }
        self.observed = offset + line.len() as u64;
        let known = &mut self.known;
        let votes = Votes::of(line);
        if is_binary(line) {
            known.is_binary = votes.legacy + votes.junk > 0 && offset < HEAD_BYTES as u64;
            return;
        }
        if offset < HEAD_BYTES as u64 {
            known.head.utf8 += votes.utf8;
            known.head.legacy += votes.legacy;
        }
        known.has_utf8 |= votes.utf8 > votes.legacy;
        if votes.legacy > votes.utf8 {
            let detector = self.detector.get_or_insert_with(new_detector);
            detector.feed(&line[..line.len().min(HEAD_BYTES)], false);
            known.fed += line.len();
            known.guess = None;
            known.evidence += line.iter().filter(|byte| !byte.is_ascii()).count();
            if self.is_settled() {
                self.guess();
            }
        }
    }

    fn guess(&mut self) -> &'static Encoding {
        let detect = || match &self.detector {
            Some(detector) => detector.guess(None, Utf8Detection::Deny),
            None => WINDOWS_1252,
        };
        self.known.pinned.unwrap_or_else(|| *self.known.guess.get_or_insert_with(detect))
    }

    /// The encoding of `line`, unless it is to stay as it is.
    fn encoding_of(&mut self, line: &[u8], judge: Judge) -> Option<&'static Encoding> {
        if line.is_ascii() {
            return Some(ISO_2022_JP);
        }
        let votes = Votes::of(line);
        let is_legacy_head = self.doubts_utf8();
        let against = votes.legacy + votes.junk;
        if is_binary(line) || against == 0 && (!is_legacy_head || votes.utf8 > VALID_BY_CHANCE) {
            return None;
        }
        let guess = self.guess();
        let is_legacy_text = is_legacy_head || self.known.evidence > STRAYS_IN_INPUT;
        // Two bytes of these are often one character of UTF-8.
        let is_dense = is_legacy_text && (!guess.is_single_byte() || guess == WINDOWS_874);
        let is_legacy = match against {
            0 => is_dense && !line.chars().any(is_common_in_east),
            _ if is_legacy_text => against > votes.utf8 || is_dense && 4 * against >= votes.utf8,
            _ if self.known.has_utf8 => votes.legacy >= STRAYS_IN_LINE.max(2 * votes.utf8),
            _ => votes.legacy > votes.utf8,
        };
        let presumed = is_legacy.then_some(guess);
        let is_final = is_legacy && self.is_settled() && !self.sought.rules_out(guess);
        if !self.sought.depends_on_encoding || is_final {
            return presumed;
        }
        self.better_for_patterns(line, presumed, judge).unwrap_or(presumed)
    }

    /// A believable reading of `line` that the patterns match better than the `presumed` one.
    fn better_for_patterns(
        &mut self,
        line: &[u8],
        presumed: Option<&'static Encoding>,
        judge: Judge,
    ) -> Option<Option<&'static Encoding>> {
        let mut cost_as = |encoding: Option<&'static Encoding>| match encoding {
            Some(encoding) => judge(
                encoding.decode_without_bom_handling_and_without_replacement(line)?.as_bytes(),
            ),
            None => judge(line),
        };
        let mut lowest = cost_as(presumed).unwrap_or(Cost::MAX);
        let mut best = None;
        let guess = self.guess();
        let own =
            if presumed.is_some() { line.is_utf8().then_some(None) } else { Some(Some(guess)) };
        if let Some(other) = own.filter(|_| lowest > 0)
            && let Some(cost) = cost_as(other).filter(|&cost| cost < lowest)
        {
            lowest = cost;
            best = Some(other);
        }
        let sought = self.sought;
        let is_open = self.known.evidence < LITTLE_EVIDENCE;
        let is_beyond_doubt = line.is_utf8() || self.is_settled() && !sought.rules_out(guess);
        let candidates = if is_beyond_doubt { &[] } else { sought.candidates() };
        for &(encoding, region) in candidates.iter().filter(|&&(encoding, _)| encoding != guess) {
            let Some(cost) = (lowest > 0).then(|| cost_as(Some(encoding))).flatten() else {
                continue;
            };
            let matched = (sought.shortest as Cost).saturating_sub(cost);
            let is_unlikely_by_chance = matched >= 3.max(3 * cost)
                && (is_open || cost == 0 && (sought.has_ascii_letters || matched >= 6));
            let is_plausible = || !self.is_settled() && self.is_plausible(encoding, region, line);
            if cost < lowest && (is_unlikely_by_chance || is_plausible()) {
                lowest = cost;
                best = Some(Some(encoding));
                self.known.pinned = Some(encoding).filter(|_| is_open).or(self.known.pinned);
            }
        }
        best
    }

    /// Whether the detector would choose `encoding` if it were told that the text is from `region`.
    fn is_plausible(&self, encoding: &'static Encoding, region: &str, line: &[u8]) -> bool {
        let guess = |detector: &EncodingDetector| {
            detector.guess(Some(region.as_bytes()), Utf8Detection::Deny)
        };
        encoding
            == self.detector.as_deref().map(guess).unwrap_or_else(|| {
                let mut alone = new_detector();
                alone.feed(&line[..line.len().min(HEAD_BYTES)], false);
                guess(&alone)
            })
    }
}

fn new_detector() -> Box<EncodingDetector> {
    Box::new(EncodingDetector::new(Iso2022JpDetection::Deny))
}

/// The lines of `text` that are not ASCII, or that shift to Japanese.
fn unusual_lines(text: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    let mut shifts = memmem::find_iter(text, TO_JAPANESE).peekable();
    std::iter::from_fn(move || {
        while shifts.next_if(|&shift| shift < at).is_some() {}
        let shift = shifts.peek().copied();
        let plain = &text[at..shift.unwrap_or(text.len())];
        let unusual = plain.find_non_ascii_byte().map(|found| at + found).or(shift)?;
        let line = at + lines::start(&text[at..], unusual - at)..lines::end(text, unusual);
        at = line.end;
        Some(line)
    })
}

fn is_binary(line: &[u8]) -> bool {
    memchr(0, line).is_some()
        && line.chunk_by(|a, b| a == b).any(|run| run[0] == 0 && run.len() < HOLE)
}

/// Whether `ch` is what a line of real UTF-8 among Chinese, Japanese, Korean or Thai would hold.
fn is_common_in_east(ch: char) -> bool {
    matches!(ch, '\u{E00}'..='\u{E7F}' | '\u{2010}'..='\u{2026}' | '\u{3000}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7AF}' | '\u{FF00}'..)
}
