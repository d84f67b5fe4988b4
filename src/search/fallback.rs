//! The passes of a search that falls back: exact, then a survey of what is near, then the likeliest.

use std::sync::atomic::Ordering::Relaxed;

use bstr::ByteSlice;

use super::options::{Context, Detail, Options, Ranking, Records};
use super::pass::{Inputs, Totals};
use super::query::Query;
use super::run::{Delivery, Run, Setting};
use crate::input::{Error, Origin};
use crate::matcher::Compiled;
use crate::pattern::{Budget, Case, Syntax};
use crate::rank::{Ceiling, Exact, Ranked, Stage, Survey};
use crate::results::{Notice, NoticeKind, Sink};
use crate::sync::lock;
use crate::text::reading::{Accents, Ignore};

/// The most spellings that a notice names.
const MOST_NAMED: usize = 5;

/// `totals` are those of the first pass.
pub fn search(
    run: &mut Run,
    given: &Options,
    totals: &Totals,
    sink: &mut dyn Sink,
) -> Result<(), Error> {
    let options = &Options { ranking: None, ..given.clone() };
    let (mut exact, mut first_totals) = (Exact::new(&totals.has_matched), Some(totals));
    if given.ranking == Some(Ranking::Fallback) {
        let patterns = options.patterns.with(|it| it.budget = Budget::Cost(0))?;
        let (query, ceiling) =
            (&Query::new(&Options { patterns, ..options.clone() })?, &Ceiling::default());
        let setting = Setting {
            query,
            totals,
            ceiling,
            only: None,
            delivery: Delivery::ByInput,
            is_exact: true,
        };
        run.pass(setting, &mut Ranked { stage: &mut exact, sink });
        first_totals = None;
        keep_list(run, totals);
    }
    let options = &Options {
        patterns: options.patterns.as_literals().unwrap_or(options.patterns.clone()),
        ..options.clone()
    };
    for (patterns, has_spellings) in attempts(options) {
        if totals.has_matched.load(Relaxed) || run.cancel.has_stopped_reading() {
            break;
        }
        let own_totals = Totals::default();
        let attempt =
            Attempt { patterns, has_spellings, totals: first_totals.take().unwrap_or(&own_totals) };
        if attempt.run(run, options, sink)? {
            return Ok(());
        }
    }
    exact.finish(sink)
}

/// Where the order of a walk is free, later passes need not read its directories again.
fn keep_list(run: &mut Run, totals: &Totals) {
    let mut listed = std::mem::take(&mut *lock(&totals.listed));
    if matches!(run.inputs, Inputs::Walk(walk) if walk.order.is_none())
        && listed.iter().all(|input| input.origin() == Origin::Walked)
    {
        listed.sort_unstable_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
        run.inputs = Inputs::Listed(listed);
    }
}

/// Looser forms of the patterns, in the order in which they are tried, each with whether its matches
/// are spellings of which one was meant.
fn attempts(options: &Options) -> impl Iterator<Item = (Compiled, bool)> {
    let (given, is_text) = (&options.patterns, !matches!(options.records, Records::Sequences(_)));
    let loose = |ignored: Option<Ignore>| {
        let loosened = given.with(|it| {
            (it.case, it.reading.accents) = (Case::Insensitive, Accents::Ignored);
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
    fn run(self, run: &mut Run, options: &Options, sink: &mut dyn Sink) -> Result<bool, Error> {
        let Self { patterns, has_spellings, totals } = self;
        let (mut near, mut survey) =
            (Options { patterns, ..options.clone() }, Survey::new(&options.patterns));
        let query = &Query::new(&Options {
            detail: Detail::Spans,
            context: Context::default(),
            max_count: None,
            required: near.required.iter().chain(&near.also).cloned().collect(),
            also: Vec::new(),
            is_inverted: false,
            is_per_pattern: false,
            counts_lines: false,
            has_costs: false,
            ..near.clone()
        })?;
        let ceiling = &Ceiling::default();
        let setting = Setting {
            query,
            totals,
            ceiling,
            only: None,
            delivery: Delivery::AsFound,
            is_exact: false,
        };
        run.pass(setting, &mut Ranked { stage: &mut survey, sink });
        keep_list(run, totals);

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
        let mut query = Query::new(&near)?;
        query.hit_filter.spellings = is_spelt.then(|| likeliest.spellings.into_iter().collect());
        let only = (is_spelt && !near.is_inverted && !near.context.is_endless)
            .then_some(&likeliest.inputs);
        let totals = &Totals::default();
        run.pass(
            Setting { query: &query, totals, only, delivery: Delivery::ByInput, ..setting },
            sink,
        );
        sink.notice(&Notice::new(
            NoticeKind::FoundInstead,
            None,
            format!("no exact match; found {found} instead"),
        ));
        Ok(true)
    }
}
