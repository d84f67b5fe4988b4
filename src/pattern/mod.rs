//! What the user typed, compiled: literal or regex, with its case folding and its budget.

mod charset;
mod expr;
pub mod factors;
mod options;
mod regex;

use std::borrow::Cow;
use std::sync::Arc;

pub use charset::CharSet;
pub use expr::{Assertion, Expr};
pub use options::{Boundary, Budget, Case, Syntax};

use crate::edit::costs::affordable;
use crate::edit::{Cost, Costs};
use crate::error::{Cause, Error};
use crate::limits;
use crate::text::normal::{Accents, Normaliser};

/// Everything but the patterns' text.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub syntax: Syntax,
    pub case: Case,
    pub accents: Accents,
    pub boundary: Boundary,
    pub budget: Budget,
    pub costs: Costs,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            syntax: Syntax::default(),
            case: Case::default(),
            accents: Accents::default(),
            boundary: Boundary::default(),
            budget: Budget::default(),
            costs: Costs::TYPO,
        }
    }
}

/// One pattern with all the rules that decide what matches it. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub form: Form,
    pub costs: Costs,
    pub boundary: Boundary,
    pub budget: Cost,
    /// The fewest and the most characters of an exact match.
    shortest: usize,
    longest: Option<usize>,
}

#[derive(Clone, Debug)]
pub enum Form {
    Literal(Literal),
    Regex(Arc<Expr>),
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub text: Arc<str>,
    ignore_case: bool,
}

impl Literal {
    pub fn sets(&self) -> impl Iterator<Item = CharSet> {
        self.text.chars().map(if self.ignore_case { CharSet::any_case } else { CharSet::single })
    }
}

impl Pattern {
    pub fn compile_all(
        sources: &[&str],
        options: Options,
        normaliser: Normaliser,
    ) -> Result<Vec<Self>, Error> {
        if sources.len() > limits::PATTERNS {
            return Err(Cause::TooMany.into());
        }
        if sources.iter().any(|source| source.chars().nth(limits::PATTERN_CHARS).is_some()) {
            return Err(Cause::TooLong.into());
        }
        let ignore_case = match options.case {
            Case::Sensitive => false,
            Case::Insensitive => true,
            Case::Smart => !sources.iter().any(|source| match options.syntax {
                Syntax::Literal => source.chars().any(char::is_uppercase),
                Syntax::Regex => regex::literal_chars(source).into_iter().any(char::is_uppercase),
            }),
        };
        sources
            .iter()
            .map(|source| Self::compile(source, options, ignore_case, normaliser))
            .collect()
    }

    fn compile(
        source: &str,
        options: Options,
        ignore_case: bool,
        normaliser: Normaliser,
    ) -> Result<Self, Error> {
        let (editable, shortest, longest, form) = match options.syntax {
            Syntax::Literal if source.contains('\n') => return Err(Cause::LineBreak.into()),
            Syntax::Literal => {
                let text: Arc<str> = normaliser.string(source).into();
                let length = text.chars().count();
                (length, length, Some(length), Form::Literal(Literal { text, ignore_case }))
            }
            Syntax::Regex => {
                let expr = regex::parse(source, ignore_case, normaliser)?;
                (expr.shortest(0), expr.shortest(1), expr.longest(), Form::Regex(expr.into()))
            }
        };
        let Options { costs, boundary, budget, .. } = options;
        Ok(Self { form, costs, boundary, budget: budget.for_length(editable), shortest, longest })
    }

    pub fn expr(&self) -> Cow<'_, Expr> {
        match &self.form {
            Form::Literal(literal) => {
                Cow::Owned(Expr::Sequence(literal.sets().map(Expr::Char).collect()))
            }
            Form::Regex(expr) => Cow::Borrowed(expr),
        }
    }

    /// The most edits that the budget buys, or `None` if some edit is free.
    pub fn most_edits(&self) -> Option<usize> {
        self.costs.most_edits(self.budget)
    }

    /// No span of fewer characters is within the budget.
    pub fn shortest_span(&self) -> usize {
        affordable(self.budget, self.costs.delete)
            .map_or(0, |deletions| self.shortest.saturating_sub(deletions))
    }

    /// No span of more characters is within the budget. `usize::MAX` if there is no such length.
    pub fn longest_span(&self) -> usize {
        let lengths = self.longest.zip(affordable(self.budget, self.costs.insert));
        lengths.map_or(usize::MAX, |(longest, insertions)| longest.saturating_add(insertions))
    }

    /// Whether the budget pays for deleting the whole pattern, so that every line matches.
    #[cfg(feature = "cli")]
    pub fn matches_everything(&self) -> bool {
        let deleting_all = self.costs.delete.saturating_mul(self.shortest as Cost);
        self.boundary == Boundary::Anywhere && self.shortest > 0 && deleting_all <= self.budget
    }
}
