//! Taking the terminal over, and giving it back whatever happens.

use std::fs::File;
use std::io::{self, BufWriter};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use anyhow::{Context, Result};
use ratatui::backend::CrosstermBackend;
use ratatui::crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use ratatui::crossterm::terminal::{
    self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen,
};
use ratatui::crossterm::{cursor, execute};
use ratatui::{Frame, Terminal};
#[cfg(unix)]
use signal_hook::consts::{SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

/// The terminal itself, whatever standard input and output have been turned to.
pub fn device() -> io::Result<File> {
    File::options().read(true).write(true).open(if cfg!(windows) { "CONOUT$" } else { "/dev/tty" })
}

pub struct Screen {
    terminal: Terminal<CrosstermBackend<BufWriter<File>>>,
    /// The last signal that has come and not been obeyed, or 0.
    signal: Arc<AtomicUsize>,
}

fn take_over() -> io::Result<Terminal<CrosstermBackend<BufWriter<File>>>> {
    let mut device = device()?;
    terminal::enable_raw_mode()?;
    execute!(device, EnterAlternateScreen, Clear(ClearType::All))?;
    // Not every terminal has these.
    let _ = execute!(device, EnableMouseCapture, EnableBracketedPaste);
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(64 << 10, device)))
}

/// A terminal that is gone needs no restoring, so errors do not matter.
fn give_back() {
    if let Ok(mut device) = device() {
        let _ = execute!(device, DisableBracketedPaste, DisableMouseCapture);
        let _ = execute!(device, LeaveAlternateScreen, cursor::Show);
    }
    let _ = terminal::disable_raw_mode();
}

/// The reader of keys would spin for ever on a terminal that is gone, and no signal need tell of that.
fn end_at_hangup(device: File) {
    #[cfg(unix)]
    std::thread::spawn(move || {
        use rustix::event::{PollFd, PollFlags, poll};
        let mut watched = [PollFd::new(&device, PollFlags::empty())];
        while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
        if watched[0].revents().contains(PollFlags::HUP) {
            let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGHUP);
        }
    });
    #[cfg(not(unix))]
    drop(device);
}

impl Screen {
    pub fn open() -> Result<Self> {
        end_at_hangup(device().context("--interactive needs a terminal; without one, use --rank")?);
        let signal = Arc::new(AtomicUsize::new(0));
        let report_panic = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            give_back();
            report_panic(panic);
        }));
        #[cfg(unix)]
        for number in [SIGTERM, SIGINT, SIGQUIT, SIGTSTP] {
            signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
        }
        Ok(Self { terminal: take_over().inspect_err(|_| give_back())?, signal })
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.terminal.draw(draw).map(drop)
    }

    /// Gives the terminal back while `run` runs.
    pub fn leave_for<R>(&mut self, run: impl FnOnce() -> R) -> io::Result<R> {
        give_back();
        let result = run();
        // A Ctrl-C in the meantime was meant for the other program.
        #[cfg(unix)]
        let _ = self.signal.compare_exchange(SIGINT as usize, 0, SeqCst, SeqCst);
        self.terminal = take_over()?;
        Ok(result)
    }

    /// Stops the process, and the rest of its pipeline, until the shell continues them.
    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.leave_for(|| {
            rustix::process::kill_current_process_group(rustix::process::Signal::STOP)
        })??;
        Ok(())
    }

    /// Does what a signal asks, with the terminal restored. Returns whether the screen is now blank.
    pub fn obey_signals(&mut self) -> io::Result<bool> {
        let signal = self.signal.swap(0, SeqCst);
        #[cfg(unix)]
        if signal != 0 {
            self.leave_for(|| signal_hook::low_level::emulate_default_handler(signal as i32))??;
        }
        Ok(signal != 0)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}
