//! Runs a query over the inputs, on threads, and hands the results in order to a sink.
//!
//! Each chunk passes two stages. Any thread may *sift* it, which finds its matches and is nearly all
//! the work. Then, one chunk at a time and in order, the *reporter* does what depends on earlier
//! chunks: line numbers, context, limits, and guessing a legacy encoding.

mod batch;
mod context;
mod conveyor;
mod cutters;
mod query;
mod records;
mod reporter;
mod sifter;
mod sink;
mod wrapped;

use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

pub use query::{Binary, Context, Keep, Needs, Query, Ranking};
pub use records::Records;
pub use sink::{Outcome, Passage, Role, Sink};
pub use wrapped::collapse;

use crate::console::{self, progress};
use crate::edit::Cost;
use crate::input::walk::{Visitor, Walk};
use crate::input::{Origin, Reading, Stream, Subject};
use batch::{Batch, Orders};
use conveyor::Source;
use reporter::Reporter;
use sifter::Sifter;

/// An input that is longer than this gets more threads,
const LONG: u64 = 1 << 20;
/// or than this in a walk, where they have other files to search.
const LONG_IN_WALK: u64 = 32 << 20;

/// Searches all that `walk` finds. Each thread gets a sink of its own from `sink`.
pub fn run<'a>(query: &Query, walk: &Walk, sink: impl Fn() -> Box<dyn Sink + 'a> + Sync) {
    let shared =
        Shared { query, threads: walk.threads, best: Cost::MAX.into(), helpers: Mutex::default() };
    walk.run(|| Worker {
        shared: &shared,
        sifter: Sifter::new(query),
        batch: Batch::default(),
        sink: sink(),
    });
}

struct Shared<'a> {
    query: &'a Query,
    threads: usize,
    /// The lowest cost of any line so far, if only the best are kept.
    best: AtomicU64,
    /// The sifters of the extra threads. Only the one input that holds them is split at a time.
    helpers: Mutex<Vec<Sifter<'a>>>,
}

struct Worker<'s, 'a> {
    shared: &'s Shared<'a>,
    sifter: Sifter<'a>,
    batch: Batch,
    sink: Box<dyn Sink + 'a>,
}

impl Visitor for Worker<'_, '_> {
    fn queue_up(&mut self) {
        self.sink.queue_up();
    }

    fn visit(&mut self, subject: &Subject) {
        let Self { shared, sifter, batch, sink } = self;
        let (query, binary) = (shared.query, shared.query.binary_rule(subject.origin));
        let reading = Reading {
            decompresses: query.reading.decompresses || subject.origin != Origin::Walked,
            stops_at_nul: binary == Binary::Skip,
            ..query.reading
        };
        progress::count_file();
        let stream = Stream::open(subject, reading, cutters::of(query), &mut batch.chunk);
        let mut stream = match stream {
            Ok(stream) => stream,
            Err(error) => {
                console::fail(format_args!("{}: {error}", subject.path.display()));
                return sink.skip();
            }
        };
        let orders = Orders::new(query, binary, &stream);
        let mut reporter = Reporter::new(query, subject, &orders, &shared.best, &mut **sink);
        // A helper that waits for a writer could not be called back when the search is done.
        let mut may_split = !(stream.is_live && query.may_stop_early());
        loop {
            let is_divisible = query.is_by_line() && batch.chunk.text().ends_with(b"\n");
            batch.prepare(&orders, sifter);
            if reporter.take(batch, sifter).is_break() {
                break;
            }
            if may_split
                && (!stream.is_live || reporter.bytes() > LONG)
                && let Ok(mut helpers) = shared.helpers.try_lock()
            {
                may_split = stream.may_exceed(if subject.origin == Origin::Walked {
                    LONG_IN_WALK
                } else {
                    LONG
                });
                if may_split {
                    let ranges = if is_divisible { stream.split() } else { None };
                    let source = ranges.map_or_else(|| Source::stream(stream), Source::ranges);
                    helpers.resize_with(shared.threads - 1, || Sifter::new(query));
                    conveyor::run(&source, &orders, &mut reporter, sifter, &mut helpers);
                    break;
                }
            }
            stream.read(&mut batch.chunk);
        }
        reporter.finish();
    }
}
