//! Keeps inputs that can be opened only once, for a search that may need a second pass.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use foldhash::HashMap;

use crate::name::Input;
use crate::source::{Source, SourceReader};
use crate::spool::Spool;
use crate::sync::lock;

/// The streams of one search, kept so that a later pass can read them again.
pub struct Replay {
    stays_in_memory: bool,
    /// Whether a later pass has begun to read what is kept.
    is_in_use: AtomicBool,
    /// What is kept of each input, or `None` once it is known that there will be no second pass.
    kept: Mutex<Option<HashMap<Input, KeptInput>>>,
}

/// The means to read one input again.
enum KeptInput {
    /// A regular file, with the offset at which the first pass started to read it.
    File(File, u64),
    /// A copy of a stream that cannot seek.
    Copy(Spool),
}

impl Replay {
    /// Makes an empty store. If `stays_in_memory` is true, the copies never go to disk, and have
    /// the lower limit of [`Spool::in_memory`].
    pub fn new(stays_in_memory: bool) -> Self {
        Self {
            stays_in_memory,
            is_in_use: false.into(),
            kept: Mutex::new(Some(HashMap::default())),
        }
    }

    /// Frees all that has been kept, and keeps nothing more. Does nothing if the current pass is
    /// itself reading what was kept.
    pub fn give_up(&self) {
        if self.is_in_use.load(Relaxed) {
            return;
        }
        for kept in lock(&self.kept).take().into_iter().flat_map(HashMap::into_values) {
            if let KeptInput::Copy(spool) = kept {
                spool.discard();
            }
        }
    }

    /// Registers `source` as the first pass over `input`. Returns a source with the same bytes,
    /// which keeps whatever is read from it.
    pub fn keep<'a>(&self, input: &Input, source: Source<'a>) -> io::Result<Source<'a>> {
        let Some(all) = &mut *lock(&self.kept) else { return Ok(source) };
        let reader = match source.reader {
            SourceReader::File(mut file) => {
                all.insert(
                    input.clone(),
                    KeptInput::File(file.try_clone()?, file.stream_position()?),
                );
                SourceReader::File(file)
            }
            SourceReader::Other(stream) => {
                let spool = if self.stays_in_memory { Spool::in_memory() } else { Spool::new() };
                all.insert(input.clone(), KeptInput::Copy(spool.clone()));
                SourceReader::Other(Box::new(spool.tee(stream)))
            }
        };
        Ok(Source { reader, ..source })
    }

    /// Notes that a whole pass is over, so that all that is kept will be read again.
    pub fn start_later_pass(&self) {
        self.is_in_use.store(true, Relaxed);
    }

    /// Opens `input` again from its start. Returns `None` if the input has not been kept.
    pub fn again(&self, input: &Input) -> Option<io::Result<Source<'static>>> {
        Some(match lock(&self.kept).as_mut()?.get_mut(input)? {
            KeptInput::File(file, start) => {
                file.seek(SeekFrom::Start(*start)).and_then(|_| file.try_clone()).map(Source::file)
            }
            KeptInput::Copy(spool) => Ok(Source::ready(spool.reader())),
        })
    }
}
