//! Searches an arbitrary line under arbitrary readings. The scan for candidates must agree with the
//! verifier, and the hits must be in order and map back to whole stored characters.
//!
//! The fuzzer's data is a byte with a bit for each reading, a byte for the budget, the pattern, a
//! NUL, and the line.

#![no_main]

use neargrep::{Accents, Budget, Ignore, Matcher};

const IGNORED: [Ignore; 5] =
    [Ignore::Ansi, Ignore::Escapes, Ignore::Typography, Ignore::Numbers, Ignore::Separators];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[chosen, budget, ref rest @ ..] = data else { return };
    let Some(nul) = rest.iter().position(|&byte| byte == 0) else { return };
    let (pattern, line) = (String::from_utf8_lossy(&rest[..nul]), &rest[nul + 1..]);
    let plain = Matcher::builder().budget(Budget::Cost(u64::from(budget % 4)));
    let ignored = (0..).zip(IGNORED).filter(|(bit, _)| chosen >> bit & 1 == 1);
    let builder = ignored.fold(plain, |builder, (_, what)| builder.ignore(what));
    let builder = if chosen & 32 > 0 { builder.accents(Accents::Ignored) } else { builder };
    let Ok(matcher) = builder.build(&pattern) else { return };
    if line.is_empty() || line.contains(&b'\n') {
        return;
    }

    let (cost, hits) = (matcher.cost(line), matcher.hits(line).collect::<Vec<_>>());
    assert_eq!(matcher.lines(line).count(), usize::from(cost.is_some()));
    assert!(hits.array_windows().all(|[left, right]| left.span().end <= right.span().start));
    for hit in &hits {
        assert!(!hit.span().is_empty() && cost <= Some(hit.cost()) && cost.is_some());
        let spans = hit.edits().map(|edit| edit.span()).chain([hit.span()]);
        for span in spans {
            assert!(line.get(span.clone()).is_some());
            assert!(str::from_utf8(line).ok().is_none_or(|line| line.get(span).is_some()));
        }
    }
});
