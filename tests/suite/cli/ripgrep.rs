//! With `-k 0 -F`, the output and the exit status equal those of ripgrep 15, which must be
//! installed as `rg`.

use std::time::{Duration, SystemTime};

use serde_json::Value;

use super::sandbox::{Run, Sandbox, words};
use crate::random;

const SELECTING: &[&str] = &[
    "-i",
    "-S",
    "--case-sensitive",
    "-w",
    "-v",
    "-m1",
    "-m2",
    "-m0",
    "-a",
    "--binary",
    "-e bar",
    "-A1",
    "-B2",
    "-C1",
    "-A0",
    "--passthru",
];

const MODES: &[&str] =
    &["-c", "--count-matches", "-l", "--files-without-match", "-q", "--include-zero", "--json"];

const PRINTING: &[&str] = &[
    "-n",
    "-N",
    "-H",
    "--no-filename",
    "--heading",
    "--no-heading",
    "--column",
    "--no-column",
    "-b",
    "-o",
    "--vimgrep",
    "-0",
    "--trim",
    "-M12",
    "-M 30 --max-columns-preview",
    "-p",
    "--color always",
    "--color=never",
    "--crlf",
    "--path-separator +",
    "--context-separator ==",
    "--no-context-separator",
    "--field-match-separator '\\t'",
    "--field-context-separator ~",
    "--line-buffered",
    "--no-messages",
    "--no-config",
    "--replace XY",
    "-p --colors match:fg:blue --colors line:style:underline --colors column:bg:0x10,2,3",
    "-p --colors path:none --colors highlight:bg:200",
    "-p --hyperlink-format vscode",
    "--color=always --hyperlink-format default",
    "--hyperlink-format x://{{{path}}}:{line}",
];

const WALKING: &[&str] = &[
    "--hidden",
    "--no-hidden",
    "-u",
    "-uu",
    "-uuu",
    "--no-ignore",
    "--ignore",
    "--no-ignore-dot",
    "--no-ignore-vcs",
    "--no-ignore-parent",
    "--no-ignore-exclude",
    "--no-ignore-global",
    "--ignore-file rules",
    "--no-ignore-files",
    "--no-require-git",
    "--follow",
    "--max-depth 1",
    "--max-filesize 40",
    "--one-file-system",
    "-g *.rs",
    "-g !sub",
    "--iglob *.RS",
    "-t rust",
    "-T rust",
    "--type-add note:*.txt -t note",
    "--sortr path",
    "--sort modified",
    "--sortr modified",
];

const PATHS: &[&str] = &[
    "",
    "",
    "",
    ".",
    "a.txt",
    "sub",
    "a.txt sub/b.rs",
    "sub a.txt",
    "a.txt missing",
    "-",
    "early.bin",
];

const TEXT: &str = "foo\n  indented foo, Foo and foo\nbar\nnone\nnone\nnone\n\nfoofoo food\n\
                    a long line with föö, and at its very end a foo\nnone\nlast foo";

fn tree() -> Sandbox {
    let files: [(&str, &[u8]); 20] = [
        ("a.txt", TEXT.as_bytes()),
        ("crlf.txt", b"x\r\nfoo bar\r\ny\r\n"),
        ("empty.txt", b""),
        ("none.txt", b"nothing\n"),
        ("with space.txt", b"foo\n"),
        ("early.bin", b"foo\n\0foo\n"),
        (".hidden", b"foo\n"),
        ("rules", b"crlf.txt\n"),
        (".ignore", b"by-dot*\n"),
        (".rgignore", b"by-rg*\n"),
        (".gitignore", b"by-git*\n"),
        (".git/info/exclude", b"by-exclude*\n"),
        (".config/git/ignore", b"by-global*\n"),
        ("sub/by-dot", b"foo\n"),
        ("sub/by-rg", b"foo\n"),
        ("sub/by-git", b"foo\n"),
        ("sub/by-exclude", b"foo\n"),
        ("sub/by-global", b"foo\n"),
        ("sub/b.rs", b"fn foo() {}\nfn bar() {}\n"),
        ("sub/deep/C.RS", b"FOO\n"),
    ];
    let sandbox = Sandbox::new();
    for (age, (name, content)) in (0..).zip(files) {
        sandbox.write(name, content);
        let file = std::fs::File::options().write(true).open(sandbox.path(name)).unwrap();
        file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(age * 8 % 21)).unwrap();
    }
    sandbox
}

/// Returns the output of a run, without the JSON fields that neargrep adds and without JSON
/// statistics.
fn comparable(run: &Run, line: &str) -> Vec<u8> {
    fn strip(value: &mut Value) {
        match value {
            Value::Object(fields) => {
                for own in ["cost", "pattern", "edits", "stats", "elapsed_total"] {
                    fields.remove(own);
                }
                fields.values_mut().for_each(strip);
            }
            Value::Array(items) => items.iter_mut().for_each(strip),
            _ => {}
        }
    }
    if !(line.contains("--json") && run.out.starts_with('{')) {
        return run.bytes.clone();
    }
    let mut messages = run.json();
    messages.iter_mut().for_each(strip);
    messages.iter().flat_map(|message| format!("{message}\n").into_bytes()).collect()
}

