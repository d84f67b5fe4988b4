//! Searches arbitrary bytes as an input. Nothing may panic, and if the encoding is given, the
//! decoded lines must not depend on how the bytes are split into reads.
//!
//! The fuzzer's data is two bytes of options, followed by the bytes to search.

#![no_main]

mod common;

use std::ops::ControlFlow;
use std::sync::LazyLock;

use common::Trickle;
use neargrep::Matcher;
use neargrep::search::{Binary, Encoding, Passage, Search, Unpack};

const LABELS: [&str; 8] =
    ["auto", "auto", "auto", "utf-16le", "utf-32be", "shift_jis", "koi8-r", "none"];

static MATCHERS: LazyLock<[Matcher; 3]> =
    LazyLock::new(|| ["crème", "город", "東京の図書館"].map(|word| Matcher::new(word).unwrap()));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, step, ref bytes @ ..] = data else { return };
    let (label, matcher) =
        (LABELS[usize::from(choice % 8)], &MATCHERS[usize::from(choice / 8 % 3)]);
    let search = Search::new(matcher).encoding(Encoding::from_label(label).unwrap());
    let search = search.passthru(true).binary(Binary::Text).threads(1);
    let search = search.unpack(Unpack::Nothing, Unpack::Nothing);
    let [whole, divided] = [usize::MAX, usize::from(step) + 4].map(|step| {
        let mut text = Vec::new();
        let sink = &mut |line: &Passage| {
            assert!(line.hits().iter().all(|hit| hit.span().end <= line.text().len()));
            text.extend_from_slice(line.text());
            ControlFlow::Continue(())
        };
        search.reader(Trickle(bytes, step), sink).unwrap();
        text
    });
    // Whether a lone `\r` ends a line is decided from the bytes that have arrived by the first line
    // end, so text with a `\r` may depend on the reads.
    assert!(label == "auto" || bytes.contains(&b'\r') || whole == divided);
});
