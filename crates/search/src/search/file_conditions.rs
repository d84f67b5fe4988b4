//! The first passes of a search whose conditions are on whole files.

use neargrep_input::Error;

use crate::engine::{Engine, PassJob, Settings, Totals};
use crate::index::{IndexScope, IndexView, ReadBy};
use crate::query::{Query, Reporting};
use crate::results::Sink;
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
        let mut admitted = if must_match { files.with_match } else { files.without_match };
        if let Some(earlier) = &engine.admitted {
            admitted.retain(|file| earlier.contains(file));
        }
        engine.admitted = Some(admitted);
    }
    Ok(())
}
