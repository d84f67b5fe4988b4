//! The public [`Builder`], which collects options and compiles patterns.

use super::api::{Matcher, MatcherInternals};
use super::compiled::Compiled;
use crate::edit::Costs;
use crate::error::Error;
use crate::pattern::{Boundary, Budget, Case, Options, Syntax};
use crate::text::reading::{self, Accents, Ignore};

/// Collects options, and compiles patterns into a [`Matcher`].
///
/// The defaults are those of the `neargrep` command. One builder can build any number of matchers.
///
/// ```
/// use neargrep::{Boundary, Budget, Case, Matcher};
///
/// let matcher = Matcher::builder()
///     .budget(Budget::Cost(1))
///     .case(Case::Insensitive)
///     .boundary(Boundary::Word)
///     .build("cat")?;
/// assert!(matcher.is_match("a CART"));
/// assert!(!matcher.is_match("concatenate"));
/// # Ok::<(), neargrep::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    pub(crate) options: Options,
}

impl Builder {
    /// Sets the highest cost that a match may have. The default, [`Budget::Auto`], gives each
    /// pattern a budget that follows from its length.
    pub fn budget(mut self, budget: Budget) -> Self {
        self.options.budget = budget;
        self
    }

    /// Sets which edits are allowed and what each costs. The default is [`Costs::TYPO`].
    pub fn costs(mut self, costs: Costs) -> Self {
        self.options.costs = costs;
        self
    }

    /// Sets whether upper and lower case differ. By default they do.
    pub fn case(mut self, case: Case) -> Self {
        self.options.case = case;
        self
    }

    /// Sets whether accents tell letters apart. By default they do.
    pub fn accents(mut self, accents: Accents) -> Self {
        self.options.reading.accents = accents;
        self
    }

    /// Makes one kind of difference between the text and the patterns cost nothing. Call it once
    /// for each kind.
    ///
    /// Spans still refer to the text as it was given, including the characters that are ignored.
    ///
    /// ```
    /// use neargrep::{Case, Ignore, Matcher};
    ///
    /// let builder = Matcher::builder().case(Case::Insensitive).ignore(Ignore::Separators);
    /// let hit = builder.build("getUserName")?.hits("x = get_user_name()").next().unwrap();
    /// assert_eq!((hit.span(), hit.cost()), (4..17, 0));
    /// # Ok::<(), neargrep::Error>(())
    /// ```
    pub fn ignore(mut self, what: Ignore) -> Self {
        self.options.reading.ignored.push(what);
        self
    }

    /// Ignores case, accents, and every kind of difference in [`Ignore::LOOSE`].
    pub fn loose(self) -> Self {
        let builder = self.case(Case::Insensitive).accents(Accents::Ignored);
        Ignore::LOOSE.into_iter().fold(builder, Self::ignore)
    }

    /// Compares only letters and digits, in their plainest form. This is [`loose`](Self::loose)
    /// together with [`Ignore::Punctuation`].
    pub fn letters_only(self) -> Self {
        self.loose().ignore(Ignore::Punctuation)
    }

    /// Makes all the characters of `group` match each other at no cost. Call it once for each
    /// group.
    ///
    /// ```
    /// let matcher = neargrep::Matcher::builder().same("0O").same("1Il").build("B0512Z")?;
    /// assert_eq!(matcher.cost("plate BO5I2Z"), Some(0));
    /// # Ok::<(), neargrep::Error>(())
    /// ```
    pub fn same(mut self, group: &str) -> Self {
        self.options.reading.same.push(reading::composed(group).into());
        self
    }

    /// Removes the matches of `regex` from each line before the line is searched. Call it once for
    /// each regex.
    ///
    /// The syntax is that of the `regex` crate. If `regex` is not valid, [`build`](Self::build)
    /// reports the error.
    pub fn skip(mut self, regex: &str) -> Self {
        self.options.reading.skipped.push(regex.into());
        self
    }

    /// Sets which spans may match: any span, which is the default, whole words or whole lines.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.options.boundary = boundary;
        self
    }

    /// Sets whether patterns are literal text, which is the default, or regexes.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.options.syntax = syntax;
        self
    }

    /// Compiles one pattern.
    ///
    /// # Errors
    ///
    /// Returns an error in these cases, which [`Error::kind`] sorts into kinds:
    ///
    /// - The pattern holds a line break, or exceeds a limit on its size.
    /// - The pattern is a regex that is not valid, or a regex given to [`skip`](Self::skip) is not
    ///   valid.
    /// - The pattern conflicts with the options, as when all of its characters are ignored.
    /// - The environment variable `NEARGREP_SIMD` names an instruction set that the machine lacks.
    pub fn build(&self, pattern: &str) -> Result<Matcher, Error> {
        self.build_many([pattern])
    }

    /// Compiles a list of patterns that are searched for in one pass.
    ///
    /// [`Hit::pattern`](crate::Hit::pattern) tells which of them a hit matches. An empty list
    /// matches nothing.
    ///
    /// # Errors
    ///
    /// Returns an error if [`build`](Self::build) would for any of the patterns, or if the list
    /// exceeds the limit on its length.
    pub fn build_many(
        &self,
        patterns: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Matcher, Error> {
        let sources = patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect();
        Compiled::new(sources, self.options.clone()).map(Matcher::from_compiled)
    }
}

impl Matcher {
    /// Compiles a literal pattern with the default options. Insertions, deletions, substitutions
    /// and swaps each cost 1, and the budget is [`Budget::Auto`].
    ///
    /// # Errors
    ///
    /// Returns an error in the same cases as [`Builder::build`].
    pub fn new(pattern: &str) -> Result<Self, Error> {
        Self::builder().build(pattern)
    }

    /// Returns a builder with the default options.
    pub fn builder() -> Builder {
        Builder::default()
    }
}
