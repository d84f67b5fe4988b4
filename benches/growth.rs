//! Checks that the time of a search grows no faster than the length of a line.
//!
//! Each mode is timed on one line of n bytes and on one of 4n bytes. The run fails if any mode
//! takes over six times as long on the longer line.

use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

const LEN: usize = 1 << 20;
const MOST_GROWTH: f64 = 6.0;

/// The texts that are repeated to make a line. Between them they give hits of several costs,
/// candidates that `-w` rejects, and no match at all.
const UNITS: [&str; 4] =
    [r#"{"timeout":1,"timout":2,"tmout":3},"#, "xxxtimeoutxxx", "timetimeoutout é ", "a"];

const MODES: [&str; 22] = [
    "-c timeout",
    "--count-matches -k2 timeout",
    "--color always -k2 timeout",
    "--json timeout",
    "-o --column timeout",
    "-w -o timeout",
    "-w --best timeout",
    "-w --top 3 timeout",
    "-w -k0 -E (time)+(out)+",
    "-E -o time.*out",
    "-k2 -o aaaaabbbaa",
    "--insert-cost 2 -k3 -o timeout",
    "--tally -k2 timeout",
    "--rank -k2 timeout",
    "--fallback timeuot",
    "--loose -w -o time_out",
    "--ignore-numbers -o timeout",
    "--wrapped -o timeout",
    "--any-order -o out_time",
    "--min-errors 1 --except timout -o timeout",
    "--excerpt 5 timeout",
    "--replace x --keep-case timeout",
];

fn main() -> ExitCode {
    let (folder, mut worst) = (tempfile::tempdir().unwrap(), 0.0);
    println!("mode\tline\tms\tms for 4n\tgrowth");
    for unit in UNITS {
        let paths = [LEN, 4 * LEN].map(|len| {
            let path = folder.path().join(len.to_string());
            std::fs::write(&path, unit.repeat(len / unit.len())).unwrap();
            path
        });
        for mode in MODES {
            let [short, long] = paths.each_ref().map(|path| {
                let mut command = Command::new(env!("CARGO_BIN_EXE_neargrep"));
                command.args(mode.split(' ')).arg(path).stdout(Stdio::null());
                let time = |_| {
                    let start = Instant::now();
                    assert!(matches!(command.status().unwrap().code(), Some(0 | 1)), "{mode}");
                    start.elapsed()
                };
                (0..3).map(time).min().unwrap_or(Duration::ZERO).as_secs_f64() * 1e3
            });
            println!("{mode}\t{unit}\t{short:.0}\t{long:.0}\t{:.1}", long / short);
            worst = f64::max(worst, long / short);
        }
    }
    println!("at most {worst:.1}x");
    if worst <= MOST_GROWTH { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
