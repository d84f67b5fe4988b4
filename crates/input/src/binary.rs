//! Detects binary data by its NUL bytes, and decides how much of such an input is searched.

use memchr::memchr;
use neargrep_matcher::text::lines;

use crate::encoding::starts_in_utf16;
use crate::holes::MIN_HOLE_BYTES;
use crate::name::Origin;

/// The size of the aligned blocks that an input is judged in. A NUL byte makes its whole block
/// binary, as it does in ripgrep.
const BLOCK_BYTES: u64 = 64 << 10;

/// What a NUL byte does to the search of an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Binary {
    /// A NUL byte ends the search of the input.
    Skip,
    /// A NUL byte marks the passages from there on as binary. In a named file, only a NUL near the
    /// start or within a passage does so, so that a log with a run of NULs stays readable.
    Mark,
    /// A NUL byte is ordinary text. Archives and documents are then not unpacked, but searched as
    /// they are stored.
    Text,
}

/// How NUL bytes are looked for in one input.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BinaryDetection {
    /// The first NUL ends the search.
    Quit,
    /// Each NUL ends a line, and the input is binary from the first one on.
    Convert,
    /// NULs are looked for only in the first block and in the passages that are reported.
    WhereMet,
    /// NULs are not looked for.
    None,
}

impl BinaryDetection {
    /// Chooses the detection for an input. `rule` is what the user asked for, or `None` for the
    /// default, which depends on the input's origin and on whether it is a member.
    pub fn new(rule: Option<Binary>, origin: Origin, is_member: bool) -> Self {
        match (rule, origin) {
            (Some(Binary::Text), _) => Self::None,
            (Some(Binary::Skip), _) | (None, Origin::Walked) => Self::Quit,
            (None, _) if is_member => Self::Quit,
            (_, Origin::Named) if !is_member => Self::WhereMet,
            _ => Self::Convert,
        }
    }

    /// Returns the offset of the first NUL in `text`. Returns `None` if there is none, or if this
    /// detection does not examine every chunk.
    pub fn first_nul(self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Quit | Self::Convert => memchr(0, text),
            Self::WhereMet | Self::None => None,
        }
    }
}

/// Something that breaks off the text of a log, and would otherwise pass for binary data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Interruption {
    /// A run of NULs, as log rotation or a crash leaves behind.
    Hole,
    /// Text in UTF-16, as PowerShell appends to a log.
    Utf16,
}

impl Interruption {
    /// Returns the interruption that starts at the first NUL of an input, or `None` if the NUL
    /// looks like binary data. `nul` counts from the start of the chunk `text`, and `offset` is
    /// where that chunk starts in the input.
    fn at(text: &[u8], nul: usize, offset: u64) -> Option<Self> {
        let follows_lines = offset > 0 || text[..nul].contains(&b'\n');
        if !follows_lines {
            return None;
        }
        if nul > 0 && starts_in_utf16(&text[nul - 1..]) {
            return Some(Self::Utf16);
        }
        let ends_text = offset > 0 || text[nul - 1] == b'\n' || nul >= 1 << 10;
        let is_hole =
            ends_text && text.get(nul..nul + MIN_HOLE_BYTES)?.iter().all(|&byte| byte == 0);
        if is_hole { Some(Self::Hole) } else { None }
    }
}

/// Tracks the NUL bytes of one input. It must see the chunks in order.
pub struct BinaryDetector {
    detection: BinaryDetection,
    /// The offset of the first NUL that was found, from the start of the input's text.
    pub first_nul: Option<u64>,
    /// Whether a NUL has ended the search before the end of the input.
    pub is_cut_short: bool,
    /// What broke off the text, if the NULs look like something other than binary data.
    pub interruption: Option<Interruption>,
}

impl BinaryDetector {
    /// Makes a detector that has seen no NUL yet.
    pub fn new(detection: BinaryDetection) -> Self {
        Self { detection, first_nul: None, is_cut_short: false, interruption: None }
    }

    /// Takes note of the chunk `text`, which starts at `offset` in the input. `nul` is the result
    /// of [`BinaryDetection::first_nul`] for the chunk. Returns how many bytes at the start of the chunk
    /// are to be searched.
    pub fn chunk(&mut self, text: &[u8], offset: u64, nul: Option<usize>) -> usize {
        let nul = if nul.is_none() && self.detection == BinaryDetection::WhereMet {
            let head = text.len().min(BLOCK_BYTES.saturating_sub(offset) as usize);
            memchr(0, &text[..head])
        } else {
            nul
        };
        let Some(nul) = nul else { return text.len() };
        if self.first_nul.is_none() {
            self.interruption = self.interruption.or(Interruption::at(text, nul, offset));
        }
        let nul = offset + nul as u64;
        self.first_nul.get_or_insert(nul);
        self.is_cut_short = self.detection == BinaryDetection::Quit;
        if self.is_cut_short {
            lines::start(text, (nul - nul % BLOCK_BYTES).saturating_sub(offset) as usize)
        } else {
            text.len()
        }
    }

    /// Takes note that a chunk [ends in UTF-16](crate::ends_in_utf16). Binary data may end that
    /// way too, so the call is ignored if the input is already known to be binary.
    pub fn observe_utf16_end(&mut self) {
        if self.detection != BinaryDetection::None
            && (self.first_nul.is_none() || self.interruption.is_some())
        {
            self.interruption = Some(Interruption::Utf16);
        }
    }

    /// Takes note of the passage `text`, which starts at `offset` in the input. Returns the offset
    /// in the input of the NUL that makes the passage binary, or `None` if the passage is text.
    pub fn passage(&mut self, text: &[u8], offset: u64) -> Option<u64> {
        if self.detection == BinaryDetection::WhereMet && self.first_nul.is_none() {
            self.first_nul = memchr(0, text).map(|at| offset + at as u64);
        }
        if self.reaches(offset + text.len() as u64) { self.first_nul } else { None }
    }

    /// Takes note that the search stopped at offset `end` of the input. A NUL whose block the
    /// search did not reach is forgotten.
    pub fn stop_at(&mut self, end: u64) {
        if !self.reaches(end) {
            self.first_nul = None;
            self.is_cut_short = false;
        }
    }

    /// Returns whether text that ends at offset `end` reaches into the block of the first NUL.
    fn reaches(&self, end: u64) -> bool {
        self.first_nul.is_some_and(|nul| end > nul - nul % BLOCK_BYTES)
    }
}
