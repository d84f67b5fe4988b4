//! What a NUL byte does to the search of an input.

use memchr::memchr;

use super::name::Origin;
use crate::text::lines;

/// A NUL byte makes the whole block of this size binary, as it does in ripgrep.
const BLOCK: u64 = 64 << 10;

/// What a NUL byte does to the search of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// It ends the search.
    Skip,
    /// It marks the passages from there on as binary. In a named file it does so only if it is near
    /// the start or in a passage, so that a log with a hole stays readable.
    Mark,
    /// Nothing. Archives and documents are then searched as they are stored, too.
    Text,
}

/// How NUL bytes are looked for in one input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detection {
    /// The first ends the search.
    Quit,
    /// Each one ends a line.
    Convert,
    /// Only at the start, and in what is reported.
    WhereMet,
    None,
}

impl Detection {
    pub fn new(rule: Option<Binary>, origin: Origin, is_member: bool) -> Self {
        match (rule, origin) {
            (Some(Binary::Text), _) => Self::None,
            (Some(Binary::Skip), _) | (None, Origin::Walked) => Self::Quit,
            (None, _) if is_member => Self::Quit,
            (_, Origin::Named) if !is_member => Self::WhereMet,
            _ => Self::Convert,
        }
    }

    /// The first NUL in `text`, if each one matters.
    pub fn first_nul(self, text: &[u8]) -> Option<usize> {
        matches!(self, Self::Quit | Self::Convert).then(|| memchr(0, text))?
    }
}

/// Follows one input.
pub struct Detector {
    detection: Detection,
    pub first_nul: Option<u64>,
    pub is_cut_short: bool,
}

impl Detector {
    pub fn new(detection: Detection) -> Self {
        Self { detection, first_nul: None, is_cut_short: false }
    }

    /// Takes note of a chunk at `offset`, whose [`first_nul`](Detection::first_nul) is `nul`. Returns
    /// how much of it is to be searched.
    pub fn chunk(&mut self, text: &[u8], offset: u64, nul: Option<usize>) -> usize {
        let nul = nul.or_else(|| {
            let head = text.len().min(BLOCK.saturating_sub(offset) as usize);
            (self.detection == Detection::WhereMet).then(|| memchr(0, &text[..head]))?
        });
        let Some(nul) = nul.map(|at| offset + at as u64) else { return text.len() };
        self.first_nul.get_or_insert(nul);
        self.is_cut_short = self.detection == Detection::Quit;
        if self.is_cut_short {
            lines::start(text, (nul - nul % BLOCK).saturating_sub(offset) as usize)
        } else {
            text.len()
        }
    }

    /// Takes note of a passage at `offset`. Returns where the NUL is that makes it binary, if one does.
    pub fn passage(&mut self, text: &[u8], offset: u64) -> Option<u64> {
        if self.detection == Detection::WhereMet && self.first_nul.is_none() {
            self.first_nul = memchr(0, text).map(|at| offset + at as u64);
        }
        self.first_nul.filter(|_| self.reaches(offset + text.len() as u64))
    }

    /// Forgets a NUL that the search, which is over at the offset `end`, did not come to.
    pub fn stop_at(&mut self, end: u64) {
        if !self.reaches(end) {
            self.first_nul = None;
            self.is_cut_short = false;
        }
    }

    fn reaches(&self, end: u64) -> bool {
        self.first_nul.is_some_and(|nul| end > nul - nul % BLOCK)
    }
}
