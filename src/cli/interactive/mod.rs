//! The search that follows the keys, on a screen of its own.
//!
//! [`state`] holds all that is shown and decides what each key does, [`draw`] shows it, and
//! [`searching`] fills it from other threads. Only [`terminal`] and this file need a terminal.

mod command;
mod draw;
mod editor;
mod keys;
mod preview;
mod results;
mod searching;
mod state;
mod terminal;

use std::io::{IsTerminal, stdout};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use neargrep::search::Spool;
use ratatui::crossterm::event;

use crate::cli::args::Value;
use crate::cli::args::conflicts;
use crate::cli::args::{Args, Color, PatternSource};
use crate::cli::output::describe_error;
use crate::cli::{console, setup};
use searching::Searches;
use state::{Effect, State};
use terminal::Screen;

/// How long a key is waited for before the results are looked at again.
const TICK: Duration = Duration::from_millis(10);

/// Returns whether it was left with a choice, or with no choice being asked for.
pub fn run(given: &Args) -> Result<bool> {
    conflicts::check(given)?;
    // Keys change the flags, so the screen has a copy of its own. Each search resolves that copy afresh.
    let mut args = Args { patterns: Vec::new(), ..given.clone() };
    let pattern = match &given.patterns[..] {
        [] if args.operands.is_empty() => String::new(),
        [] => Value(args.operands.remove(0)).text().context("the pattern")?,
        [PatternSource::Text(text)] => text.clone(),
        _ => bail!(
            "--interactive takes one pattern, which you can then edit; leave out -f and further -e"
        ),
    };
    let is_piped =
        args.operands.is_empty() && grep_cli::is_readable_stdin() || args.operands == ["-"];
    if !is_piped && args.operands.iter().any(|operand| operand == "-") {
        bail!("--interactive searches either standard input or files; name only one of them");
    }
    // A bad glob is reported before the screen hides it.
    drop(setup::walk(&args, &args.operands)?);
    let is_colourful = matches!(args.look.color, Color::Always | Color::Ansi)
        || args.look.color == Color::Auto && !anstyle_query::no_color();
    let mut screen = Screen::open()?;
    let mut searches = Searches::new(is_piped.then(keep_stdin));
    let mut state = State::new(args, pattern, is_piped);
    let is_choosing = is_piped || !stdout().is_terminal();

    let mut effect = Effect::Search;
    let mut is_stale = true;
    let chosen = loop {
        match std::mem::replace(&mut effect, Effect::None) {
            Effect::None => {}
            Effect::Search => searches.start(&state),
            Effect::Filter => searches.filter(&state),
            Effect::Suspend => screen.suspend()?,
            Effect::Accept if is_choosing => break Some(state.chosen_lines()),
            Effect::Accept => {
                let lines = state.choice();
                let edited = (!lines.is_empty()).then(|| screen.leave_for(|| editor::open(&lines)));
                state.message =
                    edited.transpose()?.and_then(Result::err).map(|error| describe_error(&error));
            }
            Effect::Quit => break None,
        }
        is_stale |= screen.obey_signals()? | searches.deliver(&mut state);
        searches.preview(&state);
        if std::mem::take(&mut is_stale) {
            screen.draw(|frame| draw::screen(frame, &mut state, is_colourful))?;
        }
        // Keys that have piled up, as in a paste, are all taken before the next search starts.
        let mut wait = TICK;
        while matches!(effect, Effect::None | Effect::Search)
            && event::poll(std::mem::take(&mut wait))?
        {
            let own =
                keys::action(event::read()?).map_or(Effect::None, |action| state.update(action));
            if effect == Effect::Search && own != Effect::None && own != Effect::Search {
                searches.start(&state);
            }
            effect = if own == Effect::None { effect } else { own };
            is_stale = true;
        }
    };
    drop(screen);
    if !state.pattern.value().is_empty() {
        console::note(&command::plain(&state));
    }
    chosen.as_ref().inspect(|lines| console::print(lines));
    Ok(chosen.map_or(!is_choosing, |lines| !lines.is_empty()))
}

/// Keeps standard input as it grows, for one search after another to read from its start.
fn keep_stdin() -> Spool {
    let spool = Spool::new();
    let mut tee = spool.tee(std::io::stdin());
    // After an error, what has been kept is all there is.
    std::thread::spawn(move || std::io::copy(&mut tee, &mut std::io::sink()));
    spool
}
