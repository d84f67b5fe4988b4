//! Holding passages until the end of a search, in bounded memory.
//!
//! The passages are encoded and kept in *lanes*, which are queues that can be read back separately.
//! When the lanes together hold too much, each appends its bytes as one block to a shared temporary
//! file, and remembers where that block is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;

use neargrep_input::{Error, ErrorInternals, ErrorKind, Input};

use super::codec::{decode, encode};
use super::passage::Passage;

/// The most encoded bytes that all the lanes together hold before they spill to the file.
const MAX_BYTES_IN_MEMORY: usize = 8 << 20;

/// The handle of one lane of a [`Backlog`].
#[derive(Clone, Copy)]
pub struct Lane(usize);

/// A store of passages in any number of lanes, each of which keeps the order of arrival.
///
/// A passage that is read back has no continuation, and its `is_guess` and `best_cost` are reset.
#[derive(Default)]
pub struct Backlog {
    lanes: Vec<LaneContent>,
    /// The inputs of the passages. An encoded passage refers to its input by an index into this
    /// list.
    inputs: Vec<Input>,
    /// The number of encoded bytes that have been added since the last spill.
    in_memory: usize,
    /// The temporary file, which has no name and is created by the first spill.
    file: Option<File>,
    /// The first failure to spill. After a failure passages are discarded, and reading fails.
    error: Option<io::Error>,
}

/// The encoded passages of one lane.
#[derive(Default)]
struct LaneContent {
    /// The offset and length of each of the lane's blocks in the temporary file, oldest first.
    blocks: Vec<(u64, usize)>,
    /// The passages that came after the last spill.
    unspilled: Vec<u8>,
}

impl Backlog {
    pub fn new_lane(&mut self) -> Lane {
        self.lanes.push(LaneContent::default());
        Lane(self.lanes.len() - 1)
    }

    /// Appends a copy of `passage` to a lane. A failure to spill is reported by
    /// [`read`](Self::read).
    pub fn push(&mut self, Lane(lane): Lane, passage: &Passage) {
        if self.inputs.last().is_none_or(|last| !last.is_same(passage.input)) {
            self.inputs.push(passage.input.clone());
        }
        let unspilled = &mut self.lanes[lane].unspilled;
        let before = unspilled.len();
        encode(passage, self.inputs.len() - 1, unspilled);
        self.in_memory += unspilled.len() - before;
        if self.in_memory > MAX_BYTES_IN_MEMORY {
            if self.error.is_none() {
                self.error = self.spill().err();
            }
            for lane in &mut self.lanes {
                lane.unspilled = Vec::new();
            }
            self.in_memory = 0;
        }
    }

    /// Appends the bytes that each lane has in memory to the file. The caller frees those bytes.
    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let mut offset = file.seek(SeekFrom::End(0))?;
        let mut out = io::BufWriter::new(file);
        for lane in self.lanes.iter_mut().filter(|lane| !lane.unspilled.is_empty()) {
            out.write_all(&lane.unspilled)?;
            lane.blocks.push((offset, lane.unspilled.len()));
            offset += lane.unspilled.len() as u64;
        }
        out.flush()
    }

    /// Calls `visit` with each passage of a lane in order, and returns `Break` as soon as `visit`
    /// does. Fails if the temporary file could not be written or cannot be read.
    pub fn read(
        &mut self,
        Lane(lane): Lane,
        mut visit: impl FnMut(&Passage) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        if let Some(error) = self.error.take() {
            return Err(spill_error(error));
        }
        let content = &self.lanes[lane];
        let mut block = Vec::new();
        for (mut file, &(offset, len)) in self.file.iter().cycle().zip(&content.blocks) {
            block.resize(len, 0);
            let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut block));
            read.map_err(spill_error)?;
            if decode(&block, &self.inputs, &mut visit).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(decode(&content.unspilled, &self.inputs, &mut visit))
    }
}

/// Returns the error for results that cannot be kept on disk, with advice for the user.
pub fn spill_error(error: io::Error) -> Error {
    let advice = "set TMPDIR to a folder with room, or ask for fewer lines";
    let message = format!("cannot keep the results in a temporary file: {error}; {advice}");
    Error::with_source(ErrorKind::Limit, message, error)
}
