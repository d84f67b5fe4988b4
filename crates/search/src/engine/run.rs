//! Starts a pass: hands the inputs to the threads, and puts any ranking in front of the sink.

use std::io::Read;
use std::sync::{Mutex, OnceLock};

use neargrep_input::{
    EncodingHints, Error, ErrorInternals, ErrorKind, FileSelection, Input, InputInternals, Opener,
    Order, Origin, Preprocessor, Replay, Source, Visitor, Walk, WalkInternals, Walker,
    thread_count, visit_in_order,
};
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::Syntax;
use neargrep_matcher::text::reading::Accents;

use super::aggregate::Aggregator;
use super::census::FieldCensus;
use super::matching_files::MatchingFiles;
use super::scope::{Everything, FileSet, OnlyFiles, Scope};
use super::sequencer::Sequencer;
use super::settings::{Settings, Unpack};
use super::shared::{PassState, Totals};
use super::worker::InputWorker;
use crate::query::{Detail, Query, RankBy, Reporting};
use crate::rank::{Best, Likely, Stage, StagedSink, TimeOrder, Top};
use crate::results::{Notice, NoticeKind, Sink};
use crate::select::{CostCeiling, QueryPlan, Retention};

/// The inputs of a search.
pub enum SearchInputs<'a> {
    Slice(&'a [u8]),
    /// A stream. It is `None` once the first pass has taken it; later passes read the [`Replay`].
    Reader(Option<Box<dyn Read + Send + 'a>>),
    Walk(&'a Walk),
    /// Files that an earlier pass over a walk has found. See [`Engine::narrow_to`].
    Listed(Vec<Input>),
}

/// A set of inputs and the settings for reading them, ready for any number of passes.
pub struct Engine<'a> {
    inputs: SearchInputs<'a>,
    pub settings: &'a Settings,
    pub threads: usize,
    /// The directory walk that produced the inputs, or `None` for a stream or a slice.
    pub walk: Option<&'a Walk>,
    /// The globs and file types that choose among files and among the members of archives.
    selection: FileSelection,
    /// Like `selection`, but also lets archives through if the walk is to look inside them.
    walk_selection: FileSelection,
    /// Whether the file that standard output is written to must not be searched.
    skips_stdout: bool,
    preprocessor: Option<Preprocessor>,
    /// The store that keeps streams for later passes, or `None` if there is only one pass.
    replay: Option<&'a Replay>,
    /// Whether the first pass has started.
    has_run: bool,
    /// The fields that the passes have seen. It is `None` until a pass reads fields.
    census: Option<FieldCensus>,
    /// The only files that later passes search, or `None` for all. See [`PassJob::only`].
    pub admitted: Option<FileSet>,
}

/// The description of one pass.
#[derive(Clone, Copy)]
pub struct PassJob<'a> {
    pub plan: &'a QueryPlan,
    pub scope: &'a dyn Scope,
    /// The only files to search, which an earlier pass has found, or `None` for all. The others are
    /// reported as empty.
    pub only: Option<&'a FileSet>,
    pub aggregator: Option<&'a dyn Aggregator>,
    /// The counters to which the pass adds its inputs, bytes and time.
    pub totals: &'a Totals,
    /// The order of the results. It is ignored if the query has a ranking, which chooses its own.
    pub delivery: Delivery,
}

/// The order in which the sink of a pass needs its results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    /// Results are delivered at once, so those of different inputs may be interleaved.
    AsFound,
    /// One input is delivered after another, in the order of the walk if the walk is sorted.
    ByInput,
    /// Like `ByInput`, but an unsorted walk is sorted by path, so that every run has the same
    /// order.
    Repeatable,
}

impl<'a> PassJob<'a> {
    /// Returns a job with no aggregator, whose results are delivered input by input.
    pub fn new(plan: &'a QueryPlan, scope: &'a dyn Scope, totals: &'a Totals) -> Self {
        Self { plan, scope, only: None, aggregator: None, totals, delivery: Delivery::ByInput }
    }
}

impl<'a> Engine<'a> {
    /// Fails if the line limit is 0, or if a glob or a file type is invalid.
    pub fn new(
        settings: &'a Settings,
        inputs: SearchInputs<'a>,
        replay: Option<&'a Replay>,
    ) -> Result<Self, Error> {
        if settings.line_limit == 0 {
            return Err(Error::new(ErrorKind::Options, "no line would fit a limit of 0 bytes"));
        }
        let walk = if let SearchInputs::Walk(walk) = inputs { Some(walk) } else { None };
        let selection = match walk {
            Some(walk) => walk.rules().compile()?,
            None => FileSelection::everything(),
        };
        let opens_archives =
            cfg!(feature = "documents") && settings.unpack_walked == Unpack::Everything;
        let walk_selection = match walk {
            Some(walk) if opens_archives => walk.rules().with_archives().compile()?,
            _ => selection.clone(),
        };
        let preprocessor = match &settings.preprocessor {
            Some((program, globs)) => Some(Preprocessor::new(program, globs)?),
            None => None,
        };
        Ok(Self {
            inputs,
            walk,
            settings,
            threads: thread_count(settings.threads),
            selection,
            walk_selection,
            skips_stdout: walk.is_some_and(|walk| walk.skips_stdout()),
            preprocessor,
            replay,
            has_run: false,
            census: None,
            admitted: None,
        })
    }

