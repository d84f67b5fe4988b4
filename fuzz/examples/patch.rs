//! Makes a patch for an arbitrary text and applies it. The result must be the text with its hits
//! replaced.
//!
//! The fuzzer's data is one byte that picks the replacement, followed by the text.

#![no_main]

use std::sync::LazyLock;

use neargrep::Matcher;
use neargrep::cli::fuzzing;
use neargrep::search::{Error, ErrorKind};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static MATCHER: LazyLock<Matcher> = LazyLock::new(|| Matcher::new("abcd").unwrap());

fn lines(text: &[u8]) -> Vec<&[u8]> {
    text.split_inclusive(|&byte| byte == b'\n').collect()
}

/// Returns the terminator of the line at offset `at`, or that of the line before if it has none.
fn line_end_at(text: &[u8], at: usize) -> &'static str {
    let own = text[at..].iter().position(|&byte| byte == b'\n').map(|len| at + len);
    match own.or(text[..at].iter().rposition(|&byte| byte == b'\n')) {
        Some(end) if text[..end].ends_with(b"\r") => "\r\n",
        _ => "\n",
    }
}

/// Returns `old` with `patch` applied. Like `git apply`, it insists that every line number, count
/// and line of context is right, and it panics otherwise.
fn apply(patch: &[u8], old: &[u8]) -> Vec<u8> {
    let (old, patch) = (lines(old), lines(patch));
    let (mut new, mut done, mut left) = (Vec::<&[u8]>::new(), 0, [0; 2]);
    for (index, &line) in patch.iter().enumerate().skip(2) {
        let lacks_end = patch.get(index + 1).is_some_and(|next| next[0] == b'\\');
        let (sign, text) = (line[0], &line[1..line.len() - usize::from(lacks_end)]);
        if sign == b'@' {
            let parts = str::from_utf8(line).unwrap().split(|ch: char| !ch.is_ascii_digit());
            let numbers: Vec<usize> = parts.filter_map(|part| part.parse().ok()).collect();
            new.extend(&old[done..numbers[0] - 1]);
            assert_eq!((left, new.len() + numbers[3].min(1)), ([0; 2], numbers[2]));
            (done, left) = (numbers[0] - 1, [numbers[1], numbers[3]]);
        }
        if matches!(sign, b' ' | b'-') {
            assert_eq!(old[done], text);
            (done, left[0]) = (done + 1, left[0] - 1);
        }
        if matches!(sign, b' ' | b'+') {
            new.push(text);
            left[1] -= 1;
        }
    }
    assert_eq!(left, [0; 2]);
    [new.concat(), old[done..].concat()].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, ref old @ ..] = data else { return };
    let replacement = ["abcd", "", "x\ny", "\n"][usize::from(choice % 4)];
    std::env::set_current_dir(FOLDER.path()).unwrap();
    std::fs::write("text", old).unwrap();
    let words = ["-a", "--encoding=none", "--diff", "--replace", replacement, "abcd", "text"];
    let patch = match fuzzing::patch(&words.map(Into::into)) {
        // A text that starts with the magic bytes of a compression format fails to decompress, and
        // so gets no patch.
        Err(error) if error.downcast_ref().map(Error::kind) == Some(ErrorKind::Damaged) => return,
        result => result.unwrap(),
    };

    let (mut expected, mut done) = (Vec::new(), 0);
    for span in MATCHER.hits(old).map(|hit| hit.span()) {
        let replacement = replacement.replace('\n', line_end_at(old, span.start));
        expected.extend([&old[done..span.start], replacement.as_bytes()].concat());
        done = span.end;
    }
    assert_eq!(apply(&patch, old), [&expected, &old[done..]].concat());
});
