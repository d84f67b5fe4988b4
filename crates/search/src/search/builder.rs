//! Setting a search up, and starting it.

use std::fmt;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use neargrep_input::{Binary, Encoding, Error, Input, Walk, visit_pruned};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::matcher::{Matcher, MatcherInternals};

use super::options::SearchOptions;
use super::run;
use crate::engine::{Inputs, ReadExtent, Scope, Unpack};
use crate::events::{EventCounter, Events};
use crate::index::IndexView;
use crate::query::{Condition, Detail, Ranking, Target, WordOrder};
use crate::records::Records;
use crate::results::{Guessing, Sink, Summary};

/// What to search for, and what is wanted of the results. It can be run any number of times.
///
/// # Errors
/// A search returns an error if its options are not valid, if it is cancelled, or if its sink gave
/// back the error of an input. In that last case the other inputs have been searched.
#[derive(Clone)]
#[must_use]
pub struct Search {
    options: SearchOptions,
}

/// Running it.
impl Search {
    /// A search for the lines that `matcher` matches, with their numbers, costs and hits.
    pub fn new(matcher: &Matcher) -> Self {
        Self { options: SearchOptions::new(matcher.compiled().clone()) }
    }

    /// Tells whether its options are valid and fit together, without searching anything.
    pub fn check(&self) -> Result<(), Error> {
        run::check(&self.options)
    }

    /// Searches bytes in memory, as if they were a file.
    pub fn slice(&self, bytes: &[u8], sink: &mut dyn Sink) -> Result<Summary, Error> {
        run::run(&self.options, Inputs::Slice(bytes), sink)
    }

    /// Searches what `reader` gives. Each line is reported before the next is waited for.
    ///
    /// A read that blocks cannot be cancelled. One that fails with `WouldBlock` or `Interrupted` is
    /// tried again until the search is.
    pub fn reader(&self, reader: impl Read + Send, sink: &mut dyn Sink) -> Result<Summary, Error> {
        run::run(&self.options, Inputs::Reader(Some(Box::new(reader))), sink)
    }

    /// Searches a file, or a directory under the default rules of a [`Walk`].
    pub fn path(&self, path: impl AsRef<Path>, sink: &mut dyn Sink) -> Result<Summary, Error> {
        self.walk(&Walk::new([path.as_ref()]), sink)
    }

    /// Searches all that `walk` finds.
    pub fn walk(&self, walk: &Walk, sink: &mut dyn Sink) -> Result<Summary, Error> {
        run::run(&self.options, Inputs::Walk(walk), sink)
    }

    /// As [`Walk::visit`], for a caller who searches the files in some other way. If an index knows that
    /// a file is plain UTF-8 in which this search finds nothing, its visitor also gets its size.
    pub fn visit<V>(
        &self,
        walk: &Walk,
        visitor: impl Fn() -> V + Sync,
        on_error: impl Fn(Error) + Sync,
    ) -> Result<(), Error>
    where
        V: FnMut(Input, Option<u64>) -> ControlFlow<()> + Send,
    {
        let scope = &run::scope_for_caller(&self.options, walk)?;
        let informed = || {
            let mut visit = visitor();
            move |input| match scope.extent(&input) {
                ReadExtent::Nothing { bytes } => visit(input, Some(bytes)),
                _ => visit(input, None),
            }
        };
        visit_pruned(walk, scope.pruner(), self.options.settings.threads, informed, on_error)
    }
}

/// What is selected.
impl Search {
    /// Selects only what `matcher` matches too. Its hits are reported where they overlap no others,
    /// with the index of a pattern after those of the main matcher.
    pub fn and(mut self, matcher: &Matcher) -> Self {
        self.options.conditions.push(Condition::text(matcher.compiled(), Target::Record, true));
        self
    }

    /// As [`and`](Self::and), without its hits.
    pub fn require(mut self, matcher: &Matcher) -> Self {
        self.options.conditions.push(Condition::text(matcher.compiled(), Target::Record, false));
        self
    }

    /// As [`require`](Self::require), but `matcher` has to match one of the lines as they are, even
    /// where the main patterns see [wrapped](Self::wrapped) text.
    pub fn require_in_line(mut self, matcher: &Matcher) -> Self {
        self.options.conditions.push(Condition::text(matcher.compiled(), Target::Line, false));
        self
    }

