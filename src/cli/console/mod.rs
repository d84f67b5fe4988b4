//! Standard output, standard error and the exit status: what the whole process shares.
//!
//! Every write goes through here, so that the status line is gone before anything else appears.

pub mod harmless;
pub mod interrupt;
pub mod progress;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);
static NAME: OnceLock<&str> = OnceLock::new();
static IS_MUTED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Found = 0,
    NotFound = 1,
    Failed = 2,
}

/// Writes to standard output. If that fails nothing is left to do, so the process ends.
pub fn print(bytes: &[u8]) {
    // With a larger pipe, much output takes fewer turns between writer and reader.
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
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => exit(Status::Found),
        Err(error) => abort(format_args!("cannot write the output: {error}")),
    }
}

/// Writes one message to standard error. It may have many lines.
pub fn say(message: impl Display) {
    note(&format!("{}: {message}", NAME.get().unwrap_or(&"")));
}

/// The same, without the program's name.
pub fn note(message: &str) {
    let mut text = Vec::new();
    for line in message.lines() {
        harmless::append(&mut text, line.as_bytes());
        text.push(b'\n');
    }
    // There is nowhere left to report that standard error is broken.
    let _ = progress::pause(|| io::stderr().write_all(&text));
}

/// Says something about one input, unless such messages are muted.
pub fn warn(message: impl Display) {
    if !IS_MUTED.load(Relaxed) {
        say(message);
    }
}

/// Says something that is meant only for a person who is watching.
pub fn hint(message: impl Display) {
    if io::stderr().is_terminal() {
        say(message);
    }
}

/// Reports an input that could not be searched in full. The others still are.
pub fn fail(message: impl Display) {
    mark_failed();
    warn(message);
}

/// Has the process end with the status of an error.
pub fn mark_failed() {
    HAS_FAILED.store(true, Relaxed);
}

/// Sets the name that messages start with.
pub fn speak_as(name: &'static str) {
    let _ = NAME.set(name);
}

pub fn mute() {
    IS_MUTED.store(true, Relaxed);
}

pub fn has_failed() -> bool {
    HAS_FAILED.load(Relaxed)
}

/// Ends the process with an error.
pub fn abort(message: impl Display) -> ! {
    say(message);
    exit(Status::Failed)
}

/// Ends the process, even if other threads are waiting for input.
pub fn exit(status: Status) -> ! {
    progress::pause(|| std::process::exit(status as i32))
}
