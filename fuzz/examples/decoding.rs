//! Searches any bytes as an input. Nothing may panic, and where the encoding is told, the lines must not
//! depend on how the reads divide it.
//!
//! The input is two bytes of options, and the bytes.

#![no_main]

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::sync::LazyLock;

use neargrep::Matcher;
use neargrep::search::{Binary, Encoding, Passage, Search, Unpack};

const LABELS: [&str; 8] =
    ["auto", "auto", "auto", "utf-16le", "utf-32be", "shift_jis", "koi8-r", "none"];

static MATCHERS: LazyLock<[Matcher; 3]> =
    LazyLock::new(|| ["crème", "город", "東京の図書館"].map(|word| Matcher::new(word).unwrap()));

/// Gives at most this many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1 as u64).read(buffer)
    }
}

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
    // Lone returns are judged by what has come with the first line end.
    assert!(label == "auto" || bytes.contains(&b'\r') || whole == divided);
});
