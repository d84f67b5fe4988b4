//! An index only skips work: no output and no status differs from that of `--no-index`.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use fastrand::Rng;

use super::sandbox::{Run, Sandbox};
use crate::random;

const WORDS: [&str; 6] = [
    "spin_lock_irqsave",
    "receive",
    "Übertragung",
    "приложение",
    "of\u{FB01}ce hours",
    "connection reset",
];
const LETTERS: [char; 8] = ['a', 'e', 'r', 's', '_', ' ', 'п', 'é'];

const FLAGS: [&str; 30] = [
    "-i",
    "-w",
    "-k0",
    "-k2",
    "-n",
    "-b",
    "-c",
    "-l",
    "-v -c",
    "-o",
    "-C1",
    "-m2",
    "-z",
    "-z",
    "-a",
    "-uuu",
    "--loose",
    "--hidden",
    "--files-without-match",
    "-c --include-zero",
    "--json",
    "--paragraph",
    "--wrapped",
    "--any-order",
    "--fallback",
    "--suggest",
    "--top 3",
    "--per-member",
    "--ignore-numbers",
    "-g *.txt",
];

/// Waits until the files' modification times are old enough for an index to trust them.
fn let_settle() {
    std::thread::sleep(Duration::from_millis(2300));
}

fn text(rng: &mut Rng, lines: usize) -> String {
    let line = |number| {
        let word = random::pick(rng, &WORDS);
        match rng.usize(..lines.max(30)) {
            0..=2 => {
                format!("{number} {} \x1b[1mand\n", random::with_typos(rng, &LETTERS, word, 2))
            }
            3 => "\n".into(),
            _ => format!("nothing but line {number} of all these\n"),
        }
    };
    (0..lines).map(line).collect()
}

fn content(rng: &mut Rng) -> Vec<u8> {
    let lines = random::pick(rng, &[0, 5, 10, 10, 10, 10, 10, 10, 9000]);
    let text = text(rng, lines);
    match rng.u8(..14) {
        0 => [text.as_bytes(), b"\0receive\n"].concat(),
        1 => [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
        2 => [
            b"\xDCbertragung f\xFCr \xE4ltere\n",
            text.replace(|ch: char| !ch.is_ascii(), "").as_bytes(),
        ]
        .concat(),
        3 => "\u{FEFF}"
            .encode_utf16()
            .chain(text.encode_utf16())
            .flat_map(u16::to_le_bytes)
            .collect(),
        4 => {
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), <_>::default());
            encoder.write_all(text.as_bytes()).unwrap();
            encoder.finish().unwrap()
        }
        _ => text.into(),
    }
}

fn name(rng: &mut Rng) -> String {
    let folder = random::pick(rng, &["", "a/", "a/b/", "a-b/", "c/d/", "e/", ".h/"]);
    format!("t/{folder}{}{}", rng.u8(..6), random::pick(rng, &["", ".txt"]))
}

fn change(rng: &mut Rng, files: &Sandbox) {
    let name = name(rng);
    let path = files.path(&name);
    match rng.u8(..5) {
        0 => drop(fs::remove_file(path)),
        1 => drop(fs::rename(files.path("t/c"), files.path(format!("t/a/{}x", rng.u8(..))))),
        2 => files.write("t/.ignore", random::pick(rng, &["", "b\n", "*.txt\n", "!.h\n"])),
        // Change the content, but keep the size and the modification time.
        3 if cfg!(unix) && fs::metadata(&path).is_ok_and(|about| about.len() > 9) => {
            let modified = fs::metadata(&path).unwrap().modified().unwrap();
            let mut file = fs::File::options().write(true).open(path).unwrap();
            file.write_all(b"receive\n").and_then(|()| file.set_modified(modified)).unwrap();
        }
        _ => files.write(name, content(rng)),
    }
}

