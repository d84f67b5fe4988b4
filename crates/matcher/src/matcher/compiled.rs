//! What is worked out once for a list of patterns, and shared by all threads.

use std::sync::{Arc, OnceLock};

use crate::edit::Cost;
use crate::error::{Cause, Error};
use crate::pattern::{self, Boundary, Budget, Options, Pattern, PatternId, Syntax, WordBorders};
use crate::scan::{Filter, Pieces};
use crate::simd::InstructionSet;
use crate::text::reading::{self, Ignore, Join, Readings};

/// Cheap to clone.
#[derive(Clone)]
pub struct Compiled {
    /// What it was made from, so that variants of it can be made.
    pub sources: Arc<[String]>,
    pub options: Options,
    pub readings: Readings,
    pub instruction_set: InstructionSet,
    pub patterns: Arc<[Pattern]>,
    /// Each pattern that has an earlier twin, after that twin, in order.
    pub twins: Arc<[(PatternId, PatternId)]>,
    pub filter: Arc<Filter>,
    /// For text that is not ASCII, once there is any.
    pub pieces: Arc<OnceLock<Option<Pieces>>>,
    /// For readings that are too slow to run on every line.
    pub projected: Option<Projected>,
    /// The patterns without the readings that make spellings equal, if those could lose a match.
    pub unequated: Option<Arc<Compiled>>,
}

/// The patterns without the bytes that some readings change.
#[derive(Clone)]
pub struct Projected {
    pub dropped: Vec<u8>,
    pub patterns: Arc<[Pattern]>,
    pub filter: Arc<Filter>,
}

impl Compiled {
    pub fn new(sources: Arc<[String]>, options: Options) -> Result<Self, Error> {
        let mut compiled = Self::as_read(sources, options, |_| {})?;
        if compiled.may_lose_matches() {
            compiled.unequated = compiled.without_equating().ok().map(Arc::new);
        }
        Ok(compiled)
    }

    /// `adjust` sees the patterns before their filters are made.
    fn as_read(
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
            patterns.iter_mut().for_each(|pattern| pattern.boundary = Boundary::Anywhere);
        }
        adjust(&mut patterns);
        let ids = PatternId::all(patterns.len()).zip(&patterns);
        let mut twins: Vec<_> = ids.filter_map(|(id, it)| Some((it.twin?, id))).collect();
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

    /// Whether the text as it is read may fail to match where the stored text does. A regex's classes
    /// and counts describe stored text. A literal may start or end within what is read as one thing.
    fn may_lose_matches(&self) -> bool {
        let Options { reading, boundary, .. } = &self.options;
        if !reading.equates() {
            return false;
        }
        // A character of a group may read as one of another kind, which moves the ends of words.
        if !reading.same.is_empty() && *boundary == Boundary::Word {
            return true;
        }
        if self.options.syntax == Syntax::Regex {
            return self.sources.iter().any(|it| pattern::regex::as_literal(it).is_none())
                || reading.ignores(Ignore::Numbers)
                || self.needs_borders();
        }
        let cuts_numbers = reading.ignores(Ignore::Numbers) && *boundary != Boundary::Line;
        let judges_ends = reading.trims || self.needs_borders();
        let is_filler = |ch: char| !ch.is_alphanumeric();
        let has_filler_end = |it: &String| it.starts_with(is_filler) || it.ends_with(is_filler);
        cuts_numbers || judges_ends && self.sources.iter().any(has_filler_end)
    }

    fn without_equating(&self) -> Result<Self, Error> {
        let options = Options {
            reading: self.options.reading.without_equating(),
            budget: Budget::Cost(0),
            ..self.options.clone()
        };
        Self::as_read(Arc::clone(&self.sources), options, |patterns| {
            if self.options.syntax == Syntax::Regex {
                for (pattern, own) in patterns.iter_mut().zip(&*self.patterns) {
                    pattern.budget = own.budget;
                }
            }
        })
    }

    /// The same patterns under other options.
    pub fn with(&self, change: impl FnOnce(&mut Options)) -> Result<Self, Error> {
        let mut options = self.options.clone();
        change(&mut options);
        Self::new(Arc::clone(&self.sources), options)
    }

    /// Regexes that are only text, or only whole words, as that. Editors send what was typed so.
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

    /// The same patterns with no budget above `ceiling`.
    pub fn capped(&self, ceiling: Cost) -> Self {
        let mut patterns = self.patterns.to_vec();
        patterns.iter_mut().for_each(|pattern| pattern.budget = pattern.budget.min(ceiling));
        let (filter, projected) = filters(&patterns, &self.readings);
        let unequated = self.unequated.as_ref().map(|it| Arc::new(it.capped(ceiling)));
        let pieces = Arc::default();
        Self { patterns: patterns.into(), filter, pieces, projected, unequated, ..self.clone() }
    }

    /// Only some of the patterns, each with no budget above the one that it comes with.
    pub fn only(&self, chosen: &[(PatternId, Cost)]) -> Result<Self, Error> {
        let sources = chosen.iter().map(|(id, _)| self.sources[id.index()].clone()).collect();
        let ceilings = chosen.iter().map(|&(_, ceiling)| ceiling).collect();
        Self::new(sources, Options { ceilings, ..self.options.clone() })
    }

    /// The same patterns, for text whose split words are joined in another way.
    pub fn joining(&self, join: Join) -> Self {
        let reading = reading::Options { join: Some(join), ..self.options.reading.clone() };
        let readings =
            reading.readings(self.instruction_set.level).expect("they have been made before");
        let options = Options { reading, ..self.options.clone() };
        Self { options, readings, unequated: None, ..self.clone() }
    }

    pub fn len(&self) -> usize {
        self.patterns.len()
    }

    /// Returns whether the list has no pattern, so that nothing matches.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its patterns in each way that they are read.
    pub fn all_forms(&self) -> impl Iterator<Item = &Pattern> + Clone {
        self.patterns.iter().chain(self.unequated.iter().flat_map(|it| &*it.patterns))
    }

    pub fn highest_budget(&self) -> Cost {
        self.patterns.iter().map(|pattern| pattern.budget).max().unwrap_or(0)
    }

    /// Whether the verifier has to be told the borders of words, because the text does not show them.
    pub fn needs_borders(&self) -> bool {
        needs_borders(&self.options, &self.readings)
    }
}

fn needs_borders(options: &Options, readings: &Readings) -> bool {
    options.boundary == Boundary::Word
        && (readings.hide_words() || options.word_borders == WordBorders::OfNames)
}

fn filters(patterns: &[Pattern], readings: &Readings) -> (Arc<Filter>, Option<Projected>) {
    let mut dropped = readings.common_bytes();
    let projected = (!dropped.is_empty()).then(|| {
        // A return that came to stand before a line feed would turn into part of the line end.
        dropped.push(b'\r');
        let patterns: Arc<[_]> = patterns.iter().map(|it| it.projected(&dropped)).collect();
        Projected { filter: Filter::new(&patterns).into(), patterns, dropped }
    });
    (Filter::new(patterns).into(), projected)
}
