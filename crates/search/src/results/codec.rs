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

#[inline]
fn put<const N: usize>(out: &mut Vec<u8>, numbers: [u64; N]) {
    for number in numbers {
        varint::put(out, number);
    }
}

#[inline]
fn take<const N: usize>(bytes: &mut &[u8]) -> [u64; N] {
    let mut numbers = [0; N];
    for number in &mut numbers {
        *number = varint::take(bytes).unwrap_or(0);
    }
    numbers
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
///
/// Most passages lack most of the optional numbers, so a set of bits tells which ones follow.
pub fn encode(Passage { text, hits, about, .. }: &Passage, input: usize, out: &mut Vec<u8>) {
    let flags = u8::from(about.role == Role::Selected)
        | u8::from(about.follows_gap) << 1
        | u8::from(about.entry.time.is_some()) << 2;
    let start = out.len();
    out.extend_from_slice(&[0, flags]);
    if let Some(EntryTime(nanos)) = about.entry.time {
        out.extend_from_slice(&nanos.to_ne_bytes());
    }
    put(out, [input as u64, text.len() as u64, about.offset]);
    let mut put_optional = |bit: u8, number: Option<u64>| {
        if let Some(number) = number {
            out[start] |= 1 << bit;
            varint::put(out, number);
        }
    };
    let unless_zero = |number: u64| if number == 0 { None } else { Some(number) };
    put_optional(0, about.line_number);
    put_optional(1, about.cost);
    put_optional(2, unless_zero(hits.len() as u64));
    put_optional(3, about.entry.level.map(|level| level as u64));
    put_optional(4, unless_zero(about.storage as u64));
    put_optional(5, about.pattern.map(|id| id.index() as u64));
    put_optional(6, about.binary_offset);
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
    while let Some(&[present, flags]) = bytes.split_off(..2) {
        let [is_selected, follows_gap, has_time] = [0, 1, 2].map(|bit| flags >> bit & 1 == 1);
        let mut time = None;
        if has_time && let Some((nanos, rest)) = bytes.split_first_chunk() {
            time = Some(EntryTime(i64::from_ne_bytes(*nanos)));
            bytes = rest;
        }
        let [input, len, offset] = take(&mut bytes);
        let mut take_optional =
            |bit: u8| if present >> bit & 1 == 1 { varint::take(&mut bytes) } else { None };
        let line_number = take_optional(0);
        let cost = take_optional(1);
        let hit_count = take_optional(2);
        let level = take_optional(3);
        let storage = take_optional(4);
        let pattern = take_optional(5);
        let binary_offset = take_optional(6);
        let text = bytes.split_off(..len as usize).unwrap_or_default();
        hits.clear();
        if let Some(count) = hit_count {
            hits.extend((0..count).map(|_| decode_hit(&mut bytes)));
        }
        let about = PassageInfo {
            role: if is_selected { Role::Selected } else { Role::Context },
            line_number,
            offset,
            cost,
            pattern: pattern.map(|index| PatternId::new(index as usize)),
            follows_gap,
            binary_offset,
            storage: STORAGES[storage.unwrap_or(0) as usize],
            entry: EntryInfo { time, level: level.map(|level| Level::ALL[level as usize]) },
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
