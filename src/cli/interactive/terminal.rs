//! Takes over the terminal for the interactive screen, and restores it on exit, on a panic and on a
//! signal.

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

/// Opens the terminal itself, even if standard input and output are redirected.
pub fn device() -> io::Result<File> {
    File::options().read(true).write(true).open(if cfg!(windows) { "CONOUT$" } else { "/dev/tty" })
}

/// The terminal in raw mode, showing its alternate screen. Dropping this restores the terminal.
pub struct Screen {
    terminal: Terminal<CrosstermBackend<BufWriter<File>>>,
    /// The number of the last signal that has arrived and is yet to be handled, or 0 for none.
    signal: Arc<AtomicUsize>,
}

fn take_over() -> io::Result<Terminal<CrosstermBackend<BufWriter<File>>>> {
    let mut device = device()?;
    terminal::enable_raw_mode()?;
    execute!(device, EnterAlternateScreen, Clear(ClearType::All))?;
    // Not every terminal supports the mouse or bracketed paste, and the screen works without them.
    let _ = execute!(device, EnableMouseCapture, EnableBracketedPaste);
    Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(64 << 10, device)))
}

/// Restores the terminal. Errors are ignored, since a terminal that is gone needs no restoring.
fn give_back() {
    if let Ok(mut device) = device() {
        let _ = execute!(device, DisableBracketedPaste, DisableMouseCapture);
        let _ = execute!(device, LeaveAlternateScreen, cursor::Show);
    }
    let _ = terminal::disable_raw_mode();
}

/// Starts a thread that ends the process when the terminal hangs up. It does nothing on Windows.
///
/// The loop that reads keys would spin for ever on a terminal that is gone, and the process does
/// not always get a SIGHUP.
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
    /// Takes over the terminal, and installs the panic hook and the signal handlers that let it be
    /// restored.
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
        match take_over() {
            Ok(terminal) => Ok(Self { terminal, signal }),
            Err(error) => {
                give_back();
                Err(error.into())
            }
        }
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.terminal.draw(draw).map(drop)
    }

    /// Restores the terminal, calls `run`, and takes the terminal over again with a blank screen.
    pub fn leave_for<R>(&mut self, run: impl FnOnce() -> R) -> io::Result<R> {
        give_back();
        let result = run();
        // A Ctrl-C during `run` was meant for the program that had the terminal, so forget it.
        #[cfg(unix)]
        let _ = self.signal.compare_exchange(SIGINT as usize, 0, SeqCst, SeqCst);
        self.terminal = take_over()?;
        Ok(result)
    }

    /// Stops this process and the rest of its pipeline, as Ctrl-Z does, until the shell resumes
    /// them.
    pub fn suspend(&mut self) -> io::Result<()> {
        #[cfg(unix)]
        self.leave_for(|| {
            rustix::process::kill_current_process_group(rustix::process::Signal::STOP)
        })??;
        Ok(())
    }

    /// Takes the default action of a pending signal, with the terminal restored. Returns whether
    /// there was a signal, in which case the screen is blank and must be drawn again.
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
