//! What a person at a terminal sees.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

use super::sandbox::Sandbox;
use super::streams::in_time;

/// Starts `command` with its output and its errors on a new terminal.
fn start(mut command: Command) -> (Child, File) {
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    let terminal = File::options().write(true).open(name.to_str().unwrap()).unwrap();
    let child = command.stdout(terminal.try_clone().unwrap()).stderr(terminal).spawn().unwrap();
    (child, screen.into())
}

/// Reads up to the end of `mark`, or until the terminal is closed.
fn read(screen: &File, mark: &'static str) -> String {
    let mut screen = screen.try_clone().unwrap();
    in_time(move || {
        let (mut seen, mut byte) = (Vec::new(), [0]);
        while !seen.ends_with(mark.as_bytes()) && screen.read_exact(&mut byte).is_ok() {
            seen.extend(byte);
        }
        String::from_utf8(seen).unwrap().replace("\r\n", "\n")
    })
}

const CLOSED: &str = "\0";

fn seen(files: &Sandbox, line: &str) -> String {
    let mut command = files.neargrep(line);
    command.env("NO_COLOR", "1");
    let (mut child, screen) = start(command);
    let seen = read(&screen, CLOSED);
    child.wait().unwrap();
    seen
}

#[test]
fn files_get_headings_numbers_and_colour() {
    let files = Sandbox::new().with("a", "recieve\n").with("b", "x\nreceive\n");
    assert_eq!(seen(&files, "receive a b"), "a\n1:recieve\n\nb\n2:receive\n");
    assert_eq!(
        seen(&files, "--tally receive"),
        "count  cost  text\n    1     0  receive\n    1     1  recieve\n"
    );
    let (mut child, screen) = start(files.neargrep("receive a"));
    assert!(read(&screen, CLOSED).contains("\x1b[31mrec"));
    child.wait().unwrap();
}

#[test]
fn advice_is_given_only_there() {
    let files = Sandbox::new().with("a", "some text\n");
    assert!(seen(&files, "receive").contains("budget of 1; widen it with -k 2"));
    assert!(!seen(&files, "receive").contains("-E"));
    assert!(seen(&files, "rec.*ve").contains("add -E"));
    assert!(seen(&files, "-k3 abc").contains("every line matches"));
    assert_eq!(seen(&files, "-q receive"), "");
    files.run("rec.*ve").finds_nothing();
    files.run("-k3 abc").prints("a:some text\n");
}

#[test]
fn control_characters_are_shown_and_not_sent() {
    let line = "\x1b]0;title\x07 rec\x1bive \u{9b}2J\x7f\n";
    let files = Sandbox::new().with("a\x1b[2J", line);
    assert_eq!(seen(&files, "receive"), "a␛[2J\n1:␛]0;title␇ rec␛ive �2J␡\n");
    for flags in
        ["--json", "--tally", "--explain", "--replace x --diff", "-l", "-c", "x 'missing\x1b'"]
    {
        let shown = seen(&files, &format!("-e receive {flags}"));
        assert!(!shown.is_empty() && !shown.contains(['\x1b', '\x07', '\u{9b}']), "{shown:?}");
    }
    files.run("-h receive").prints(line);
}

#[test]
fn progress_appears_in_a_silence_and_leaves_no_trace() {
    let files = Sandbox::new();
    let mut command = files.neargrep("--color never receive");
    command.stdin(Stdio::piped());
    let (mut child, screen) = start(command);
    assert!(!read(&screen, "searching: ").contains('\n'));
    child.stdin.take().unwrap().write_all(b"recieve\n").unwrap();
    assert!(read(&screen, CLOSED).ends_with("\r\x1b[Krecieve\n"));
    child.wait().unwrap();
}

#[test]
fn an_interrupt_resets_the_colours() {
    let files = Sandbox::new();
    let mut command = files.neargrep("receive");
    command.stdin(Stdio::piped());
    let (mut child, screen) = start(command);
    child.stdin.as_mut().unwrap().write_all(b"recieve\n").unwrap();
    read(&screen, "\n");
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert!(read(&screen, CLOSED).contains("\x1b[0m"));
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::INT.as_raw()));
}
