//! Ctrl-C.

#[cfg(unix)]
mod unix {
    use std::io::IsTerminal;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    use neargrep::search::Cancel;
    use signal_hook::consts::SIGINT;
    use signal_hook::iterator::Signals;

    use crate::cli::console::progress;

    static WAS_PRESSED: AtomicBool = AtomicBool::new(false);

    /// Has Ctrl-C leave the terminal clean. If results are being held back, the first press only
    /// stops their search, so that they can be printed before [`end_if_pressed`] is called.
    pub fn handle(holding_search: Option<Cancel>) {
        let Ok(mut signals) = Signals::new([SIGINT]) else { return };
        std::thread::spawn(move || {
            signals.forever().next();
            if let Some(search) = holding_search {
                WAS_PRESSED.store(true, SeqCst);
                search.stop_reading();
                signals.forever().next();
            }
            end();
        });
    }

    pub fn end_if_pressed() {
        if WAS_PRESSED.load(SeqCst) {
            end();
        }
    }

    fn end() {
        // No lock is taken: its holder may be stuck in a write.
        if rustix::stdio::stdout().is_terminal() {
            let _ = rustix::io::write(rustix::stdio::stdout(), b"\x1b[0m");
        }
        if progress::is_shown() {
            let _ = rustix::io::write(rustix::stdio::stderr(), progress::ERASE.as_bytes());
        }
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
}

#[cfg(unix)]
pub use unix::{end_if_pressed, handle};

/// Every write ends with the colours reset, which is all that can be done without signals.
#[cfg(not(unix))]
pub fn handle(_: Option<neargrep::search::Cancel>) {}

#[cfg(not(unix))]
pub fn end_if_pressed() {}