    /// Leaves out what `matcher` matches.
    pub fn exclude(mut self, matcher: &Matcher) -> Self {
        let matches = Condition::text(matcher.compiled(), Target::Record, false);
        self.options.conditions.push(Condition::Not(Box::new(matches)));
        self
    }

    /// Selects only what [is new](Events::is_new) since `events`. With an empty pattern, that is all of it.
    pub fn new_since(mut self, events: &Events) -> Self {
        self.options.known_events = Some(events.known.clone());
        self
    }

    /// Whether to select what would otherwise be left out.
    pub fn invert(mut self, yes: bool) -> Self {
        self.options.is_inverted = yes;
        self
    }

    /// Whether the words of a pattern may come in any order and any style of name, each within a
    /// budget of its own. The cost of a passage is then the sum of theirs.
    pub fn any_order(mut self, yes: bool) -> Self {
        self.options.word_order = if yes { WordOrder::Any } else { WordOrder::AsTyped };
        self
    }

    /// Whether a passage is reported once for each pattern that matches it, with the cost and hits
    /// of that one alone. A ranking then holds for each pattern, and they come in order.
    pub fn per_pattern(mut self, yes: bool) -> Self {
        self.options.is_per_pattern = yes;
        self
    }

    /// Drops the hits that cost less. A passage with no hit left is not selected.
    pub fn min_cost(mut self, cost: Cost) -> Self {
        self.options.hit_filter.min_cost = cost;
        self
    }

    /// Drops the hits that are one of `words`, or lie within one. They are read as the patterns are.
    pub fn except(mut self, words: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options.hit_filter.exceptions.extend(words.into_iter().map(Into::into));
        self
    }

    /// Drops the hits that are not one of `spellings`, if there are any. They are read as the patterns
    /// are, but their case counts.
    pub fn only(mut self, spellings: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options.hit_filter.spellings.extend(spellings.into_iter().map(Into::into));
        self
    }

    /// What is selected as a whole. By default, lines.
    pub fn records(mut self, records: Records) -> Self {
        self.options.records = records;
        self
    }

    /// Whether a hit may run across lines. Any run of white space is then one space, or nothing
    /// where it splits a word.
    pub fn wrapped(mut self, yes: bool) -> Self {
        self.options.is_wrapped = yes;
        self
    }

    /// Whether a long sequence may be reported in pieces, so that memory stays flat. It is counted
    /// once, and its [`loci`](crate::Passage::loci) are those in all of it.
    pub fn split_sequences(mut self, yes: bool) -> Self {
        self.options.reporting.splits_sequences = yes;
        self
    }

    /// Which matches are reported, and in what order. By default all, as they come.
    pub fn ranking(mut self, ranking: Option<Ranking>) -> Self {
        self.options.ranking = ranking;
        self
    }

    /// What becomes of the guesses of [`Ranking::Fallback`] and [`Ranking::Closest`].
    pub fn guessing(mut self, guessing: Guessing) -> Self {
        self.options.guessing = guessing;
        self
    }

    /// Whether an input ends at the first line that is not selected, after one that is.
    pub fn stop_at_gap(mut self, yes: bool) -> Self {
        self.options.stops_at_gap = yes;
        self
    }

    /// The most passages to select from one input, for each pattern if they are answered alone.
    pub fn max_count(mut self, count: Option<u64>) -> Self {
        self.options.max_count = count;
        self
    }
}

/// What is reported.
impl Search {
    /// How many lines of context to report before and after each selected passage.
    pub fn context(mut self, before: usize, after: usize) -> Self {
        self.options.reporting.context.before = before;
        self.options.reporting.context.after = after;
        self
    }

    /// Whether every line that is not selected is reported as context.
    pub fn passthru(mut self, yes: bool) -> Self {
        self.options.reporting.context.is_passthru = yes;
        self
    }

    /// How much is worked out. By default, [`Detail::Edits`].
    pub fn detail(mut self, detail: Detail) -> Self {
        self.options.reporting.detail = detail;
        self
    }

    /// Whether lines are counted. By default they are.
    pub fn line_numbers(mut self, yes: bool) -> Self {
        self.options.reporting.counts_lines = yes;
        self
    }

    /// Whether passages have costs. By default they do, and under a ranking always.
    pub fn costs(mut self, yes: bool) -> Self {
        self.options.reporting.has_costs = yes;
        self
    }

