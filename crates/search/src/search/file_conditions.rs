//! The first passes of a search whose conditions are on whole files.

use neargrep_input::Error;
use neargrep_matcher::pattern::Budget;

use crate::engine::{Engine, Everything, FileSet, PassJob, Settings, Totals};
use crate::index::{IndexScope, IndexView, ReadBy};
use crate::query::{Query, Reporting};
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::QueryPlan;

/// Narrows the later passes of `engine` to the files that satisfy the conditions of `query` on whole
/// files. Each condition takes one pass over the files that are left, and the first adds to `totals`.
pub fn admit_files(
    query: &Query,
    engine: &mut Engine,
    view: Option<&IndexView>,
    totals: &Totals,
    sink: &mut dyn Sink,
) -> Result<(), Error> {
    let mut conditions = query.condition.on_files();
    // A pattern that has to match rules out more files than one that must not, so it comes first.
    conditions.sort_by_key(|&(_, must_match)| !must_match);
    for (patterns, must_match) in conditions {
        let own = Query {
            records: query.records.clone(),
            restriction: query.restriction.clone(),
            ..Query::new(patterns.clone())
        };
        let plan = &QueryPlan::new(&own, &Reporting::of_counts())?;
        let omits_empty_inputs = must_match && engine.settings.omits_empty_inputs;
        let settings = &Settings { omits_empty_inputs, ..engine.settings.clone() };
        let scope = &IndexScope::new(engine.walk, plan, settings, view, ReadBy::Engine);
        let later_totals = &Totals::default();
        let totals = if engine.admitted.is_none() { totals } else { later_totals };
        let files = engine.matching_files(PassJob::new(plan, scope, totals), sink)?;
        if !must_match {
            note_near_exclusions(&own, &files.with_match, engine, sink)?;
        }
        let mut admitted = if must_match { files.with_match } else { files.without_match };
        if let Some(earlier) = &engine.admitted {
            admitted.retain(|file| earlier.contains(file));
        }
        engine.admitted = Some(admitted);
    }
    Ok(())
}

/// Tells `sink` if any of the `excluded` files has only a near match of `query`. A whole file is much
/// likelier than a line to have one by chance, as `mutex_lock` is one of `mutex_unlock`.
fn note_near_exclusions(
    query: &Query,
    excluded: &FileSet,
    engine: &mut Engine,
    sink: &mut dyn Sink,
) -> Result<(), Error> {
    if query.patterns.highest_budget() == 0 || excluded.is_empty() {
        return Ok(());
    }
    let patterns = query.patterns.with(|options| options.budget = Budget::Cost(0))?;
    let plan = &QueryPlan::new(&Query { patterns, ..query.clone() }, &Reporting::of_counts())?;
    let totals = &Totals::default();
    let job = PassJob { only: Some(excluded), ..PassJob::new(plan, &Everything, totals) };
    let exact = engine.matching_files(job, sink)?.with_match;
    if let Some(first) = excluded.difference(&exact).min() {
        let count = excluded.difference(&exact).count();
        let patterns = query.patterns.sources.join(" or ");
        let message = format!(
            "files that are left out for only a near match of {patterns}: {count}, such as {first}"
        );
        sink.notice(&Notice::new(NoticeKind::NearExclusion, None, message));
    }
    Ok(())
}
