//! A pass over the inputs, on threads and through a ranking.

use std::sync::OnceLock;

use foldhash::HashSet;

use super::options::{Options, Ranking, Unpack};
use super::pass::{Inputs, Pass, Totals};
use super::query::Query;
use super::sequencer::Sequencer;
use super::worker::Worker;
use crate::cancel::Cancel;
use crate::input::{
    Error, FileSelection, Input, Opener, Order, Origin, Preprocessor, Replay, Source, Visitor,
    Walk, Walker, thread_count, visit_in_order,
};
use crate::rank::{Best, Ceiling, Likely, Ranked, Stage, Top};
use crate::results::{Notice, NoticeKind, Sink};

/// What the passes of a search share.
pub struct Run<'a> {
    pub inputs: Inputs<'a>,
    /// The rules for files, and the same with archives let through.
    selection: FileSelection,
    walk_selection: FileSelection,
    skips_stdout: bool,
    preprocessor: Option<Preprocessor>,
    replay: Option<Replay>,
    pub threads: usize,
    pub cancel: &'a Cancel,
}

/// How one pass goes.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub query: &'a Query,
    pub totals: &'a Totals,
    pub ceiling: &'a Ceiling,
    /// If set, the other inputs are known to have no match.
    pub only: Option<&'a HashSet<Input>>,
    pub delivery: Delivery,
    /// Whether a match makes further passes needless.
    pub is_exact: bool,
}

/// In what order the sink of a pass needs its results.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    AsFound,
    /// One input after another, in the order that was asked for, if one was.
    ByInput,
    /// The same, and in the order of their paths if none was.
    Repeatable,
}

impl<'a> Run<'a> {
    pub fn new(options: &'a Options, inputs: Inputs<'a>) -> Result<Self, Error> {
        let walk = if let Inputs::Walk(walk) = inputs { Some(walk) } else { None };
        let selection =
            walk.map_or(Ok(FileSelection::everything()), |walk| walk.rules.compile())?;
        let opens_archives =
            cfg!(feature = "documents") && options.unpack_walked == Unpack::Everything;
        let with_archives =
            walk.filter(|_| opens_archives).map(|walk| walk.rules.with_archives().compile());
        Ok(Self {
            inputs,
            walk_selection: with_archives.unwrap_or_else(|| Ok(selection.clone()))?,
            selection,
            skips_stdout: walk.is_some_and(|walk| walk.skips_stdout),
            preprocessor: options
                .preprocessor
                .as_ref()
                .map(|(program, globs)| Preprocessor::new(program, globs))
                .transpose()?,
            replay: options.takes_several_passes().then(Replay::default),
            threads: thread_count(options.threads),
            cancel: &options.cancel,
        })
    }

    fn walk<V: Visitor>(&self, walk: &Walk, sequencer: &Sequencer, visitor: impl Fn() -> V + Sync) {
        let walker = Walker {
            walk,
            selection: &self.walk_selection,
            threads: self.threads,
            cancel: self.cancel,
            on_error: &|error| sequencer.out_of_turn(|sink| _ = sink.error(error)),
            on_bad_rule: &|why| {
                sequencer.out_of_turn(|sink| {
                    sink.notice(&Notice::new(NoticeKind::IgnoreFile, None, why))
                })
            },
        };
        walker.run(visitor);
    }

    /// One pass, through the stage that the query's ranking calls for.
    pub fn ranked(
        &mut self,
        query: &Query,
        totals: &Totals,
        sink: &mut dyn Sink,
    ) -> Result<(), Error> {
        let (options, ceiling) = (&query.options, &Ceiling::default());
        let setting =
            |delivery| Setting { query, totals, ceiling, only: None, delivery, is_exact: false };
        let (mut stage, delivery): (Box<dyn Stage>, _) = match (options.ranking, query.keep) {
            (Some(Ranking::Likeliest(limit)), keep) => {
                let likely =
                    Likely::new(&options.patterns, !options.is_any_order, limit, keep, ceiling);
                (Box::new(likely), Delivery::Repeatable)
            }
            _ if query.has_levels() => (Box::new(Best::default()), Delivery::Repeatable),
            (_, Some(keep)) => (Box::new(Top::new(keep, ceiling)), Delivery::AsFound),
            (_, None) => {
                self.pass(setting(Delivery::ByInput), sink);
                return Ok(());
            }
        };
        self.pass(setting(delivery), &mut Ranked { stage: &mut *stage, sink });
        stage.finish(sink)
    }

    pub fn pass(&mut self, setting: Setting, sink: &mut dyn Sink) {
        let Setting { query, totals, ceiling, only, delivery, is_exact } = setting;
        if query.options.max_count == Some(0) {
            return;
        }
        let reader =
            if let Inputs::Reader(reader) = &mut self.inputs { reader.take() } else { None };
        let (cancel, for_documents) = (self.cancel, OnceLock::new());
        let (preprocessor, replay) = (self.preprocessor.as_ref(), self.replay.as_ref());
        let opener = Opener { cancel, preprocessor, skips_stdout: self.skips_stdout, replay };
        let sequencer = Sequencer::new(sink, delivery != Delivery::AsFound, cancel);
        let (selection, threads, for_documents) = (&self.selection, self.threads, &for_documents);
        let pass = Pass {
            query,
            for_documents,
            opener,
            selection,
            ceiling,
            totals,
            only,
            is_exact,
            threads,
            helpers: <_>::default(),
        };
        let worker = || Worker::new(&pass, sequencer.turn());
        let label = |default: &str| {
            Input::new(query.options.label.clone().unwrap_or(default.into()), Origin::Reader)
        };
        match &self.inputs {
            Inputs::Slice(bytes) => worker().search(&label("<slice>"), Ok(Source::ready(*bytes))),
            Inputs::Reader(_) => {
                let input = label("<reader>");
                let first =
                    reader.map(|reader| Ok(opener.kept(&input, Source::live(reader, cancel))));
                worker().search(&input, first.unwrap_or_else(|| opener.open(&input)));
            }
            Inputs::Walk(walk) if delivery == Delivery::Repeatable && walk.order.is_none() => {
                self.walk(&(*walk).clone().order(Order::Path).reverse(false), &sequencer, worker);
            }
            Inputs::Walk(walk) => self.walk(walk, &sequencer, worker),
            Inputs::Listed(inputs) => visit_in_order(inputs.iter().cloned(), threads, &worker),
        }
    }
}
