//! Standard input, kept as it grows, for one search after another to read from its start.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};

#[derive(Clone)]
pub struct Piped {
    file: Arc<Mutex<File>>,
    has_ended: Arc<AtomicBool>,
    /// How much this reader has read.
    offset: u64,
}

impl Piped {
    /// Copies standard input to a temporary file, on a thread of its own.
    pub fn start() -> Result<Self> {
        let file = tempfile::tempfile()
            .context("cannot keep standard input in a temporary file; set TMPDIR")?;
        let piped = Self { file: Arc::new(Mutex::new(file)), has_ended: Arc::default(), offset: 0 };
        let mut writer = piped.clone();
        std::thread::spawn(move || {
            // After an error, what has been kept is all there is.
            let _ = io::copy(&mut io::stdin().lock(), &mut writer);
            writer.has_ended.store(true, SeqCst);
        });
        Ok(piped)
    }

    fn at<R>(
        &self,
        place: SeekFrom,
        work: impl FnOnce(&mut File) -> io::Result<R>,
    ) -> io::Result<R> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(place).and_then(|_| work(&mut file))
    }
}

impl Write for Piped {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.at(SeekFrom::End(0), |file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Piped {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let has_ended = self.has_ended.load(SeqCst);
        let count = self.at(SeekFrom::Start(self.offset), |file| file.read(buffer))?;
        self.offset += count as u64;
        if count > 0 || has_ended { Ok(count) } else { Err(io::ErrorKind::WouldBlock.into()) }
    }
}
