//! Parsing, defaults from a file, grep's flags, refusals and help.

use super::sandbox::{Run, Sandbox, piped};

fn tree() -> Sandbox {
    Sandbox::new()
        .with("a.rs", "жж Recieve\n")
        .with("b.txt", "none\n")
        .with("sub/c.txt", "recieve\n")
}

#[test]
fn short_flags_mean_what_they_do_in_grep() {
    let files = tree();
    files.run("-rh receive").prints("recieve\n");
    files.run("-RZl receive sub").prints(&format!("sub{}c.txt\0", std::path::MAIN_SEPARATOR));
    files.run("-iL receive").prints("b.txt\n");
    files.run("-Eh --color rec[ie]+ve sub").prints("recieve\n");
    files.run("-ih --include *.rs receive").prints("жж Recieve\n");
    files.run("-i --exclude *.rs --exclude-dir sub receive").finds_nothing();
    files.run("-E --literal -k0 r.cieve").finds_nothing();
}

#[test]
fn the_command_lines_of_telescope_and_consult_work() {
    let telescope =
        "--color=never --no-heading --with-filename --line-number --column --smart-case";
    tree().run(&format!("{telescope} -- receive a.rs")).prints("a.rs:1:6:жж Recieve\n");
    let consult = "--null --line-buffered --color=never --max-columns=1000 --path-separator / \
                   --smart-case --no-heading --with-filename --line-number --search-zip";
    tree().run(&format!("{consult} -e receive sub")).prints("sub/c.txt\x001:recieve\n");
}

#[test]
fn the_command_line_overrides_the_file_of_defaults() {
    let files = tree()
        .with("config", "# comment\n\n--line-number\r\n  -k\n0\n")
        .with("bad", "--nonsense\n");
    let run = |config: &str, line: &str| {
        Run::of(files.neargrep(line).env("NEARGREP_CONFIG_PATH", config))
    };
    run("config", "receive sub/c.txt").finds_nothing();
    run("config", "-k1 receive sub/c.txt").prints("1:recieve\n");
    run("config", "--no-config receive sub/c.txt").prints("recieve\n");
    run("bad", "x").fails(&["bad (from NEARGREP_CONFIG_PATH)", "--nonsense"]);
    let missing = run("missing", "receive sub/c.txt");
    assert!(missing.err.contains("missing") && missing.out == "recieve\n");
}

#[test]
fn a_refusal_is_one_line_with_a_way_out() {
    let cases = [
        ("-P x", "use -E"),
        ("-U x", "--wrapped"),
        ("--ignore-cse x", "did you mean --ignore-case?"),
        ("-k two x", "such as 2"),
        ("--metric manhattan x", "typo, levenshtein"),
        ("--swap-cost -1 x", "off"),
        ("-A x x", "whole number"),
        ("x -m", "missing argument"),
        ("--count=3 x", "--count"),
        ("", "no pattern"),
        ("-t klingon x", "--type-list"),
        ("--colors match:fg:mauve x", "mauve"),
        ("--top 0 x", "1 or more"),
        ("--best --top 1 x", "choose one"),
        ("--best -v x", "no cost"),
        ("--top 1 -C1 x", "out of order"),
        ("--diff x", "--replace"),
        ("--tally -c x", "choose one"),
        ("--diff --replace y --json x", "form of its own"),
        ("--compare --best a b", "searches for nothing"),
        ("--wrapped -x x", "--paragraph"),
    ];
    for (line, advice) in cases {
        let run = piped("x\n", line);
        run.fails(&[advice]);
        assert_eq!((&run.out[..], run.err.lines().count()), ("", 1), "{line}");
    }
    // The pattern comes from a file, because it is too long for a command line on Windows.
    tree().with("long", "x".repeat(65_537)).run("-f long").fails(&["limit of 65536"]);
}

#[test]
fn help_and_the_generated_files_come_from_the_same_flags() {
    let here = Sandbox::new();
    let short = here.run("-h").out;
    assert!(short.starts_with("Examples:") && short.lines().count() <= 24);
    assert!(short.lines().all(|line| line.len() <= 80));
    let generated =
        ["man", "complete-bash", "complete-zsh", "complete-fish", "complete-powershell"];
    for line in generated
        .map(|kind| format!("--generate {kind}"))
        .iter()
        .map(String::as_str)
        .chain(["--help"])
    {
        let text = here.run(line).out.replace("\\-", "-");
        for flag in ["max-errors", "record-start", "no-ignore-vcs", "hyperlink-format"] {
            assert!(text.contains(flag), "{line} lacks {flag}");
        }
    }
    here.run("-V").prints(concat!("neargrep ", env!("CARGO_PKG_VERSION"), "\n"));
}
