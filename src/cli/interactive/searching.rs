//! The searches that run in the background of the screen.
//!
//! The first search finds all matches of the pattern, and so all their spellings. While any
//! spelling is chosen or struck out, a second search finds the lines that remain. A third reads the
//! preview.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use neargrep::NameQuery;
use neargrep::search::{
    Cancel, Error, Guess, Guessing, Passage, Ranking, Search, Sink, Spool, Summary,
};

use super::preview::{self, Preview};
use super::results::{MAX_LINES, ResultLine, Results, Snapshot};
use super::state::ScreenState;
use crate::cli::args::Args;
use crate::cli::output::describe_error;
use crate::cli::query::{CommandQuery, PatternList};
use crate::cli::run::names;
use crate::cli::setup;

/// The time between checks for a snapshot until a line has been found.
const FIRST_SNAPSHOT: Duration = Duration::from_millis(15);
/// The shortest time between snapshots once a line has been found.
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(50);

/// Work on another thread that sends updates. Dropping this handle cancels the work.
struct BackgroundTask<T> {
    news: Receiver<T>,
    cancel: Cancel,
}

impl<T: Send + 'static> BackgroundTask<T> {
    fn spawn(work: impl FnOnce(&Sender<T>, &Cancel) + Send + 'static) -> Self {
        let (sender, news) = mpsc::channel();
        let cancel = Cancel::new();
        let own = cancel.clone();
        std::thread::spawn(move || work(&sender, &own));
        Self { news, cancel }
    }
}

impl<T> Drop for BackgroundTask<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

/// Returns the newest update that is waiting, and discards the older ones.
fn latest<T>(task: Option<&BackgroundTask<T>>) -> Option<T> {
    task?.news.try_iter().last()
}

/// A running search, which sends snapshots or an error message.
type SearchTask = BackgroundTask<Result<Snapshot, String>>;

/// The background work of the screen. Replacing a task cancels it.
pub struct Searches {
    /// The copy of standard input, or `None` if files are searched.
    piped: Option<Spool>,
    all: Option<SearchTask>,
    filtered: Option<SearchTask>,
    preview: Option<(Arc<ResultLine>, BackgroundTask<Preview>)>,
}

impl Searches {
    pub fn new(piped: Option<Spool>) -> Self {
        Self { piped, all: None, filtered: None, preview: None }
    }

    /// Restarts the searches, for a new pattern or new flags.
    pub fn start(&mut self, state: &ScreenState) {
        self.all =
            if state.has_query() { Some(self.spawn(state, state.args.clone())) } else { None };
        self.filter(state);
    }

    /// Restarts the searches and the preview, after the files may have changed.
    pub fn refresh(&mut self, state: &ScreenState) {
        self.preview = None;
        self.start(state);
    }

    /// Restarts the filtered search, or stops it if no spelling is chosen or struck out.
    pub fn filter(&mut self, state: &ScreenState) {
        self.filtered =
            if state.is_filtered() { Some(self.spawn(state, state.filtered_args())) } else { None };
    }

    fn spawn(&self, state: &ScreenState, args: Args) -> SearchTask {
        let pattern = state.pattern.value().to_string();
        let piped = self.piped.clone();
        let args = Args { locate: state.locates(), ..args };
        let finds_names = state.finds_names();
        BackgroundTask::spawn(move |news, cancel| {
            let result = if finds_names {
                find_names(&args, &pattern, news, cancel)
            } else {
                search(&args, pattern, piped, news, cancel)
            };
            if let Err(error) = result {
                // The last line of a regex's error says what is wrong with it.
                let message = describe_error(&error).lines().last().unwrap_or_default().into();
                let _ = news.send(Err(message));
            }
        })
    }

    /// Starts reading the preview of the selected line, unless that has already been started.
    pub fn preview(&mut self, state: &ScreenState) {
        let selected = if state.shows_preview { state.selected() } else { None };
        if let Some(line) = selected
            && let Some((known, _)) = &self.preview
            && line.is_at(known)
        {
            return;
        }
        self.preview = selected.map(|line| {
            let args = state.args.clone();
            let own = Arc::clone(line);
            let piped = self.piped.clone();
            let read = move |news: &Sender<_>, cancel: &_| {
                let _ = preview::read(&args, &own, piped, cancel, |preview| _ = news.send(preview));
            };
            (Arc::clone(line), BackgroundTask::spawn(read))
        });
    }

