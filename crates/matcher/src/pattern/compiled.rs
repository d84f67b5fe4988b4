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

/// Cheap to clone.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub form: Form,
    pub costs: Costs,
    pub boundary: Boundary,
    pub budget: Cost,
    pub ignores_case: bool,
    /// An earlier pattern of its list that reads alike, and is searched for in its place.
    pub twin: Option<PatternId>,
    /// The fewest and the most characters of an exact match.
    shortest: usize,
    longest: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Literal(Literal),
    Regex(Arc<Expr>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    pub text: Arc<str>,
    folding: Folding,
}

/// What a character of a literal stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Folding {
    Itself,
    AnyCase,
    Nucleotides,
}

impl Literal {
    pub fn sets(&self) -> impl Iterator<Item = CharSet> {
        self.text.chars().map(match self.folding {
            Folding::Itself => CharSet::single,
            Folding::AnyCase => CharSet::any_case,
            Folding::Nucleotides => nucleotides::matches_of,
        })
    }

    /// Whether two of its sets can share some characters without being equal.
    pub fn has_overlapping_sets(&self) -> bool {
        self.folding == Folding::Nucleotides
    }

    fn of_nucleotides(source: &str) -> Result<Self, Error> {
        let codes =
            source.chars().map(|ch| nucleotides::standard(ch).ok_or(Cause::NotNucleotide(ch)));
        let text = codes.collect::<Result<String, _>>()?;
        let is_ambiguous = text.contains(|code| !matches!(code, 'A' | 'C' | 'G' | 'T'));
        let folding = if is_ambiguous { Folding::Nucleotides } else { Folding::AnyCase };
        Ok(Self { text: text.into(), folding })
    }
}

impl Form {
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
    pub fn compile_all(
        sources: &[String],
        options: &Options,
        readings: &Readings,
    ) -> Result<Vec<Self>, Error> {
        if sources.len() > limits::PATTERNS {
            return Err(Cause::TooMany.into());
        }
        if sources.iter().any(|source| source.chars().nth(limits::PATTERN_CHARS).is_some()) {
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
            let form = Form::new(source, ignores_case, options, &mut rewriter)?;
            if readings.hide_words() && matches!(&form, Form::Regex(it) if it.looks_at_words()) {
                return Err(Cause::WordsAreHidden.into());
            }
            let pattern = Self::new(form, options);
            let budget = pattern.budget.min(ceilings.next().unwrap_or(Cost::MAX));
            patterns.push(Self { ignores_case, budget, ..pattern });
        }
        // Which of two equal strands is reported depends on their order, so those stay apart.
        if options.alphabet != Alphabet::Nucleotides {
            mark_twins(&mut patterns);
        }
        Ok(patterns)
    }

    fn new(form: Form, &Options { costs, boundary, budget, .. }: &Options) -> Self {
        let (editable, shortest, longest) = match &form {
            Form::Literal(literal) => {
                let length = literal.text.chars().count();
                (length, length, Some(length))
            }
            Form::Regex(expr) => (expr.shortest(0), expr.shortest(1), expr.longest()),
        };
        let budget = budget.for_length(editable);
        Self { form, costs, boundary, budget, ignores_case: false, twin: None, shortest, longest }
    }

    /// A pattern that matches a text without its `dropped` bytes wherever this one matches all of it.
    /// Dropping a character turns one kind of edit into another, so it counts edits, not costs.
    pub fn projected(&self, dropped: &[u8]) -> Self {
        let is_dropped = |ch: char| ch.is_ascii() && dropped.contains(&(ch as u8));
        let form = match &self.form {
            Form::Literal(Literal { text, folding }) if *folding != Folding::Nucleotides => {
                Form::Literal(Literal {
                    text: text.replace(is_dropped, "").into(),
                    folding: *folding,
                })
            }
            _ => Form::Regex(self.expr().without(&is_dropped).into()),
        };
        let budget = self.most_edits().map_or(UNBOUNDED, |edits| UNBOUNDED.min(edits as Cost));
        Self { budget, twin: self.twin, ..Self::new(form, &Options::default()) }
    }

    /// The fewest characters of an exact match.
    pub fn length(&self) -> usize {
        self.shortest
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
        self.longest_span_within(self.budget)
    }

    pub fn longest_span_within(&self, cost: Cost) -> usize {
        let lengths = self.longest.zip(affordable(cost, self.costs.insert));
        lengths.map_or(usize::MAX, |(longest, insertions)| longest.saturating_add(insertions))
    }

    /// Whether the budget pays for deleting the whole pattern, so that every line matches.
    pub fn matches_everything(&self) -> bool {
        let deleting_all = self.costs.delete.saturating_mul(self.shortest as Cost);
        self.boundary == Boundary::Anywhere && self.shortest > 0 && deleting_all <= self.budget
    }
}

/// Points each pattern at the first that matches the same spans at the same costs.
fn mark_twins(patterns: &mut [Pattern]) {
    let mut firsts = HashMap::default();
    for (id, pattern) in PatternId::all(patterns.len()).zip(patterns) {
        let form = match &pattern.form {
            Form::Literal(Literal { text, folding: Folding::AnyCase }) => {
                let text = text.to_ascii_lowercase().into();
                Form::Literal(Literal { text, folding: Folding::AnyCase })
            }
            form => form.clone(),
        };
        let first = *firsts.entry((form, pattern.budget)).or_insert(id);
        pattern.twin = (first != id).then_some(first);
    }
}

impl Options {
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
