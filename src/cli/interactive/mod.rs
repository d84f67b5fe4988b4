//! The interactive search of `--interactive`, which updates its results as the user types.
//!
//! The loop in [`run`] turns terminal events into actions with [`keys`]. [`state`] holds all that
//! is shown and decides what each action does, [`draw`] shows the state, and [`searching`] fills it
//! from other threads. Only [`terminal`] and this file need a terminal.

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

use crate::cli::args::{Args, Color, PatternSource, Value, conflicts};
use crate::cli::output::describe_error;
use crate::cli::{console, setup};
use searching::Searches;
use state::{Effect, ScreenState};
use terminal::Screen;

/// How long the loop waits for a key before it checks for new results.
const TICK: Duration = Duration::from_millis(10);

/// Runs the screen until the user leaves it, and returns whether that counts as success.
///
/// If standard input or output is redirected, the screen is a picker: it prints the chosen lines,
/// and succeeds only if there are any. Otherwise it opens them in an editor, and quitting is a
/// success.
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
    // Report errors in the flags of the walk now, before the screen would hide them.
    drop(setup::walk(&args, &args.operands)?);
    let is_colourful = matches!(args.appearance.color, Color::Always | Color::Ansi)
        || args.appearance.color == Color::Auto && !anstyle_query::no_color();
    let mut screen = Screen::open()?;
    let mut searches = Searches::new(if is_piped { Some(keep_stdin()) } else { None });
    let mut state = ScreenState::new(args, pattern, is_piped);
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
                state.message = if lines.is_empty() {
                    None
                } else {
                    let edited = screen.leave_for(|| editor::open(&lines))?;
                    if edited.is_ok() {
                        // The editor may have changed or moved any line, marked ones too.
                        state.marked.clear();
                        state.is_outdated = true;
                        searches.refresh(&state);
                    }
                    edited.err().map(|error| describe_error(&error))
                };
            }
            Effect::Quit => break None,
        }
        is_stale |= screen.obey_signals()? | searches.deliver(&mut state);
        searches.preview(&state);
        if std::mem::take(&mut is_stale) {
            screen.draw(|frame| draw::screen(frame, &mut state, is_colourful))?;
        }
        // Handle all waiting keys, as in a paste, before starting the next search.
        let mut wait = TICK;
        while matches!(effect, Effect::None | Effect::Search)
            && event::poll(std::mem::take(&mut wait))?
        {
            let own = match keys::action(event::read()?) {
                Some(action) => state.update(action),
                None => Effect::None,
            };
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
    let Some(lines) = chosen else { return Ok(!is_choosing) };
    console::print(&lines);
    Ok(!lines.is_empty())
}

/// Copies standard input to a spool in the background, so that each search can read it from the
/// start.
fn keep_stdin() -> Spool {
    let spool = Spool::new();
    let mut tee = spool.tee(std::io::stdin());
    // A read error is treated as the end of the input.
    std::thread::spawn(move || std::io::copy(&mut tee, &mut std::io::sink()));
    spool
}
