//! `--events`, `--new-since`, `--changed-since` and `--like`.

use fastrand::Rng;

use super::sandbox::{Run, Sandbox, piped};
use crate::random;

fn counts(log: &str, flags: &str) -> String {
    let out = piped(log, &format!("--events {flags}")).out;
    out.lines().map(|line| line.split('\t').next().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_event_comes_with_its_count_and_what_its_lines_share() {
    let log = "query took 1200 ms\nkey 1841 hit\nkey 77 hit\ndisk 2 is full\nkey 9 hit\nquery took 900 ms\n";
    piped(log, "--events").prints("3\tkey * hit\n2\tquery took * ms\n1\tdisk 2 is full\n");
    piped(log, "--events --top 1").prints("3\tkey * hit\n");
    piped(log, "--events -e qeury").prints("2\tquery took * ms\n");
    piped(log, "--events --not query -k0 --where y").prints("3\tkey * hit\n");
    piped("", "--events").finds_nothing();
    assert_eq!(counts(log, "--passthru"), "1 2 2 3 2 1");
    let json = piped(log, "--events --json").json();
    assert_eq!(
        (&json[0]["first"]["line_number"], &json[0]["last"]["line_number"]),
        (&2.into(), &5.into())
    );
    assert_eq!(json[0]["example"]["text"], "key 1841 hit");
    piped(log, "--events -m1").fails(&["--events cannot be used with -m"]);
}

#[test]
fn names_vary_but_opposites_stay_apart() {
    let users =
        ["ann", "bob", "eve", "joe"].map(|name| format!("Invalid user {name} from 192.0.2.7\n"));
    piped(users.concat(), "--events").prints("4\tInvalid user * from 192.0.2.7\n");
    let states = ["paused", "resumed", "started", "stopped", "up", "down"]
        .map(|it| format!("the guest 4 is {it}\n"));
    assert_eq!(counts(&states.concat(), ""), "1 1 1 1 1 1");
    let messages = ["retry", "flush", "sync", "halt"]
        .map(|it| format!("{{\"app\":\"db\",\"msg\":\"{it}\"}}\n"));
    assert_eq!(counts(&messages.concat(), ""), "1 1 1 1");
}

#[test]
fn a_stack_trace_is_one_entry() {
    let entry =
        |day| format!("2031-05-0{day} ERROR save failed\n  at Store.save(Store.java:4{day})\n");
    piped(entry(1) + &entry(2), r"--events --record-start ^\d")
        .prints("2\t* ERROR save failed at Store.save(*)\n");
}

#[test]
fn what_is_new_has_another_event_or_class_of_status() {
    let good = "Mar  1 10:00:01 web app[311]: db is now up for user ann\nGET /a/1 status=200\n";
    let files = Sandbox::new().with("old/good", good);
    let same = "Apr 12 14:22:10 api app[9]: db is now up for user bob\nGET /b status=204\n";
    files.pipe(same, "--new-since old").finds_nothing();
    let bad = format!(
        "{same}Apr 12 14:22:14 web app[9]: db is not up for user ann\nGET /a/1 status=503\n"
    );
    files.pipe(&bad, "-c --new-since old").prints("2\n");
    files.pipe(&bad, "--events --new-since old -e status").prints("1\tGET /a/1 status=503\n");
    files.pipe(&bad, "--new-since gone").fails(&["--new-since: gone"]);
}

#[test]
fn a_failure_that_looks_like_a_success_is_new_and_apart() {
    let pairs = [
        ("job failed: java.io.IOException", "job failed: java.lang.OutOfMemoryError"),
        ("\"GET /a HTTP/1.1\" 502 7", "\"GET /a HTTP/1.1\" 504 7"),
        ("worker ended with exit code 0", "worker ended with exit code 137"),
        ("Lauf beendet, Fehler: 0", "Lauf beendet, Fehler: 3"),
        ("[OK] backup of db", "[FAILED] backup of db"),
        ("checking disk 2.......ok", "checking disk 2.......broken"),
        ("订单1001支付成功", "订单1002支付失败"),
        ("pay,17,ACCEPTED", "pay,18,DECLINED"),
    ];
    for (good, bad) in pairs {
        let usual = format!("2031-05-04 09:00:01 {good}\n").repeat(30);
        let files = Sandbox::new().with("good", &usual);
        let today = format!("{usual}2031-05-05 10:00:01 {bad}\n");
        assert_eq!(files.pipe(&today, "-c --new-since good").out, "1\n", "{bad}");
        assert_eq!(counts(&today, ""), "30 1", "{bad}");
    }
}

#[test]
fn changes_come_with_failures_first() {
    let lines = |text: &str, count: usize| {
        (0..count).map(|n| format!("{text} {}\n", n + 1000)).collect::<String>()
    };
    let good = lines("INFO served order", 200)
        + &lines("INFO sent beat", 50)
        + &lines("WARN slow query", 1);
    let bad = lines("INFO served order", 210) + &lines("WARN slow query", 90) + "ERROR disk full\n";
    let files = Sandbox::new().with("good", &good);
    files.pipe(&bad, "--changed-since good").prints("new\t0\t1\tERROR disk full\nmore\t1\t90\tWARN slow query *\ngone\t50\t0\tINFO sent beat *\n");
    files.pipe(&bad, "--changed-since good --level error").prints("new\t0\t1\tERROR disk full\n");
    assert_eq!(files.pipe(&bad, "--changed-since good --top 1 --json").json()[0]["change"], "new");
    files.pipe(good.repeat(3), "--changed-since good").finds_nothing();
}

#[test]
fn a_time_makes_the_earlier_part_of_a_log_the_baseline() {
    let log = "2031-05-04 09:30:00 disk full\n2031-05-04 08:00:00 order 1 placed\n2031-05-04 09:40:00 order 2 placed\n";
    piped(log, "-n --new-since '2031-05-04 09:00'").prints("1:2031-05-04 09:30:00 disk full\n");
    piped(log, "--changed-since '2031-05-04 09:00'")
        .prints("new\t0\t1\t2031-05-04 09:30:00 disk full\n");
    piped(log, "--rg -c --new-since '2031-05-04 09:00' -e disk").prints("1\n");
    piped(log, "--new-since 03/04/2031").fails(&["--new-since", "no file has that name"]);
}

#[test]
fn a_pasted_line_selects_its_event_and_not_its_opposite() {
    let line =
        |what| format!("May  4 09:00:01 gw sshd[31]: {what} password for ann from 192.0.2.7\n");
    let log = ["Accepted", "Failed", "Accepted"].map(line).concat();
    piped(&log, "-c --like 'Accepted password for ann from 198.51.100.4'").prints("2\n");
    piped(&log, "-vc --like 'Accepted password for ann from 198.51.100.4'").prints("1\n");
    piped(&log, "--like 'disk full'").finds_nothing();
}

fn log(rng: &mut Rng, lines: usize) -> String {
    let line = |_| {
        let name = random::text(rng, &['a', 'b', 'c'], 2..=3);
        let message = match rng.u8(..4) {
            0 => format!("login of user {name} took {} ms", rng.u8(..)),
            1 => format!("the job {name} is over (é: {})", rng.u32(..)),
            2 => random::text(
                rng,
                &['a', ' ', '1', ':', '[', ']', '.', '/', 'é', '\x1b', '='],
                0..=8,
            ),
            _ => format!("wrote /tmp/{name}"),
        };
        format!(
            "Mar {} 10:00:{:02} web app[{}]: {message}\n",
            rng.u8(1..30),
            rng.u8(..60),
            rng.u8(..)
        )
    };
    (0..lines).map(line).collect()
}

#[test]
fn no_result_depends_on_threads_chunks_or_a_pipe() {
    random::cases(3, |rng| {
        let text = log(rng, 25_000);
        let files = Sandbox::new().with("log", &text);
        for flags in ["--json", "--passthru"] {
            let expected = files.run(&format!("--events {flags} -j1 log")).out;
            files.run(&format!("--events {flags} -j4 log")).prints(&expected);
            let mut command = files.neargrep(&format!("--events {flags} --label log"));
            Run::fed(&mut command, text.as_bytes().chunks(rng.usize(20_000..90_000)))
                .prints(&expected);
            assert!(!expected.contains("\n0\t"));
        }
        files.run("--new-since log log").finds_nothing();
    });
}

#[test]
fn lines_that_all_differ_meet_a_limit() {
    let word = |number: u32| {
        number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'g')).collect::<String>()
    };
    let text: String = (0..210_000).map(|number| word(number) + "\n").collect();
    Sandbox::new().with("f", text).run("--events f").fails(&["200,000", "--where"]);
}
