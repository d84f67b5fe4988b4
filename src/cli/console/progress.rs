//! The status line that a long silence brings up on a terminal.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const SILENCE: Duration = Duration::from_secs(2);
const REFRESH: Duration = Duration::from_millis(200);

pub const ERASE: &str = "\r\x1b[K";

static FILES: AtomicU64 = AtomicU64::new(0);
static BYTES: AtomicU64 = AtomicU64::new(0);
static IS_SHOWN: AtomicBool = AtomicBool::new(false);

/// When the silence began; `None` while progress is off. Whoever holds the lock may write.
static SILENT_SINCE: Mutex<Option<Instant>> = Mutex::new(None);

fn silent_since() -> MutexGuard<'static, Option<Instant>> {
    SILENT_SINCE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn update(files: u64, bytes: u64) {
    FILES.fetch_max(files, Relaxed);
    BYTES.fetch_max(bytes, Relaxed);
}

#[cfg(unix)]
pub fn is_shown() -> bool {
    IS_SHOWN.load(Relaxed)
}

/// Shows progress from now on, whenever nothing has been written for a while.
pub fn start() {
    *silent_since() = Some(Instant::now());
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(REFRESH);
            let silent_since = silent_since();
            if silent_since.is_some_and(|since| since.elapsed() >= SILENCE) {
                let files = FILES.load(Relaxed);
                let megabytes = BYTES.load(Relaxed) as f64 / 1e6;
                let plural = if files == 1 { "" } else { "s" };
                // Wrapping is off for the line, so that erasing one row erases all of it.
                let line = format!(
                    "{ERASE}\x1b[?7lsearching: {files} file{plural}, {megabytes:.1} MB\x1b[?7h"
                );
                IS_SHOWN.store(true, Relaxed);
                let _ = io::stderr().write_all(line.as_bytes());
            }
        }
    });
}

/// Erases the status line, and keeps it away while `write` runs.
pub fn pause<R>(write: impl FnOnce() -> R) -> R {
    let mut silent_since = silent_since();
    if IS_SHOWN.swap(false, Relaxed) {
        let _ = io::stderr().write_all(ERASE.as_bytes());
    }
    let result = write();
    *silent_since = silent_since.map(|_| Instant::now());
    result
}

/// Whether a status line would be seen, and would spoil nothing.
pub fn is_welcome() -> bool {
    use std::io::{IsTerminal, stderr, stdout};

    // At the other end of a pipe may be a pager, whose screen the status line would spoil.
    let is_to_file = || {
        let handle = same_file::Handle::stdout();
        handle.and_then(|handle| handle.as_file().metadata()).is_ok_and(|about| about.is_file())
    };
    stderr().is_terminal()
        && (stdout().is_terminal() || is_to_file())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
