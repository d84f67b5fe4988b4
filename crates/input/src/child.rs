//! The output of another program, as a reader that fails if the program does.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::live::Polled;

/// How much of what a program says on standard error is passed on.
const MESSAGE_BYTES: usize = 1 << 10;
/// How much of it is looked at.
const READ_BYTES: u64 = 1 << 20;

pub struct ChildOutput {
    name: String,
    child: Child,
    stdout: Polled<ChildStdout>,
    /// A file, so that the program never waits for it to be read.
    stderr: File,
    /// A program that keeps its reader waiting for this long has hung.
    timeout: Duration,
    waiting_since: Option<Instant>,
}

impl ChildOutput {
    /// Its reads are interrupted while it has nothing, so that a wait can be cancelled.
    pub fn spawn(command: &mut Command, timeout: Duration) -> io::Result<Self> {
        let name = command.get_program().display().to_string();
        let stderr = tempfile::tempfile().map_err(|error| {
            let advice = "set TMPDIR to a folder that can be written to";
            let message = format!("cannot make a temporary file to run {name}: {error}; {advice}");
            ErrorKind::Limit.because_of(message, error)
        })?;
        let spawned = command.stdout(Stdio::piped()).stderr(stderr.try_clone()?).spawn();
        let mut child = spawned.map_err(|error| {
            let is_missing = error.kind() == io::ErrorKind::NotFound;
            let kind = if is_missing { ErrorKind::MissingProgram } else { ErrorKind::Program };
            kind.because_of(format!("cannot run {name}: {error}"), error)
        })?;
        let stdout = Polled(child.stdout.take().expect("it was asked for"));
        Ok(Self { name, child, stdout, stderr, timeout, waiting_since: None })
    }

    /// What the program has said on standard error. It may be asked only once its output has ended.
    pub fn said(&mut self) -> String {
        let mut said = Vec::new();
        let _ = self
            .stderr
            .rewind()
            .and_then(|()| (&self.stderr).take(READ_BYTES).read_to_end(&mut said));
        String::from_utf8_lossy(&said).into()
    }

    /// Says how the program ended, once it has closed its output.
    fn finish(&mut self) -> io::Result<usize> {
        let Some(status) = self.child.try_wait()? else {
            std::thread::sleep(Duration::from_micros(200));
            return Err(io::ErrorKind::Interrupted.into());
        };
        if status.success() {
            return Ok(0);
        }
        let said = self.said();
        let said = said[..said.floor_char_boundary(MESSAGE_BYTES)].trim().replace('\n', "; ");
        let colon = if said.is_empty() { "" } else { ": " };
        Err(ErrorKind::Program
            .because(format_args!("{} failed ({status}){colon}{said}", self.name)))
    }
}

impl Read for ChildOutput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let since = self.waiting_since.take().unwrap_or_else(Instant::now);
        let result = match self.stdout.read(buffer) {
            Ok(0) if !buffer.is_empty() => self.finish(),
            result => result,
        };
        if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::Interrupted) {
            if since.elapsed() > self.timeout {
                let name = &self.name;
                let seconds = self.timeout.as_secs();
                return Err(ErrorKind::Program.because(format_args!(
                    "{name} was stopped after {seconds} s without output; run it alone, and pipe \
                     its output in"
                )));
            }
            self.waiting_since = Some(since);
        }
        result
    }
}

impl Drop for ChildOutput {
    fn drop(&mut self) {
        // These fail only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
