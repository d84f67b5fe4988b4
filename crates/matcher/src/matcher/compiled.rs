//! The part of a search that is worked out once for a list of patterns.

use std::sync::{Arc, OnceLock};

use unicode_normalization::char::is_combining_mark;

use crate::edit::Cost;
use crate::error::{Cause, Error};
use crate::pattern::{
    self, Boundary, Budget, Options, Pattern, PatternForm, PatternId, Syntax, WordBorders,
};
use crate::scan::{ScanFilter, SkimPieces};
use crate::simd::InstructionSet;
use crate::text::reading::{self, Ignore, Join, Readings};

/// A list of compiled patterns, with their readings and the filters that scan for them.
///
/// All threads share it, and each makes its own [`Searcher`](crate::matcher::Searcher) from it. It
/// is cheap to clone.
#[derive(Clone)]
pub struct Compiled {
    /// The patterns as they were given, which are kept so that they can be compiled again under
    /// other options.
    pub sources: Arc<[String]>,
    /// The options with which the patterns were compiled.
    pub options: Options,
    /// The readings that rewrite a text before it is compared with the patterns.
    pub readings: Readings,
    /// The vector instructions that the search uses.
    pub instruction_set: InstructionSet,
    /// The compiled patterns, in the order of `sources`.
    pub patterns: Arc<[Pattern]>,
    /// A sorted list with one pair for each pattern that repeats an earlier one: the id of the
    /// first such pattern, then the id of the repeat.
    pub(crate) twins: Arc<[(PatternId, PatternId)]>,
    /// What the scanner looks for to find the candidates of `patterns`.
    pub(crate) filter: Arc<ScanFilter>,
    /// What a line of stored text must contain to match. It is computed when a thread first meets
    /// text that is largely not ASCII, and holds `None` if the patterns have no useful pieces.
    pub(crate) pieces: Arc<OnceLock<Option<SkimPieces>>>,
    /// The patterns for the prefilter, or `None` if every reading is fast enough to run on every
    /// line.
    pub(crate) projected: Option<Projected>,
    /// The patterns compiled without the readings that make spellings equal, such as ignoring
    /// accents. It is `None` unless those readings could lose a match, in which case a searcher
    /// looks for both lists.
    pub(crate) unequated: Option<Arc<Compiled>>,
}

/// The patterns for searching a projection: a text without the bytes that slow readings may change.
#[derive(Clone)]
pub(crate) struct Projected {
    /// The ASCII bytes that are dropped from the text and the patterns.
    pub dropped: Vec<u8>,
    pub patterns: Arc<[Pattern]>,
    pub filter: Arc<ScanFilter>,
}

impl Compiled {
    /// Compiles the patterns in `sources`. It fails in the same cases as
    /// [`Builder::build_many`](crate::Builder::build_many).
    pub fn new(sources: Arc<[String]>, options: Options) -> Result<Self, Error> {
        let mut compiled = Self::under_readings(sources, options, |_| {})?;
        if compiled.may_lose_matches() {
            compiled.unequated = compiled.without_equating().ok().map(Arc::new);
        }
        Ok(compiled)
    }

    /// Compiles the patterns under the readings of `options` alone, leaving `unequated` unset.
    /// `adjust` may change the patterns before their filters are made.
    fn under_readings(
        sources: Arc<[String]>,
        mut options: Options,
        adjust: impl FnOnce(&mut [Pattern]),
    ) -> Result<Self, Error> {
        let instruction_set = InstructionSet::chosen()?;
        options.reading.is_same_caseless =
            !options.reading.same.is_empty() && options.ignores_case(&sources);
        let readings =
            options.reading.readings(instruction_set.level).map_err(Cause::SkipSyntax)?;
        let mut patterns = Pattern::compile_all(&sources, &options, &readings)?;
        if needs_borders(&options, &readings) {
            // The verifier is told the borders of words line by line, so its engines must not test
            // for them as well.
            for pattern in &mut patterns {
                pattern.boundary = Boundary::Anywhere;
            }
        }
        adjust(&mut patterns);
        let ids = PatternId::all(patterns.len()).zip(&patterns);
        let mut twins: Vec<_> = ids.filter_map(|(id, pattern)| Some((pattern.twin?, id))).collect();
        twins.sort_unstable();
        let (filter, projected) = filters(&patterns, &readings);
        Ok(Self {
            sources,
            options,
            readings,
            instruction_set,
            patterns: patterns.into(),
            twins: twins.into(),
            filter,
            pieces: Arc::default(),
            projected,
            unequated: None,
        })
    }

