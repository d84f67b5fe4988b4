//! What the whole process shares: standard output, standard error and the exit status.
//!
//! Every write goes through this module, so that the status line of [`progress`] is erased before
//! anything else appears. [`harmless`] makes untrusted text safe for a terminal, and [`interrupt`]
//! handles Ctrl-C.
//!
//! Results go to [`print()`]. Messages go to standard error through one of these:
//!
//! | function | prints | also |
//! | --- | --- | --- |
//! | [`note`] | always, without the program's name | |
//! | [`say`] | always | |
//! | [`hint`] | if standard error is a terminal | |
//! | [`warn`] | unless muted | |
//! | [`fail`] | unless muted | marks the run as failed |
//! | [`abort`] | always | ends the process |

pub mod harmless;
pub mod interrupt;
pub mod progress;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);
static PROGRAM_NAME: OnceLock<&str> = OnceLock::new();
static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// The exit status of the process, with the values that grep uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExitStatus {
    Found = 0,
    NotFound = 1,
    Failed = 2,
}

/// Writes to standard output. If the write fails, the process ends: quietly if the reader has
/// closed the pipe, and otherwise with an error.
pub fn print(bytes: &[u8]) {
    // A larger pipe lets a lot of output through with fewer switches between writer and reader.
    #[cfg(target_os = "linux")]
    if bytes.len() >= 16 << 10 {
        static ENLARGED: std::sync::Once = std::sync::Once::new();
        ENLARGED
            .call_once(|| _ = rustix::pipe::fcntl_setpipe_size(rustix::stdio::stdout(), 1 << 20));
    }
    let written = progress::pause(|| {
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush())
    });
    match written {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => exit(ExitStatus::Found),
        Err(error) => abort(format_args!("cannot write the output: {error}")),
    }
}

/// Writes a message to standard error, after the program's name. It may have many lines.
pub fn say(message: impl Display) {
    note(&format!("{}: {message}", PROGRAM_NAME.get().unwrap_or(&"")));
}

/// Writes a message to standard error without the program's name. Control characters are replaced,
/// since a message may quote an input.
pub fn note(message: &str) {
    let mut text = Vec::new();
    for line in message.lines() {
        harmless::append(&mut text, line.as_bytes());
        text.push(b'\n');
    }
    // There is nowhere left to report that standard error is broken.
    let _ = progress::pause(|| io::stderr().write_all(&text));
}

/// Writes a message about one input, unless [`mute`] has been called.
pub fn warn(message: impl Display) {
    if !IS_MUTED.load(Relaxed) {
        say(message);
    }
}

/// Writes a message that is meant only for a person, if standard error is a terminal.
pub fn hint(message: impl Display) {
    if io::stderr().is_terminal() {
        say(message);
    }
}

/// Reports an input that could not be searched in full, and marks the run as failed. The search of
/// the other inputs goes on.
pub fn fail(message: impl Display) {
    mark_failed();
    warn(message);
}

/// Records that something has failed, so that the process ends with the exit status of an error.
pub fn mark_failed() {
    HAS_FAILED.store(true, Relaxed);
}

/// Sets the program name that messages start with. Only the first call has an effect.
pub fn set_program_name(name: &'static str) {
    let _ = PROGRAM_NAME.set(name);
}

/// Turns off the messages of [`warn`] and [`fail`].
pub fn mute() {
    IS_MUTED.store(true, Relaxed);
}

pub fn has_failed() -> bool {
    HAS_FAILED.load(Relaxed)
}

/// Prints `message`, and ends the process with the exit status of an error.
pub fn abort(message: impl Display) -> ! {
    say(message);
    exit(ExitStatus::Failed)
}

/// Erases the status line and ends the process, even if other threads are waiting for input.
pub fn exit(status: ExitStatus) -> ! {
    progress::pause(|| std::process::exit(status as i32))
}
