//! Keeping what can be read only once, for a search that may need a second pass.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use super::error::ErrorKind;
use super::name::Input;
use super::source::{Reader, Source};
use crate::cancel::Cancel;
use crate::sync::lock;

/// The most that is kept of one stream.
const LIMIT: u64 = 4 << 30;

#[derive(Default)]
pub struct Replay {
    kept: Mutex<HashMap<Input, Arc<Mutex<io::Result<Kept>>>>>,
    /// Is used once it is known that there will be no second pass.
    given_up: Cancel,
}

struct Kept {
    file: File,
    start: u64,
}

impl Replay {
    pub fn give_up(&self) {
        self.given_up.cancel();
    }

    /// `source`, which is `input` on its first pass, with all that is read from it being kept.
    pub fn keep<'a>(&self, input: &Input, mut source: Source<'a>) -> Source<'a> {
        let kept = Arc::new(Mutex::new(match &mut source.reader {
            Reader::File(file) => {
                file.stream_position().and_then(|start| Ok(Kept { file: file.try_clone()?, start }))
            }
            Reader::Other(_) => tempfile::tempfile().map(|file| Kept { file, start: 0 }),
        }));
        lock(&self.kept).insert(input.clone(), Arc::clone(&kept));
        let Reader::Other(reader) = source.reader else { return source };
        let tee = Tee { reader, kept, len: 0, given_up: self.given_up.clone() };
        Source { reader: Reader::Other(Box::new(tee)), ..source }
    }

    /// `input` from its start, if it has been kept.
    pub fn again(&self, input: &Input) -> Option<io::Result<Source<'static>>> {
        let kept = Arc::clone(lock(&self.kept).get(input)?);
        let rewound = match &mut *lock(&kept) {
            Ok(Kept { file, start }) => {
                file.seek(SeekFrom::Start(*start)).and_then(|_| file.try_clone())
            }
            Err(error) => Err(ErrorKind::Limit.because(format_args!(
                "cannot keep it for a second pass ({error}); save it to a file, and search that"
            ))),
        };
        Some(rewound.map(Source::file))
    }
}

struct Tee<R> {
    reader: R,
    kept: Arc<Mutex<io::Result<Kept>>>,
    len: u64,
    given_up: Cancel,
}

impl<R: Read> Read for Tee<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (count, mut kept) = (self.reader.read(buffer)?, lock(&self.kept));
        self.len += count as u64;
        if let Ok(Kept { file, .. }) = &mut *kept {
            let written = if self.given_up.is_cancelled() || self.len > LIMIT {
                Err(io::Error::other("it is larger than the limit of 4 GiB"))
            } else {
                file.write_all(&buffer[..count])
            };
            // The first pass goes on without the copy.
            written.unwrap_or_else(|error| *kept = Err(error));
        }
        Ok(count)
    }
}
