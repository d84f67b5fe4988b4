//! Handles Ctrl-C, so that it leaves the terminal clean and does not lose results that are held
//! back.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use neargrep::search::Cancel;

/// Whether Ctrl-C has stopped a search whose results were still to be printed.
static WAS_PRESSED: AtomicBool = AtomicBool::new(false);

/// Whether the search has read all that it will, so that there is no reading left to stop.
static HAS_READ_ALL: AtomicBool = AtomicBool::new(false);

/// Installs a handler for Ctrl-C that cleans up the terminal and ends the process.
///
/// If a search holds its results back until its end, as a ranking does, pass its `Cancel`. The
/// first press then only stops that search from reading. The caller prints the results so far, and
/// then calls [`end_if_pressed`]. A second press ends the process at once.
pub fn handle(mut holding_search: Option<Cancel>) {
    on_each_press(move || match holding_search.take() {
        Some(search) if !HAS_READ_ALL.load(SeqCst) => {
            WAS_PRESSED.store(true, SeqCst);
            search.stop_reading();
        }
        _ => end(),
    });
}

/// Makes the next press end the process at once. Call this before slow work on the results.
pub fn stop_holding() {
    HAS_READ_ALL.store(true, SeqCst);
}

/// Ends the process as Ctrl-C would, if an earlier press only stopped the search.
pub fn end_if_pressed() {
    if WAS_PRESSED.load(SeqCst) {
        end();
    }
}

#[cfg(unix)]
fn on_each_press(mut act: impl FnMut() + Send + 'static) {
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]) {
        std::thread::spawn(move || {
            for _ in signals.forever() {
                act();
            }
        });
    }
}

/// Resets the colours, erases the status line, and lets SIGINT kill the process, so that the shell
/// sees an interrupt.
#[cfg(unix)]
fn end() {
    use std::io::IsTerminal;

    use super::progress;

    // These writes take no lock, because the thread that holds it may be blocked in a write.
    if rustix::stdio::stdout().is_terminal() {
        let _ = rustix::io::write(rustix::stdio::stdout(), b"\x1b[0m");
    }
    if progress::is_shown() {
        let _ = rustix::io::write(rustix::stdio::stderr(), progress::ERASE.as_bytes());
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGINT);
}

#[cfg(windows)]
fn on_each_press(act: impl FnMut() + Send + 'static) {
    let _ = ctrlc::set_handler(act);
}

/// Ends the process with the status that Windows gives for Ctrl-C. Every write ends with the
/// colours reset, so there is nothing to clean up.
#[cfg(windows)]
fn end() {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
}
