//! Compiles arbitrary patterns and searches an arbitrary text. Nothing may panic, and a search of
//! the whole text must agree with a search of each line. That checks the scan for candidates
//! against the verifier, since a short line goes to the verifier alone.
//!
//! The fuzzer's data is four bytes of options, the patterns separated by `\x01`, a NUL, and the
//! text.

#![no_main]

use neargrep::edit::{Costs, EditKind};
use neargrep::{Accents, Boundary, Budget, Case, Matcher, Syntax};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[flags, budget, first, second, ref rest @ ..] = data else { return };
    let Some(nul) = rest.iter().position(|&byte| byte == 0) else { return };
    let (patterns, text) = (String::from_utf8_lossy(&rest[..nul]), &rest[nul + 1..]);
    let kinds = [EditKind::Insert, EditKind::Delete, EditKind::Substitute, EditKind::Swap];
    let weights = kinds.into_iter().zip([first % 16, first / 16, second % 16, second / 16]);
    let costs = weights.fold(Costs::TYPO, |costs, (kind, weight)| match weight {
        0..=3 => costs.with(kind, weight.into()),
        4 => costs.with(kind, u32::MAX),
        5 => costs.without(kind),
        _ => costs,
    });
    let choice = |shift: u8, count: u8| usize::from((flags >> shift) % count);
    let builder = Matcher::builder()
        .costs(costs)
        .budget(if budget < 128 { Budget::Cost(u64::from(budget % 20)) } else { Budget::Auto })
        .syntax([Syntax::Literal, Syntax::Regex][choice(0, 2)])
        .case([Case::Sensitive, Case::Insensitive][choice(1, 2)])
        .accents([Accents::Distinct, Accents::Ignored][choice(2, 2)])
        .boundary([Boundary::Anywhere, Boundary::Word, Boundary::Line][choice(3, 3)]);
    let Ok(matcher) = builder.build_many(patterns.split('\x01')) else { return };

    let (mut start, mut lines, mut spans) = (0, Vec::new(), Vec::new());
    for line in text.split_inclusive(|&byte| byte == b'\n') {
        lines.extend(matcher.is_match(line).then_some(start..start + line.len()));
        spans
            .extend(matcher.hits(line).map(|hit| start + hit.span().start..start + hit.span().end));
        start += line.len();
    }
    assert_eq!(matcher.lines(text).collect::<Vec<_>>(), lines);
    assert_eq!(matcher.hits(text).map(|hit| hit.span()).collect::<Vec<_>>(), spans);
    assert!(spans.array_windows().all(|[left, right]| left.end <= right.start));
});
