//! The searches that run behind the screen.
//!
//! One finds all that the pattern matches, and so all the spellings. While some of those are chosen
//! or struck out, a second finds the lines that are left. A third reads the preview.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use neargrep::search::{
    Cancel, Error, Guess, Guessing, Passage, Ranking, Search, Sink, Spool, Summary,
};

use super::preview::{self, Preview};
use super::results::{ResultLine, Results, Snapshot};
use super::state::State;
use crate::cli::args::Args;
use crate::cli::output::describe_error;
use crate::cli::query::{PatternList, Query};
use crate::cli::setup;

/// The time to the first snapshot, and between later ones.
const FIRST_SNAPSHOT: Duration = Duration::from_millis(15);
const SNAPSHOT_INTERVAL: Duration = Duration::from_millis(50);

/// Work on another thread, which is called off when this is dropped.
struct Task<T> {
    news: Receiver<T>,
    cancel: Cancel,
}

impl<T: Send + 'static> Task<T> {
    fn spawn(work: impl FnOnce(&Sender<T>, &Cancel) + Send + 'static) -> Self {
        let (sender, news) = mpsc::channel();
        let cancel = Cancel::new();
        let own = cancel.clone();
        std::thread::spawn(move || work(&sender, &own));
        Self { news, cancel }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

fn latest<T>(task: Option<&Task<T>>) -> Option<T> {
    task?.news.try_iter().last()
}

type Searching = Task<Result<Snapshot, String>>;

pub struct Searches {
    piped: Option<Spool>,
    all: Option<Searching>,
    filtered: Option<Searching>,
    preview: Option<(Arc<ResultLine>, Task<Preview>)>,
}

impl Searches {
    pub fn new(piped: Option<Spool>) -> Self {
        Self { piped, all: None, filtered: None, preview: None }
    }

    /// Starts over, for a new pattern or new flags.
    pub fn start(&mut self, state: &State) {
        self.all = state.has_query().then(|| self.spawn(state, state.args.clone()));
        self.filter(state);
    }

    pub fn filter(&mut self, state: &State) {
        self.filtered = state.is_filtered().then(|| self.spawn(state, state.filtered_args()));
    }

    fn spawn(&self, state: &State, args: Args) -> Searching {
        let pattern = state.pattern.value().to_string();
        let piped = self.piped.clone();
        Task::spawn(move |news, cancel| {
            if let Err(error) = search(&args, pattern, piped, news, cancel) {
                // The last line of a regex's error says what is wrong with it.
                let message = describe_error(&error).lines().last().unwrap_or_default().into();
                let _ = news.send(Err(message));
            }
        })
    }

    /// Reads the preview of the selected line, unless that has been started.
    pub fn preview(&mut self, state: &State) {
        let selected = state.selected().filter(|_| state.shows_preview);
        if selected.zip(self.preview.as_ref()).is_some_and(|(line, (known, _))| line.is_at(known)) {
            return;
        }
        self.preview = selected.map(|line| {
            let args = state.args.clone();
            let own = Arc::clone(line);
            let piped = self.piped.clone();
            let read = move |news: &Sender<_>, cancel: &_| {
                let _ = preview::read(&args, &own, piped, cancel, |preview| _ = news.send(preview));
            };
            (Arc::clone(line), Task::spawn(read))
        });
    }

    /// Hands `state` what is new. Returns whether anything is.
    pub fn deliver(&self, state: &mut State) -> bool {
        let all = latest(self.all.as_ref());
        let filtered = latest(self.filtered.as_ref());
        let preview = latest(self.preview.as_ref().map(|(_, task)| task));
        let is_news = all.is_some() || filtered.is_some() || preview.is_some();
        all.into_iter().for_each(|news| state.receive(news, false));
        filtered.into_iter().for_each(|news| state.receive(news, true));
        state.preview = preview.or(state.preview.take());
        is_news
    }
}

struct Collector<'a>(&'a Mutex<Results>);

impl Collector<'_> {
    fn results(&self) -> MutexGuard<'_, Results> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Sink for Collector<'_> {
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

/// Searches, and sends a snapshot now and then.
fn search(
    args: &Args,
    pattern: String,
    piped: Option<Spool>,
    news: &Sender<Result<Snapshot, String>>,
    cancel: &Cancel,
) -> Result<()> {
    let query = Query::new(args, Some(PatternList::of(vec![pattern])), args.operands.clone())?;
    let matcher = query.matcher()?;
    let search = setup::search(args, &query, &matcher)?
        .omit_empty_inputs(true)
        .stop_at_binary_match(true)
        .cancel(cancel);
    let results = &Mutex::new(Results::new(&matcher));
    let walk = setup::walk(args, &query.paths)?;
    let (searching, ended) = mpsc::channel::<()>();
    let summary = std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut wait = FIRST_SNAPSHOT;
            let mut sent = None;
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let started = Instant::now();
                let collector = Collector(results);
                let results = collector.results();
                let figures = Some((results.totals.selected, results.totals.progress.bytes()));
                if std::mem::replace(&mut sent, figures) != figures {
                    let _ = news.send(Ok(results.snapshot()));
                }
                // The search stands still during a snapshot, which with many spellings takes a while.
                let least =
                    if results.totals.selected == 0 { FIRST_SNAPSHOT } else { SNAPSHOT_INTERVAL };
                wait = least.max(started.elapsed() * 5);
            }
        });
        let _searching = searching;
        let sink = &mut Collector(results);
        let mut run = |search: Search| match &piped {
            Some(piped) => search.label("<stdin>").reader(piped.reader(), sink),
            None => search.walk(&walk, sink),
        };
        let summary = run(search.clone())?;
        if summary.selected() == 0
            && !query.is_inverted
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
        ..Collector(results).results().snapshot()
    }));
    Ok(())
}
