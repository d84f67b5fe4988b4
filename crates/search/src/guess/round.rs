//! What the steps of a guess have in common.

use std::ops::Range;
use std::sync::Arc;

use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::Hit;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Case, PatternId, Syntax};
use neargrep_matcher::text::reading::Ignore;

use crate::results::Guessing;
use crate::select::{Condition, Context, Criteria, Detail, Shown};

/// A query of fewer letters than this is not loosened.
pub const FEWEST_LETTERS: usize = 3;

/// The search as it was asked for.
pub struct Typed {
    /// Regexes that are only text have become that.
    pub criteria: Criteria,
    /// The patterns before that.
    pub verbatim: Arc<[String]>,
    guessing: Guessing,
}

/// One pass in search of what was meant.
pub struct Round {
    pub probe: Criteria,
    pub judge: Box<dyn Judge>,
}

pub trait Judge: Sync {
    /// Appends what a passage that the probe has selected may have been meant for.
    fn judge(&self, passage: Probed, proposals: &mut Vec<Proposal>);
}

#[derive(Clone, Copy)]
pub struct Probed<'a> {
    pub text: &'a [u8],
    pub cost: Option<Cost>,
    pub hits: &'a [Hit],
}

pub struct Proposal {
    pub pattern: PatternId,
    /// In the passage.
    pub span: Range<usize>,
    /// Proposals with the same one are counted together.
    pub key: String,
    pub standing: Standing,
    /// The lowest of one standing is the likeliest. It is in tenths of a bit, as that of slips is.
    pub score: u32,
}

/// The surest comes first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// The guess is a search for the text that is proposed.
    Spelling,
    /// It is one for this regex, exactly.
    Exact(String),
    /// It is one for this regex, with up to so many slips in its letters.
    Letters(Cost, String),
    /// It is all passages of up to this cost.
    Closest(Cost),
    /// It is only worth suggesting.
    Unsure,
}

impl Typed {
    pub fn new(mut criteria: Criteria, guessing: Guessing) -> Self {
        let verbatim = Arc::clone(&criteria.patterns.sources);
        criteria.patterns = criteria.patterns.as_literals().unwrap_or(criteria.patterns);
        Self { criteria, verbatim, guessing }
    }

    pub fn patterns(&self) -> &Compiled {
        &self.criteria.patterns
    }

    pub fn sources(&self) -> impl Iterator<Item = (PatternId, &str)> {
        PatternId::all(self.patterns().len())
            .zip(self.patterns().sources.iter().map(String::as_str))
    }

    pub fn suggests(&self) -> bool {
        self.guessing != Guessing::Results
    }

    pub fn is_regex(&self) -> bool {
        self.patterns().options.syntax == Syntax::Regex
    }

    /// Whether a match is spelt in some way, and not strewn over a line or a sequence.
    pub fn has_spellings(&self) -> bool {
        !self.criteria.is_dna() && !self.criteria.is_any_order
    }

    /// Smart case as it was judged of what was typed.
    pub fn case(&self) -> Case {
        let is_ignored = self.patterns().patterns.first().is_some_and(|it| it.ignores_case);
        if is_ignored { Case::Insensitive } else { Case::Sensitive }
    }

    pub fn shown(&self) -> Shown {
        if self.criteria.is_wrapped { Shown::Collapsed } else { Shown::AsStored }
    }

    /// Whether a word is more than its letters here, so that it cannot be sought in stored lines.
    pub fn hides_markup(&self) -> bool {
        let reading = &self.patterns().options.reading;
        reading.ignores(Ignore::Escapes) || !reading.skipped.is_empty()
    }

    /// A search for `patterns` in the passages that the person's own conditions allow.
    pub fn probe(&self, patterns: Compiled, detail: Detail) -> Criteria {
        let mut conditions = self.criteria.conditions.clone();
        for (kind, _) in conditions.iter_mut().filter(|(kind, _)| *kind == Condition::Also) {
            *kind = Condition::Required;
        }
        Criteria {
            patterns,
            conditions,
            is_per_pattern: false,
            is_inverted: false,
            splits_sequences: false,
            max_count: None,
            stops_at_gap: false,
            context: Context::default(),
            detail,
            counts_lines: self.suggests(),
            has_costs: false,
            ..self.criteria.clone()
        }
    }
}

pub fn count_letters(text: &str) -> usize {
    text.chars().filter(|ch| ch.is_alphabetic()).count()
}
