//! Trimming, which keeps a hit from reaching into the next word for no gain.

use std::ops::{ControlFlow, Range};

use super::hit::Hit;
use super::sweep::{Direction, Spans, Sweep};
use super::verifier::Verifier;
use crate::edit::Cost;
use crate::edit::costs::affordable;
use crate::text::chars::Side;

/// Cuts the tail of `hit`, and then its head.
pub fn trim(verifier: &mut Verifier, line: &[u8], hit: &mut Hit) {
    for direction in [Direction::Forward, Direction::Backward] {
        if let Some((at, cost)) = find_cut(verifier, line, hit, direction) {
            *(if direction == Direction::Forward { &mut hit.end } else { &mut hit.start }) = at;
            hit.cost = cost;
        }
    }
}

/// The first position in `direction` where the hit can be cut, and the cost of what is before it.
fn find_cut(
    verifier: &mut Verifier,
    line: &[u8],
    hit: &Hit,
    direction: Direction,
) -> Option<(usize, Cost)> {
    let costs = verifier.pattern(hit.pattern).costs;
    let whole = Sweep::new(line, hit.span(), direction, Spans::Anchored, hit.cost);
    let may_open_cut = |at: usize| costs.insert == 0 || !whole.side_ahead(at).is_word();

    // Each character that is cut off was inserted or substituted, so the cost bounds their number.
    let most_cut = affordable(hit.cost, costs.insert.min(costs.substitute)).unwrap_or(usize::MAX);
    let mut earliest = whole.to;
    let mut is_worth_trying = false;
    let inwards = Sweep { direction: direction.reversed(), ..whole };
    for _ in 0..most_cut {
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

    let mut untried: Range<usize> = whole.from.abs_diff(earliest)..whole.len();
    loop {
        let mut cut = None;
        let _ = verifier.sweep(hit.pattern, whole, |at, cost| {
            cut = Some((at, cost))
                .filter(|_| untried.contains(&whole.from.abs_diff(at)) && may_open_cut(at));
            if cut.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let (at, _) = cut?;
        let reaches_end = |end, _| {
            if end == whole.to { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if verifier.sweep(hit.pattern, Sweep { blind_from: at, ..whole }, reaches_end).is_break() {
            return cut;
        }
        untried.start = whole.from.abs_diff(at) + 1;
    }
}
