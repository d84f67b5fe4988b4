//! Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use neargrep::search::Cancel;

static WAS_PRESSED: AtomicBool = AtomicBool::new(false);

/// Has Ctrl-C leave the terminal clean. If results are being held back, the first press only stops their
/// search, so that they can be printed before [`end_if_pressed`] is called.
pub fn handle(mut holding_search: Option<Cancel>) {
    on_each_press(move || match holding_search.take() {
        Some(search) => {
            WAS_PRESSED.store(true, SeqCst);
            search.stop_reading();
        }
        None => end(),
    });
}

pub fn end_if_pressed() {
    if WAS_PRESSED.load(SeqCst) {
        end();
    }
}

#[cfg(unix)]
fn on_each_press(mut act: impl FnMut() + Send + 'static) {
    if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGINT]) {
        std::thread::spawn(move || signals.forever().for_each(|_| act()));
    }
}

#[cfg(unix)]
fn end() {
    use std::io::IsTerminal;

    use super::progress;

    // No lock is taken: its holder may be stuck in a write.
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

/// Every write ends with the colours reset, so there is nothing to clean up.
#[cfg(windows)]
fn end() {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
}
