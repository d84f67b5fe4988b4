//! `--replace` and `--diff`.

use super::sandbox::{Run, Sandbox, piped};
use crate::random;

#[test]
fn only_the_hits_of_the_main_patterns_are_replaced() {
    piped("we recieve post\n", "--replace '$0' receive --and post").prints("we $0 post\n");
    piped("a\nwe\nrecieve b\n", "-n --wrapped --replace get 'we receive'").prints("2:get b\n");
}

#[test]
fn a_diff_has_only_real_changes() {
    let files =
        Sandbox::new().with("a b", "1\r\n2\r\nreceive\r\n4\r\n5\r\nrecieve").with("c", "receive\n");
    files.run("--replace receive --diff receive").prints(
        "--- a/a b\t\n+++ b/a b\t\n@@ -3,4 +3,4 @@\n receive\r\n 4\r\n 5\r\n-recieve\n\\ No newline at end of file\n\
         +receive\n\\ No newline at end of file\n",
    );
}

#[test]
fn a_file_that_was_decoded_is_refused_by_name() {
    let wide: Vec<u8> = "\u{FEFF}recieve\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = Sandbox::new()
        .with("wide", wide)
        .with("latin", b"caf\xE9\nrecieve\n")
        .with("mac", "a\rrecieve\r")
        .with("plain", "recieve\n");
    let run = files.run("--replace receive --diff receive");
    run.fails(&["wide: no diff", "latin: no diff", "mac: no diff"]);
    assert_eq!(run.out, "--- a/plain\n+++ b/plain\n@@ -1,1 +1,1 @@\n-recieve\n+receive\n");
    let raw = files.run("--replace receive --diff --encoding none receive latin");
    assert!(raw.bytes.ends_with(b" caf\xE9\n-recieve\n+receive\n"));
}

#[test]
#[ignore = "needs git and patch"]
fn git_and_patch_apply_every_diff() {
    random::cases(150, |rng| {
        let name = random::pick(rng, &["plain", "with space.txt", "sub/é \"q\".txt", "tab\tbed"]);
        let line_end = random::pick(rng, &["\n", "\r\n"]);
        let pieces =
            ["x", "", "y z", "-- a", "q", "r", "s", "recieve", "a receive b", "receve recieve"];
        let lines: Vec<_> = (0..rng.usize(..60)).map(|_| random::pick(rng, &pieces)).collect();
        let old = random::pick(rng, &["", "\u{FEFF}"]).to_owned()
            + &[&lines[..], &["recieve"]].concat().join(line_end)
            + random::pick(rng, &["", line_end]);
        let new_word = random::pick(rng, &["receive", "", "two\nlines"]);
        let new = old
            .replace("receive", "@")
            .replace("recieve", "@")
            .replace("receve", "@")
            .replace('@', &new_word.replace('\n', if old.contains('\r') { "\r\n" } else { "\n" }));
        let flags = random::pick(rng, &["", "--paragraph", "--wrapped"]);
        for tool in [&["git", "apply"][..], &["patch", "-p1", "--binary"]] {
            let files = Sandbox::new().with(name, &old);
            let diff = files.run(&format!("-w {flags} --diff --replace '{new_word}' receive ."));
            assert_eq!(std::fs::read_to_string(files.path(name)).unwrap(), old);
            let applied = Run::fed(files.command(tool[0]).args(&tool[1..]), [&diff.bytes[..]]);
            assert_eq!(applied.status, 0, "{tool:?}: {}{}\n{}", applied.out, applied.err, diff.out);
            assert_eq!(
                std::fs::read_to_string(files.path(name)).unwrap(),
                new,
                "{tool:?}\n{}",
                diff.out
            );
        }
    });
}
