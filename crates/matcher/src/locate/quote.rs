//! A pasted piece of text, compiled to be looked for in files.

use std::fmt;
use std::sync::Arc;

use bstr::ByteSlice;

use super::differences::{Difference, WordSplit, differences};
use crate::edit::{Cost, Costs};
use crate::error::Error;
use crate::hits::Hit;
use crate::matcher::{Builder, Compiled, Matcher};
use crate::pattern::{Budget, Case, Options};
use crate::text::reading::{Ignore, Join, Rewriter};
use crate::text::words;

/// By default a place may differ in this share of a quote's characters, in percent.
const CLOSE_PERCENT: usize = 40;
/// A place may differ in this share of a long quote if most of the edits are additions, so that it
/// still has `KEPT_PERCENT` of the quote's characters in order.
const GROWN_PERCENT: usize = 60;
const KEPT_PERCENT: usize = 80;
const MIN_GROWN_CHARS: usize = 100;
/// So many characters earn no edits, since a short quote is found with a few edits nearly anywhere.
const EXACT_CHARS: usize = 8;

/// A piece of text of any number of lines, such as a block of code, that is to be found in files.
///
/// White space, line ends, wrapping and typography cost nothing. `Search::locate` finds the closest
/// places, and the quote then tells how each differs from it.
#[derive(Clone)]
pub struct Quote {
    text: Arc<str>,
    /// The text as one pattern, whose budget is the highest cost at which a place may be close.
    compiled: Compiled,
    /// The highest cost at which any place is close.
    close_cost: Cost,
    /// The number of characters that are compared.
    length: usize,
}

impl Quote {
    /// Compiles `text`, in which case counts.
    ///
    /// # Errors
    /// Fails if the text is too long to be a pattern.
    pub fn new(text: &str) -> Result<Self, Error> {
        Self::reading_as(text, &Matcher::builder())
    }

    /// Compiles `text` with the case, the readings and the budget of `builder`. All its other settings
    /// are disregarded.
    ///
    /// The budget is the highest cost at which a place counts as close. With [`Budget::Auto`] that is
    /// two edits for every five characters after the first eight. A quote of 100 characters or more
    /// gets three, for a place that has grown but still has four fifths of the quote.
    ///
    /// # Errors
    /// Fails for the same reasons as [`Builder::build`], except that the text may have line breaks.
    pub fn reading_as(text: &str, builder: &Builder) -> Result<Self, Error> {
        let given = &builder.options;
        let mut options = Options { reading: given.reading.clone(), ..Options::default() };
        options.case =
            if given.ignores_case(&[text.into()]) { Case::Insensitive } else { Case::Sensitive };
        options.reading.ignored.push(Ignore::Typography);
        options.reading.drops_spaces = true;
        options.reading.join = Some(Join::DropHyphen);
        let readings = Compiled::new([].into(), options.clone())?.readings;
        let pattern = Rewriter::new(readings).string(text).into_owned();
        let length = pattern.chars().count();
        options.are_literals_read = true;
        let share = |percent| (length.saturating_sub(EXACT_CHARS) * percent / 100) as Cost;
        let close_cost = match given.budget {
            Budget::Auto => share(CLOSE_PERCENT),
            // A budget that pays for deleting the whole quote would find it everywhere.
            budget => budget.for_length(length).min(length.saturating_sub(1) as Cost),
        };
        let may_have_grown = given.budget == Budget::Auto && length >= MIN_GROWN_CHARS;
        options.budget =
            Budget::Cost(if may_have_grown { share(GROWN_PERCENT) } else { close_cost });
        // An empty quote gets no pattern, so that it is found nowhere.
        let patterns = if length == 0 { [].into() } else { [pattern].into() };
        Ok(Self {
            text: text.into(),
            compiled: Compiled::new(patterns, options)?,
            close_cost,
            length,
        })
    }

    /// Returns the text as it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Returns whether nothing is left of the text once all that is ignored has been removed. Such a
    /// quote is found nowhere.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Returns `1 - cost / length` for a `hit` of this quote in `text`, where `length` is the number of
    /// characters that are compared in the longer of the two. An exact hit has a similarity of 1.
    ///
    /// # Panics
    /// Panics if the hit reaches beyond `text`.
    pub fn similarity(&self, text: &[u8], hit: &Hit) -> f64 {
        let mut rewriter = Rewriter::new(self.compiled.readings.clone());
        let found = rewriter.rewrite(&text[hit.span()]).text().chars().count();
        1.0 - hit.cost() as f64 / self.length.max(found).max(1) as f64
    }

    /// Returns each run of words in which a `hit` of this quote differs from it. Each mark of
    /// punctuation counts as a word. The spans of the hit and of the differences are ranges of `text`.
    ///
    /// # Panics
    /// Panics if the hit reaches beyond `text`.
    pub fn differences(&self, text: &[u8], hit: &Hit) -> Vec<Difference> {
        if hit.cost() == 0 {
            return Vec::new();
        }
        // A hit stops short inside a first or last word that has been edited.
        let span = words::around(text, hit.span());
        let ignores_case = self.compiled.options.case == Case::Insensitive;
        let mut all = differences(
            self.text.as_bytes(),
            &text[span.clone()],
            &self.compiled.readings,
            ignores_case,
            WordSplit::AtPunctuation,
        );
        for difference in &mut all {
            difference.span = span.start + difference.span.start..span.start + difference.span.end;
        }
        all
    }
}

/// The operations on a [`Quote`] that the other crates of the workspace need.
pub trait QuoteInternals {
    /// Returns the quote as one pattern for wrapped text.
    fn compiled(&self) -> &Compiled;

    /// Returns the highest cost at which any place is close. A place of a higher cost within the
    /// pattern's budget is close only if it [has most of the quote](Self::is_mostly_in).
    fn close_cost(&self) -> Cost;

    /// Returns whether `found` has most of the quote's characters in order, whatever else it has.
    fn is_mostly_in(&self, found: &[u8]) -> bool;
}

impl QuoteInternals for Quote {
    fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    fn close_cost(&self) -> Cost {
        self.close_cost
    }

    fn is_mostly_in(&self, found: &[u8]) -> bool {
        let mut rewriter = Rewriter::new(self.compiled.readings.clone());
        let [quoted, found] = [self.text.as_bytes(), found].map(|text| {
            rewriter.rewrite(text).text().chars().flat_map(char::to_lowercase).collect::<Vec<_>>()
        });
        let common = (quoted.len() + found.len()
            - Costs::INDEL
                .distance(&quoted[..], &found[..])
                .expect("any two texts have an indel distance") as usize)
            / 2;
        100 * common >= KEPT_PERCENT * quoted.len()
    }
}

impl fmt::Debug for Quote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Quote").field(&self.text).finish()
    }
}
