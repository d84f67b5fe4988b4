//! The public type [`Search`]: the methods that set its options, and those that run it.

use std::fmt;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use neargrep_input::{Binary, Encoding, Error, Input, Walk, visit_pruned};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::locate::{Quote, QuoteInternals};
use neargrep_matcher::matcher::{Matcher, MatcherInternals};

use super::options::SearchOptions;
use super::run;
use crate::engine::{ReadExtent, Scope, SearchInputs, Unpack};
use crate::index::IndexView;
use crate::query::{Condition, Detail, Ranking, Target, WordOrder};
use crate::records::Records;
use crate::results::{Guessing, Sink, Summary};

/// A search of files, streams or directories for the patterns of a [`Matcher`].
///
/// Create a search with [`new`](Self::new), set its options in any order, and run it with
/// [`slice`](Self::slice), [`reader`](Self::reader), [`path`](Self::path) or [`walk`](Self::walk).
/// The results go to a [`Sink`]. One search can be run any number of times.
///
/// A search selects *records*, which are lines unless [`records`](Self::records) says otherwise. A
/// *hit* is a span of a record that matches a pattern, and its *cost* is the total cost of its
/// edits. The sink gets each selected record, and each line of context, as a
/// [`Passage`](crate::Passage).
///
/// # Errors
///
/// Running a search fails if its options are invalid or conflict, if it is cancelled, or if
/// [`Sink::error`] returns the error of an input. In that last case the other inputs have still
/// been searched.
#[derive(Clone)]
#[must_use]
pub struct Search {
    pub(super) options: SearchOptions,
}

/// Creating and running a search.
impl Search {
    /// Creates a search for the lines that `matcher` matches. By default, each line is reported
    /// with its number, its cost and its hits.
    pub fn new(matcher: &Matcher) -> Self {
        Self { options: SearchOptions::new(matcher.compiled().clone()) }
    }

    /// Creates a search for the places in all the inputs that are closest to `quote`.
    ///
    /// Each place is one hit, and its lines are one passage. If several places are about as close,
    /// all are reported: those that need at most a third more edits than the closest, and one more.
    /// Beside an exact place only other exact ones are. If no place is close, nothing is selected.
    ///
    /// The inputs are read more than once, so a stream is kept in a temporary file. When they hold
    /// more than 16 MiB, the files that share whole phrases with the quote are tried first, and a
    /// very close place among those ends the search.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// use neargrep::locate::Quote;
    /// use neargrep::search::{Passage, Search};
    ///
    /// let quote = Quote::new("if kettle.is_empty():\n  kettle.fill(water)")?;
    /// let code = b"def tea():\n\tif kettle.is_empty():\n\t\tkettle.fill(milk)\n";
    /// let mut found = Vec::new();
    /// Search::locate(&quote).slice(code, &mut |place: &Passage| {
    ///     let differences = quote.differences(place.text(), &place.hits()[0]);
    ///     found.push((place.line_number(), differences[0].found().to_string()));
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, [(Some(2), "milk".to_string())]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn locate(quote: &Quote) -> Self {
        let options = SearchOptions::new(quote.compiled().clone());
        Self { options: SearchOptions { quote: Some(quote.clone()), ..options } }
    }

    /// Checks that the options are valid and fit together, without searching anything.
    pub fn check(&self) -> Result<(), Error> {
        run::check(&self.options)
    }

    /// Searches bytes in memory as if they were a file, and hands the results to `sink`.
    pub fn slice(&self, bytes: &[u8], sink: &mut dyn Sink) -> Result<Summary, Error> {
        run::run(&self.options, SearchInputs::Slice(bytes), sink)
    }

    /// Searches a stream, and hands the results to `sink`. Each line is reported before the search
    /// waits for the next one.
    ///
    /// A read that blocks cannot be cancelled. A read that fails with `WouldBlock` or `Interrupted`
    /// is tried again, until it succeeds or the search is cancelled.
    pub fn reader(&self, reader: impl Read + Send, sink: &mut dyn Sink) -> Result<Summary, Error> {
        run::run(&self.options, SearchInputs::Reader(Some(Box::new(reader))), sink)
    }

    /// Searches a file or a directory, and hands the results to `sink`. A directory is walked under
    /// the default rules of a [`Walk`]; use [`walk`](Self::walk) to change those rules.
    pub fn path(&self, path: impl AsRef<Path>, sink: &mut dyn Sink) -> Result<Summary, Error> {
        self.walk(&Walk::new([path.as_ref()]), sink)
    }