    /// Returns whether the inputs come from a walk that names only folders.
    fn walks_only_folders(&self) -> bool {
        self.walk.is_some_and(|walk| walk.paths().iter().all(|path| path != "-" && path.is_dir()))
    }

    /// Makes later passes search only `inputs`, which saves reading the folders again. Does nothing
    /// if the walk is sorted, or if one of the inputs was not found in a folder.
    pub fn narrow_to(&mut self, inputs: Vec<Input>) {
        if let Some(inputs) = self.in_place_of_walk(inputs) {
            self.inputs = SearchInputs::Listed(inputs);
        }
    }

    /// Returns `inputs` in the order in which to search them, or `None` if they cannot stand in for
    /// the walk that found them.
    fn in_place_of_walk(&self, mut inputs: Vec<Input>) -> Option<Vec<Input>> {
        let is_unordered = self.walk.is_some_and(|walk| !walk.is_sorted());
        if !is_unordered || inputs.iter().any(|input| input.origin() != Origin::Walked) {
            return None;
        }
        inputs.sort_unstable_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()));
        Some(inputs)
    }

    /// Returns whether the inputs may be more than one file or stream.
    pub fn has_many_inputs(&self) -> bool {
        self.walk.is_some_and(|walk| !matches!(walk.paths(), [path] if !path.is_dir()))
    }

    /// Returns an error for each field that the query names and no record has had.
    pub fn missing_fields(&self) -> Vec<Error> {
        self.census.as_ref().map(FieldCensus::errors).unwrap_or_default()
    }

    /// Runs one pass, through the stages that its ranking and its order call for.
    ///
    /// This fails only if a stage cannot store its results. Errors about inputs go to the sink.
    pub fn run(&mut self, job: PassJob, sink: &mut dyn Sink) -> Result<(), Error> {
        if !job.plan.selects_for_conditions() {
            return self.run_in_order(job, sink);
        }
        // The lines of the conditions are selected only in a file where the main patterns match.
        let query =
            Query { condition: job.plan.query.condition.without_hits(), ..job.plan.query.clone() };
        let plan = &QueryPlan::new(&query, &Reporting::of_counts())?;
        let totals = &Totals::default();
        let first = PassJob { only: job.only, ..PassJob::new(plan, &Everything, totals) };
        let files = self.matching_files(first, sink)?.with_match;
        self.run_in_order(PassJob { only: Some(&files), ..job }, sink)
    }

    /// Runs one pass, and returns the files in which it selects anything and those in which it does
    /// not. `sink` gets only the progress, the notices and the errors.
    pub fn matching_files(
        &mut self,
        job: PassJob,
        sink: &mut dyn Sink,
    ) -> Result<MatchingFiles, Error> {
        let mut files = MatchingFiles::default();
        let job = PassJob { delivery: Delivery::AsFound, ..job };
        self.run_in_order(job, &mut StagedSink { stage: &mut files, sink })?;
        Ok(files)
    }

    fn run_in_order(&mut self, job: PassJob, sink: &mut dyn Sink) -> Result<(), Error> {
        let Reporting { sorts_by_time, detail, .. } = job.plan.reporting;
        if !sorts_by_time || detail < Detail::Passages {
            return self.run_ranked(job, sink);
        }
        let stage = &mut TimeOrder::default();
        self.run_ranked(
            PassJob { delivery: Delivery::Repeatable, ..job },
            &mut StagedSink { stage, sink },
        )?;
        stage.finish(sink)
    }

    fn run_ranked(&mut self, job: PassJob, sink: &mut dyn Sink) -> Result<(), Error> {
        let plan = job.plan;
        let query = &plan.query;
        let ceiling =
            &CostCeiling::new(if query.is_per_pattern { query.patterns.len() } else { 0 });
        let (mut stage, delivery): (Box<dyn Stage>, _) = match query.ranking {
            Some(RankBy::Likeliest(limit)) => {
                (Box::new(Likely::new(plan, limit, ceiling)), Delivery::Repeatable)
            }
            Some(RankBy::Best) if plan.keeps_only_best() => {
                (Box::new(Best::default()), Delivery::Repeatable)
            }
            Some(RankBy::Best) => {
                (Box::new(Top::new(Retention::Best, query.max_count, ceiling)), Delivery::AsFound)
            }
            Some(RankBy::Top(count)) => {
                (Box::new(Top::new(Retention::Top(count), None, ceiling)), Delivery::AsFound)
            }
            None => {
                self.run_pass(job, ceiling, sink);
                return Ok(());
            }
        };
        self.run_pass(
            PassJob { delivery, ..job },
            ceiling,
            &mut StagedSink { stage: &mut *stage, sink },
        );
        stage.finish(sink)
    }

    /// Searches all the inputs once, and hands the results straight to `sink`.
    fn run_pass(&mut self, job: PassJob, ceiling: &CostCeiling, sink: &mut dyn Sink) {
        let PassJob { plan, scope, only, aggregator, totals, delivery } = job;
        if std::mem::replace(&mut self.has_run, true)
            && let Some(replay) = self.replay
        {
            replay.start_later_pass();
        }
        if plan.query.max_count == Some(0) {
            return;
        }
        if plan.query.reads_fields() && self.census.is_none() {
            self.census = Some(FieldCensus::new(plan.query.field_names()));
        }
        let reader =
            if let SearchInputs::Reader(reader) = &mut self.inputs { reader.take() } else { None };
        let only = only.or(self.admitted.as_ref());
        let narrowed = only.map(|files| OnlyFiles { files, inner: scope });
        let scope = narrowed.as_ref().map_or(scope, |narrowed| narrowed);
        let listed = match only {
            Some(files) if self.settings.omits_empty_inputs && self.walks_only_folders() => {
                self.in_place_of_walk(files.iter().cloned().collect())
            }
            _ => None,
        };
        let cancel = &self.settings.cancel;
        let opener = Opener {
            cancel,
            preprocessor: self.preprocessor.as_ref(),
            skips_stdout: self.skips_stdout,
            replay: self.replay,
        };
        let document_plan = &OnceLock::new();
        let sought = &sought(&plan.query);
        let sequencer = Sequencer::new(sink, delivery != Delivery::AsFound, cancel);
        let pass = PassState {
            plan,
            document_plan,
            sought,
            settings: self.settings,
            opener,
            selection: &self.selection,
            scope,
            aggregator,
            ceiling,
            totals,
            census: self.census.as_ref(),
            threads: self.threads,
            helpers: Mutex::default(),
        };
        let worker = || InputWorker::new(&pass, sequencer.turn());
        let default_label =
            if let SearchInputs::Slice(_) = self.inputs { "<slice>" } else { "<reader>" };
        let stream =
            Input::new(self.settings.label.clone().unwrap_or(default_label.into()), Origin::Reader);
        let is_left_out = only.is_some_and(|files| !files.contains(&stream));
        match &self.inputs {
            _ if let Some(inputs) = listed => {
                visit_in_order(inputs.into_iter(), self.threads, &worker)
            }
            SearchInputs::Slice(_) | SearchInputs::Reader(_) if is_left_out => {
                _ = worker().visit(stream)
            }
            SearchInputs::Slice(bytes) => worker().search(&stream, Ok(Source::ready(*bytes))),
            SearchInputs::Reader(_) => {
                let source = match reader {
                    Some(reader) => opener.kept(&stream, Source::live(reader, cancel)),
                    None => opener.open(&stream),
                };
                worker().search(&stream, source);
            }
            SearchInputs::Walk(walk) if delivery == Delivery::Repeatable && !walk.is_sorted() => {
                self.run_walk(
                    &(*walk).clone().order(Order::Path).reverse(false),
                    scope,
                    &sequencer,
                    worker,
                );
            }
            SearchInputs::Walk(walk) => self.run_walk(walk, scope, &sequencer, worker),
            SearchInputs::Listed(inputs) => {
                visit_in_order(inputs.iter().cloned(), self.threads, &worker)
            }
        }
    }

    /// Walks the folders, and gives the files to one visitor on each thread.
    fn run_walk<V: Visitor>(
        &self,
        walk: &Walk,
        scope: &dyn Scope,
        sequencer: &Sequencer,
        visitor: impl Fn() -> V + Sync,
    ) {
        let on_bad_rule = |why| {
            let notice = Notice::new(NoticeKind::IgnoreFile, None, why);
            sequencer.out_of_turn(|sink| sink.notice(&notice));
        };
        let walker = Walker {
            walk,
            selection: &self.walk_selection,
            threads: self.threads,
            cancel: &self.settings.cancel,
            on_error: &|error| sequencer.out_of_turn(|sink| _ = sink.error(error)),
            on_bad_rule: &on_bad_rule,
            pruner: scope.pruner(),
        };
        walker.run(visitor);
    }
}

/// Returns what the query's patterns reveal about the likely encoding of the inputs.
fn sought(query: &Query) -> EncodingHints {
    let has_wide_classes = |patterns: &Compiled| {
        let is_regex = patterns.options.syntax == Syntax::Regex;
        patterns.options.reading.accents == Accents::Ignored
            || !patterns.options.reading.same.concat().is_ascii()
            || is_regex && patterns.sources.iter().any(|source| source.contains('\\'))
    };
    let all = query.all_patterns();
    let sources = all.iter().flat_map(|patterns| patterns.sources.iter());
    EncodingHints::new(sources.map(String::as_str), all.iter().copied().any(has_wide_classes))
}
