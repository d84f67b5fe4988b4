//! Readings: rewritings that apply to the text and the pattern alike, at no cost in edits.
//!
//! Each is one file, with a type that implements [`Reading`]. They run one after the other, in the
//! order of [`Options::readings`], and each leaves a map of offsets back to the text before it.

mod accents;
mod ansi;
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

pub use ansi::without_ansi;
use fearless_simd::Level;
pub use projection::Projection;
use rewriter::Reading;
pub use rewriter::{OwnedView, Readings, Rewriter, View};
pub use rewritten::Rewritten;
pub use stored::StoredForms;
pub use suspects::Suspects;
pub use white_space::{Join, uses_no_spaces};

/// Whether accents tell letters apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accents {
    /// `é` is not `e`, but it is the same whether it is stored composed or decomposed.
    #[default]
    Distinct,
    /// `é` is `e`: letters lose their optional marks, such as accents and Arabic vowels.
    Ignored,
}

/// A way in which text can differ from a pattern at no cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ignore {
    /// Colour codes and other terminal sequences vanish.
    Ansi,
    /// JSON's escapes equal the characters that they stand for.
    Escapes,
    /// Ligatures, wide letters, curly quotes, dashes and the like equal their plain forms.
    Typography,
    /// Any number equals any other.
    Numbers,
    /// Underscores, hyphens, spaces and tabs vanish, so that the styles of a name are equal.
    Separators,
    /// All but letters and digits vanishes, and letters with strokes and ligatures equal plain ones: ł is
    /// l, æ is ae, ß is ss and ı is i.
    Punctuation,
}

impl Ignore {
    /// What is ignored in a loose search, besides case and accents.
    pub const LOOSE: [Self; 3] = [Self::Typography, Self::Separators, Self::Ansi];

    /// Whether it takes markup out of the text, as opposed to making spellings equal.
    fn removes_markup(self) -> bool {
        matches!(self, Self::Ansi | Self::Escapes)
    }
}

/// Which readings are wanted.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub accents: Accents,
    pub ignored: Vec<Ignore>,
    /// Regexes whose matches vanish.
    pub skipped: Vec<String>,
    /// Groups of characters that are equal, and whether each stands for both its cases.
    pub same: Vec<String>,
    pub is_same_caseless: bool,
    /// How lines are joined, if a match may run across them.
    pub join: Option<Join>,
    /// Whether joined lines have no space at their ends.
    pub trims: bool,
}

impl Options {
    pub fn ignores(&self, what: Ignore) -> bool {
        self.ignored.contains(&what)
    }

    /// Whether some reading makes spellings equal that are not.
    pub fn equates(&self) -> bool {
        self.accents == Accents::Ignored
            || !self.same.is_empty()
            || self.join.is_some_and(|join| join != Join::LineEnds)
            || self.ignored.iter().any(|what| !what.removes_markup())
    }

    /// Whether there is none but that of accents.
    pub fn is_at_most_accents(&self) -> bool {
        self.ignored.is_empty()
            && self.skipped.is_empty()
            && self.same.is_empty()
            && self.join.is_none()
    }

    /// The same without those readings.
    pub fn without_equating(&self) -> Self {
        Self {
            ignored: self.ignored.iter().copied().filter(|what| what.removes_markup()).collect(),
            skipped: self.skipped.clone(),
            join: self.join.map(|_| Join::LineEnds),
            ..Self::default()
        }
    }

    /// Fails if a regex to skip is not valid.
    pub fn readings(&self, level: Level) -> Result<Readings, regex::Error> {
        fn listed(reading: impl Reading + 'static) -> Arc<dyn Reading> {
            Arc::new(reading)
        }
        let skip = (!self.skipped.is_empty()).then(|| skip::Skip::new(&self.skipped));
        let collapses_spaces = self.join.is_some_and(|join| join != Join::LineEnds);
        let readings = [
            self.ignores(Ignore::Escapes).then(|| listed(escapes::Escapes)),
            self.ignores(Ignore::Ansi).then(|| listed(ansi::Ansi)),
            skip.transpose()?.map(listed),
            self.join
                .filter(|_| collapses_spaces)
                .map(|join| listed(white_space::PlainSpaces::new(level, join))),
            self.ignores(Ignore::Typography).then(|| listed(typography::Typography::new(level))),
            Some(listed(composition::Composition::new(level))),
            (self.accents == Accents::Ignored).then(|| listed(accents::BareLetters::new(level))),
            (!self.same.is_empty())
                .then(|| listed(same::Same::new(&self.same, self.is_same_caseless))),
            self.ignores(Ignore::Punctuation).then(|| listed(letters::PlainLetters)),
            self.join.map(|join| listed(white_space::JoinedLines { join, level })),
            self.trims.then(|| listed(white_space::Trim)),
            self.ignores(Ignore::Numbers).then(|| listed(numbers::Numbers)),
            self.ignores(Ignore::Separators).then(|| listed(separators::Separators)),
            self.ignores(Ignore::Punctuation).then(|| listed(letters::OnlyLetters)),
        ];
        Ok(Readings::new(readings.into_iter().flatten().collect()))
    }
}

/// `text` under no reading but the one that always applies.
pub fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let composition: Arc<dyn Reading> = Arc::new(composition::Composition::new(Level::new()));
    Rewriter::new(Readings::new([composition].into())).string(text)
}
