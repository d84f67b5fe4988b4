//! Stands in for `mapping.rs` where mapping a file is not known to beat reading it.

use std::fs::File;
use std::ops::Range;

/// A mapping that can never exist, so files are always read.
pub enum Mapping {}

impl Mapping {
    pub fn new(_: &File) -> Option<Self> {
        None
    }

    pub fn bytes(&self) -> &[u8] {
        match *self {}
    }

    pub fn is_torn(&self) -> bool {
        match *self {}
    }

    pub fn release(&self, _: Range<usize>) {
        match *self {}
    }
}
