//! Guesses the encoding of text that is not UTF-8 and does not say what it is.
//!
//! The guess is made line by line, so that a stray byte, or a few foreign lines in a log, never
//! change how the other lines are read. The guess for a line rests on that line, on the lines
//! before it, and on the head of the input. So it does not depend on where chunks end, and no line
//! waits for a later one.
//!
//! The crate `chardetng`, called the detector here, proposes an encoding. It is often wrong on
//! little text, so another believable encoding is preferred if the patterns match better in it.

use std::ops::Range;

use bstr::ByteSlice;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_2022_JP, WINDOWS_874, WINDOWS_1252};
use fearless_simd::Level;
use memchr::{memchr, memmem};
use neargrep_matcher::edit::Cost;
use neargrep_matcher::text::{lines, survey};

use super::decoder::LineDecoder;
use super::sought::EncodingHints;
use super::votes::{STRAYS_IN_LINE, Votes};

/// The size of the head that decides whether an input is mainly UTF-8. The guess becomes final once
/// the detector has seen this many bytes of legacy lines.
const HEAD_BYTES: usize = 64 << 10;

/// With fewer bytes beyond ASCII than this in the legacy lines, the detector has little to go on.
const LITTLE_EVIDENCE: usize = 128;

/// Once the lines that are not UTF-8 have had more than this many bytes beyond ASCII in all, those
/// bytes are taken for legacy text rather than for strays.
const STRAYS_IN_INPUT: usize = 32;

/// A line with more multi-byte characters than this is not valid UTF-8 by chance.
const MAX_VALID_BY_CHANCE: usize = 6;

/// A run of at least this many NULs is a hole in a log. A shorter run is a sign of binary data.
const MIN_HOLE_BYTES: usize = 16;

/// The escape sequence that shifts ISO-2022-JP from ASCII to Japanese.
const TO_JAPANESE: &[u8] = b"\x1b$B";

/// A function that returns the cost of a line under the patterns, or `None` if it does not match.
pub type LineCostFn<'a> = &'a mut dyn FnMut(&[u8]) -> Option<Cost>;

/// What the bytes of a chunk look like.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Charset {
    /// The chunk is ASCII, or its encoding is not in doubt.
    #[default]
    Known,
    /// The chunk looks like UTF-8, and has characters beyond ASCII.
    Utf8,
    /// The chunk may have lines in a legacy encoding.
    Doubtful,
}

impl Charset {
    /// Classifies the chunk `text`, which may lie in a mapped file.
    ///
    /// `is_ascii` says whether the caller has found the chunk to be ASCII. `may_be_japanese` asks
    /// for such a chunk to be checked for ISO-2022-JP, which uses only ASCII bytes. `level` is the
    /// instruction set for the scan.
    pub fn of(text: &[u8], is_ascii: bool, may_be_japanese: bool, level: Level) -> Self {
        let is_doubtful = if is_ascii {
            may_be_japanese && Self::has_japanese(text)
        } else {
            !survey::is_shaped_like_utf8(level, text)
        };
        if is_doubtful {
            Self::Doubtful
        } else if is_ascii {
            Self::Known
        } else {
            Self::Utf8
        }
    }

    /// Returns whether `text` has the escape sequence with which ISO-2022-JP shifts to Japanese.
    pub fn has_japanese(text: &[u8]) -> bool {
        memmem::find(text, TO_JAPANESE).is_some()
    }

    /// Returns whether the first KiB of `head` shifts to Japanese, as ISO-2022-JP does.
    pub fn starts_japanese(head: &[u8]) -> bool {
        let head = &head[..head.len().min(1 << 10)];
        memchr(TO_JAPANESE[0], head).is_some() && head.contains_str(TO_JAPANESE)
    }
}

/// What [`EncodingGuesser::recode`] changed in a chunk.
pub struct Recoded {
    /// The runs of lines that were recoded, in order, as ranges of the recoded chunk.
    pub lines: Vec<Range<usize>>,
    /// The encoding of the last line that was recoded.
    pub encoding: &'static Encoding,
}

/// Guesses the legacy encoding of one input, and recodes the lines that are in it. Until the guess
/// is [settled](Self::settled), the guesser must see the chunks in order.
pub struct EncodingGuesser<'a> {
    sought: &'a EncodingHints,
    /// The detector, which is made when the first legacy line comes.
    detector: Option<Box<EncodingDetector>>,
    known: EncodingEvidence,
    /// The offset in the input up to which lines have been observed.
    observed: u64,
}