    /// Passes the newest results to `state`. Returns whether there were any.
    pub fn deliver(&self, state: &mut ScreenState) -> bool {
        let all = latest(self.all.as_ref());
        let filtered = latest(self.filtered.as_ref());
        let preview = latest(self.preview.as_ref().map(|(_, task)| task));
        let is_news = all.is_some() || filtered.is_some() || preview.is_some();
        if let Some(news) = all {
            state.receive(news, false);
        }
        if let Some(news) = filtered {
            state.receive(news, true);
        }
        if preview.is_some() {
            state.preview = preview;
        }
        is_news
    }
}

/// A sink that adds to results which the snapshot thread also reads.
struct ResultCollector<'a>(&'a Mutex<Results>);

impl ResultCollector<'_> {
    fn results(&self) -> MutexGuard<'_, Results> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sink for ResultCollector<'_> {
    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        if passage.binary_offset().is_none() {
            self.results().add(passage);
        }
        ControlFlow::Continue(())
    }

    fn progress(&mut self, so_far: &Summary) -> ControlFlow<()> {
        self.results().totals.progress = *so_far;
        ControlFlow::Continue(())
    }

    fn guess(&mut self, guess: &Guess) {
        if !guess.is_reported() {
            self.results().suggest(guess.suggestions());
        }
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        self.results().totals.last_error = Some(error.to_string());
        Ok(())
    }
}

/// Ranks the files by their names, and sends them as one snapshot.
fn find_names(
    args: &Args,
    query: &str,
    news: &Sender<Result<Snapshot, String>>,
    cancel: &Cancel,
) -> Result<()> {
    let walk = setup::walk(args, &args.operands)?;
    let files =
        names::ranked(&NameQuery::new(query), &walk, &args.operands, args.threads, cancel, drop)?;
    let selected = files.len() as u64;
    let lines =
        files.into_iter().take(MAX_LINES).map(|file| ResultLine::of_file(file).into()).collect();
    let _ = news.send(Ok(Snapshot { lines, selected, is_done: true, ..Snapshot::default() }));
    Ok(())
}

/// Runs one search, and sends snapshots while it runs and at its end. If nothing matches, it goes
/// on to look for a guess.
fn search(
    args: &Args,
    pattern: String,
    piped: Option<Spool>,
    news: &Sender<Result<Snapshot, String>>,
    cancel: &Cancel,
) -> Result<()> {
    let query =
        CommandQuery::new(args, Some(PatternList::of(vec![pattern])), args.operands.clone())?;
    let matcher = query.matcher()?;
    let search = setup::search(args, &query, &matcher)?
        .omit_empty_inputs(true)
        .stop_at_binary_match(true)
        .cancel(cancel);
    let results = &Mutex::new(Results::new(&matcher, query.sorts_by_time || args.locate));
    let walk = setup::walk(args, &query.paths)?;
    let (searching, ended) = mpsc::channel::<()>();
    let summary = std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut wait = FIRST_SNAPSHOT;
            let mut sent = None;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let started = Instant::now();
                let collector = ResultCollector(results);
                let results = collector.results();
                let figures = Some((results.totals.selected, results.totals.progress.bytes()));
                if std::mem::replace(&mut sent, figures) != figures {
                    let _ = news.send(Ok(results.snapshot()));
                }
                // A snapshot blocks the search, and is slow if there are many spellings. Waiting
                // five times as long as it took limits that cost.
                let least =
                    if results.totals.selected == 0 { FIRST_SNAPSHOT } else { SNAPSHOT_INTERVAL };
                wait = least.max(started.elapsed() * 5);
            }
        });
        // Dropping the sender at the end of this closure stops the snapshot thread.
        let _searching = searching;
        let sink = &mut ResultCollector(results);
        let mut run = |search: Search| match &piped {
            Some(piped) => search.label("<stdin>").reader(piped.reader(), sink),
            None => search.walk(&walk, sink),
        };
        let summary = run(search.clone())?;
        if summary.selected() == 0
            && !query.is_inverted
            && !args.locate
            && query.spellings.is_empty()
            && query.exceptions.is_empty()
        {
            run(search.ranking(Some(Ranking::Closest)).guessing(Guessing::ResultsOrSuggestions))?;
        }
        Ok::<_, Error>(summary)
    })?;
    let _ = news.send(Ok(Snapshot {
        is_done: true,
        progress: summary,
        ..ResultCollector(results).results().snapshot()
    }));
    Ok(())
}
