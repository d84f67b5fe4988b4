//! Encoding passages as bytes, for the stages that hold results back in a temporary file.
//!
//! A passage that is decoded has no continuation, and its `is_guess` and `best_cost` are reset.

use std::ops::ControlFlow;

use neargrep_input::{Input, Storage};
use neargrep_logs::entry::{EntryTime, Level};
use neargrep_matcher::edit::EditKind;
use neargrep_matcher::hits::{Edit, EditInternals, Hit, HitInternals, HitOf};
use neargrep_matcher::pattern::PatternId;

use super::passage::{EntryInfo, Passage, PassageInfo, Role};
use crate::varint;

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
/// its index among the inputs that [`decode`] will get.
pub fn encode(Passage { text, hits, about, .. }: &Passage, input: usize, out: &mut Vec<u8>) {
    let PassageInfo {
        role,
        line_number,
        offset,
        cost,
        pattern,
        follows_gap,
        binary_offset,
        storage,
        entry,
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
    put(out, [u64::from(role == Role::Selected), follows_gap.into(), entry.time.is_some().into()]);
    put(out, [pack_optional(entry.level.map(|level| level as u64))]);
    if let Some(EntryTime(nanos)) = entry.time {
        out.extend_from_slice(&nanos.to_ne_bytes());
    }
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
pub fn decode(
    mut bytes: &[u8],
    inputs: &[Input],
    visit: &mut impl FnMut(&Passage) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut hits = Vec::new();
    while !bytes.is_empty() {
        let [input, len, count, offset, storage] = take(&mut bytes);
        let [line_number, cost, pattern, binary_offset] =
            take(&mut bytes).map(|packed| packed.checked_sub(1));
        let [is_selected, follows_gap, has_time] = take(&mut bytes).map(|flag| flag == 1);
        let [level] = take(&mut bytes).map(|packed| packed.checked_sub(1));
        let mut entry =
            EntryInfo { time: None, level: level.map(|level| Level::ALL[level as usize]) };
        if has_time && let Some((nanos, rest)) = bytes.split_first_chunk() {
            entry.time = Some(EntryTime(i64::from_ne_bytes(*nanos)));
            bytes = rest;
        }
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
            entry,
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
