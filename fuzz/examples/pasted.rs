//! Looks for an arbitrary pasted text as a block, as a message and as a file name. Nothing may
//! panic, and every span must lie within its text.
//!
//! The fuzzer's data is the pasted text, a NUL, and the text to search.

#![no_main]

use std::ops::ControlFlow;

use neargrep::locate::Quote;
use neargrep::search::{Guessing, Passage, Ranking, Search};
use neargrep::{Matcher, NameQuery};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some(nul) = data.iter().position(|&byte| byte == 0) else { return };
    let (pasted, text) = (String::from_utf8_lossy(&data[..nul]), &data[nul + 1..]);

    if let Ok(quote) = Quote::new(&pasted) {
        let _ = Search::locate(&quote).threads(1).slice(text, &mut |place: &Passage| {
            for hit in place.hits() {
                assert!((0.0..=1.0).contains(&quote.similarity(place.text(), hit)));
                let differences = quote.differences(place.text(), hit);
                assert!(differences.iter().all(|part| part.span().end <= place.text().len()));
            }
            ControlFlow::Continue(())
        });
    }

    if let Ok(matcher) = Matcher::new(&pasted) {
        let search = Search::new(&matcher).ranking(Some(Ranking::Fallback)).threads(1);
        let _ =
            search.guessing(Guessing::ResultsOrSuggestions).slice(text, &mut |line: &Passage| {
                assert!(line.hits().iter().all(|hit| hit.span().end <= line.text().len()));
                ControlFlow::Continue(())
            });
    }

    let query = NameQuery::new(&pasted);
    let paths = String::from_utf8_lossy(text);
    assert!(query.rank(paths.lines()).into_iter().all(|path| query.is_match(path)));
});
