//! Holding passages until the end of a search, in bounded memory.
//!
//! The passages are encoded and kept in *lanes*, which are queues that can be read back separately.
//! When the lanes together hold too much, each appends its bytes as one block to a shared temporary
//! file, and remembers where that block is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;

use neargrep_input::{Error, ErrorInternals, ErrorKind, Input, Storage};
use neargrep_matcher::edit::EditKind;
use neargrep_matcher::hits::{Edit, EditInternals, Hit, HitInternals, HitOf};
use neargrep_matcher::pattern::PatternId;

use super::passage::{Passage, PassageInfo, Role};
use crate::varint;

/// The most encoded bytes that all the lanes together hold before they spill to the file.
const MAX_BYTES_IN_MEMORY: usize = 8 << 20;

// These tables turn encoded numbers back into variants, so they follow the order of the
// declarations.
const STORAGES: [Storage; 5] = [
    Storage::Verbatim,
    Storage::AfterMark,
    Storage::Recoded,
    Storage::Decompressed,
    Storage::Extracted,
];

const EDIT_KINDS: [EditKind; 4] =
    [EditKind::Insert, EditKind::Delete, EditKind::Substitute, EditKind::Swap];
const HIT_KINDS: [HitOf; 4] =
    [HitOf::Pattern, HitOf::ReverseComplement, HitOf::Word, HitOf::Condition];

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

fn put<const N: usize>(out: &mut Vec<u8>, numbers: [u64; N]) {
    for number in numbers {
        varint::put(out, number);
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> [u64; N] {
    std::array::from_fn(|_| varint::take(bytes).unwrap_or(0))
}

/// Encodes `None` as 0, and a number as one more than itself. No number that is encoded in this way
/// can be `u64::MAX`.
fn pack_optional(number: Option<impl Into<u64>>) -> u64 {
    match number {
        Some(number) => number.into() + 1,
        None => 0,
    }
}

/// Appends a passage to `out`: its numbers, its text, and then each hit with its edits. `input` is
/// an index into `Backlog::inputs`.
fn encode(Passage { text, hits, about, .. }: &Passage, input: usize, out: &mut Vec<u8>) {
    let PassageInfo {
        role,
        line_number,
        offset,
        cost,
        pattern,
        follows_gap,
        binary_offset,
        storage,
        ..
    } = *about;
    put(out, [input as u64, text.len() as u64, hits.len() as u64, offset, storage as u64]);
    put(
        out,
        [
            pack_optional(line_number),
            pack_optional(cost),
            pack_optional(pattern.map(|id| id.index() as u64)),
            pack_optional(binary_offset),
        ],
    );
    put(out, [u64::from(role == Role::Selected), follows_gap.into()]);
    out.extend_from_slice(text);
    for hit in *hits {
        put(
            out,
            [
                hit.span().start as u64,
                hit.span().end as u64,
                hit.cost(),
                hit.pattern() as u64,
                hit.of() as u64,
            ],
        );
        put(out, [hit.edits().len() as u64]);
        for edit in hit.edits() {
            let start = edit.span().start - hit.span().start;
            let end = edit.span().end - hit.span().start;
            put(
                out,
                [edit.kind() as u64, start as u64, end as u64, pack_optional(edit.expected())],
            );
        }
    }
}

/// Calls `visit` with each passage that [`encode`] wrote to `bytes`, until `visit` breaks.
fn decode(
    mut bytes: &[u8],
    inputs: &[Input],
    visit: &mut impl FnMut(&Passage) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut hits = Vec::new();
    while !bytes.is_empty() {
        let [input, len, count, offset, storage] = take(&mut bytes);
        let [line_number, cost, pattern, binary_offset] =
            take(&mut bytes).map(|packed| packed.checked_sub(1));
        let [is_selected, follows_gap] = take(&mut bytes).map(|flag| flag == 1);
        let text = bytes.split_off(..len as usize).unwrap_or_default();
        hits.clear();
        hits.extend((0..count).map(|_| decode_hit(&mut bytes)));
        let role = if is_selected { Role::Selected } else { Role::Context };
        let pattern = pattern.map(|index| PatternId::new(index as usize));
        let storage = STORAGES[storage as usize];
        let about = PassageInfo {
            role,
            line_number,
            offset,
            cost,
            pattern,
            follows_gap,
            binary_offset,
            storage,
            ..PassageInfo::default()
        };
        visit(&Passage {
            input: &inputs[input as usize],
            text,
            hits: &hits,
            continuation: None,
            about,
        })?;
    }
    ControlFlow::Continue(())
}

/// Removes one hit and its edits from the front of `bytes`.
fn decode_hit(bytes: &mut &[u8]) -> Hit {
    let [start, end, cost, pattern, of, edits] = take(bytes);
    let edit = |_| {
        let [kind, start, end, expected] = take(bytes);
        let expected = expected.checked_sub(1).and_then(|code| char::from_u32(code as u32));
        Edit::new(EDIT_KINDS[kind as usize], start as usize..end as usize, expected)
    };
    let pattern = PatternId::new(pattern as usize);
    let mut hit = Hit::new(start as usize..end as usize, cost, pattern);
    hit.relabel(pattern, HIT_KINDS[of as usize]);
    if edits > 0 {
        hit.set_alignment(cost, (0..edits).map(edit).collect());
    }
    hit
}
