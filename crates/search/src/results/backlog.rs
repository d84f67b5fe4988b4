//! Passages that must wait for the end of a search, in bounded memory.
//!
//! They are kept in lanes, each in the order of its arrival. When the lanes hold too much together,
//! each appends what it has to a nameless temporary file, and remembers where that block is.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;

use neargrep_input::{Error, ErrorInternals, ErrorKind, Input, Storage};
use neargrep_matcher::edit::EditKind;
use neargrep_matcher::hits::{Edit, EditInternals, Hit, HitInternals, HitOf};
use neargrep_matcher::pattern::PatternId;

use super::passage::{About, Passage, Role};
use crate::varint;

const IN_MEMORY: usize = 8 << 20;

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

#[derive(Clone, Copy)]
pub struct Lane(usize);

#[derive(Default)]
pub struct Backlog {
    lanes: Vec<Content>,
    inputs: Vec<Input>,
    in_memory: usize,
    file: Option<File>,
    /// The first failure to write, after which nothing is kept.
    error: Option<io::Error>,
}

#[derive(Default)]
struct Content {
    /// The offset and length of each block in the file.
    blocks: Vec<(u64, usize)>,
    newest: Vec<u8>,
}

impl Backlog {
    pub fn new_lane(&mut self) -> Lane {
        self.lanes.push(Content::default());
        Lane(self.lanes.len() - 1)
    }

    pub fn push(&mut self, Lane(lane): Lane, passage: &Passage) {
        if self.inputs.last().is_none_or(|last| !last.is_same(passage.input)) {
            self.inputs.push(passage.input.clone());
        }
        let newest = &mut self.lanes[lane].newest;
        let before = newest.len();
        encode(passage, self.inputs.len() - 1, newest);
        self.in_memory += newest.len() - before;
        if self.in_memory > IN_MEMORY {
            let error = self.error.take().or_else(|| self.spill().err());
            self.lanes.iter_mut().for_each(|lane| lane.newest = Vec::new());
            self.error = error;
            self.in_memory = 0;
        }
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        let mut offset = file.seek(SeekFrom::End(0))?;
        let mut out = io::BufWriter::new(file);
        for lane in self.lanes.iter_mut().filter(|lane| !lane.newest.is_empty()) {
            out.write_all(&lane.newest)?;
            lane.blocks.push((offset, lane.newest.len()));
            offset += lane.newest.len() as u64;
        }
        out.flush()
    }

    /// Hands out the passages of a lane, until `visit` breaks.
    pub fn read(
        &mut self,
        Lane(lane): Lane,
        mut visit: impl FnMut(&Passage) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        let no_room = |error: &io::Error| {
            let advice = "set TMPDIR to a folder with room, or ask for fewer lines";
            Error::new(
                ErrorKind::Limit,
                format_args!("cannot keep the results in a temporary file: {error}; {advice}"),
            )
        };
        self.error.as_ref().map_or(Ok(()), |error| Err(no_room(error)))?;
        let content = &self.lanes[lane];
        let mut block = Vec::new();
        for (mut file, &(offset, len)) in self.file.iter().cycle().zip(&content.blocks) {
            block.resize(len, 0);
            let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut block));
            read.map_err(|error| no_room(&error))?;
            if decode(&block, &self.inputs, &mut visit).is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(decode(&content.newest, &self.inputs, &mut visit))
    }
}

fn put<const N: usize>(out: &mut Vec<u8>, numbers: [u64; N]) {
    for number in numbers {
        varint::put(out, number);
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> [u64; N] {
    std::array::from_fn(|_| varint::take(bytes).unwrap_or(0))
}

/// No optional number can be the highest of all, so 0 is free to stand for none.
fn pack(number: Option<impl Into<u64>>) -> u64 {
    number.map_or(0, |number| number.into() + 1)
}

fn encode(Passage { text, hits, about, .. }: &Passage, input: usize, out: &mut Vec<u8>) {
    let About {
        role, line_number, offset, cost, pattern, follows_gap, binary_offset, storage, ..
    } = *about;
    put(out, [input as u64, text.len() as u64, hits.len() as u64, offset, storage as u64]);
    put(
        out,
        [
            pack(line_number),
            pack(cost),
            pack(pattern.map(|id| id.index() as u64)),
            pack(binary_offset),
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
            put(out, [edit.kind() as u64, start as u64, end as u64, pack(edit.expected())]);
        }
    }
}

fn decode(
    mut bytes: &[u8],
    inputs: &[Input],
    visit: &mut impl FnMut(&Passage) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut hits = Vec::new();
    while !bytes.is_empty() {
        let [input, len, count, offset, storage] = take(&mut bytes);
        let [line_number, cost, pattern, binary_offset] =
            take(&mut bytes).map(|it| it.checked_sub(1));
        let [is_selected, follows_gap] = take(&mut bytes).map(|flag| flag == 1);
        let text = bytes.split_off(..len as usize).unwrap_or_default();
        hits.clear();
        hits.extend((0..count).map(|_| decode_hit(&mut bytes)));
        let role = if is_selected { Role::Selected } else { Role::Context };
        let pattern = pattern.map(|index| PatternId::new(index as usize));
        let storage = STORAGES[storage as usize];
        let about = About {
            role,
            line_number,
            offset,
            cost,
            pattern,
            follows_gap,
            binary_offset,
            storage,
            ..About::default()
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
