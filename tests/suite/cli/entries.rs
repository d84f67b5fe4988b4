//! The times and levels of log entries: windows, `--entries`, `--sort time` and `--histogram`.

use fastrand::Rng;

use super::sandbox::{Run, Sandbox, piped};
use crate::random;

const LEVELS: [&str; 4] = ["DEBUG", "INFO", "WARN", "ERROR"];

/// A line of a generated log, with the second of the day and the index of the level of its entry.
struct LogLine {
    text: String,
    second: u32,
    level: usize,
    starts_entry: bool,
}

fn clock(second: u32) -> String {
    format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60)
}

/// Returns a log of about `count` lines whose times are not quite in order. A few of its stack traces
/// are longer than a chunk.
fn log(rng: &mut Rng, count: usize) -> Vec<LogLine> {
    let layout = rng.u8(..3);
    let mut lines = Vec::new();
    while lines.len() < count {
        let second = if rng.u8(..50) == 0 {
            rng.u32(..80_000)
        } else {
            (lines.len() * 80_000 / count) as u32
        };
        let level = rng.usize(..LEVELS.len());
        let (time, name, word) =
            (clock(second), LEVELS[level], random::pick(rng, &["timout", "served"]));
        let text = match layout {
            0 => format!("2031-05-04T{time}.000Z {name} request {word}\n"),
            1 => {
                format!("[2031-05-04 {time}] [main] {name} request {word} at 2031-01-01 00:00:00\n")
            }
            _ => format!(
                "{{\"msg\":\"{word}\",\"level\":\"{name}\",\"ts\":\"2031-05-04T{time}Z\"}}\n"
            ),
        };
        lines.push(LogLine { text, second, level, starts_entry: true });
        let frames = match rng.u32(..8_000) {
            0 => 12_000,
            1..800 => rng.usize(..9),
            _ => 0,
        };
        for _ in 0..frames {
            let text =
                format!("\tat shop.{}(Pool.java:88)\n", random::pick(rng, &["timeout", "take"]));
            lines.push(LogLine { text, second, level, starts_entry: false });
        }
    }
    lines
}

fn text<'a>(lines: impl IntoIterator<Item = &'a LogLine>) -> String {
    lines.into_iter().map(|line| &*line.text).collect()
}

fn matches(line: &LogLine) -> bool {
    line.text.contains("timout") || line.text.contains("timeout")
}

#[test]
fn a_window_and_a_level_depend_on_no_chunks_threads_index_or_pipe() {
    random::cases(4, |rng| {
        let lines = log(rng, 70_000);
        let files = Sandbox::new().with("logs/log", text(&lines));
        assert_eq!(files.run("--index logs").status, 0);
        let (since, until, level) = (rng.u32(..30_000), rng.u32(40_000..80_000), rng.usize(..4));
        let limits = format!(
            "--since 2031-05-04T{}Z --until 2031-05-04T{}Z --level {}",
            clock(since),
            clock(until),
            LEVELS[level]
        );
        let is_within =
            |line: &LogLine| (since..=until).contains(&line.second) && line.level >= level;
        let numbered = |is_wanted: &dyn Fn(usize) -> bool| -> String {
            let wanted = (0..lines.len()).filter(|&at| is_within(&lines[at]) && is_wanted(at));
            wanted.map(|at| format!("{}:{}", at + 1, lines[at].text)).collect()
        };
        let entries = lines.chunk_by(|_, next| !next.starts_entry);
        let in_matching_entry: Vec<_> =
            entries.flat_map(|entry| vec![entry.iter().any(matches); entry.len()]).collect();
        let searches = [
            ("-e ''", numbered(&|_| true)),
            ("timeout", numbered(&|at| matches(&lines[at]))),
            ("-v timeout", numbered(&|at| !matches(&lines[at]))),
            ("--entries timeout", numbered(&|at| in_matching_entry[at])),
        ];
        for (search, expected) in searches {
            let flags = format!("-hn {limits} {search}");
            for way in ["-j1 logs", "-j4 logs/log", "-j4 --no-mmap logs/log"] {
                assert!(files.run(&format!("{flags} {way}")).out == expected, "{flags} {way}");
            }
            let whole = text(&lines);
            let parts = whole.as_bytes().chunks(rng.usize(20_000..90_000));
            assert!(
                Run::fed(&mut files.neargrep(&flags), parts).out == expected,
                "{flags} from a pipe"
            );
        }
    });
}