/// Runs both programs with the arguments in `line`, and describes how they differ, if they do.
fn difference(sandbox: &Sandbox, line: &str) -> Option<String> {
    let input = words(line).contains(&"-").then_some(TEXT.as_bytes());
    let run = |command: &mut std::process::Command| match input {
        Some(input) => Run::fed(command, [input]),
        None => Run::of(command),
    };
    let ours = run(&mut sandbox.neargrep(&format!("-k0 -F {line}")));
    let mut theirs = run(sandbox.command("rg").arg("-F").args(words(line)));
    // The one intended difference: a named file that does not match is counted too.
    let is_named =
        [".txt", ".bin", " -"].iter().any(|end| line.ends_with(end) || line.contains("a.txt"));
    if is_named && ours.bytes != theirs.bytes {
        let with_zero = run(sandbox.command("rg").args(["-F", "--include-zero"]).args(words(line)));
        theirs = if words(line).contains(&"sub") { theirs } else { with_zero };
    }
    let (ours, theirs) =
        ((comparable(&ours, line), ours.status), (comparable(&theirs, line), theirs.status));
    let shown = |(bytes, status): &(Vec<u8>, i32)| {
        format!("{status} {:?}", String::from_utf8_lossy(&bytes[..bytes.len().min(1500)]))
    };
    (ours != theirs).then(|| format!("{line}\n ours {}\n rg   {}\n", shown(&ours), shown(&theirs)))
}

#[track_caller]
fn assert_same(sandbox: &Sandbox, lines: impl IntoIterator<Item = String>) {
    assert!(Run::of(sandbox.command("rg").arg("-V")).out.starts_with("ripgrep 15."));
    let differences: Vec<_> =
        lines.into_iter().filter_map(|line| difference(sandbox, &line)).collect();
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(40)].concat()
    );
}

#[test]
#[ignore = "needs ripgrep 15"]
fn each_flag_alone() {
    let flags = [SELECTING, MODES, PRINTING, WALKING].concat();
    let lines = flags.iter().flat_map(|flag| {
        PATHS[2..].iter().map(move |paths| format!("--sort path {flag} -e foo {paths}"))
    });
    assert_same(&tree(), lines);
}

#[test]
#[ignore = "needs ripgrep 15"]
fn flags_together() {
    let mut lines = Vec::new();
    random::cases(3000, |rng| {
        let mut flags = Vec::new();
        for (group, most) in [(SELECTING, 2), (MODES, 1), (PRINTING, 4), (WALKING, 2)] {
            flags.extend((0..rng.usize(..=most)).map(|_| group[rng.usize(..group.len())]));
        }
        rng.shuffle(&mut flags);
        let paths = PATHS[rng.usize(..PATHS.len())];
        let line = format!("--sort path {} -e foo {paths}", flags.join(" "));
        // ripgrep refuses a fourth -u, loses its links to a path with another separator, and
        // counts the matches in the context after -m.
        let is_odd = flags.iter().filter(|flag| flag.starts_with("-u")).count() > 1
            || line.contains("--hyperlink") && line.contains("--path-separator")
            || line.contains(" -m")
                && (line.contains(" -c ") || line.contains("--count"))
                && ["-A1", "-C1", "--passthru"].iter().any(|flag| line.contains(flag));
        lines.extend((!is_odd).then_some(line));
    });
    assert_same(&tree(), lines);
}

#[test]
#[ignore = "needs ripgrep 15"]
fn listings() {
    let flags = WALKING.iter().chain(&["-0", "-q", "--path-separator +", "-p", "-g nothing"]);
    let files = flags.flat_map(|flag| {
        ["", "sub", "a.txt sub"].map(|paths| format!("--sort path --files {flag} {paths}"))
    });
    let others =
        ["--type-list --type-clear rust --type-add new:*.new", "-g nothing foo", "-t none foo"];
    assert_same(&tree(), files.chain(others.map(String::from)));
}

#[test]
#[ignore = "needs ripgrep 15"]
fn a_nul_far_into_a_file() {
    let text = format!("foo\n{}\0foo\n", "filler\n".repeat(30_000));
    let flags = ["", "-c", "-l", "-m1", "--binary", "-a", "--json", "-A1"];
    let lines = flags.iter().flat_map(|flag| ["", "late"].map(|path| format!("{flag} foo {path}")));
    assert_same(&Sandbox::new().with("late", text), lines);
}

#[test]
#[ignore = "needs ripgrep 15"]
fn nrg_prints_the_same_bytes() {
    const OWN: &[&str] = &[
        "-U",
        "--crlf",
        "--null-data",
        "-r [$0]",
        "-L",
        "-s",
        "-I",
        "-x",
        "-E latin1",
        "--stop-on-nonmatch",
    ];
    const REGEXES: &[&str] = &["foo", "f|foo", "o*", r"(f)o+\b", r"foo\s+\w+", "^"];
    let files = tree();
    random::cases(500, |rng| {
        let mut flags = Vec::new();
        for (group, most) in [(SELECTING, 2), (MODES, 1), (PRINTING, 3), (WALKING, 1), (OWN, 2)] {
            flags.extend((0..rng.usize(..=most)).map(|_| random::pick(rng, group)));
        }
        let (regex, paths) = (random::pick(rng, REGEXES), random::pick(rng, PATHS));
        let line = format!("--sort path {} -e {regex} {paths}", flags.join(" "));
        let ours = files.run(&format!("--rg -k0 {line}"));
        let theirs = Run::of(files.command("rg").args(words(&line)));
        let [ours, theirs] = [ours, theirs].map(|run| {
            (run.status, String::from_utf8_lossy(&comparable(&run, &line)).into_owned())
        });
        assert_eq!(ours, theirs, "{line}");
    });
}
