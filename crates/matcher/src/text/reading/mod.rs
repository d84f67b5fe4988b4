//! Readings: normalisations that rewrite the text and the pattern alike, at no cost in edits.
//!
//! The *stored* text is the text as it was given. [`ReadingOptions::readings`] lists the wanted readings
//! in the order in which they run, and a [`Rewriter`] applies them. Each reading that changes
//! something leaves a [`Rewritten`] layer, with a map of offsets back to its input. The resulting
//! [`TextView`] provides the final text to search, and maps the spans of hits back through the layers.
//!
//! ```text
//! stored text -> reading -> layer -> reading -> layer = View::text
//! stored span <------------- map <-------------- map <- span of a hit
//! ```
//!
//! Start with `rewriter.rs`, which defines the trait `TextReading`. Three files help to avoid work:
//!
//! - `suspects` finds the few non-ASCII characters that a reading may change.
//! - `projection` lets a search skip lines before the readings that change common bytes run on
//!   them.
//! - `stored` lists the ways in which a character may be stored, so that a scan can run before any
//!   rewriting.
//!
//! Every other file but `rewritten` holds one reading or a few related ones; `separators` is the
//! simplest. To add a reading, implement `TextReading` in a new file, give it an option, and add it
//! to [`ReadingOptions::readings`].

mod accents;
mod ansi;
mod arabic;
mod composition;
mod escapes;
mod letters;
mod numbers;
mod projection;
mod rewriter;
mod rewritten;
mod same;
mod separators;
mod skip;
mod stored;
mod suspects;
mod typography;
mod white_space;

use std::borrow::Cow;
use std::sync::Arc;

pub use accents::Accents;
pub use ansi::without_ansi;
pub use arabic::ARABIC_FORMS;
use fearless_simd::Level;
pub(crate) use projection::Projection;
pub(crate) use rewriter::OwnedTextView;
use rewriter::TextReading;
pub use rewriter::{Readings, Rewriter, TextView};
pub use rewritten::Rewritten;
pub(crate) use stored::StoredForms;
pub(crate) use suspects::CharFinder;
pub use white_space::{Join, uses_no_spaces};

/// A way in which text can differ from a pattern at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ignore {
    /// Colour codes and other terminal escape sequences are removed.
    Ansi,
    /// JSON's escapes, such as `\t` and `\u00e9`, equal the characters that they stand for.
    Escapes,
    /// Ligatures, wide letters, curly quotes, dashes and the like equal their plain forms.
    Typography,
    /// Any number equals any other number. UUIDs, and hexadecimal words that contain a decimal
    /// digit, count as numbers.
    Numbers,
    /// Underscores, hyphens, spaces and tabs are removed, so that `page_count` equals `page-count`.
    Separators,
    /// Everything but letters and digits is removed. Letters with strokes and ligatures also equal
    /// their plain forms: ł is l, æ is ae, ß is ss and ı is i.
    Punctuation,
}

impl Ignore {
    /// The differences that a loose search ignores, in addition to case and accents.
    pub const LOOSE: [Self; 3] = [Self::Typography, Self::Separators, Self::Ansi];

    /// Returns whether this reading takes markup out of the text, as opposed to making different
    /// spellings equal.
    fn removes_markup(self) -> bool {
        matches!(self, Self::Ansi | Self::Escapes)
    }
}

/// The choice of readings for a search. By default, text is only composed (Unicode NFC).
#[derive(Clone, Debug, Default)]
pub struct ReadingOptions {
    /// Whether accents are ignored.
    pub accents: Accents,
    /// The kinds of difference that are ignored. Their order does not matter.
    pub ignored: Vec<Ignore>,
    /// Regexes whose matches are removed from each line.
    pub skipped: Vec<String>,
    /// Groups of characters that count as equal, one string for each group.
    pub same: Vec<String>,
    /// Whether each letter in `same` stands for both of its cases.
    pub is_same_caseless: bool,
    /// How lines are joined so that a match may run across them, or `None` if a match stays within
    /// one line.
    pub join: Option<Join>,
    /// Whether a space at the start or the end of the joined lines is removed.
    pub trims: bool,
    /// Whether the spaces of the joined lines are removed, so that spacing costs nothing at all.
    pub drops_spaces: bool,
}

