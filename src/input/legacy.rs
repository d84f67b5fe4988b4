//! Text that is not UTF-8 and does not say what it is.
//!
//! The judgement is made line by line, so that a stray byte, or a few foreign lines in a log, never
//! change how the other lines are read.

use std::ops::Range;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::console;
use crate::text::lines;

/// The guess is final after this many bytes of suspect lines.
const ENOUGH_EVIDENCE: usize = 64 << 10;

/// With less than this, the detector is also asked what it would guess in each of these regions.
const LITTLE_EVIDENCE: usize = 1 << 10;
const REGIONS: [&str; 12] =
    ["fr", "ru", "cn", "jp", "kr", "tw", "gr", "il", "sa", "th", "cz", "tr"];

/// In UTF-8 text, a line with fewer undecodable bytes than this has only strays.
const FEW_STRAYS: usize = 6;

/// Follows one input, and recodes the lines that are in a legacy encoding.
#[derive(Default)]
pub struct Guesser<'a> {
    /// The characters beyond ASCII that are searched for, sorted. They settle a close call.
    sought: &'a [char],
    detector: Option<Box<EncodingDetector>>,
    evidence: usize,
    guess: Option<&'static Encoding>,
    /// Characters beyond ASCII that speak for UTF-8, and bytes that speak against it.
    votes: Votes,
    spare: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
struct Votes {
    utf8: usize,
    legacy: usize,
}

/// A chunk in UTF-8.
pub struct Recoded {
    pub text: Vec<u8>,
    /// The lines that were changed.
    pub lines: Vec<Range<usize>>,
    encoding: &'static Encoding,
}

impl Recoded {
    pub fn name_guess(&self, path: &Path) {
        let (path, name) = (path.display(), self.encoding.name());
        console::warn(format_args!(
            "{path}: not UTF-8, so read as {name}; if that is wrong, set --encoding"
        ));
    }
}

impl<'a> Guesser<'a> {
    pub fn new(sought: &'a [char]) -> Self {
        Self { sought, ..Self::default() }
    }

    /// Takes note of a chunk of valid UTF-8 that is not all ASCII.
    pub fn saw_utf8(&mut self) {
        self.votes.utf8 += FEW_STRAYS;
    }

    /// Takes a buffer back, which is cheaper than fresh pages.
    pub fn recycle(&mut self, recoded: Recoded) {
        self.spare = recoded.text;
    }

    pub fn has_guessed(&self) -> bool {
        self.guess.is_some()
    }

    /// `text` with its legacy lines recoded, unless it has none.
    pub fn recode(&mut self, text: &[u8]) -> Option<Recoded> {
        let (mut suspects, mut at) = (Vec::new(), 0);
        while at < text.len() {
            let line = match str::from_utf8(&text[at..]) {
                Ok(_) => text.len()..text.len(),
                Err(error) => lines::around(text, at + error.valid_up_to()),
            };
            self.votes.utf8 += beyond_ascii(&text[at..line.start]);
            let votes = Votes::of(&text[line.clone()]);
            self.votes.utf8 += votes.utf8;
            self.votes.legacy += votes.legacy;
            at = line.end;
            suspects.push((line, votes));
        }
        let is_legacy_file = self.votes.legacy > self.votes.utf8;
        suspects.retain(|(_, votes)| {
            if is_legacy_file {
                votes.legacy > votes.utf8
            } else {
                votes.legacy >= FEW_STRAYS.max(2 * votes.utf8)
            }
        });
        let mut legacy: Vec<_> = suspects.into_iter().map(|(line, _)| line).collect();
        let encoding = self.guess(text, &legacy)?;
        // Short lines of Chinese or Japanese can be valid UTF-8 by chance.
        if !encoding.is_single_byte() && self.votes.legacy > 2 * self.votes.utf8 {
            let all = lines::within(text, 0..text.len());
            legacy = all.filter(|line| !text[line.clone()].is_ascii()).collect();
        }
        let (mut recoded, mut copied) = (std::mem::take(&mut self.spare), 0);
        recoded.clear();
        recoded.reserve(text.len() + text.len() / 8);
        for line in &mut legacy {
            recoded.extend_from_slice(&text[copied..line.start]);
            let (start, (utf8, _)) =
                (recoded.len(), encoding.decode_without_bom_handling(&text[line.clone()]));
            recoded.extend_from_slice(utf8.as_bytes());
            (copied, *line) = (line.end, start..recoded.len());
        }
        recoded.extend_from_slice(&text[copied..]);
        Some(Recoded { text: recoded, lines: legacy, encoding })
    }

    fn guess(&mut self, text: &[u8], lines: &[Range<usize>]) -> Option<&'static Encoding> {
        lines.first()?;
        if self.evidence < ENOUGH_EVIDENCE {
            let new = || Box::new(EncodingDetector::new(Iso2022JpDetection::Deny));
            let detector = self.detector.get_or_insert_with(new);
            for line in lines.iter().map(|line| &text[line.clone()]) {
                if self.evidence < ENOUGH_EVIDENCE {
                    detector.feed(&line[..line.len().min(16 * ENOUGH_EVIDENCE)], false);
                    self.evidence += line.len();
                }
            }
            let sample: Vec<u8> = lines
                .iter()
                .flat_map(|line| &text[line.clone()])
                .take(ENOUGH_EVIDENCE)
                .copied()
                .collect();
            let has_sought = |encoding: &&'static Encoding| {
                let (decoded, _) = encoding.decode_without_bom_handling(&sample);
                decoded.chars().any(|ch| self.sought.binary_search(&ch).is_ok())
            };
            let guess_in = |region| detector.guess(region, Utf8Detection::Deny);
            let is_open = !self.sought.is_empty() && self.evidence < LITTLE_EVIDENCE;
            let regions = [None].into_iter().chain(REGIONS.map(|region| Some(region.as_bytes())));
            self.guess = regions
                .filter(|_| is_open)
                .map(guess_in)
                .find(has_sought)
                .or_else(|| Some(guess_in(None)));
        }
        self.guess
    }
}

/// The characters of valid UTF-8 that are not ASCII.
fn beyond_ascii(text: &[u8]) -> usize {
    if text.is_ascii() { 0 } else { text.iter().filter(|&&byte| byte >= 0xC2).count() }
}

impl Votes {
    fn of(line: &[u8]) -> Self {
        let (mut votes, mut all_are_junk) = (Self::default(), true);
        for chunk in line.utf8_chunks() {
            votes.utf8 += beyond_ascii(chunk.valid().as_bytes());
            votes.legacy += usize::from(!chunk.invalid().is_empty());
            // No word is made of these alone, whereas junk often is.
            all_are_junk &= matches!(chunk.invalid(), [] | [0xFE | 0xFF]);
        }
        if all_are_junk { Self { legacy: 0, ..votes } } else { votes }
    }
}
