//! `--compare`, `--table` and `--explain`.

use serde_json::json;

use super::sandbox::{Sandbox, piped};

#[test]
fn textbook_values() {
    let here = Sandbox::new();
    let verdict = |line: &str| {
        here.run(&format!("--compare --json --metric levenshtein {line}")).json().remove(0)
    };
    let pairs = [
        ("kitten sitting", 3),
        ("beauty batyu", 3),
        ("sit seat", 2),
        ("abcd abfce", 2),
        ("GUMBO GAMBOL", 2),
        ("intention execution", 5),
        ("intention execution --substitute-cost 2", 8),
        ("-i Жук жУК", 0),
        ("é e\u{301}", 0),
        ("'' ''", 0),
    ];
    for (line, distance) in pairs {
        assert_eq!(verdict(line)["distance"], distance, "{line}");
    }
    let added = json!({
        "kind": "insert",
        "a": {"start": 5, "end": 5, "text": ""},
        "b": {"start": 5, "end": 6, "text": "L"},
    });
    assert_eq!(verdict("GUMBO GAMBOL")["edits"][1], added);
    here.run("--compare GUMBO GAMBOL")
        .prints("distance: 2\nsimilarity: 0.667\n\nGUMBO-\n|*|||+\nGAMBOL\n");
}

#[test]
fn wide_characters_and_controls_keep_the_rows_in_line() {
    let run = Sandbox::new().run("--compare '日本a\tb' '日x\nb'");
    assert!(run.out.ends_with("\n日本a␉b\n||--**|\n日--x␊b\n"), "{}", run.out);
}

#[test]
fn the_status_tells_whether_the_budget_is_exceeded() {
    let status =
        |flags: &str| Sandbox::new().run(&format!("--compare kitten sitting {flags}")).status;
    assert_eq!(
        ["", "-k3", "-k2", "-q -k2", "-k 50%", "--metric hamming -k9"].map(status),
        [0, 0, 1, 1, 0, 1]
    );
    Sandbox::new().run("--compare --metric hamming a bc").fails(&["cannot turn"]);
    Sandbox::new().run("--compare a").fails(&["two operands"]);
    Sandbox::new().run("--compare-files a b").fails(&["a: "]);
}

#[test]
fn of_long_files_only_the_differences_are_drawn() {
    let old: String = (0..100_000).map(|number| format!("line {number}\n")).collect();
    let new = old.replace("line 7\n", "lime 7\n").replace("line 99000\n", "line 9900\n");
    let files = Sandbox::new().with("old", &old).with("new", new).with("other", old.to_uppercase());
    let out = files.run("--compare-files old new").out;
    assert!(out.starts_with("distance: 2\nsimilarity: 0.999\n\n@@ A line 8, column 3; B"), "{out}");
    assert_eq!((out.matches("@@ A").count(), out.lines().count()), (2, 12));
    let far = files.run("--compare-files -k 50 old other");
    assert_eq!((&far.out[..], far.status), ("distance: more than 50\n", 1));
}

#[test]
fn the_table_shows_its_traceback() {
    let table = "       s  e  a  t\n   [0] 1  2  3  4\n s  1 [0][1] 2  3\n i  2  1  1 [2] 3\n t  3  2  2  2 [2]\n";
    let out = Sandbox::new().run("--compare --table sit seat").out;
    assert!(out.ends_with(table), "{out}");
    Sandbox::new().run(&format!("--table {} b", "a".repeat(101))).fails(&["limit of 100"]);
}

#[test]
fn explain_draws_each_hit() {
    piped("recieve, receve\n", "--explain receive").prints(
        "recieve, receve\n  pattern  receive\n           |||><||\n  text     recieve\n  cost     1 (1 swap)\n  \
         pattern  receive\n           ||||-||\n  text     rece-ve\n  cost     1 (1 delete)\n",
    );
}