/// What an [`EncodingGuesser`] has learnt from the lines of an input so far.
#[derive(Clone, Copy, Default)]
struct EncodingEvidence {
    /// The detector's cached guess, or `None` if it has not been asked since it was last fed.
    guess: Option<&'static Encoding>,
    /// An encoding in which the patterns matched while there was little evidence. It overrides
    /// `guess`.
    pinned: Option<&'static Encoding>,
    /// The number of bytes in the lines that the detector has been fed.
    fed: usize,
    /// The number of bytes beyond ASCII in the lines that the detector has been fed.
    evidence: usize,
    /// The votes of the lines within the first [`HEAD_BYTES`] of the input.
    head: Votes,
    /// Whether the input has had real UTF-8 beyond ASCII.
    has_utf8: bool,
    /// Whether the head has shown the input to be binary data, which is never recoded.
    is_binary: bool,
}

impl<'a> EncodingGuesser<'a> {
    /// The number of bytes at the start of an input that decide whether it is mainly UTF-8.
    pub const HEAD_BYTES: u64 = HEAD_BYTES as u64;

    /// Makes a guesser that has seen nothing of its input.
    pub fn new(sought: &'a EncodingHints) -> Self {
        Self { sought, detector: None, known: EncodingEvidence::default(), observed: 0 }
    }

    /// Returns a copy that any thread can use on any later chunk, or `None` while further lines can
    /// still change the guess.
    pub fn settled(&self) -> Option<Self> {
        if !self.is_settled() {
            return None;
        }
        Some(Self { known: self.known, ..Self::new(self.sought) })
    }

    fn is_settled(&self) -> bool {
        self.known.is_binary
            || self.known.fed >= HEAD_BYTES && self.known.evidence > LITTLE_EVIDENCE
    }

    /// Returns whether the input has turned out to be binary data, which is never recoded.
    pub fn is_binary(&self) -> bool {
        self.known.is_binary
    }

    /// Returns whether the head is mainly in a legacy encoding, so that even lines that are valid
    /// UTF-8 may be recoded.
    pub fn doubts_utf8(&self) -> bool {
        self.known.head.legacy > self.known.head.utf8
    }

    /// Returns whether a chunk of valid UTF-8 that starts at `offset` in the input has to be passed
    /// to [`recode`](Self::recode). If not, the guesser notes that the input has UTF-8. `is_last`
    /// says whether the chunk ends the input.
    pub fn needs_utf8(&mut self, offset: u64, is_last: bool) -> bool {
        let is_needed = self.doubts_utf8() || offset < HEAD_BYTES as u64 && !is_last;
        self.known.has_utf8 |= !is_needed;
        is_needed
    }

