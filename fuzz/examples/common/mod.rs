//! What several fuzz targets share.

use std::io::{self, Read};

/// A reader of a slice, whose second field is the highest number of bytes that one read returns.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1 as u64).read(buffer)
    }
}