#[test]
fn logs_are_merged_as_a_stable_sort_would_and_counted_by_the_hour() {
    random::cases(2, |rng| {
        let logs = [(); 3].map(|()| log(rng, 40_000));
        let files = Sandbox::new()
            .with("b", text(&logs[0]))
            .with("a", text(&logs[1]))
            .with("c", text(&logs[2]));
        let mut all: Vec<_> = logs.iter().flatten().collect();
        all.sort_by_key(|line| line.second);
        for threads in [1, 4] {
            assert!(
                files.run(&format!("-h -j{threads} --sort time '' b a c")).out
                    == text(all.iter().copied())
            );
        }
        let hours = all.chunk_by(|a, b| a.second / 3600 == b.second / 3600);
        let row = |hour: &[&LogLine]| {
            let count = hour.iter().filter(|line| matches(line)).count();
            format!("{count}\t2031-05-04 {}\n", clock(hour[0].second / 3600 * 3600))
        };
        files.run("--histogram timeout a b c").prints(&hours.map(row).collect::<String>());
    });
}

const SHORT: &str =
    "2031-05-04 09:00:02 ERROR timout\n2031-05-04 09:00:01.25 INFO timeout\n  at Pool.take\n";

#[test]
fn json_has_times_and_levels_only_when_a_flag_asks_about_them() {
    let entries = |flags: &str| -> Vec<String> {
        let found = piped(SHORT, &format!("--json {flags} ''")).matches();
        found
            .iter()
            .map(|data| format!("{} {}", data["time"], data["level"]).replace('"', ""))
            .collect()
    };
    let info = "2031-05-04T09:00:01.25Z info";
    assert_eq!(entries("--sort time"), [info, info, "2031-05-04T09:00:02Z error"]);
    assert!(piped(SHORT, "--json timeout").matches()[0].get("time").is_none());
}

#[test]
fn a_ranking_and_a_guess_see_only_the_window() {
    let late = "--since '2031-05-04 09:00:02'";
    for flags in ["--best", "--top 1", "--fallback", "--rg"] {
        piped(SHORT, &format!("{flags} {late} timeout"))
            .prints("2031-05-04 09:00:02 ERROR timout\n");
    }
    piped(SHORT, "--top 2 --sort time -no timeout").prints("2:timeout\n1:timout\n");
    piped(SHORT, "-C1 --sort time timeout").fails(&["--sort time cannot be used with -C"]);
}

#[test]
fn the_order_of_day_and_month_comes_from_anywhere_in_the_log_or_is_an_error() {
    let unclear = "03/04/2031 09:00:00 early\n".repeat(30_000);
    piped(&unclear, "-c --since 2031-01-01 ''").fails(&["<stdin>", "days and months"]);
    for (last, count) in [("13/04/2031", "30001\n"), ("03/14/2031", "0\n")] {
        let log = format!("{unclear}{last} 09:00:00 late\n");
        let files = Sandbox::new().with("log", &log);
        assert_eq!(files.run("-c --since 2031-04-01 '' log").out, count);
        assert_eq!(piped(&log, "-c --include-zero --since 2031-04-01 ''").out, count);
    }
}

#[test]
fn a_log_that_lacks_what_is_asked_for_is_named_and_loses_no_others() {
    let files = Sandbox::new().with("log", SHORT).with("plain", "timeout\n").with("empty", "");
    for (flag, lack) in
        [("--until 2032-01-01", "no line has a time"), ("--level info", "no line has a level")]
    {
        let run = files.run(&format!("-l {flag} timeout empty plain log"));
        run.fails(&["plain", lack]);
        assert_eq!((&*run.out, run.err.lines().count()), ("log\n", 1));
    }
    files.run("--since 2032-01-01 --until 2031-01-01 x log").fails(&["before it starts"]);
}

#[test]
fn a_level_may_stand_far_into_a_header_but_not_in_a_sentence() {
    let lines = [
        "web01 prod api ERROR a",
        "- app - MainThread - worker - ERROR - b",
        "user saw an ERROR c",
        "app[7]: got ERROR d",
    ];
    let log = lines.map(|line| format!("2031-05-04 09:00:00 {line}\n")).concat();
    piped(log, "-k0 -Eo --level error .$").prints("a\nb\n");
}

#[test]
fn a_table_has_its_times_and_levels_in_the_columns_that_its_header_names() {
    let table =
        "User,Msg,Level,Date\nann,db lost,error,5/14/2031\nbob,ERROR count reset,info,5/3/2031\n";
    piped(table, "-Eo --level error ^...").prints("ann\n");
    piped(table, "-Eo --until 2031-05-03 ^...").prints("bob\n");
}

#[test]
fn holes_hide_no_entries() {
    let hole = "\0".repeat(300_000);
    let files = Sandbox::new().with("logs/log", format!("{hole}{SHORT}{hole}{SHORT}"));
    for path in ["logs", "logs/log"] {
        files.run(&format!("-hn --level error -o timeout {path}")).prints("1:timout\n4:timout\n");
    }
}

#[cfg(unix)]
#[test]
fn the_last_entry_of_a_live_log_is_printed_while_the_pipe_is_open() {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;

    let files = Sandbox::new();
    let mut command = files.neargrep("--entries Pool");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(SHORT.as_bytes()).unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines().take(2);
    assert!(lines.map(Result::unwrap).eq(SHORT.lines().skip(1)));
    assert!(child.wait().unwrap().success());
}