/// Returns the output, errors and status of a run, without the JSON timings and the count of
/// printed bytes.
fn said(run: Run) -> (String, String, i32) {
    let times = regex::Regex::new(r#""elapsed(_total)?":\{[^}]*\}|"bytes_printed":\d+"#).unwrap();
    (times.replace_all(&run.out, "").into(), run.err, run.status)
}

#[test]
fn no_result_depends_on_it_whatever_the_flags_and_the_changes() {
    let mut trees = Vec::new();
    random::cases(4, |rng| {
        let files = Sandbox::new().with("t/.ignore", "b\n");
        (0..50).for_each(|_| files.write(name(rng), content(rng)));
        trees.push((files, rng.clone()));
    });
    let_settle();
    let mut saved = 0;
    for (files, rng) in &mut trees {
        files
            .run(&format!("--index -q {} t", random::pick(rng, &["", "-z", "-z --hidden"])))
            .prints("");
        for round in 0..100 {
            if round >= 40 && rng.u8(..4) == 0 {
                change(rng, files);
            }
            if round == 80 {
                files.run("--index -q t").prints("");
            }
            let flags: Vec<_> = (0..rng.usize(..=3)).map(|_| random::pick(rng, &FLAGS)).collect();
            let word = random::pick(rng, &WORDS);
            let query = random::with_typos(rng, &LETTERS, word, 1);
            let path = match rng.u8(..8) {
                0 => name(rng),
                _ => random::pick(rng, &["t", "t/", "./t/a", "t/a t/e", "t/e/../a-b"]).into(),
            };
            let line = format!(
                "{} --sort path {} -e '{query}' {path}",
                random::pick(rng, &["", "", "--rg"]),
                flags.join(" ")
            );
            assert_eq!(
                said(files.run(&line)),
                said(files.run(&format!("{line} --no-index"))),
                "{line}"
            );
            let debug = files.run(&format!("{line} --debug")).err;
            saved += usize::from(debug.contains("index: ") && !debug.contains("index: 0 kB"));
        }
    }
    assert!(saved > 100, "it saved work in only {saved} searches");
}

fn stored_files(files: &Sandbox) -> Vec<PathBuf> {
    let list = |folder| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    list(files.path(".cache/neargrep"))
        .filter(|path| path.is_dir())
        .flat_map(list)
        .filter(|path| !path.ends_with("lock"))
        .collect()
}

#[test]
fn damage_loses_nothing_and_a_build_repairs_it() {
    let files =
        Sandbox::new().with("t/a", "we recieve it\n").with("t/b", "other words\n".repeat(9000));
    let_settle();
    random::cases(40, |rng| {
        files.run("--index -q t").prints("");
        assert!(
            files
                .run("--debug receive t")
                .err
                .contains("108 kB of 109 kB not read; 0 of 2 files changed\n")
        );
        let path = random::pick(rng, &stored_files(&files));
        let mut bytes = fs::read(&path).unwrap();
        let at = rng.usize(..bytes.len());
        match rng.u8(..4) {
            0 => bytes.truncate(at),
            1 => bytes[at..].fill(0),
            _ => bytes[at] ^= 1 << rng.u8(..8),
        }
        if rng.u8(..8) == 0 { fs::remove_file(path) } else { fs::write(path, bytes) }.unwrap();
        files.run("-h receive t").prints("we recieve it\n");
    });
}

#[test]
fn builds_at_once_leave_one_whole_index_that_can_be_listed_and_dropped() {
    let files = Sandbox::new().with("t/a", "secret\n".repeat(50_000));
    let builds: Vec<_> = (0..4).map(|_| files.neargrep("--index -q t").spawn().unwrap()).collect();
    assert!(builds.into_iter().all(|mut build| build.wait().unwrap().success()));
    assert_eq!(stored_files(&files).len(), 2);
    assert!(files.run("--index=list").out.contains("\t1 file\t"));
    #[cfg(unix)]
    files.shell("ls -ld .cache/neargrep | cut -c1-10").prints("drwx------\n");
    files.run("--index t/a").fails(&["only a folder"]);
    files.run("--index=drop t").prints("t: its index is dropped\n");
    files.run("--index=list").finds_nothing();
    files.run("--index=drop t").fails(&["--index=list"]);
}

#[test]
fn a_file_of_rules_is_searched_and_its_faults_are_told_as_without_it() {
    let files = Sandbox::new().with("t/0", "first\n");
    for (folder, rules) in [("a", "# we recieve it\n"), ("b", "[z-a]\n"), ("c", "# nothing\n")] {
        files.write(format!("t/{folder}/.ignore"), rules);
        files.write(format!("t/{folder}/text"), "other words\n".repeat(900));
    }
    let_settle();
    files.run("--index -q t");
    files.write("t/c/.ignore", "[9-0]\n");
    for line in ["--sort path receive t", "--sort path --hidden receive t"] {
        let run = files.run(line);
        assert!(run.err.contains("z-a") && run.err.contains("9-0"), "{}", run.err);
        assert_eq!(run.out.contains("recieve"), line.contains("--hidden"));
        assert_eq!(said(run), said(files.run(&format!("{line} --no-index"))));
    }
}

#[test]
fn a_build_tags_the_cache_and_removes_the_index_of_a_deleted_folder() {
    let files = Sandbox::new().with("gone/a", "secret\n").with("kept/a", "words\n");
    files.run("--index -q gone").prints("");
    let tag = fs::read_to_string(files.path(".cache/neargrep/CACHEDIR.TAG")).unwrap();
    assert!(tag.starts_with("Signature: 8a477f597d28d172789f06886806bc55\n"));
    fs::remove_dir_all(files.path("gone")).unwrap();
    files.run("--index -q kept").prints("");
    let list = files.run("--index=list").out;
    assert!(list.lines().count() == 1 && list.contains("kept\t"), "{list}");
}

#[test]
fn the_status_of_nrg_is_the_same_when_every_file_is_skipped() {
    let files = Sandbox::new().with("big", "words\n".repeat(900)).with("d/small", "small\n");
    let_settle();
    files.run("--index -q").prints("");
    let mut nrg = files.command(env!("CARGO_BIN_EXE_nrg"));
    Run::of(nrg.args(["-j2", "--max-filesize", "1K", "elephant"])).finds_nothing();
}

#[test]
#[cfg(unix)]
#[ignore = "needs groff and poppler-utils"]
fn the_text_of_a_pdf_is_kept_until_another_converter_works() {
    let files = Sandbox::new().with("text", "The old words.\n");
    files.shell("mkdir t; groff -Tpdf text >t/a.pdf").prints("");
    let_settle();
    files.run("--index -qz t").prints("");
    let search = "chmod +x bin/pdftotext; PATH=$PWD/bin:$PATH neargrep -hz words t";
    files.write("bin/pdftotext", "#!/bin/sh\nexit 9\n");
    files.shell(search).prints("The old words.\n");
    files.write("bin/pdftotext", "#!/bin/sh\nprintf 'The new words.\\n\\f'\n");
    files.shell(search).prints("The new words.\n");
}