    /// Recodes the legacy lines of the chunk `text`, which starts at `offset` in the input.
    ///
    /// If there are any, `out` is replaced with the whole chunk, with those lines in UTF-8.
    /// Otherwise `out` is left alone and `None` is returned. `line_cost` gives the cost of a line
    /// under the patterns, and is used to choose between encodings.
    pub fn recode(
        &mut self,
        text: &[u8],
        offset: u64,
        line_cost: LineCostFn,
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
            match (self.encoding_of(&text[line.clone()], line_cost), runs.last_mut()) {
                (Some(own), Some((run, encoding))) if run.end == line.start && own == *encoding => {
                    run.end = line.end;
                }
                (Some(encoding), _) => runs.push((line, encoding)),
                (None, _) => {}
            }
        }
        let encoding = runs.last()?.1;
        let mut copied = 0;
        let mut decoder = LineDecoder::default();
        out.clear();
        let mut lines = Vec::with_capacity(runs.len());
        for (run, encoding) in runs {
            out.extend_from_slice(&text[copied..run.start]);
            copied = run.end;
            let start = out.len();
            decoder.append(encoding, &text[run], out);
            lines.push(start..out.len());
        }
        out.extend_from_slice(&text[copied..]);
        Some(Recoded { lines, encoding })
    }

    /// Learns from the line that starts at `offset` in the input, unless it has been observed
    /// before.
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

    /// Returns the likeliest legacy encoding of the input so far.
    fn guess(&mut self) -> &'static Encoding {
        let detect = || match &self.detector {
            Some(detector) => detector.guess(None, Utf8Detection::Deny),
            None => WINDOWS_1252,
        };
        self.known.pinned.unwrap_or_else(|| *self.known.guess.get_or_insert_with(detect))
    }

    /// Returns the encoding to decode `line` from, or `None` if the line is to stay as it is. The
    /// line must be one that [`unusual_lines`] yields, so an ASCII line is in ISO-2022-JP.
    fn encoding_of(&mut self, line: &[u8], line_cost: LineCostFn) -> Option<&'static Encoding> {
        if line.is_ascii() {
            return Some(ISO_2022_JP);
        }
        let votes = Votes::of(line);
        let is_legacy_head = self.doubts_utf8();
        let against = votes.legacy + votes.junk;
        if is_binary(line) || against == 0 && (!is_legacy_head || votes.utf8 > MAX_VALID_BY_CHANCE)
        {
            return None;
        }
        let guess = self.guess();
        let is_legacy_text = is_legacy_head || self.known.evidence > STRAYS_IN_INPUT;
        // In the multi-byte encodings and in Thai, two bytes often form valid UTF-8 by chance.
        let is_dense = is_legacy_text && (!guess.is_single_byte() || guess == WINDOWS_874);
        let is_legacy = match against {
            0 => is_dense && !line.chars().any(is_common_in_east),
            _ if is_legacy_text => against > votes.utf8 || is_dense && 4 * against >= votes.utf8,
            _ if self.known.has_utf8 => votes.legacy >= STRAYS_IN_LINE.max(2 * votes.utf8),
            _ => votes.legacy > votes.utf8,
        };
        let presumed = if is_legacy { Some(guess) } else { None };
        let is_final = is_legacy && self.is_settled() && !self.sought.rules_out(guess);
        if !self.sought.depends_on_encoding || is_final {
            return presumed;
        }
        self.better_for_patterns(line, presumed, line_cost).unwrap_or(presumed)
    }

    /// Looks for a believable encoding of `line` in which the patterns match at a lower cost than
    /// in `presumed`.
    ///
    /// Returns `None` if there is no better encoding, and `Some(None)` if the line is better left
    /// as it is. A `presumed` of `None` likewise means the line as it is.
    fn better_for_patterns(
        &mut self,
        line: &[u8],
        presumed: Option<&'static Encoding>,
        line_cost: LineCostFn,
    ) -> Option<Option<&'static Encoding>> {
        let mut cost_as = |encoding: Option<&'static Encoding>| match encoding {
            Some(encoding) => line_cost(
                encoding.decode_without_bom_handling_and_without_replacement(line)?.as_bytes(),
            ),
            None => line_cost(line),
        };
        let mut lowest = cost_as(presumed).unwrap_or(Cost::MAX);
        let mut best = None;
        let guess = self.guess();
        // Before other encodings are tried, a line presumed to be legacy text is tried as UTF-8,
        // and a line presumed to be UTF-8 is tried in the guessed encoding.
        let alternative = match presumed {
            Some(_) if line.is_utf8() => Some(None),
            Some(_) => None,
            None => Some(Some(guess)),
        };
        if let Some(other) = alternative
            && lowest > 0
            && let Some(cost) = cost_as(other).filter(|&cost| cost < lowest)
        {
            lowest = cost;
            best = Some(other);
        }
        let sought = self.sought;
        let has_little_evidence = self.known.evidence < LITTLE_EVIDENCE;
        let is_beyond_doubt = line.is_utf8() || self.is_settled() && !sought.rules_out(guess);
        let candidates = if is_beyond_doubt { &[] } else { sought.candidates() };
        for &(encoding, region) in candidates.iter().filter(|&&(encoding, _)| encoding != guess) {
            if lowest == 0 {
                break;
            }
            let Some(cost) = cost_as(Some(encoding)) else { continue };
            let matched = (sought.shortest as Cost).saturating_sub(cost);
            let is_unlikely_by_chance = matched >= 3.max(3 * cost)
                && (has_little_evidence || cost == 0 && (sought.has_ascii_letters || matched >= 6));
            let is_plausible = || !self.is_settled() && self.is_plausible(encoding, region, line);
            if cost < lowest && (is_unlikely_by_chance || is_plausible()) {
                lowest = cost;
                best = Some(Some(encoding));
                if has_little_evidence {
                    self.known.pinned = Some(encoding);
                }
            }
        }
        best
    }

    /// Returns whether the detector would choose `encoding` if it were told that the text is from
    /// `region`. If the detector has not been fed yet, `line` alone is judged.
    fn is_plausible(&self, encoding: &'static Encoding, region: &str, line: &[u8]) -> bool {
        let guess = |detector: &EncodingDetector| {
            detector.guess(Some(region.as_bytes()), Utf8Detection::Deny)
        };
        let guessed = match &self.detector {
            Some(detector) => guess(detector),
            None => {
                let mut alone = new_detector();
                alone.feed(&line[..line.len().min(HEAD_BYTES)], false);
                guess(&alone)
            }
        };
        guessed == encoding
    }
}

fn new_detector() -> Box<EncodingDetector> {
    Box::new(EncodingDetector::new(Iso2022JpDetection::Deny))
}

/// Returns the ranges of the lines of `text` that are not ASCII, or that shift to Japanese.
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

/// Returns whether `line` has a run of NULs that is too short to be a hole in a log.
fn is_binary(line: &[u8]) -> bool {
    memchr(0, line).is_some()
        && line.chunk_by(|a, b| a == b).any(|run| run[0] == 0 && run.len() < MIN_HOLE_BYTES)
}

/// Returns whether `ch` is likely in a line of real UTF-8 among Chinese, Japanese, Korean or Thai.
fn is_common_in_east(ch: char) -> bool {
    matches!(ch, '\u{E00}'..='\u{E7F}' | '\u{2010}'..='\u{2026}' | '\u{3000}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7AF}' | '\u{FF00}'..)
}
