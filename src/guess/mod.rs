//! The passes of a search that falls back: exact, then a survey of what is near, then the likeliest.

mod survey;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use bstr::ByteSlice;
use foldhash::{HashMap, HashSet};

use crate::engine::{Delivery, Engine, Everything, Extent, Inputs, Job, Scope, Totals};
use crate::input::{Error, Input, Origin, Replay};
use crate::matcher::Compiled;
use crate::pattern::{Boundary, Budget, Case, PatternId, Syntax};
use crate::rank::{Ranked, Stage};
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::{Context, Criteria, Detail, Query, Ranking, Review, Reviewer};
use crate::sync::lock;
use crate::text::reading::{Accents, Ignore};
use crate::text::words;
use survey::{Exact, Survey};

/// The most spellings that a notice names.
const MOST_NAMED: usize = 5;

/// Lists the inputs of the exact pass, for as long as nothing has matched.
struct Watch<'a> {
    replay: &'a Replay,
    has_matched: AtomicBool,
    listed: Mutex<Vec<Input>>,
}

impl Scope for Watch<'_> {
    fn extent(&self, input: &Input) -> Extent {
        if !self.has_matched.load(Relaxed) {
            lock(&self.listed).push(input.clone());
        }
        Extent::Whole
    }

    fn note_match(&self) {
        if !self.has_matched.swap(true, Relaxed) {
            self.replay.give_up();
        }
    }
}

impl Scope for HashSet<Input> {
    fn extent(&self, input: &Input) -> Extent {
        if self.contains(input) { Extent::Whole } else { Extent::Nothing { bytes: 0 } }
    }
}

/// Keeps the hits that have the chosen spelling of their pattern.
struct Chosen {
    spellings: HashMap<PatternId, Box<[u8]>>,
    is_bounded: bool,
}

impl Review for Chosen {
    fn reviewer(&self) -> Reviewer<'_> {
        Box::new(|text, hit| {
            let word = &text[words::around(text, hit.span())];
            self.spellings.get(&hit.pattern).is_some_and(|spelling| {
                if self.is_bounded { *word == **spelling } else { word.contains_str(spelling) }
            })
        })
    }
}

/// `totals` are those of the first pass.
pub fn search(
    engine: &mut Engine,
    given: &Criteria,
    replay: &Replay,
    totals: &Totals,
    sink: &mut dyn Sink,
) -> Result<(), Error> {
    let options = &Criteria { ranking: None, ..given.clone() };
    let watch = Watch { replay, has_matched: false.into(), listed: Mutex::default() };
    let mut exact = Exact::new(&watch.has_matched);
    let mut first_totals = Some(totals);
    if given.ranking == Some(Ranking::Fallback) {
        let patterns = options.patterns.with(|it| it.budget = Budget::Cost(0))?;
        let query = &Query::new(&Criteria { patterns, ..options.clone() })?;
        engine.run(Job::new(query, &watch, totals), &mut Ranked { stage: &mut exact, sink })?;
        first_totals = None;
        keep_list(engine, std::mem::take(&mut *lock(&watch.listed)));
    }
    let options = &Criteria {
        patterns: options.patterns.as_literals().unwrap_or(options.patterns.clone()),
        ..options.clone()
    };
    for (patterns, has_spellings) in attempts(options) {
        if watch.has_matched.load(Relaxed) || engine.settings.cancel.has_stopped_reading() {
            break;
        }
        let own_totals = Totals::default();
        let attempt =
            Attempt { patterns, has_spellings, totals: first_totals.take().unwrap_or(&own_totals) };
        if attempt.run(engine, options, sink)? {
            return Ok(());
        }
    }
    exact.finish(sink)
}

/// Where the order of a walk is free, later passes need not read its directories again.
fn keep_list(engine: &mut Engine, mut listed: Vec<Input>) {
    if matches!(engine.inputs, Inputs::Walk(walk) if walk.order.is_none())
        && listed.iter().all(|input| input.origin() == Origin::Walked)
    {
        listed.sort_unstable_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
        engine.inputs = Inputs::Listed(listed);
    }
}

/// Looser forms of the patterns, in the order in which they are tried, each with whether its matches
/// are spellings of which one was meant.
fn attempts(options: &Criteria) -> impl Iterator<Item = (Compiled, bool)> {
    let given = &options.patterns;
    let is_text = !options.is_dna();
    let loose = |ignored: Option<Ignore>| {
        let loosened = given.with(|it| {
            it.case = Case::Insensitive;
            it.reading.accents = Accents::Ignored;
            it.reading.ignored.extend([Ignore::Typography].into_iter().chain(ignored));
        });
        loosened.ok().filter(|_| is_text)
    };
    let names =
        loose(Some(Ignore::Separators)).or_else(|| loose(None)).unwrap_or_else(|| given.clone());
    let has_digits =
        given.sources.iter().any(|source| source.contains(|ch: char| ch.is_ascii_digit()));
    let numbers = has_digits.then(|| loose(Some(Ignore::Numbers))).flatten();
    let has_spellings = is_text && given.options.syntax == Syntax::Literal && !options.is_any_order;
    [(names, has_spellings)].into_iter().chain(numbers.map(|numbers| (numbers, false)))
}

struct Attempt<'a> {
    patterns: Compiled,
    has_spellings: bool,
    totals: &'a Totals,
}

impl Attempt<'_> {
    /// Reports the closest that the patterns find. Returns whether they find anything.
    fn run(
        self,
        engine: &mut Engine,
        options: &Criteria,
        sink: &mut dyn Sink,
    ) -> Result<bool, Error> {
        let Self { patterns, has_spellings, totals } = self;
        let mut near = Criteria { patterns, ..options.clone() };
        let mut survey = Survey::new(&options.patterns);
        let query = &Query::new(&Criteria {
            detail: Detail::Spans,
            context: Context::default(),
            max_count: None,
            is_inverted: false,
            is_per_pattern: false,
            counts_lines: false,
            has_costs: false,
            ..near.clone()
        })?;
        let job = Job { delivery: Delivery::AsFound, ..Job::new(query, &Everything, totals) };
        engine.run(job, &mut Ranked { stage: &mut survey, sink })?;

        let (Some(lowest), likeliest) = (survey.lowest_cost(), survey.likeliest()) else {
            return Ok(false);
        };
        let is_spelt =
            has_spellings && likeliest.spellings.iter().all(|(_, text)| !text.is_empty());
        let found = if is_spelt {
            let named = likeliest
                .spellings
                .iter()
                .take(MOST_NAMED)
                .map(|(_, text)| format!("{:?}", text.as_bstr()));
            named.collect::<Vec<_>>().join(", ")
                + if likeliest.spellings.len() > MOST_NAMED { " and more" } else { "" }
        } else {
            if !near.is_any_order {
                near.patterns = near.patterns.with(|it| it.budget = Budget::Cost(lowest))?;
            }
            "the closest lines".into()
        };
        if is_spelt {
            let is_bounded = near.patterns.options.boundary != Boundary::Anywhere;
            let spellings = likeliest.spellings.into_iter().collect();
            near.review = Some(Arc::new(Chosen { spellings, is_bounded }));
        }
        let is_narrowed = is_spelt && !near.is_inverted && !near.context.is_endless;
        let scope: &dyn Scope = if is_narrowed { &likeliest.inputs } else { &Everything };
        engine.run(Job::new(&Query::new(&near)?, scope, &Totals::default()), sink)?;
        sink.notice(&Notice::new(
            NoticeKind::FoundInstead,
            None,
            format!("no exact match; found {found} instead"),
        ));
        Ok(true)
    }
}
