//! A plain search: what is printed, in what order, with what status.

use serde_json::json;

use super::sandbox::{NEARGREP, Run, Sandbox, piped};

const TEXT: &str = "we recieve it\nnothing here\nreceive and receve\n";

#[test]
fn budgets() {
    piped(TEXT, "-c receive").prints("2\n");
    piped(TEXT, "-c -k0 receive").prints("1\n");
    piped("reciave\n", "-2 receive").prints("reciave\n");
    piped("reciave\n", "-k 30% receive").prints("reciave\n");
    piped("reciave\n", "-k 28% receive").finds_nothing();
    piped("recieve\n", "--metric levenshtein receive").finds_nothing();
    piped("x\n", "-c -k 99999999999999999999999 receive").prints("1\n");
    // Digits in a row are one number, and a 0 among them is not --null.
    piped("abc\n", "-10 -x --show-cost abcdefghijklm").prints("10:abc\n");
    piped("abc\n", "-9 -1 abcde").finds_nothing();
}

#[test]
fn weights() {
    piped("a-b-c\n", "-k0 --insert-cost 0 -o abc").prints("a-b-c\n");
    piped("helo\nhallo\n", "--delete-cost off hello").prints("hallo\n");
    piped("ehllo\n", "-x -k3 --swap-cost 3 --metric hamming --show-cost hello").prints("2:ehllo\n");
    let most = u32::MAX;
    let line = format!("-x -k {} --metric indel --delete-cost {most} --show-cost abc", u64::MAX);
    piped("\n", &line).prints(&format!("{}:\n", 3 * u64::from(most)));
}

#[test]
fn fields_and_hits() {
    piped(TEXT, "-n --show-cost receive").prints("1:1:we recieve it\n3:0:receive and receve\n");
    piped(TEXT, "-ob --show-cost receive").prints("3:1:recieve\n27:0:receive\n39:1:receve\n");
    piped("жж recieve\n", "--vimgrep receive").prints("<stdin>:1:6:жж recieve\n");
    piped(TEXT, "-v receive").prints("nothing here\n");
}

#[test]
fn edits_stand_out_without_changing_the_text() {
    let coloured = |text: &str, flags: &str| {
        let out = piped(text, &format!("--color always {flags} receive")).out;
        let hit = "\x1b[0m\x1b[1m\x1b[31m";
        let (edit, gap) = ("\x1b[0m\x1b[30m\x1b[43m", "\x1b[0m\x1b[1m\x1b[4m\x1b[31m");
        out.replace(hit, "<hit>")
            .replace(edit, "<edit>")
            .replace(gap, "<gap>")
            .replace("\x1b[0m", "</>")
    };
    assert_eq!(coloured("a recieve b\n", ""), "a <hit>rec<edit>ie<hit>ve</> b\n");
    assert_eq!(coloured("receve\n", ""), "<hit>rec<gap>ev<hit>e</>\n");
    assert_eq!(coloured("eceive\n", ""), "<gap>e<hit>ceive</>\n");
    assert_eq!(coloured("recieve\n", "--colors edit:none"), "<hit>recieve</>\n");
}

#[test]
fn json_has_costs_patterns_and_edits() {
    let found = piped(TEXT, "--json -e nothing -e receive").matches();
    assert_eq!(found.iter().map(|data| &data["cost"]).collect::<Vec<_>>(), [1, 0, 0]);
    let missing = json!({
        "match": {"text": "receve"}, "start": 12, "end": 18, "cost": 1, "pattern": 1,
        "edits": [{"kind": "delete", "start": 16, "end": 16, "expected": "i"}],
    });
    assert_eq!(found[2]["submatches"][1], missing);
    let not_utf8 = piped(b"\xFF receive\n", "--json receive").matches();
    assert_eq!(not_utf8[0]["lines"], json!({"bytes": "/yByZWNlaXZlCg=="}));
}

#[test]
fn counts_of_zero_are_for_named_inputs() {
    let files = Sandbox::new().with("a", TEXT).with("b", "none\n");
    files.run("-c receive").prints("a:2\n");
    files.run("-c receive a b").prints("a:2\nb:0\n");
    let run = piped("none\n", "-c receive");
    assert_eq!((&run.out[..], run.status), ("0\n", 1));
}

#[test]
fn statistics_follow_the_results() {
    let out = Sandbox::new().with("a", TEXT).with("b", "none\n").run("--stats -c receive").out;
    let totals = "a:2\n\n3 matches\n2 matched lines\n1 files contained matches\n2 files searched\n\
                  4 bytes printed\n51 bytes searched\n";
    assert!(out.starts_with(totals), "{out}");
}

#[test]
fn named_files_come_out_in_the_order_given_and_never_mix() {
    let (files, mut names, mut expected) = (Sandbox::new(), String::new(), String::new());
    for index in (0..40).rev() {
        let lines = if index % 8 == 7 { 60_000 } else { index };
        files.write(index.to_string(), "we recieve it, as we always do\n".repeat(lines));
        names += &format!(" {index}");
        expected.extend((1..=lines).map(|line| format!("{index}:{line}:recieve\n")));
    }
    assert!(files.run(&format!("-j5 -no receive {names}")).out == expected);

    let walked = files.run("-j5 -no receive").out;
    let mut runs: Vec<_> = walked.lines().filter_map(|line| line.split(':').next()).collect();
    runs.dedup();
    assert_eq!((runs.len(), walked.len()), (39, expected.len()));
}

#[test]
fn every_instruction_set_gives_the_same() {
    let files =
        Sandbox::new().with("a", format!("{TEXT}{}голод\n", "filler\n".repeat(99)).repeat(99));
    let with =
        |name: &str| Run::of(files.neargrep("-n -e receive -e город a").env("NEARGREP_SIMD", name));
    let refusal = with("mmx");
    refusal.fails(&["NEARGREP_SIMD=mmx", "portable"]);
    let expected = with("");
    assert_eq!(expected.out.lines().count(), 297);
    for name in refusal.err.trim().rsplit(": ").next().unwrap().split(", ") {
        with(name).prints(&expected.out);
    }
}

#[test]
fn debug_names_the_plan() {
    let run = piped(TEXT.repeat(99), "--debug -c receive");
    assert!(run.err.contains("plan: ") && run.err.contains("least work"), "{}", run.err);
}

#[test]
fn binary_files_are_skipped_unless_named() {
    let files = Sandbox::new().with("data", b"\x01\x02\0\0\0 recieve\n").with("text", "none\n");
    files.run("receive").finds_nothing();
    files.run("receive data").prints("binary file matches (found \"\\0\" byte around offset 2)\n");
    let late = format!("\0\0\n{}recieve\n", "filler\n".repeat(300_000));
    Sandbox::new()
        .with("a", late)
        .run("receive a")
        .prints("binary file matches (found \"\\0\" byte around offset 0)\n");
    files.run("-I receive data").finds_nothing();
    files.run("-ao receive").prints("data:recieve\n");
    Run::of(files.command(NEARGREP).args(["-g", "*.none", "x"])).fails(&["no files were searched"]);
}
