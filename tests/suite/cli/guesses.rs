//! A guess is printed only if it is right, and with `--suggest` no script can take it for a match.

use super::sandbox::{Run, Sandbox, piped};

fn nrg(text: &str, line: &str) -> Run {
    piped(text, &format!("--rg {line}"))
}

#[test]
fn each_step_finds_what_was_meant_and_only_that() {
    let cases = [
        ("count(rows)", "n = count(rows)", "m = count_rows"),
        ("storage.from(", "storage.from(bucket)", "storage from"),
        (r"open_file\|shut_file", "shut_file(a);", "other();"),
        ("getUsrPage", "get_user_page(id)", "// get us a page"),
        ("cache_entries", "cache_entry", "cache_end"),
        (r"'user \w+ loged in'", "user ann logged in", "user ann lodged it"),
        ("BuilderWalk", "class WalkBuilder:", "# the builder will walk"),
        (
            "-F 'cannot open a.txt for job 7'",
            r#"die("cannot open %s for job %d\n")"#,
            "cannot open",
        ),
        ("'worker 12 has left /srv/a again'", "worker 7 has left /tmp again", "worker 7 has come"),
    ];
    for (query, meant, other) in cases {
        nrg(&format!("{other}\n{meant}\n"), query).prints(&format!("{meant}\n"));
    }
}

#[test]
fn what_is_absent_prints_nothing() {
    let cases = [
        ("550e8400-e29b-41d4-a716-446655440000", "line 7"),
        ("-F 192.168.77.5", "192.168.77.6"),
        ("AKIA[0-9A-Z]{16}", "Aliases are supported by the parser"),
        ("AKIA[0-9A-Z]{4}X", "AKIA12a34X"),
        ("'port 9000'", "server --port 8080"),
        (r"status=5\d\d", "status=200"),
        ("'import numpy'", "import runpy"),
        ("run_until_done", "return until one"),
        ("é", "hello"),
        ("[äöü]", "a o u"),
    ];
    for (query, line) in cases {
        nrg(&format!("{line}\n"), query).finds_nothing();
    }
}

#[test]
fn a_hit_ends_with_its_name_and_has_the_casings_that_were_asked_for() {
    nrg("fn sort_by_name(self)\n", "-r NEW sort_by_names").prints("fn NEW(self)\n");
    nrg("MAX_RETRIES\nmax_retries\n", "-i max_retires").prints("MAX_RETRIES\nmax_retries\n");
    nrg("getUser was caled\n", "-o -r $1|$2 '([a-z]+)([A-Z][a-z]+) was called'")
        .prints("get|User\n");
    piped("an ox\ngoverment ofice\n", "--fallback -E -e ca?t -e 'government off?ices'")
        .prints("goverment ofice\n");
}

#[test]
fn a_guess_keeps_the_readings() {
    piped(
        "conection 12 reset\nconection 345 reset\n",
        "-c --fallback --ignore-numbers 'connection 7 reset'",
    )
    .prints("2\n");
    piped(
        "we recieve parcels\n\nyou recieve\nparcels\n",
        "-c --fallback --wrapped 'receive parcels'",
    )
    .prints("3\n");
    piped("café noir\ncafe\u{301} noir\n", "-c --fallback 'cafe noir'").prints("2\n");
    piped("page user cuont\npgae uesr cuont\n", "--fallback --any-order 'user page count'")
        .prints("page user cuont\n");
}

#[test]
fn json_marks_a_guess_and_gives_its_edits() {
    let [line] = &nrg("we receive it\n", "--json recieve").matches()[..] else { panic!() };
    assert_eq!(line["guess"], true);
    assert_eq!(line["submatches"][0]["edits"][0]["start"], 6);
    assert!(!nrg("we receive it\n", "--json receive").out.contains("guess"));
}

#[test]
fn suggestions_go_only_to_standard_error() {
    let files =
        Sandbox::new().with("f", "x\nadd_new_big_group()\nclass InvoiceForm:\nwe receive\n");
    let cases = [
        ("add_new_group", "add_new_big_group  (1 line, at f:2)"),
        ("InvForm", "InvoiceForm"),
        ("recieve", "receive"),
    ];
    for (query, said) in cases {
        for command in ["--rg --suggest", "--suggest"] {
            let run = files.run(&format!("{command} {query} f"));
            assert_eq!((&run.out[..], run.status), ("", 1));
            assert!(run.err.contains(said), "{}", run.err);
            files.run(&format!("{command} -q {query} f")).finds_nothing();
            files.run(&format!("{command} --no-messages {query} f")).finds_nothing();
        }
    }
    files.run("--rg --suggest receive( f").fails(&["unclosed group"]);
    let in_environment = |line| Run::of(files.neargrep(line).env("NRG_SUGGEST", "1"));
    assert_eq!(in_environment("--rg --no-config recieve f").status, 1);
    in_environment("--rg --fallback recieve f").prints("we receive\n");
}

#[test]
fn a_pipe_gets_suggestions_without_a_temporary_file() {
    let files = Sandbox::new();
    let mut command = files.neargrep("--rg --suggest recieve");
    let run = Run::fed(command.env("TMPDIR", files.path("absent")), [&b"we receive\n"[..]]);
    assert!(run.status == 1 && run.err.contains("receive  (1 line"), "{}", run.err);
}

#[test]
fn pcre2_may_be_asked_for_where_it_is_not_needed() {
    nrg("parse_args\n", r"-P parse_\w+").prints("parse_args\n");
    let look_ahead = nrg("ab\n", "-P ^(?=.*b)a");
    if cfg!(feature = "pcre2") {
        look_ahead.prints("ab\n")
    } else {
        look_ahead.fails(&["--features pcre2"])
    }
}
