//! Choosing how patterns are compiled.

use super::{Compiled, Matcher};
use crate::edit::Costs;
use crate::error::Error;
use crate::pattern::{Boundary, Budget, Case, Options, Pattern, Syntax};
use crate::simd::InstructionSet;
use crate::text::normal::{Accents, Normaliser};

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
        self.options.accents = accents;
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
        let owners: Vec<_> = patterns.into_iter().collect();
        let sources: Vec<&str> = owners.iter().map(AsRef::as_ref).collect();
        let instruction_set = InstructionSet::chosen()?;
        let normaliser = Normaliser { accents: self.options.accents, level: instruction_set.level };
        let patterns = Pattern::compile_all(&sources, self.options, normaliser)?;
        Ok(Compiled::new(patterns, normaliser, instruction_set).into())
    }
}
