//! What is worked out once for a list of patterns, and shared by all threads.

use std::sync::Arc;

use crate::edit::Cost;
use crate::error::{Cause, Error};
use crate::pattern::{Boundary, Options, Pattern};
use crate::scan::Filter;
use crate::simd::InstructionSet;
use crate::text::reading::{self, Join, Readings};

/// Cheap to clone.
#[derive(Clone)]
pub struct Compiled {
    /// What it was made from, so that variants of it can be made.
    pub sources: Arc<[String]>,
    pub options: Options,
    pub readings: Readings,
    pub instruction_set: InstructionSet,
    pub patterns: Arc<[Pattern]>,
    pub filter: Arc<Filter>,
    /// For readings that are too slow to run on every line.
    pub projected: Option<Projected>,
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
        let instruction_set = InstructionSet::chosen()?;
        let readings =
            options.reading.readings(instruction_set.level).map_err(Cause::SkipSyntax)?;
        let mut patterns = Pattern::compile_all(&sources, &options, &readings)?;
        if options.boundary == Boundary::Word && readings.hide_words() {
            // The verifier is told the borders of the words instead.
            patterns.iter_mut().for_each(|pattern| pattern.boundary = Boundary::Anywhere);
        }
        let (filter, projected) = filters(&patterns, &readings);
        let patterns = patterns.into();
        Ok(Self { sources, options, readings, instruction_set, patterns, filter, projected })
    }

    /// The same patterns under other options.
    pub fn with(&self, change: impl FnOnce(&mut Options)) -> Result<Self, Error> {
        let mut options = self.options.clone();
        change(&mut options);
        Self::new(Arc::clone(&self.sources), options)
    }

    /// The same patterns with no budget above `ceiling`.
    pub fn capped(&self, ceiling: Cost) -> Self {
        let mut patterns = self.patterns.to_vec();
        patterns.iter_mut().for_each(|pattern| pattern.budget = pattern.budget.min(ceiling));
        let (filter, projected) = filters(&patterns, &self.readings);
        Self { patterns: patterns.into(), filter, projected, ..self.clone() }
    }

    /// The same patterns, for text whose split words are joined in another way.
    pub fn joining(&self, join: Join) -> Self {
        let options = reading::Options { join: Some(join), ..self.options.reading.clone() };
        let readings =
            options.readings(self.instruction_set.level).expect("they have been made before");
        Self { readings, ..self.clone() }
    }

    pub fn highest_budget(&self) -> Cost {
        self.patterns.iter().map(|pattern| pattern.budget).max().unwrap_or(0)
    }

    pub fn has_hidden_words(&self) -> bool {
        self.options.boundary == Boundary::Word && self.readings.hide_words()
    }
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
