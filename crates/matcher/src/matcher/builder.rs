//! Choosing how patterns are compiled.

use super::api::{Matcher, MatcherInternals};
use super::compiled::Compiled;
use crate::edit::Costs;
use crate::error::Error;
use crate::pattern::{Boundary, Budget, Case, Options, Syntax};
use crate::text::reading::{self, Accents, Ignore};

/// The options of a [`Matcher`]. The defaults are those of the `neargrep` command.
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
    /// The highest cost of a match. By default it follows from each pattern's length.
    pub fn budget(mut self, budget: Budget) -> Self {
        self.options.budget = budget;
        self
    }

    /// What each edit costs. The default is [`Costs::TYPO`].
    pub fn costs(mut self, costs: Costs) -> Self {
        self.options.costs = costs;
        self
    }

    /// Whether case matters. By default it does.
    pub fn case(mut self, case: Case) -> Self {
        self.options.case = case;
        self
    }

    /// Whether accents matter. By default they do.
    pub fn accents(mut self, accents: Accents) -> Self {
        self.options.reading.accents = accents;
        self
    }

    /// Has a difference between the text and the patterns cost nothing. It may be called for each
    /// kind. Spans are still those of the stored text.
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

    /// Ignores case, accents and all of [`Ignore::LOOSE`].
    pub fn loose(self) -> Self {
        let builder = self.case(Case::Insensitive).accents(Accents::Ignored);
        Ignore::LOOSE.into_iter().fold(builder, Self::ignore)
    }

    /// Has only letters and digits count, in their plainest form: [`loose`](Self::loose) with [`Ignore::Punctuation`].
    pub fn letters_only(self) -> Self {
        self.loose().ignore(Ignore::Punctuation)
    }

    /// Has the characters of `group` be equal, at no cost. It may be called for several.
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

    /// Has whatever `regex` matches in a line vanish from it. It may be called for several.
    pub fn skip(mut self, regex: &str) -> Self {
        self.options.reading.skipped.push(regex.into());
        self
    }

    /// Which spans may match. By default, any.
    pub fn boundary(mut self, boundary: Boundary) -> Self {
        self.options.boundary = boundary;
        self
    }

    /// How patterns are written. By default they are literal text.
    pub fn syntax(mut self, syntax: Syntax) -> Self {
        self.options.syntax = syntax;
        self
    }

    /// Compiles one pattern.
    ///
    /// # Errors
    /// If it holds a line break, is not a valid regex or exceeds a size limit; or if the environment
    /// variable `NEARGREP_SIMD` names an instruction set that the machine lacks.
    pub fn build(&self, pattern: &str) -> Result<Matcher, Error> {
        self.build_many([pattern])
    }

    /// Compiles a list of patterns that are searched for in one pass. An empty list matches nothing.
    ///
    /// # Errors
    /// As for [`build`](Self::build), or if the list exceeds its size limit.
    pub fn build_many(
        &self,
        patterns: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Matcher, Error> {
        let sources = patterns.into_iter().map(|pattern| pattern.as_ref().into()).collect();
        Compiled::new(sources, self.options.clone()).map(Matcher::from_compiled)
    }
}

impl Matcher {
    /// Compiles literal text with the default options: four kinds of edit, and a budget that
    /// follows from its length.
    ///
    /// # Errors
    /// As for [`Builder::build`].
    pub fn new(pattern: &str) -> Result<Self, Error> {
        Self::builder().build(pattern)
    }

    /// Starts from the default options.
    pub fn builder() -> Builder {
        Builder::default()
    }
}