impl ReadingOptions {
    /// Returns whether the given kind of difference is ignored.
    pub fn ignores(&self, what: Ignore) -> bool {
        self.ignored.contains(&what)
    }

    /// Returns whether some chosen reading makes different spellings equal. Composing characters
    /// and removing markup do not count.
    pub(crate) fn equates(&self) -> bool {
        self.accents == Accents::Ignored
            || !self.same.is_empty()
            || self.join.is_some_and(|join| join != Join::LineEnds)
            || self.ignored.iter().any(|ignored| !ignored.removes_markup())
    }

    /// Returns whether the letters of each of [`ARABIC_FORMS`] are equal. They differ as accents do
    /// to one reader and as typography does to another, so both have to be ignored.
    pub fn equates_arabic_forms(&self) -> bool {
        self.accents == Accents::Ignored && self.ignores(Ignore::Typography)
    }

    /// Returns whether no reading is chosen, except perhaps for ignoring accents.
    pub(crate) fn is_at_most_accents(&self) -> bool {
        self.ignored.is_empty()
            && self.skipped.is_empty()
            && self.same.is_empty()
            && self.join.is_none()
    }

    /// Returns these options without the readings that make different spellings equal. Markup and
    /// skipped text are still removed, and joined lines remain joined, but only by
    /// [`Join::LineEnds`].
    pub(crate) fn without_equating(&self) -> Self {
        Self {
            ignored: self
                .ignored
                .iter()
                .copied()
                .filter(|ignored| ignored.removes_markup())
                .collect(),
            skipped: self.skipped.clone(),
            join: self.join.map(|_| Join::LineEnds),
            ..Self::default()
        }
    }

    /// Builds the chosen readings, in the order in which they run. `level` is the instruction set
    /// for their vector code.
    ///
    /// # Errors
    /// Fails if a regex to skip is not valid.
    pub fn readings(&self, level: Level) -> Result<Readings, regex::Error> {
        let mut readings = Vec::<Arc<dyn TextReading>>::new();
        if self.ignores(Ignore::Escapes) {
            readings.push(Arc::new(escapes::Escapes));
        }
        if self.ignores(Ignore::Ansi) {
            readings.push(Arc::new(ansi::Ansi));
        }
        if !self.skipped.is_empty() {
            readings.push(Arc::new(skip::Skip::new(&self.skipped)?));
        }
        if let Some(join) = self.join
            && join != Join::LineEnds
        {
            readings.push(Arc::new(white_space::PlainSpaces::new(level, join)));
        }
        if self.ignores(Ignore::Typography) {
            readings.push(Arc::new(typography::Typography::new(level)));
        }
        readings.push(Arc::new(composition::Composition::new(level)));
        if self.accents == Accents::Ignored {
            readings.push(Arc::new(accents::BareLetters::new(level)));
        }
        if self.equates_arabic_forms() {
            readings.push(Arc::new(arabic::ArabicForms::new(level)));
        }
        if !self.same.is_empty() {
            readings.push(Arc::new(same::EqualChars::new(&self.same, self.is_same_caseless)));
        }
        if self.ignores(Ignore::Punctuation) {
            readings.push(Arc::new(letters::PlainLetters));
        }

        // The remaining readings change common bytes, so they must come last.
        if let Some(join) = self.join {
            readings.push(Arc::new(white_space::JoinedLines { join, level }));
        }
        if self.trims {
            readings.push(Arc::new(white_space::Trim));
        }
        if self.ignores(Ignore::Numbers) {
            readings.push(Arc::new(numbers::Numbers));
        }
        if self.drops_spaces {
            readings.push(Arc::new(white_space::NoSpaces));
        }
        if self.ignores(Ignore::Separators) {
            readings.push(Arc::new(separators::Separators));
        }
        if self.ignores(Ignore::Punctuation) {
            readings.push(Arc::new(letters::OnlyLetters));
        }
        Ok(Readings::new(readings.into()))
    }
}

/// Returns `text` with its characters composed (Unicode NFC), which is the one reading that always
/// applies.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let composition: Arc<dyn TextReading> = Arc::new(composition::Composition::new(Level::new()));
    Rewriter::new(Readings::new([composition].into())).string(text)
}