    /// Returns whether the rewritten text may fail to match where the stored text does.
    ///
    /// The classes and counts of a regex describe the stored text: `caf[^a-z]` matches `café` only
    /// while it has its accent. A literal may start or end inside something that is rewritten as a
    /// whole, such as a number.
    fn may_lose_matches(&self) -> bool {
        let Options { reading, boundary, .. } = &self.options;
        if !reading.equates() {
            return false;
        }
        if self.starts_with_mark() {
            return true;
        }
        // A group of equal characters may turn a word character into another kind of character or
        // the reverse, which moves the borders of words.
        if !reading.same.is_empty() && *boundary == Boundary::Word {
            return true;
        }
        if self.options.syntax == Syntax::Regex {
            return self.sources.iter().any(|source| pattern::regex::as_literal(source).is_none())
                || reading.ignores(Ignore::Numbers)
                || self.needs_borders();
        }
        let cuts_numbers = reading.ignores(Ignore::Numbers) && *boundary != Boundary::Line;
        let judges_ends = reading.trims || self.needs_borders();
        let is_filler = |ch: char| !ch.is_alphanumeric();
        let has_filler_end =
            |source: &String| source.starts_with(is_filler) || source.ends_with(is_filler);
        cuts_numbers || judges_ends && self.sources.iter().any(has_filler_end)
    }

    /// Returns whether a pattern starts with a combining mark. A reading keeps such a mark, which has no
    /// letter, but may remove the same mark from a letter of the text.
    pub(crate) fn starts_with_mark(&self) -> bool {
        self.sources.iter().any(|source| source.starts_with(is_combining_mark))
    }

    /// Compiles the patterns for `unequated`. Regexes keep their budgets, and literals get a budget
    /// of 0.
    fn without_equating(&self) -> Result<Self, Error> {
        let options = Options {
            reading: self.options.reading.without_equating(),
            budget: Budget::Cost(0),
            ..self.options.clone()
        };
        Self::under_readings(Arc::clone(&self.sources), options, |patterns| {
            if self.options.syntax == Syntax::Regex {
                for (pattern, own) in patterns.iter_mut().zip(&*self.patterns) {
                    pattern.budget = own.budget;
                }
            }
        })
    }

    /// Compiles the patterns again from their sources, after `change` has edited a copy of the
    /// options.
    pub fn with(&self, change: impl FnOnce(&mut Options)) -> Result<Self, Error> {
        let mut options = self.options.clone();
        change(&mut options);
        Self::new(Arc::clone(&self.sources), options)
    }

    /// Returns the patterns compiled as literals, or `None` if they cannot all be.
    ///
    /// A regex qualifies if it is plain text, or plain text between two `\b` when every regex of
    /// the list is. Editors pass on what the user typed in those forms.
    pub fn as_literals(&self) -> Option<Self> {
        if self.options.syntax == Syntax::Literal {
            return Some(self.clone());
        }
        let literals = self.sources.iter().map(|source| pattern::regex::as_literal(source));
        let literals = literals.collect::<Option<Vec<_>>>()?;
        let mut options = Options { syntax: Syntax::Literal, ..self.options.clone() };
        let words = literals.iter().filter(|(_, is_word)| *is_word).count();
        if words > 0 {
            if words < literals.len() || options.boundary == Boundary::Line {
                return None;
            }
            options.boundary = Boundary::Word;
        }
        Self::new(literals.into_iter().map(|(text, _)| text).collect(), options).ok()
    }

    /// Returns a copy in which no pattern has a budget above `ceiling`. The options stay as they
    /// are, so compiling the copy again lifts the limit.
    pub fn capped(&self, ceiling: Cost) -> Self {
        let mut patterns = self.patterns.to_vec();
        for pattern in &mut patterns {
            pattern.budget = pattern.budget.min(ceiling);
        }
        let (filter, projected) = filters(&patterns, &self.readings);
        let unequated =
            self.unequated.as_ref().map(|unequated| Arc::new(unequated.capped(ceiling)));
        let pieces = Arc::default();
        Self { patterns: patterns.into(), filter, pieces, projected, unequated, ..self.clone() }
    }

    /// Compiles a new list of the chosen patterns, each with its budget limited to the cost that is
    /// paired with it. The ids in the new list are positions in `chosen`.
    pub fn only(&self, chosen: &[(PatternId, Cost)]) -> Result<Self, Error> {
        let sources = chosen.iter().map(|(id, _)| self.sources[id.index()].clone()).collect();
        let ceilings = chosen.iter().map(|&(_, ceiling)| ceiling).collect();
        Self::new(sources, Options { ceilings, ..self.options.clone() })
    }

    /// Returns a copy whose readings join wrapped lines in the way of `join`. The patterns are not
    /// compiled again, and the copy has no unequated list.
    pub fn joining(&self, join: Join) -> Self {
        let reading = reading::ReadingOptions { join: Some(join), ..self.options.reading.clone() };
        let readings =
            reading.readings(self.instruction_set.level).expect("they have been made before");
        let options = Options { reading, ..self.options.clone() };
        Self { options, readings, unequated: None, ..self.clone() }
    }

