//! What a NUL byte does to the search of an input.

use memchr::memchr;
use neargrep_matcher::text::lines;

use crate::name::Origin;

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

/// What follows the text of a log, where that is not the end of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interruption {
    /// A run of NULs, as rotation or a crash leaves it.
    Hole,
    /// UTF-16, as PowerShell appends it.
    Wide,
}

/// So many bytes tell those from binary data.
const EVIDENCE: usize = 16;

fn is_wide(bytes: &[u8]) -> bool {
    let (units, _) = bytes.as_chunks();
    bytes.len() == EVIDENCE && units.iter().all(|unit| matches!(unit, [b'\t'..=b'~', 0]))
}

impl Interruption {
    /// That which starts with the first NUL of an input, at `nul` in a chunk's `text`, which is at `offset`.
    fn at(text: &[u8], nul: usize, offset: u64) -> Option<Self> {
        let follows_lines = offset > 0 || text[..nul].contains(&b'\n');
        let bytes_from = |start: usize| text.get(start..start + EVIDENCE).filter(|_| follows_lines);
        if bytes_from(nul.checked_sub(1)?).is_some_and(is_wide) {
            return Some(Self::Wide);
        }
        let ends_text = offset > 0 || text[nul.checked_sub(1)?] == b'\n' || nul >= 1 << 10;
        (ends_text && bytes_from(nul)?.iter().all(|&byte| byte == 0)).then_some(Self::Hole)
    }

    /// Whether a chunk ends in UTF-16. To look only there costs nothing, and what is appended reaches an end.
    pub fn ends_wide(text: &[u8]) -> bool {
        let ends_at =
            |end: usize| end.checked_sub(EVIDENCE).is_some_and(|start| is_wide(&text[start..end]));
        ends_at(text.len()) || ends_at(text.len().saturating_sub(1))
    }
}

/// Follows one input.
pub struct Detector {
    detection: Detection,
    pub first_nul: Option<u64>,
    pub is_cut_short: bool,
    pub interruption: Option<Interruption>,
}

impl Detector {
    pub fn new(detection: Detection) -> Self {
        Self { detection, first_nul: None, is_cut_short: false, interruption: None }
    }

    /// Takes note of a chunk at `offset`, whose [`first_nul`](Detection::first_nul) is `nul`. Returns
    /// how much of it is to be searched.
    pub fn chunk(&mut self, text: &[u8], offset: u64, nul: Option<usize>) -> usize {
        let nul = nul.or_else(|| {
            let head = text.len().min(BLOCK.saturating_sub(offset) as usize);
            (self.detection == Detection::WhereMet).then(|| memchr(0, &text[..head]))?
        });
        let Some(nul) = nul else { return text.len() };
        if self.first_nul.is_none() {
            self.interruption = self.interruption.or(Interruption::at(text, nul, offset));
        }
        let nul = offset + nul as u64;
        self.first_nul.get_or_insert(nul);
        self.is_cut_short = self.detection == Detection::Quit;
        if self.is_cut_short {
            lines::start(text, (nul - nul % BLOCK).saturating_sub(offset) as usize)
        } else {
            text.len()
        }
    }

    /// Takes note of a chunk that [ends in UTF-16](Interruption::ends_wide), which binary data may do too.
    pub fn wide_end(&mut self) {
        if self.detection != Detection::None
            && (self.first_nul.is_none() || self.interruption.is_some())
        {
            self.interruption = Some(Interruption::Wide);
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
