//! Trims a hit, so that it does not reach into the next word for no gain.
//!
//! For example, `hello` matches both `hell` and `hell` with the space after it at a cost of 1. The
//! longer span is chosen first, and trimming then cuts off the space. `docs/matching.md` has the
//! exact conditions.

use std::ops::{ControlFlow, Range};

use super::hit::Hit;
use super::sweep::{Direction, Spans, Sweep};
use super::verifier::Verifier;
use crate::edit::Cost;
use crate::edit::costs::affordable;
use crate::text::chars::Side;

/// Cuts off the tail of `hit` and then its head, where the rules allow, and updates its cost.
pub fn trim(verifier: &mut Verifier, line: &[u8], hit: &mut Hit) {
    for direction in [Direction::Forward, Direction::Backward] {
        if let Some((at, cost)) = find_cut(verifier, line, hit, direction) {
            match direction {
                Direction::Forward => hit.end = at,
                Direction::Backward => hit.start = at,
            }
            hit.cost = cost;
        }
    }
}

/// Finds the longest part that can be cut off the end of `hit` that `direction` leads to.
///
/// Returns the offset of the cut in `line` and the cost of what is left, or `None` if nothing can
/// be cut off.
fn find_cut(
    verifier: &mut Verifier,
    line: &[u8],
    hit: &Hit,
    direction: Direction,
) -> Option<(usize, Cost)> {
    let costs = verifier.pattern(hit.pattern).costs;
    let whole = Sweep::new(line, hit.span(), direction, Spans::Anchored, hit.cost);
    let may_open_cut = |at: usize| costs.insert == 0 || !whole.side_ahead(at).is_word();

    // Each character that is cut off was inserted or substituted, so the cost of the hit bounds
    // their number. If none of that many characters can begin a cut, no sweep is needed.
    let max_cut_chars =
        affordable(hit.cost, costs.insert.min(costs.substitute)).unwrap_or(usize::MAX);
    let mut earliest = whole.to;
    let mut is_worth_trying = false;
    let inwards = Sweep { direction: direction.reversed(), ..whole };
    for _ in 0..max_cut_chars {
        let (ch, next) = inwards.read(earliest);
        if next == whole.from {
            break;
        }
        earliest = next;
        is_worth_trying |= costs.insert == 0 || !Side::of(ch).is_word();
    }
    if !is_worth_trying {
        return None;
    }

    // The cuts that remain to be tried, as distances in bytes from the start of the sweep.
    let mut untried: Range<usize> = whole.from.abs_diff(earliest)..whole.len();
    loop {
        let mut cut = None;
        let _ = verifier.sweep(hit.pattern, whole, |at, cost| {
            if untried.contains(&whole.from.abs_diff(at)) && may_open_cut(at) {
                cut = Some((at, cost));
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        let (at, _) = cut?;
        // The cut is allowed if the whole hit keeps its cost when nothing beyond the cut may match.
        let reaches_end = |end, _| {
            if end == whole.to { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if verifier.sweep(hit.pattern, Sweep { blind_from: at, ..whole }, reaches_end).is_break() {
            return cut;
        }
        untried.start = whole.from.abs_diff(at) + 1;
    }
}
