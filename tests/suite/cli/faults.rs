//! Files and outputs that misbehave.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::process::Stdio;

use rustix::fs::{CWD, FileType, Mode, mknodat};

use super::sandbox::{Run, Sandbox, piped};
use super::streams::in_time;

fn one_good_file() -> Sandbox {
    Sandbox::new().with("good", "recieve\n")
}

#[test]
fn a_bad_file_is_named_and_the_rest_are_searched() {
    // Not even root can read the start of a process's memory.
    for bad in ["missing", "/proc/self/mem"] {
        let run = one_good_file().run(&format!("receive {bad} good"));
        run.fails(&[bad]);
        assert_eq!(run.out, "good:recieve\n");
        let muted = one_good_file().run(&format!("-s receive {bad} good"));
        assert_eq!((&muted.err[..], muted.status), ("", 2));
        assert_eq!(one_good_file().run(&format!("-q receive {bad} good")).status, 0);
    }
}

#[test]
fn a_walk_survives_loops_pipes_and_devices() {
    let files = one_good_file();
    symlink(".", files.path("loop")).unwrap();
    symlink("/dev/zero", files.path("device")).unwrap();
    mknodat(CWD, files.path("pipe"), FileType::Fifo, Mode::RWXU, 0).unwrap();
    let (plain, following) = in_time(move || (files.run("receive"), files.run("--follow receive")));
    plain.prints("good:recieve\n");
    following.fails(&["loop"]);
    assert_eq!(following.out, "good:recieve\n");
}

#[test]
fn the_first_results_do_not_wait_for_the_last_file() {
    let files = one_good_file();
    mknodat(CWD, files.path("pipe"), FileType::Fifo, Mode::RWXU, 0).unwrap();
    let mut child = files.neargrep("receive . pipe").stdout(Stdio::piped()).spawn().unwrap();
    let stdout = BufReader::new(child.stdout.take().unwrap());
    assert_eq!(in_time(|| stdout.lines().next()).unwrap().unwrap(), "./good:recieve");
    fs::write(files.path("pipe"), "").unwrap();
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_file_may_grow_shrink_or_vanish_while_it_is_read() {
    const LINE: &str = "we recieve it all the same\n";
    type Change = fn(&std::path::Path);
    let changes: [(Change, usize); 3] = [
        (
            |path| {
                File::options().append(true).open(path).unwrap().write_all(LINE.as_bytes()).unwrap()
            },
            1_000_001,
        ),
        (
            |path| {
                File::options()
                    .write(true)
                    .open(path)
                    .unwrap()
                    .set_len(LINE.len() as u64 * 500_000)
                    .unwrap()
            },
            500_000,
        ),
        (|path| fs::remove_file(path).unwrap(), 1_000_000),
    ];
    for (change, lines) in changes {
        for flags in ["-j1", "-j3", "-j3 --no-mmap"] {
            let files = Sandbox::new().with("log", LINE.repeat(1_000_000));
            let mut child = files
                .neargrep(&format!("{flags} receive log"))
                .stdout(Stdio::piped())
                .spawn()
                .unwrap();
            // The search blocks on its full pipe, so it cannot get far beyond the lines read here.
            let mut start = vec![0; LINE.len() * 30_000];
            child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
            change(&files.path("log"));
            let rest = Run::from(child.wait_with_output().unwrap());
            assert_eq!(
                (rest.status, rest.out.len()),
                (0, LINE.len() * (lines - 30_000)),
                "{flags}"
            );
            assert!(rest.out == LINE.repeat(lines - 30_000));
        }
    }
}

#[test]
fn a_name_that_is_not_utf8_passes_unchanged() {
    let files = Sandbox::new().with(OsStr::from_bytes(b"caf\xE9"), "recieve\n");
    assert_eq!(files.run("-l receive").bytes, b"caf\xE9\n");
    assert_eq!(files.run("--json receive").matches()[0]["path"]["bytes"], "Y2Fm6Q==");
    Run::of(files.neargrep("").arg(OsStr::from_bytes(b"caf\xE9"))).fails(&["not UTF-8"]);
}

#[test]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_not() {
    one_good_file().shell("neargrep receive good >/dev/full").fails(&["No space left"]);
    let endless =
        "yes recieve 2>/dev/null | { neargrep receive; echo $? >status; } | head -n1; cat status";
    in_time(|| one_good_file().shell(endless)).prints("recieve\n0\n");
}

#[test]
fn the_file_that_takes_the_output_is_not_searched() {
    let files = one_good_file().with("out", "recieve\n");
    files.shell("neargrep receive . >>out; cat out").prints("recieve\n./good:recieve\n");
    files.shell("neargrep receive out >>out").fails(&["out: not searched"]);
    files.shell("neargrep receive <out >>out").fails(&["not searched"]);
}

#[test]
fn under_a_cap_on_memory_an_endless_line_is_refused_by_name() {
    let script = "ulimit -v 400000; tr '\\0' x </dev/zero 2>/dev/null | neargrep -j1 receive";
    in_time(|| Sandbox::new().shell(script)).fails(&["--max-line-length"]);
}

#[test]
fn the_cause_of_an_error_is_printed_once() {
    for flags in ["-E a(b", "--skip a(b x", "--record-start a(b x", "--where a(b x"] {
        assert_eq!(piped("x\n", flags).err.matches("unclosed group").count(), 1, "{flags}");
    }
}

#[test]
fn nrg_refuses_a_list_of_patterns_that_is_over_the_limit() {
    let files = Sandbox::new().with("list", "word\n".repeat(900)).with("a", "word\n");
    let mut nrg = files.command(env!("CARGO_BIN_EXE_nrg"));
    Run::of(nrg.args(["--max-line-length", "1K", "-f", "list", "a"]))
        .fails(&["list", "--max-line-length"]);
}

#[test]
fn a_limit_that_may_lose_a_hit_is_named_when_it_is_met() {
    let files =
        Sandbox::new().with("long", "other words\n".repeat(200_000)).with("short", "words\n");
    assert!(files.run("--wrapped -E begin.*end long").err.contains("4,096 characters"));
    files.run("--wrapped -E begin.*end short").finds_nothing();
    files.run("--wrapped -E begin.{0,99}end long").finds_nothing();
}
