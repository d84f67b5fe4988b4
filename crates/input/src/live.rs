//! Readers for pipes and devices, whose waits for a writer can be cancelled.
//!
//! [`Polled`] turns a long wait into a series of interrupted reads. [`Cancellable`] tries such
//! reads again, and checks for cancellation between them.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use neargrep_matcher::cancel::{Cancel, CancelInternals};

/// The longest time that a wait goes on without a check for cancellation.
pub const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// A writer that has written nothing for this long has paused.
const PAUSE: Duration = Duration::from_millis(400);

/// A reader that tries again for as long as the inner reader has nothing yet. Once the search is
/// cancelled, it reports the end of the stream.
pub struct Cancellable<R> {
    pub reader: R,
    cancel: Cancel,
    /// Whether a read fails with `Interrupted` when the writer pauses. The flag is shared, because
    /// its owner cannot reach this reader once others have been wrapped around it.
    pub reports_pauses: Arc<AtomicBool>,
}

impl<R> Cancellable<R> {
    pub fn new(reader: R, cancel: &Cancel) -> Self {
        Self { reader, cancel: cancel.clone(), reports_pauses: Arc::default() }
    }
}

impl<R: Read> Read for Cancellable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let started = Instant::now();
        while !self.cancel.has_stopped_reading() {
            match self.reader.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    std::thread::sleep(POLL_INTERVAL);
                }
                result => return result,
            }
            if self.reports_pauses.load(Relaxed) && started.elapsed() >= PAUSE {
                return Err(io::ErrorKind::Interrupted.into());
            }
        }
        Ok(0)
    }
}

/// A pipe or a device whose reads fail with `Interrupted` when nothing comes for [`POLL_INTERVAL`].
/// On systems other than Unix, reads simply block.
pub struct Polled<R>(pub R);

#[cfg(unix)]
impl<R: Read + std::os::fd::AsFd> Read for Polled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, poll};
        let timeout = POLL_INTERVAL.try_into().ok();
        match poll(&mut [PollFd::new(&self.0, PollFlags::IN)], timeout.as_ref()) {
            Ok(0) | Err(rustix::io::Errno::INTR) => Err(io::ErrorKind::Interrupted.into()),
            _ => self.0.read(buffer),
        }
    }
}

#[cfg(not(unix))]
impl<R: Read> Read for Polled<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}
