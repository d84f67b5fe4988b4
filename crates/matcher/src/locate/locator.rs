//! The options of a search for quotes, and the methods that start one.

use super::location::Location;
use super::prepared::PreparedText;
use crate::error::Error;
use crate::matcher::{Builder, Matcher};
use crate::pattern::{Case, Options};
use crate::text::reading::{Ignore, Join};

/// The number of quotes above which a text is indexed. Building the index takes about as long as
/// scanning the text for this many quotes.
const MAX_QUOTES_WITHOUT_INDEX: usize = 4;

/// A searcher that finds the span of a text that is closest to a quote.
///
/// A locator needs no budget. Instead, it rejects a span whose similarity to the quote is below
/// [`min_similarity`](Self::min_similarity).
#[derive(Clone, Debug)]
#[must_use]
pub struct Locator {
    options: Options,
    is_wrapped: bool,
    min_similarity: f64,
}

impl Locator {
    /// Creates a locator that ignores case, typography and line breaks, and accepts a similarity of
    /// 0.75 or more.
    pub fn new() -> Self {
        Self::reading_as(&Matcher::builder().case(Case::Insensitive).ignore(Ignore::Typography))
    }

    /// Creates a locator that treats case as `builder` does, and applies the same readings, such as
    /// ignoring accents. All other settings of the builder are disregarded.
    pub fn reading_as(builder: &Builder) -> Self {
        let reading = builder.options.reading.clone();
        let options = Options { case: builder.options.case, reading, ..Options::default() };
        Self { options, is_wrapped: true, min_similarity: 0.75 }
    }

    /// Sets whether the text is treated as wrapped prose. This is enabled by default.
    ///
    /// When enabled, any run of white space counts as one space, and a word may be hyphenated at
    /// the end of a line. When disabled, a line end counts as one space, and all other white space
    /// is compared as it is.
    pub fn wrapped(mut self, yes: bool) -> Self {
        self.is_wrapped = yes;
        self
    }

    /// Sets the lowest [similarity](Location::similarity) at which a quote counts as found. The
    /// default is 0.75.
    pub fn min_similarity(mut self, share: f64) -> Self {
        self.min_similarity = share;
        self
    }

    /// Finds the span of `text` that is closest to `quote`.
    ///
    /// Returns `None` if no span reaches the [minimum similarity](Self::min_similarity), or if the
    /// quote is empty once everything that is ignored has been removed.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Builder::build`], except that a quote may contain line
    /// breaks.
    pub fn locate(&self, quote: &str, text: impl AsRef<[u8]>) -> Result<Option<Location>, Error> {
        self.prepare(text.as_ref())?.locate(quote)
    }

    /// Returns an iterator over the result of [`locate`](Self::locate) for each of `quotes`.
    ///
    /// Each quote is sought only when the iterator reaches it. The text is prepared only once, so
    /// this is faster than calling `locate` repeatedly.
    ///
    /// # Errors
    /// Fails if a regex to skip is not valid. An error that concerns a single quote is yielded by
    /// the iterator.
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
            prepared.wants_index = done.max(expected) > MAX_QUOTES_WITHOUT_INDEX;
            prepared.locate(quote.as_ref())
        }))
    }

    /// Rewrites `text` under the readings, once for each way of joining its lines.
    fn prepare<'t>(&self, text: &'t [u8]) -> Result<PreparedText<'t>, Error> {
        let joins: &[_] = if self.is_wrapped {
            &[Join::Space, Join::DropHyphen, Join::KeepHyphen]
        } else {
            &[Join::LineEnds]
        };
        PreparedText::new(text, &self.options, joins, self.min_similarity)
    }
}

impl Default for Locator {
    fn default() -> Self {
        Self::new()
    }
}
