//! Compressed input, live input, and the limit on the length of a line.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use super::sandbox::{Sandbox, piped};

pub fn gzip(text: &[u8]) -> Vec<u8> {
    all_of(flate2::read::GzEncoder::new(text, Default::default()))
}

fn all_of(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

fn archives(text: &[u8]) -> [Vec<u8>; 4] {
    [
        gzip(text),
        zstd::encode_all(text, 1).unwrap(),
        all_of(bzip2::read::BzEncoder::new(text, bzip2::Compression::fast())),
        all_of(liblzma::read::XzEncoder::new(text, 0)),
    ]
}

#[test]
fn archives_are_known_by_their_content() {
    for archive in archives(b"none\nrecieve\n") {
        let two_members = archive.repeat(2);
        let files = Sandbox::new().with("log.1", &two_members);
        files.run("-n receive log.1").prints("2:recieve\n4:recieve\n");
        files.pipe(&two_members, "-c receive").prints("2\n");
        files.run("-zc receive").prints("log.1:2\n");
        files.run("-c receive").finds_nothing();
    }
    piped("BZh9 is no archive; recieve\n", "-c receive").prints("1\n");
}

#[test]
fn a_damaged_archive_gives_its_hits_up_to_the_damage() {
    let text: String = (0..60_000).map(|number| format!("{number} recieve\n")).collect();
    for archive in archives(text.as_bytes()) {
        let (truncated, mut corrupt) = (&archive[..archive.len() * 3 / 4], archive.clone());
        corrupt[truncated.len()..].fill(0xFF);
        for bytes in [truncated, &corrupt] {
            let run = Sandbox::new()
                .with("bad", bytes)
                .with("good", "recieve\n")
                .run("-h receive bad good");
            run.fails(&["bad: ", "up to the damage"]);
            assert!(
                run.out.starts_with(&text[..text.len() / 3]) && run.out.ends_with("\nrecieve\n")
            );
        }
    }
}

/// Runs `wait`, and fails instead of hanging if it does not end.
pub fn in_time<T: Send + 'static>(wait: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(wait()));
    receiver.recv_timeout(Duration::from_secs(60)).expect("it is still waiting")
}

fn live(line: &str, input: &str) -> Child {
    let mut command = Sandbox::new().neargrep(line);
    let command = command.current_dir(".").stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    child
}

#[test]
fn a_hit_is_printed_while_the_input_is_still_open() {
    let long = "filler\n".repeat(500_000) + "a timeout\n";
    let cases = [
        ("timout", "a timeout\nhalf a li"),
        ("timout", &long),
        ("timout", "\x01\n\x1b[0m\na timeout\n"),
        ("--fallback timeout", "a timout\na timeout\n"),
        ("--rg --line-buffered timeout", "a timout\na timeout\n"),
        ("--paragraph timout", "a timeout\n\n"),
        ("--wrapped timout", "a timeout\nand two more lines\nthat have nothing to do with it\n"),
        ("--best timeout", "a timout\na timeout\n"),
    ];
    for (line, input) in cases {
        let mut child = live(line, input);
        let stdout = BufReader::new(child.stdout.take().unwrap());
        assert_eq!(in_time(|| stdout.lines().next()).unwrap().unwrap(), "a timeout");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
#[cfg(unix)]
fn what_is_held_back_is_printed_at_an_interrupt() {
    use rustix::process::{Pid, Signal, kill_process};
    // No pipe holds this much, so the hit has been read by the time that the write ends.
    let input = "a timout\n".to_owned() + &"filler\n".repeat(900_000);
    for (flags, expected) in
        [("--tally", "1\t1\ttimout\n"), ("-k1 --best", "a timout\n"), ("--top 1", "a timout\n")]
    {
        let mut child = live(&format!("{flags} timeout"), &input);
        let _open = child.stdin.take();
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        assert_eq!(
            in_time(|| child.wait_with_output()).unwrap().stdout,
            expected.as_bytes(),
            "{flags}"
        );
    }
}

#[test]
fn a_search_that_has_its_answer_does_not_wait_for_more() {
    for flags in ["-q", "-m1", "-l", "-c -m1", "--top 1"] {
        let mut child = live(&format!("{flags} timeout"), "a timeout\n");
        let _open = child.stdin.take();
        assert!(in_time(move || child.wait()).unwrap().success(), "{flags}");
    }
}

#[test]
fn a_line_or_record_past_the_limit_is_refused_after_the_hits_before_it() {
    let text = format!("recieve\n{}\nrecieve\n", "x".repeat(1025));
    let run = piped(&text, "--max-line-length 1K receive");
    run.fails(&["1024 bytes", "--max-line-length"]);
    assert_eq!(run.out, "recieve\n");
    piped(&text, "-c --max-line-length 1025 receive").prints("2\n");
    piped("x\n".repeat(999), "--paragraph --max-line-length 1K y").fails(&["1024 bytes"]);
}

#[test]
fn a_line_may_hold_a_great_many_hits() {
    piped("recieve ".repeat(300_000), "--count-matches receive").prints("300000\n");
    piped("a".repeat(1_000_000), "--count-matches -k2 aaaaaaaaaa").prints("100000\n");
    // Each hit could go on to the end of the line, but only the last ones do.
    let text = "a".repeat(400_000) + "\n" + &"a".repeat(400_000) + "bbb";
    in_time(|| piped(text, "--count-matches -k0 -E aa(a*bbb)?")).prints("200001\n");
}