    /// Returns the number of patterns.
    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Returns whether the list has no pattern, so that nothing matches.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Returns every pattern that a searcher looks for: those of the list, followed by their
    /// unequated forms if there are any.
    pub fn all_forms(&self) -> impl Iterator<Item = &Pattern> + Clone {
        self.patterns.iter().chain(self.unequated.iter().flat_map(|unequated| &*unequated.patterns))
    }

    /// Returns whether any pattern is a regex that asks for the start or the end of a line.
    pub fn has_anchor(&self) -> bool {
        let mut forms = self.patterns.iter().map(|pattern| &pattern.form);
        forms.any(|form| matches!(form, PatternForm::Regex(expr) if expr.has_anchor()))
    }

    /// Returns the highest budget of any pattern, or 0 if the list is empty.
    pub fn highest_budget(&self) -> Cost {
        self.patterns.iter().map(|pattern| pattern.budget).max().unwrap_or(0)
    }

    /// Returns whether the verifier must be told where words start and end. That is so when whole
    /// words are wanted, and either a reading removes their borders or the words of an identifier
    /// count.
    pub(crate) fn needs_borders(&self) -> bool {
        needs_borders(&self.options, &self.readings)
    }
}

fn needs_borders(options: &Options, readings: &Readings) -> bool {
    options.boundary == Boundary::Word
        && (readings.hide_words() || options.word_borders == WordBorders::OfNames)
}

/// Builds the filter for `patterns`, and their projected form if some reading is too slow to run on
/// every line.
fn filters(patterns: &[Pattern], readings: &Readings) -> (Arc<ScanFilter>, Option<Projected>) {
    let mut dropped = readings.common_bytes();
    let projected = if dropped.is_empty() {
        None
    } else {
        // Dropping bytes could bring a carriage return next to a line feed, where it would count as
        // part of the terminator. So carriage returns are dropped too.
        dropped.push(b'\r');
        let patterns: Arc<[_]> =
            patterns.iter().map(|pattern| pattern.projected(&dropped)).collect();
        Some(Projected { filter: ScanFilter::new(&patterns).into(), patterns, dropped })
    };
    (ScanFilter::new(patterns).into(), projected)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::Case;
    use crate::text::reading::Accents;

    fn compile(sources: &[&str], options: Options) -> Compiled {
        Compiled::new(sources.iter().map(|&source| source.into()).collect(), options).unwrap()
    }

    fn regexes(sources: &[&str]) -> Compiled {
        compile(sources, Options { syntax: Syntax::Regex, ..Options::default() })
    }

    fn budgets(compiled: &Compiled) -> Vec<Cost> {
        compiled.patterns.iter().map(|pattern| pattern.budget).collect()
    }

    #[test]
    fn a_cap_lowers_only_the_budgets_above_it() {
        let compiled = compile(&["cat", "receive", "government"], Options::default());
        assert_eq!(budgets(&compiled), [0, 1, 2]);
        assert_eq!(budgets(&compiled.capped(1)), [0, 1, 1]);
    }

    #[test]
    fn chosen_patterns_come_in_the_given_order_and_gain_no_budget() {
        let compiled = compile(&["cat", "receive", "government"], Options::default());
        let chosen = compiled.only(&[(PatternId::new(2), 1), (PatternId::new(0), 5)]).unwrap();
        assert_eq!(*chosen.sources, ["government", "cat"]);
        assert_eq!(budgets(&chosen), [1, 0]);
    }

    #[test]
    fn patterns_that_differ_in_case_are_twins_only_when_case_is_ignored() {
        let sources = ["Cat", "dog", "cAT"];
        assert!(compile(&sources, Options::default()).twins.is_empty());
        let caseless = compile(&sources, Options { case: Case::Insensitive, ..Options::default() });
        assert_eq!(*caseless.twins, [(PatternId::new(0), PatternId::new(2))]);
    }

    #[test]
    fn regexes_that_are_all_whole_words_become_literals() {
        let literals = regexes(&[r"\bcat\b", r"\bdog\b"]).as_literals().unwrap();
        assert_eq!(*literals.sources, ["cat", "dog"]);
        assert_eq!(literals.options.syntax, Syntax::Literal);
        assert_eq!(literals.options.boundary, Boundary::Word);
    }

    #[test]
    fn regexes_with_operators_or_mixed_boundaries_do_not_become_literals() {
        assert!(regexes(&["ca+t"]).as_literals().is_none());
        assert!(regexes(&[r"\bcat\b", "dog"]).as_literals().is_none());
    }

    #[test]
    fn ignoring_accents_adds_a_second_form_only_for_a_regex_that_is_not_plain_text() {
        let forms = |source: &str| {
            let compiled =
                regexes(&[source]).with(|options| options.reading.accents = Accents::Ignored);
            compiled.unwrap().all_forms().count()
        };
        assert_eq!(forms("cafe"), 1);
        assert_eq!(forms("caf[^a-z]"), 2);
    }
}
