//! One pattern, with all the rules that decide what matches it.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::charset::CharSet;
use super::expr::Expr;
use super::id::PatternId;
use super::options::{Alphabet, Boundary, Case, Options, Syntax};
use super::{nucleotides, regex};
use crate::edit::costs::{UNBOUNDED, affordable};
use crate::edit::{Cost, Costs};
use crate::error::{Cause, Error};
use crate::limits;
use crate::text::reading::{Readings, Rewriter};

/// A compiled pattern, with the costs, budget and boundary under which it matches.
///
/// It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Pattern {
    /// The strings that the pattern matches exactly.
    pub form: PatternForm,
    /// The cost of each kind of edit.
    pub costs: Costs,
    /// Which spans of a line may match.
    pub boundary: Boundary,
    /// The highest cost that a match may have.
    pub budget: Cost,
    /// Whether the options, with smart case resolved, had the pattern ignore case. The folding
    /// itself is already part of `form`.
    pub ignores_case: bool,
    /// The first pattern of the list that matches the same spans at the same costs, or `None` if no
    /// earlier pattern does. Only that first pattern is searched for.
    pub(crate) twin: Option<PatternId>,
    /// The minimum number of characters in an exact match.
    shortest: usize,
    /// The maximum number of characters in an exact match, or `None` if there is no limit.
    longest: Option<usize>,
}

/// The body of a pattern. Literals are kept apart from regexes because faster engines apply to
/// them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PatternForm {
    /// A fixed string.
    Literal(Literal),
    /// A regular expression.
    Regex(Arc<Expr>),
}

/// A pattern that is a fixed string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    /// The string, after the readings have rewritten it.
    pub text: Arc<str>,
    folding: Folding,
}

/// What a character of a literal stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Folding {
    /// The character matches only itself.
    Itself,
    /// The character matches all its cases.
    AnyCase,
    /// The character is an IUPAC code, which may match several bases.
    Nucleotides,
}

impl Literal {
    /// Returns the characters that each position accepts, from left to right.
    pub(crate) fn sets(&self) -> impl Iterator<Item = CharSet> {
        self.text.chars().map(match self.folding {
            Folding::Itself => CharSet::single,
            Folding::AnyCase => CharSet::any_case,
            Folding::Nucleotides => nucleotides::matches_of,
        })
    }

    /// Returns whether the sets of two positions can share some characters without being equal, as
    /// those of the IUPAC codes A and N do.
    pub(crate) fn has_overlapping_sets(&self) -> bool {
        self.folding == Folding::Nucleotides
    }

    /// Compiles a sequence of IUPAC codes. One that has only A, C, G and T is compiled as ordinary
    /// text in any case.
    fn of_nucleotides(source: &str) -> Result<Self, Error> {
        let codes =
            source.chars().map(|ch| nucleotides::standard(ch).ok_or(Cause::NotNucleotide(ch)));
        let text = codes.collect::<Result<String, _>>()?;
        let is_ambiguous = text.contains(|code| !matches!(code, 'A' | 'C' | 'G' | 'T'));
        let folding = if is_ambiguous { Folding::Nucleotides } else { Folding::AnyCase };
        Ok(Self { text: text.into(), folding })
    }
}

impl PatternForm {
    fn new(
        source: &str,
        ignores_case: bool,
        options: &Options,
        rewriter: &mut Rewriter,
    ) -> Result<Self, Error> {
        if options.syntax == Syntax::Regex {
            return Ok(Self::Regex(regex::parse(source, ignores_case, options, rewriter)?.into()));
        }
        if options.alphabet == Alphabet::Nucleotides {
            return Ok(Self::Literal(Literal::of_nucleotides(source)?));
        }
        if source.contains('\n') {
            return Err(Cause::LineBreak.into());
        }
        let text = if options.are_literals_read { source.into() } else { rewriter.string(source) };
        if text.is_empty() && !source.is_empty() {
            return Err(Cause::NothingLeft(source.into()).into());
        }
        let folding = if ignores_case { Folding::AnyCase } else { Folding::Itself };
        Ok(Self::Literal(Literal { text: text.into(), folding }))
    }
}

impl Pattern {
    /// Compiles a list of patterns, in order. `readings` must have been made from
    /// `options.reading`.
    pub(crate) fn compile_all(
        sources: &[String],
        options: &Options,
        readings: &Readings,
    ) -> Result<Vec<Self>, Error> {
        if sources.len() > limits::MAX_PATTERNS {
            return Err(Cause::TooMany.into());
        }
        if sources.iter().any(|source| source.chars().nth(limits::MAX_PATTERN_CHARS).is_some()) {
            return Err(Cause::TooLong.into());
        }
        let mut rewriter = Rewriter::new(match options.syntax {
            Syntax::Literal => readings.for_patterns(),
            Syntax::Regex => readings.for_fragments(),
        });
        let list_ignores_case = options.ignores_case(sources);
        let mut patterns = Vec::with_capacity(sources.len());
        let mut ceilings = options.ceilings.iter().copied().cycle();
        for source in sources {
            let ignores_case = if options.judges_case_alone {
                options.ignores_case(std::slice::from_ref(source))
            } else {
                list_ignores_case
            };
            let form = PatternForm::new(source, ignores_case, options, &mut rewriter)?;
            if readings.hide_words()
                && matches!(&form, PatternForm::Regex(expr) if expr.looks_at_words())
            {
                return Err(Cause::WordsAreHidden.into());
            }
            let pattern = Self::new(form, options);
            let budget = pattern.budget.min(ceilings.next().unwrap_or(Cost::MAX));
            patterns.push(Self { ignores_case, budget, ..pattern });
        }
        // A list of nucleotides holds the reverse complements too. When two strands are equal,
        // their order decides which is reported, so they are not marked as twins.
        if options.alphabet != Alphabet::Nucleotides {
            mark_twins(&mut patterns);
        }
        Ok(patterns)
    }

