//! The output does not depend on how the input is divided between reads or between threads.

use fastrand::Rng;
use neargrep::Matcher;

use super::sandbox::{Run, Sandbox};
use crate::random;

const PHRASE: &str = "quick brown föx";

const FLAGS: [&str; 16] = [
    "-nb",
    "-n -C2",
    "-nv -B1 -m700",
    "-c",
    "--vimgrep",
    "-n --passthru",
    "-n --wrapped",
    "-nob --wrapped -k5",
    "-n --paragraph",
    "-n --record-start ^a",
    r"-nb --delimiter \s*;\s*",
    "-n --best -A1",
    "-nob --loose",
    "-n --ignore-numbers --skip ;.",
    "-n --fallback -B1",
    "-n --record-start ^abcd",
];

fn text(rng: &mut Rng, len: usize, longest_line: usize) -> String {
    let (alphabet, mut text): (Vec<char>, _) = ("abcdefö語 ;".chars().collect(), String::new());
    while text.len() < len {
        let longest = if rng.usize(..3000) == 0 { longest_line } else { 40 };
        text += &random::text(rng, &alphabet, 0..=longest);
        if rng.usize(..6) == 0 {
            let spelling = random::with_typos(rng, &alphabet, PHRASE, 3);
            text += &spelling.replacen(' ', random::pick(rng, &[" ", "\n", " \r\n  "]), 1);
        }
        text += random::pick(rng, &["\n", "\n", "\r\n", "\n\n", " "]);
    }
    text
}

fn split<'a>(rng: &mut Rng, mut bytes: &'a [u8], most: usize) -> Vec<&'a [u8]> {
    std::iter::from_fn(|| bytes.split_off(..rng.usize(1..=most).min(bytes.len().max(1)))).collect()
}

#[test]
fn any_split_of_a_stream() {
    random::cases(48, |rng| {
        let (text, here) = (text(rng, 3000, 40), Sandbox::new());
        let line = format!("--label text {} '{PHRASE}'", random::pick(rng, &FLAGS));
        here.write("text", &text);
        let expected = here.run(&format!("{line} text"));
        assert_eq!(expected.status, 0, "{line}");
        let stored = match rng.usize(..5) {
            0 => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            1 => format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            2 => format!("\u{FEFF}{text}")
                .chars()
                .flat_map(|ch| u32::from(ch).to_le_bytes())
                .collect(),
            3 => super::streams::gzip(text.as_bytes()),
            _ => text.into_bytes(),
        };
        let most = random::pick(rng, &[40, 300]);
        Run::fed(&mut here.neargrep(&line), split(rng, &stored, most)).prints(&expected.out);
    });
}

#[test]
fn any_number_of_threads_on_a_large_file() {
    random::cases(1, |rng| {
        let text = text(rng, 3 << 20, 400_000);
        let files = Sandbox::new().with("text", &text);
        let count = Matcher::new(PHRASE).unwrap().lines(&text).count();
        files.run(&format!("-c '{PHRASE}' text")).prints(&format!("{count}\n"));
        for flags in FLAGS {
            let line = format!("--label text {flags} '{PHRASE}'");
            let expected = Run::fed(
                &mut files.neargrep(&format!("-j1 {line}")),
                split(rng, text.as_bytes(), 99_999),
            );
            assert_eq!(expected.status, 0, "{line}");
            for way in ["-j1", "-j4", "-j3 --no-mmap"] {
                assert!(
                    files.run(&format!("{way} {line} text")).out == expected.out,
                    "{way} {line}"
                );
            }
        }
    });
}

#[test]
fn a_hit_is_found_at_every_offset_around_a_chunk_border() {
    const BORDER: usize = 2 << 18;
    for before in 0..20 {
        let mut text = "filler.\n".repeat(1 << 18);
        text.replace_range(BORDER - before..BORDER - before + 17, "\nquick brwn\nföx\n");
        let files = Sandbox::new().with("a", text);
        files
            .run("-j2 -ob 'quick brown' a")
            .prints(&format!("{}:quick brwn\n", BORDER - before + 1));
        files.run(&format!("-j2 --wrapped '{PHRASE}' a")).prints("quick brwn\nföx\n");
    }
}

#[test]
fn skimming_text_that_is_not_ascii_changes_nothing() {
    random::cases(6, |rng| {
        let letters =
            random::pick(rng, &["абвгдеёжзийклмнопрсту  ", "软件包管理系统的一是不了人我在有他。"]);
        let mut letters: Vec<_> = letters.chars().collect();
        let word = random::text(rng, &letters[..16], 9..=12);
        let mut text = String::new();
        while text.len() < 1_500_000 {
            text += &random::text(rng, &letters, 0..=60);
            if rng.usize(..100) == 0 {
                letters.push('\u{301}');
                text += &random::with_typos(rng, &letters, &word, 2);
                letters.pop();
            }
            text += random::pick(rng, &["\n", "\n", "\r\n"]);
        }
        let files = Sandbox::new().with("text", text);
        let flags = random::pick(rng, &["-nb", "-nbo -i", "-nbo --ignore-accents", "-n -w"]);
        let line = format!("-k1 {flags} '{word}' text");
        assert!(
            files.run(&format!("--debug {line}")).err.contains("in the stored bytes"),
            "{line}"
        );
        // `--ignore-ansi` changes nothing in this text, but keeps the search from skimming the
        // stored bytes, so it gives a reference.
        let expected = files.run(&format!("--ignore-ansi {line}"));
        for how in ["-j1", "-j3", "-j3 --no-mmap"] {
            assert_eq!(files.run(&format!("{how} {line}")).out, expected.out, "{how} {line}");
        }
    });
}

#[test]
fn the_hits_of_a_long_line_are_counted_as_they_are_listed() {
    random::cases(16, |rng| {
        let letters: Vec<_> = "fiﬃ é_e".chars().collect();
        let files = Sandbox::new().with("text", random::text(rng, &letters, 70_000..=70_000));
        let reading = random::pick(rng, &["", "--ignore-typography", "--loose"]);
        let condition = random::pick(rng, &["", "--and fe", "--and i --and é"]);
        let line = format!(
            "-k{} {reading} {condition} -e {} text",
            rng.u8(..2),
            random::pick(rng, &["ff", "fie"])
        );
        let listed = files.run(&format!("-o {line}")).out.lines().count();
        files.run(&format!("--count-matches {line}")).prints(&format!("{listed}\n"));
    });
}