    /// Has `counter` group all that is selected into events, on the threads that search. The sink need not
    /// get passages for that. It cannot go with a ranking, a limit on passages, or an answer for each pattern.
    pub fn count_events(mut self, counter: &EventCounter) -> Self {
        self.options.event_counter = Some(counter.clone());
        self
    }

    /// Whether the sink gets notices of which kernel was chosen, and why.
    pub fn explain_plans(mut self, yes: bool) -> Self {
        self.options.settings.explains_plans = yes;
        self
    }
}

/// How inputs are read.
impl Search {
    /// What a NUL byte does. By default it is [`Binary::Skip`] for the files of directories and
    /// the members of archives, and [`Binary::Mark`] for the rest.
    pub fn binary(mut self, rule: Binary) -> Self {
        self.options.settings.binary = Some(rule);
        self
    }

    /// Whether an input ends with its first selected passage that is binary.
    pub fn stop_at_binary_match(mut self, yes: bool) -> Self {
        self.options.reporting.stops_at_binary_match = yes;
        self
    }

    /// How stored bytes become text. By default that is detected.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.options.settings.encoding = encoding;
        self
    }

    /// Whether lines end with NUL. NULs and line feeds then change places as the inputs are read, and
    /// passages come that way.
    pub fn nul_lines(mut self, yes: bool) -> Self {
        self.options.settings.has_nul_lines = yes;
        self
    }

    /// The most bytes in a line or record. The default is 1 GiB.
    pub fn max_line_length(mut self, bytes: usize) -> Self {
        self.options.settings.line_limit = bytes;
        self
    }

    /// What is opened of the files in directories, which by default is nothing, and of other inputs,
    /// which is everything.
    pub fn unpack(mut self, walked: Unpack, others: Unpack) -> Self {
        self.options.settings.unpack_walked = walked;
        self.options.settings.unpack_named = others;
        self
    }

    /// What a slice or a reader is called.
    pub fn label(mut self, label: impl Into<PathBuf>) -> Self {
        self.options.settings.label = Some(label.into());
        self
    }

    /// Whether each member of an archive or document begins, ends and is counted on its own. By
    /// default its file is.
    pub fn per_member(mut self, yes: bool) -> Self {
        self.options.settings.is_per_member = yes;
        self
    }

    /// Whether documents are read with [`Ignore::Typography`](neargrep_matcher::Ignore::Typography). By
    /// default they are, since nobody types a ligature.
    pub fn plain_documents(mut self, yes: bool) -> Self {
        self.options.settings.reads_documents_plainly = yes;
        self
    }

    /// Searches what `program` prints in place of each file that matches one of `globs`, or of every
    /// file if there are none. It gets the path as its argument and the file as its input.
    pub fn preprocess(mut self, program: impl Into<PathBuf>, globs: &[String]) -> Self {
        self.options.settings.preprocessor = Some((program.into(), globs.into()));
        self
    }

    /// Whether an [`Index`](crate::Index) is used where there is one. By default it is.
    pub fn use_index(mut self, yes: bool) -> Self {
        self.options.uses_indexes = yes;
        self
    }

    /// Has it see the indexes through `view`, which can then tell what they saved.
    pub fn index_view(mut self, view: &IndexView) -> Self {
        self.options.index_view = Some(view.clone());
        self
    }

    /// Whether the files of a walk that have no match may be left out: they then neither begin nor end,
    /// and the totals lack them. That lets an index spare most of the walk. By default they may not.
    pub fn omit_empty_inputs(mut self, yes: bool) -> Self {
        self.options.settings.omits_empty_inputs = yes;
        self
    }

    /// How many threads search. The default, 0, is one for each core, up to 12.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.settings.threads = count;
        self
    }

    /// Whether a large file may be mapped into memory, which is faster on Linux. By default it is
    /// not, because this installs a handler for `SIGBUS` in case the file shrinks.
    pub fn memory_map(mut self, yes: bool) -> Self {
        self.options.settings.maps = yes;
        self
    }

    /// Lets another thread end the search, which it does within about 50 ms.
    pub fn cancel(mut self, cancel: &Cancel) -> Self {
        self.options.settings.cancel = cancel.clone();
        self
    }
}

impl fmt::Debug for Search {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Search")
            .field("patterns", &self.options.patterns.sources)
            .finish_non_exhaustive()
    }
}
