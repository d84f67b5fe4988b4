//! The status line, which appears on a terminal when a search has printed nothing for a while.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How long nothing must have been written before the status line appears.
const SHOW_AFTER: Duration = Duration::from_secs(2);
const REFRESH_INTERVAL: Duration = Duration::from_millis(200);

/// The escape sequence that moves to the start of the row and clears it.
pub const ERASE: &str = "\r\x1b[K";

static FILES: AtomicU64 = AtomicU64::new(0);
static BYTES: AtomicU64 = AtomicU64::new(0);
static IS_SHOWN: AtomicBool = AtomicBool::new(false);

/// The time of the last write or of [`start`], or `None` if the status line is off.
///
/// The mutex also guards the terminal: a thread holds it while it writes, so that output and the
/// status line never mix.
static SILENT_SINCE: Mutex<Option<Instant>> = Mutex::new(None);

fn silent_since() -> MutexGuard<'static, Option<Instant>> {
    SILENT_SINCE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Records how many files and bytes have been searched so far. The figures never go down.
pub fn update(files: u64, bytes: u64) {
    FILES.fetch_max(files, Relaxed);
    BYTES.fetch_max(bytes, Relaxed);
}

#[cfg(unix)]
pub fn is_shown() -> bool {
    IS_SHOWN.load(Relaxed)
}

/// Starts the thread that shows the status line whenever nothing has been written for a while.
pub fn start() {
    *silent_since() = Some(Instant::now());
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(REFRESH_INTERVAL);
            let silent_since = silent_since();
            if silent_since.is_some_and(|since| since.elapsed() >= SHOW_AFTER) {
                let files = FILES.load(Relaxed);
                let megabytes = BYTES.load(Relaxed) as f64 / 1e6;
                let plural = if files == 1 { "" } else { "s" };
                // Line wrapping is turned off for the status line, so that it takes only the one
                // row that `ERASE` clears.
                let line = format!(
                    "{ERASE}\x1b[?7lsearching: {files} file{plural}, {megabytes:.1} MB\x1b[?7h"
                );
                IS_SHOWN.store(true, Relaxed);
                let _ = io::stderr().write_all(line.as_bytes());
            }
        }
    });
}

/// Erases the status line and keeps it away while `write` runs. The wait for the next status line
/// then starts afresh.
pub fn pause<R>(write: impl FnOnce() -> R) -> R {
    let mut silent_since = silent_since();
    if IS_SHOWN.swap(false, Relaxed) {
        let _ = io::stderr().write_all(ERASE.as_bytes());
    }
    let result = write();
    if silent_since.is_some() {
        *silent_since = Some(Instant::now());
    }
    result
}

/// Returns whether a status line would be seen, and would not disturb another program's screen.
pub fn can_be_shown() -> bool {
    use std::io::{IsTerminal, stderr, stdout};

    // Standard output must not be a pipe: its reader may be a pager, whose screen the status line
    // would spoil.
    let is_to_file = || {
        let handle = same_file::Handle::stdout();
        handle
            .and_then(|handle| handle.as_file().metadata())
            .is_ok_and(|metadata| metadata.is_file())
    };
    stderr().is_terminal()
        && (stdout().is_terminal() || is_to_file())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