    /// Searches every input that `walk` finds, and hands the results to `sink`.
    pub fn walk(&self, walk: &Walk, sink: &mut dyn Sink) -> Result<Summary, Error> {
        run::run(&self.options, SearchInputs::Walk(walk), sink)
    }

    /// Visits the inputs of `walk` as [`Walk::visit`] does, for a caller who searches them in some
    /// other way but wants the help of an index.
    ///
    /// `visitor` makes one closure for each thread. The closure's second argument is the size of
    /// the file in bytes if an index knows that the file is plain UTF-8 in which this search finds
    /// nothing. It is `None` if the file has to be read. `on_error` gets the errors of the walk.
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
        let visitor_with_sizes = || {
            let mut visit = visitor();
            move |input| match scope.extent(&input) {
                ReadExtent::Nothing { bytes } => visit(input, Some(bytes)),
                _ => visit(input, None),
            }
        };
        visit_pruned(
            walk,
            scope.pruner(),
            self.options.settings.threads,
            visitor_with_sizes,
            on_error,
        )
    }
}

/// Options that decide which records are selected.
impl Search {
    /// Selects only the records that `matcher` also matches, and reports its hits too. Each call
    /// adds a condition, and by default there is none.
    ///
    /// A hit of `matcher` is left out if it overlaps a hit of the main patterns or of an earlier
    /// condition. Its pattern index comes after those of the main patterns. A condition changes
    /// neither the cost of a record nor its rank.
    pub fn and(mut self, matcher: &Matcher) -> Self {
        self.options.conditions.push(Condition::text(matcher.compiled(), Target::Record, true));
        self
    }

    /// Selects only the records that `matcher` also matches. Unlike [`and`](Self::and), this does
    /// not report the hits of `matcher`. Each call adds a condition, and by default there is none.
    pub fn require(mut self, matcher: &Matcher) -> Self {
        self.options.conditions.push(Condition::text(matcher.compiled(), Target::Record, false));
        self
    }

    /// Selects only the records in which `matcher` matches within a single line, even if the main
    /// patterns see [wrapped](Self::wrapped) text. The hits of `matcher` are not reported. Each
    /// call adds a condition, and by default there is none.
    pub fn require_in_line(mut self, matcher: &Matcher) -> Self {
        self.options.conditions.push(Condition::text(matcher.compiled(), Target::Line, false));
        self
    }

    /// Leaves out the records that `matcher` matches. Each call adds a condition, and by default
    /// there is none.
    pub fn exclude(mut self, matcher: &Matcher) -> Self {
        let matches = Condition::text(matcher.compiled(), Target::Record, false);
        self.options.conditions.push(Condition::Not(Box::new(matches)));
        self
    }

    /// Sets whether [`and`](Self::and), [`require`](Self::require) and [`exclude`](Self::exclude) are
    /// conditions on the whole file, in which any record may match. The default is `false`.
    ///
    /// In a file that satisfies them and that the main patterns match, the records that `and` matches
    /// are selected too. They have no cost. An archive or a document counts as one file. The inputs are
    /// read once for each condition, so a stream is kept in a temporary file.
    pub fn per_file(mut self, yes: bool) -> Self {
        self.options.is_per_file = yes;
        self
    }

    /// Sets whether to select the records that would otherwise be left out, in place of those that
    /// match. The default is `false`.
    pub fn invert(mut self, yes: bool) -> Self {
        self.options.is_inverted = yes;
        self
    }

    /// Sets whether the words of a pattern may occur in any order, and in any style of name such as
    /// `snake_case` or `camelCase`. The default is `false`.
    ///
    /// Each word then has a budget of its own. A record must contain all the words, and its cost is
    /// the sum of their costs.
    pub fn any_order(mut self, yes: bool) -> Self {
        self.options.word_order = if yes { WordOrder::Any } else { WordOrder::AsTyped };
        self
    }

    /// Sets whether each pattern is answered as if it were the only one. The default is `false`.
    ///
    /// A record is then reported once for each pattern that matches it, with the cost and hits of
    /// that pattern alone. A [ranking](Self::ranking) applies to each pattern separately, and
    /// reports the patterns in their order.
    pub fn per_pattern(mut self, yes: bool) -> Self {
        self.options.is_per_pattern = yes;
        self
    }

    /// Drops the hits whose cost is lower than `cost`. A record with no hit left is not selected.
    /// The default is 0, which drops nothing.
    pub fn min_cost(mut self, cost: Cost) -> Self {
        self.options.hit_filter.min_cost = cost;
        self
    }