    fn new(form: PatternForm, &Options { costs, boundary, budget, .. }: &Options) -> Self {
        let (editable, shortest, longest) = match &form {
            PatternForm::Literal(literal) => {
                let length = literal.text.chars().count();
                (length, length, Some(length))
            }
            PatternForm::Regex(expr) => (expr.shortest(0), expr.shortest(1), expr.longest()),
        };
        let budget = budget.for_length(editable);
        Self { form, costs, boundary, budget, ignores_case: false, twin: None, shortest, longest }
    }

    /// Returns a pattern for searching the projection of a text, which is the text without the
    /// `dropped` bytes. Wherever `self` matches the text, the result matches the projection.
    ///
    /// Dropping a character can turn one kind of edit into another. So the result has unit costs,
    /// and its budget is the number of edits that the original budget can pay for.
    pub(crate) fn projected(&self, dropped: &[u8]) -> Self {
        let is_dropped = |ch: char| ch.is_ascii() && dropped.contains(&(ch as u8));
        let form = match &self.form {
            PatternForm::Literal(Literal { text, folding }) if *folding != Folding::Nucleotides => {
                PatternForm::Literal(Literal {
                    text: text.replace(is_dropped, "").into(),
                    folding: *folding,
                })
            }
            _ => PatternForm::Regex(self.expr().without(&is_dropped).into()),
        };
        let budget = match self.max_edits() {
            Some(edits) => UNBOUNDED.min(edits as Cost),
            None => UNBOUNDED,
        };
        Self { budget, twin: self.twin, ..Self::new(form, &Options::default()) }
    }

    /// Returns the minimum number of characters in an exact match.
    pub fn length(&self) -> usize {
        self.shortest
    }

    /// Returns the pattern as an expression. For a literal, the expression is built on each call.
    pub(crate) fn expr(&self) -> Cow<'_, Expr> {
        match &self.form {
            PatternForm::Literal(literal) => {
                Cow::Owned(Expr::Sequence(literal.sets().map(Expr::Char).collect()))
            }
            PatternForm::Regex(expr) => Cow::Borrowed(expr),
        }
    }

    /// Returns the maximum number of edits within the budget, or `None` if some edit is free.
    pub fn max_edits(&self) -> Option<usize> {
        self.costs.max_edits(self.budget)
    }

    /// Returns a lower bound on the number of characters in a span that matches.
    pub(crate) fn shortest_span(&self) -> usize {
        match affordable(self.budget, self.costs.delete) {
            Some(deletions) => self.shortest.saturating_sub(deletions),
            None => 0,
        }
    }

    /// Returns an upper bound on the number of characters in a span that matches, or `usize::MAX`
    /// if there is no bound.
    pub fn longest_span(&self) -> usize {
        self.longest_span_within(self.budget)
    }

    /// Returns the bound of [`longest_span`](Self::longest_span) for spans that cost at most
    /// `cost`.
    pub(crate) fn longest_span_within(&self, cost: Cost) -> usize {
        match (self.longest, affordable(cost, self.costs.insert)) {
            (Some(longest), Some(insertions)) => longest.saturating_add(insertions),
            _ => usize::MAX,
        }
    }

    /// Returns whether the budget pays for deleting the whole pattern, so that every line matches.
    /// This is false for an empty pattern, and under any boundary but [`Boundary::Anywhere`].
    pub(crate) fn matches_everything(&self) -> bool {
        let deleting_all = self.costs.delete.saturating_mul(self.shortest as Cost);
        self.boundary == Boundary::Anywhere && self.shortest > 0 && deleting_all <= self.budget
    }
}

/// Sets [`Pattern::twin`] for each pattern that repeats an earlier one.
fn mark_twins(patterns: &mut [Pattern]) {
    let mut firsts = HashMap::default();
    for (id, pattern) in PatternId::all(patterns.len()).zip(patterns) {
        let form = match &pattern.form {
            PatternForm::Literal(Literal { text, folding: Folding::AnyCase }) => {
                let text = text.to_ascii_lowercase().into();
                PatternForm::Literal(Literal { text, folding: Folding::AnyCase })
            }
            form => form.clone(),
        };
        let first = *firsts.entry((form, pattern.budget)).or_insert(id);
        pattern.twin = if first == id { None } else { Some(first) };
    }
}

impl Options {
    /// Returns whether the patterns in `sources` are to ignore case. Under [`Case::Smart`] they do
    /// unless one of them holds an upper-case letter.
    pub fn ignores_case(&self, sources: &[String]) -> bool {
        match self.case {
            Case::Sensitive => false,
            Case::Insensitive => true,
            Case::Smart => !sources.iter().any(|source| match self.syntax {
                Syntax::Literal => source.chars().any(char::is_uppercase),
                Syntax::Regex => regex::literal_chars(source).into_iter().any(char::is_uppercase),
            }),
        }
    }
}
