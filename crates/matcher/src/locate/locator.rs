//! Choosing what is forgiven.

use super::location::Location;
use super::prepared::Prepared;
use crate::error::Error;
use crate::matcher::{Builder, Matcher};
use crate::pattern::{Case, Options};
use crate::text::reading::{Ignore, Join};

/// Indexing a text takes about as long as scanning it for this many quotes.
const QUOTES_FOR_INDEX: usize = 4;

/// Finds the passage that is closest to a quote. It needs no budget.
#[derive(Clone, Debug)]
#[must_use]
pub struct Locator {
    options: Options,
    is_wrapped: bool,
    min_similarity: f64,
}

impl Locator {
    /// One that forgives case, typography and line breaks, and accepts a similarity of 0.75.
    pub fn new() -> Self {
        Self::reading_as(&Matcher::builder().case(Case::Insensitive).ignore(Ignore::Typography))
    }

    /// One that takes its rule of case and its readings from `builder`, and nothing else.
    pub fn reading_as(builder: &Builder) -> Self {
        let reading = builder.options.reading.clone();
        let options = Options { case: builder.options.case, reading, ..Options::default() };
        Self { options, is_wrapped: true, min_similarity: 0.75 }
    }

    /// Whether any run of white space is one space, and a word may be hyphenated at the end of a line, as
    /// by default. If not, a line end is one space and all other white space counts.
    pub fn wrapped(mut self, yes: bool) -> Self {
        self.is_wrapped = yes;
        self
    }

    /// The lowest [similarity](Location::similarity) of a passage that is given.
    pub fn min_similarity(mut self, share: f64) -> Self {
        self.min_similarity = share;
        self
    }

    /// The passage of `text` that is closest to `quote`, unless it is too unlike it. A quote of which
    /// nothing counts is nowhere.
    ///
    /// # Errors
    /// As for [`Builder::build`], though a quote may hold line breaks.
    pub fn locate(&self, quote: &str, text: impl AsRef<[u8]>) -> Result<Option<Location>, Error> {
        self.prepare(text.as_ref())?.locate(quote)
    }

    /// What [`locate`](Self::locate) gives for each of `quotes`, as the iterator is asked for it. The text is
    /// read only once.
    ///
    /// # Errors
    /// If a regex to skip is not valid.
    pub fn locate_all<'t, Q, T>(
        &self,
        quotes: Q,
        text: &'t T,
    ) -> Result<impl Iterator<Item = Result<Option<Location>, Error>> + use<'t, Q, T>, Error>
    where
        Q: IntoIterator<Item: AsRef<str>>,
        T: AsRef<[u8]> + ?Sized,
    {
        let quotes = quotes.into_iter();
        let expected = quotes.size_hint().0;
        let mut prepared = self.prepare(text.as_ref())?;
        Ok(quotes.enumerate().map(move |(done, quote)| {
            prepared.wants_index = done.max(expected) > QUOTES_FOR_INDEX;
            prepared.locate(quote.as_ref())
        }))
    }

    fn prepare<'t>(&self, text: &'t [u8]) -> Result<Prepared<'t>, Error> {
        let joins: &[_] = if self.is_wrapped {
            &[Join::Space, Join::DropHyphen, Join::KeepHyphen]
        } else {
            &[Join::LineEnds]
        };
        Prepared::new(text, &self.options, joins, self.min_similarity)
    }
}

impl Default for Locator {
    fn default() -> Self {
        Self::new()
    }
}