    /// Drops each hit that is one of `words`, or lies within one of them. A record with no hit left
    /// is not selected. Each call adds to the list, which is empty by default.
    ///
    /// Whatever the matcher ignores in its patterns, such as case or accents, is ignored in these
    /// words too.
    pub fn except(mut self, words: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options.hit_filter.exceptions.extend(words.into_iter().map(Into::into));
        self
    }

    /// Drops each hit whose text is not one of `spellings`. A record with no hit left is not
    /// selected. Each call adds to the list. By default the list is empty, and then no hit is
    /// dropped.
    ///
    /// Whatever the matcher ignores in its patterns, such as accents, is ignored in these spellings
    /// too, except that case always counts.
    pub fn only(mut self, spellings: impl IntoIterator<Item: Into<String>>) -> Self {
        self.options.hit_filter.spellings.extend(spellings.into_iter().map(Into::into));
        self
    }

    /// Sets how the text is cut into records, the pieces that are selected as a whole. The default
    /// is [`Records::Lines`].
    pub fn records(mut self, records: Records) -> Self {
        self.options.records = records;
        self
    }

    /// Sets whether a hit may run across line ends. The default is `false`.
    ///
    /// Each run of white space then counts as one space, or as nothing where a line end splits a
    /// word.
    pub fn wrapped(mut self, yes: bool) -> Self {
        self.options.is_wrapped = yes;
        self
    }

    /// Sets whether a long sequence of nucleotides may be reported as several passages, so that
    /// memory does not grow with its length. The default is `false`.
    ///
    /// The sequence still counts as one record, and the [`loci`](crate::Passage::loci) of each
    /// passage are positions in the whole sequence.
    pub fn split_sequences(mut self, yes: bool) -> Self {
        self.options.reporting.splits_sequences = yes;
        self
    }

    /// Sets which of the matches in all the inputs are reported, and in what order. The default is
    /// `None`, which reports every match as it is found.
    pub fn ranking(mut self, ranking: Option<Ranking>) -> Self {
        self.options.ranking = ranking;
        self
    }

    /// Sets whether [`Ranking::Fallback`] and [`Ranking::Closest`] report their guesses as results
    /// or as suggestions. The default is [`Guessing::Results`].
    pub fn guessing(mut self, guessing: Guessing) -> Self {
        self.options.guessing = guessing;
        self
    }

    /// Sets whether the search of an input ends at the first line that is not selected after a line
    /// that is. The default is `false`.
    pub fn stop_at_gap(mut self, yes: bool) -> Self {
        self.options.stops_at_gap = yes;
        self
    }

    /// Sets the most records to select from one input. With [`per_pattern`](Self::per_pattern), the
    /// limit applies to each pattern separately. The default is `None`, for no limit.
    pub fn max_count(mut self, count: Option<u64>) -> Self {
        self.options.max_count = count;
        self
    }
}

/// Options that decide what the sink is told.
impl Search {
    /// Sets how many lines of context are reported before and after each selected record. The
    /// default is 0 for both.
    pub fn context(mut self, before: usize, after: usize) -> Self {
        self.options.reporting.context.before = before;
        self.options.reporting.context.after = after;
        self
    }

    /// Sets whether every line that is not selected is reported as context. The default is `false`.
    pub fn passthru(mut self, yes: bool) -> Self {
        self.options.reporting.context.is_passthru = yes;
        self
    }

    /// Sets how much the search works out for its sink, from whether an input matches at all to the
    /// edits of each hit. Less detail takes less time. The default is [`Detail::Edits`].
    pub fn detail(mut self, detail: Detail) -> Self {
        self.options.reporting.detail = detail;
        self
    }

    /// Sets whether lines are counted, so that passages have line numbers. The default is `true`.
    pub fn line_numbers(mut self, yes: bool) -> Self {
        self.options.reporting.counts_lines = yes;
        self
    }

    /// Sets whether passages have costs. The default is `true`. Under a [ranking](Self::ranking)
    /// they have costs whatever is set here.
    pub fn costs(mut self, yes: bool) -> Self {
        self.options.reporting.has_costs = yes;
        self
    }

    /// Sets whether the sink gets [notices](Sink::notice) that say which algorithm was chosen to
    /// scan the text, and why. The default is `false`.
    pub fn explain_plans(mut self, yes: bool) -> Self {
        self.options.settings.explains_plans = yes;
        self
    }
}

