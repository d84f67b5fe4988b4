//! Output that may yet be replaced by something better. Much of it goes to a temporary file.

use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::console;

const IN_MEMORY: usize = 8 << 20;

pub struct Spool(SpooledTempFile);

impl Default for Spool {
    fn default() -> Self {
        Self(SpooledTempFile::new(IN_MEMORY))
    }
}

impl Spool {
    pub fn push(&mut self, bytes: &[u8]) {
        self.0.write_all(bytes).unwrap_or_else(give_up);
    }

    pub fn print(mut self) {
        self.0.rewind().unwrap_or_else(give_up);
        let mut buffer = vec![0; 64 << 10];
        while let count @ 1.. = self.0.read(&mut buffer).unwrap_or_else(give_up) {
            console::print(&buffer[..count]);
        }
    }
}

fn give_up<T>(error: io::Error) -> T {
    console::abort(format_args!(
        "cannot keep the best lines in a temporary file: {error}; \
         set TMPDIR to a folder with room, or use --top"
    ))
}
