//! The passes of a search that falls back: exact, then a survey of what is near, then the likeliest.

use std::sync::atomic::Ordering::Relaxed;

use bstr::ByteSlice;

use super::options::{Context, Detail, Options, Records};
use super::pass::{Inputs, Totals};
use super::query::Query;
use super::run::{Delivery, Run, Setting};
use crate::input::{Error, Origin};
use crate::matcher::Compiled;
use crate::pattern::{Budget, Case, Syntax};
use crate::rank::{Ceiling, Exact, Ranked, Stage, Survey};
use crate::results::{Notice, NoticeKind, Sink, Summary};
use crate::sync::lock;
use crate::text::reading::{Accents, Ignore};

/// The most spellings that a notice names.
const MOST_NAMED: usize = 5;

pub fn search(run: &mut Run, options: &Options, sink: &mut dyn Sink) -> Result<Summary, Error> {
    let (totals, options) = (&Totals::default(), &Options { ranking: None, ..options.clone() });
    let patterns = options.patterns.with(|it| it.budget = Budget::Cost(0))?;
    let query = &Query::new(&Options { patterns, ..options.clone() })?;
    let (ceiling, mut exact) = (&Ceiling::default(), Exact::new(&totals.has_matched));
    let setting = Setting { query, totals, ceiling, only: None, delivery: Delivery::ByInput };
    run.pass(setting, &mut Ranked { stage: &mut exact, sink });
    if !totals.has_matched.load(Relaxed) && !run.cancel.has_stopped_reading() {
        let mut listed = std::mem::take(&mut *lock(&totals.listed));
        // Where the order is free, the directories need not be read again.
        if matches!(run.inputs, Inputs::Walk(walk) if walk.order.is_none())
            && listed.iter().all(|input| input.origin() == Origin::Walked)
        {
            listed.sort_unstable_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
            run.inputs = Inputs::Listed(listed);
        }
        for (patterns, has_spellings) in attempts(options) {
            if attempt(run, options, patterns, has_spellings, sink)? {
                return Ok(totals.summary());
            }
        }
    }
    exact.finish(sink).map(|()| totals.summary())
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

/// Reports the closest that `patterns` find. Returns whether they find anything.
fn attempt(
    run: &mut Run,
    options: &Options,
    patterns: Compiled,
    has_spellings: bool,
    sink: &mut dyn Sink,
) -> Result<bool, Error> {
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
    let (totals, ceiling) = (&Totals::default(), &Ceiling::default());
    let setting = Setting { query, totals, ceiling, only: None, delivery: Delivery::AsFound };
    run.pass(setting, &mut Ranked { stage: &mut survey, sink });

    let (Some(lowest), likeliest) = (survey.lowest_cost(), survey.likeliest()) else {
        return Ok(false);
    };
    let is_spelt = has_spellings && likeliest.spellings.iter().all(|(_, text)| !text.is_empty());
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
    let only =
        (is_spelt && !near.is_inverted && !near.context.is_endless).then_some(&likeliest.inputs);
    run.pass(Setting { query: &query, only, delivery: Delivery::ByInput, ..setting }, sink);
    sink.notice(&Notice::new(
        NoticeKind::FoundInstead,
        None,
        format!("no exact match; found {found} instead"),
    ));
    Ok(true)
}
