//! Opening again what can be opened only once, for a search that may need a second pass.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::Mutex;

use foldhash::HashMap;

use crate::name::Input;
use crate::source::{Reader, Source};
use crate::spool::Spool;
use crate::sync::lock;

pub struct Replay {
    stays_in_memory: bool,
    /// Absent once it is known that there will be no second pass.
    kept: Mutex<Option<HashMap<Input, Kept>>>,
}

enum Kept {
    /// A regular file, with the offset that it was at.
    File(File, u64),
    Copy(Spool),
}

impl Replay {
    pub fn new(stays_in_memory: bool) -> Self {
        Self { stays_in_memory, kept: Mutex::new(Some(HashMap::default())) }
    }

    /// Frees all that has been kept, and keeps nothing more.
    pub fn give_up(&self) {
        for kept in lock(&self.kept).take().into_iter().flat_map(HashMap::into_values) {
            if let Kept::Copy(spool) = kept {
                spool.discard();
            }
        }
    }

    /// `source`, which is `input` on its first pass, with all that is read from it being kept.
    pub fn keep<'a>(&self, input: &Input, source: Source<'a>) -> io::Result<Source<'a>> {
        let Some(all) = &mut *lock(&self.kept) else { return Ok(source) };
        let reader = match source.reader {
            Reader::File(mut file) => {
                all.insert(input.clone(), Kept::File(file.try_clone()?, file.stream_position()?));
                Reader::File(file)
            }
            Reader::Other(stream) => {
                let spool = if self.stays_in_memory { Spool::in_memory() } else { Spool::new() };
                all.insert(input.clone(), Kept::Copy(spool.clone()));
                Reader::Other(Box::new(spool.tee(stream)))
            }
        };
        Ok(Source { reader, ..source })
    }

    /// `input` from its start, if it has been kept.
    pub fn again(&self, input: &Input) -> Option<io::Result<Source<'static>>> {
        Some(match lock(&self.kept).as_mut()?.get_mut(input)? {
            Kept::File(file, start) => {
                file.seek(SeekFrom::Start(*start)).and_then(|_| file.try_clone()).map(Source::file)
            }
            Kept::Copy(spool) => Ok(Source::ready(spool.reader())),
        })
    }
}