/// Options that decide how inputs are read.
impl Search {
    /// Sets how an input that contains a NUL byte is treated. The default is [`Binary::Skip`] for
    /// files found in directories and for members of archives, and [`Binary::Mark`] for other
    /// inputs.
    pub fn binary(mut self, rule: Binary) -> Self {
        self.options.settings.binary = Some(rule);
        self
    }

    /// Sets whether the search of an input ends with its first selected record that is binary. The
    /// default is `false`.
    pub fn stop_at_binary_match(mut self, yes: bool) -> Self {
        self.options.reporting.stops_at_binary_match = yes;
        self
    }

    /// Sets how the stored bytes of an input are decoded to text. The default is
    /// [`Encoding::AUTO`], which detects the encoding of each input.
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.options.settings.encoding = encoding;
        self
    }

    /// Sets whether lines end with a NUL byte in place of a line feed. The default is `false`.
    ///
    /// NULs and line feeds then change places as the inputs are read, and stay exchanged in the
    /// text of each passage.
    pub fn nul_lines(mut self, yes: bool) -> Self {
        self.options.settings.has_nul_lines = yes;
        self
    }

    /// Sets the most bytes that a line or other record may have. The default is 1 GiB.
    pub fn max_line_length(mut self, bytes: usize) -> Self {
        self.options.settings.line_limit = bytes;
        self
    }

    /// Sets which compressed files, archives and documents are unpacked.
    ///
    /// `walked` applies to the files found in directories, and its default is [`Unpack::Nothing`].
    /// `others` applies to all other inputs, and its default is [`Unpack::Everything`].
    pub fn unpack(mut self, walked: Unpack, others: Unpack) -> Self {
        self.options.settings.unpack_walked = walked;
        self.options.settings.unpack_named = others;
        self
    }

    /// Sets the name that a slice or a reader has in results and errors. The default is `<slice>`
    /// or `<reader>`.
    pub fn label(mut self, label: impl Into<PathBuf>) -> Self {
        self.options.settings.label = Some(label.into());
        self
    }

    /// Sets whether each member of an archive or document is counted on its own, with its own calls
    /// of [`Sink::begin`] and [`Sink::end`]. The default is `false`, which treats the whole file as
    /// one input.
    pub fn per_member(mut self, yes: bool) -> Self {
        self.options.settings.is_per_member = yes;
        self
    }

    /// Sets whether the text of documents is searched with
    /// [`Ignore::Typography`](neargrep_matcher::Ignore::Typography), whatever the matcher says. The
    /// default is `true`, since nobody types a ligature.
    pub fn plain_documents(mut self, yes: bool) -> Self {
        self.options.settings.ignores_document_typography = yes;
        self
    }

    /// Searches the output of `program` in place of each file that matches one of `globs`, or in
    /// place of every file if `globs` is empty. By default, no program is run.
    ///
    /// The program gets the file's path as its argument, and the file's contents as its standard
    /// input.
    pub fn preprocess(mut self, program: impl Into<PathBuf>, globs: &[String]) -> Self {
        self.options.settings.preprocessor = Some((program.into(), globs.into()));
        self
    }

    /// Sets whether an [`Index`](crate::Index), where there is one, is used to skip text that
    /// cannot match. The default is `true`.
    pub fn use_index(mut self, yes: bool) -> Self {
        self.options.uses_indexes = yes;
        self
    }

    /// Makes the search open its indexes through `view`, so that [`IndexView::usage`] can tell
    /// afterwards how much reading they saved. By default, each run has a private view.
    pub fn index_view(mut self, view: &IndexView) -> Self {
        self.options.index_view = Some(view.clone());
        self
    }

    /// Sets whether the files of a walk that have no match may go unreported, which lets an index
    /// skip most of the walk. The default is `false`.
    ///
    /// The sink gets neither [`Sink::begin`] nor [`Sink::end`] for an omitted file, and the
    /// [`Summary`] does not count it.
    pub fn omit_empty_inputs(mut self, yes: bool) -> Self {
        self.options.settings.omits_empty_inputs = yes;
        self
    }

    /// Sets how many threads search. The default is 0, which means one for each core, up to 12.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.settings.threads = count;
        self
    }

    /// Sets whether a large file may be mapped into memory, which is faster on Linux. The default
    /// is `false`, because mapping installs a handler for `SIGBUS` in case the file shrinks.
    pub fn memory_map(mut self, yes: bool) -> Self {
        self.options.settings.may_map = yes;
        self
    }

    /// Lets another thread end the search through `cancel`. The search then stops within about 50
    /// ms, and returns an error. By default, only the sink can end a search early.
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
