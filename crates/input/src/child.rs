//! The output of another program, as a reader that fails if the program does.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::live::Polled;

/// The most bytes of a program's standard error that are quoted in an error message.
const MAX_QUOTED_BYTES: usize = 1 << 10;
/// The most bytes of a program's standard error that are read.
const MAX_STDERR_BYTES: u64 = 1 << 20;

/// A running program, read through its standard output. Dropping the reader kills the program.
pub struct ChildOutput {
    name: String,
    child: Child,
    stdout: Polled<ChildStdout>,
    /// The program's standard error. A pipe could fill up and block the program, so this is a file.
    stderr: File,
    /// How long the program may keep its reader waiting before it counts as hung.
    timeout: Duration,
    /// When the current wait for output began, or `None` if the last read was not interrupted.
    waiting_since: Option<Instant>,
}

impl ChildOutput {
    /// Starts `command`.
    ///
    /// While the program has no output, reads fail with `Interrupted`, so that the caller can
    /// cancel the wait.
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

    /// Returns what the program has written to standard error.
    ///
    /// Call this only once the output has ended, because it moves the position in the file that the
    /// program writes to.
    pub fn stderr_text(&mut self) -> String {
        let mut stderr_text = Vec::new();
        let _ = self
            .stderr
            .rewind()
            .and_then(|()| (&self.stderr).take(MAX_STDERR_BYTES).read_to_end(&mut stderr_text));
        String::from_utf8_lossy(&stderr_text).into()
    }

    /// Returns the result of a read after the program has closed its output: the end of the stream
    /// if the program succeeded, an error if it failed, and `Interrupted` if it is still running.
    fn finish(&mut self) -> io::Result<usize> {
        let Some(status) = self.child.try_wait()? else {
            std::thread::sleep(Duration::from_micros(200));
            return Err(io::ErrorKind::Interrupted.into());
        };
        if status.success() {
            return Ok(0);
        }
        let stderr_text = self.stderr_text();
        let stderr_text = stderr_text[..stderr_text.floor_char_boundary(MAX_QUOTED_BYTES)]
            .trim()
            .replace('\n', "; ");
        let colon = if stderr_text.is_empty() { "" } else { ": " };
        Err(ErrorKind::Program
            .because(format_args!("{} failed ({status}){colon}{stderr_text}", self.name)))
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
        // Killing and waiting fail only if the program has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
