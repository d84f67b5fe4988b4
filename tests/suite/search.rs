//! The library's search of files and streams, as a program that embeds it sees it.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::Path;
use std::process::Command;

use neargrep::search::{
    Cancel, Error, ErrorKind, Index, Passage, Ranking, Records, Role, Search, Sink, Summary,
    Unpack, Walk,
};
use neargrep::{Boundary, Budget, Matcher, Syntax};

use crate::oracle::{self, Rules};
use crate::random;

fn search(pattern: &str) -> Search {
    Search::new(&Matcher::new(pattern).unwrap())
}

fn texts(run: impl FnOnce(&mut dyn Sink) -> Result<Summary, Error>) -> Vec<String> {
    let mut texts = Vec::new();
    run(&mut |passage: &Passage| {
        texts.push(String::from_utf8_lossy(passage.text()).into());
        ControlFlow::Continue(())
    })
    .unwrap();
    texts
}

/// Gives its text over and over.
struct Endless(&'static [u8]);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        { self.0 }.read(buffer)
    }
}

#[test]
fn a_slice_a_reader_and_a_path_give_the_same() {
    let (text, folder) = (b"a\nb\nwe recieve it\nc\nd\n", tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("notes"), text).unwrap();
    let (search, expected) = (search("receive").context(1, 1), ["b\n", "we recieve it\n", "c\n"]);
    assert_eq!(texts(|sink| search.slice(text, sink)), expected);
    assert_eq!(texts(|sink| search.reader(&text[..], sink)), expected);
    assert_eq!(texts(|sink| search.path(folder.path(), sink)), expected);
}

#[test]
fn a_sink_can_stop_an_endless_search() {
    let mut seen = Vec::new();
    let sink = &mut |passage: &Passage| {
        seen.push((passage.line_number(), passage.role()));
        if seen.len() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    search("receive").reader(Endless(b"x\nrecieve\n"), sink).unwrap();
    assert_eq!(seen, [(Some(2), Role::Selected), (Some(4), Role::Selected)]);
}

#[test]
fn cancelling_one_search_leaves_another_running() {
    let cancel = Cancel::new();
    let endless = search("receive").cancel(&cancel);
    std::thread::scope(|scope| {
        let ignore = |_: &Passage| ControlFlow::Continue(());
        let running = scope.spawn(move || endless.reader(Endless(b"nothing\n"), &mut { ignore }));
        assert_eq!(texts(|sink| search("timeout").slice(b"timout\n", sink)), ["timout\n"]);
        cancel.cancel();
        assert_eq!(running.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
        assert_eq!(texts(|sink| search("timeout").slice(b"timout\n", sink)), ["timout\n"]);
    });
}

#[test]
fn errors_have_kinds_and_lose_no_other_input() {
    let (folder, mut count) = (tempfile::tempdir().unwrap(), 0);
    std::fs::write(folder.path().join("b"), "recieve\n").unwrap();
    let sink = &mut |_: &Passage| {
        count += 1;
        ControlFlow::Continue(())
    };
    let walk = Walk::new(["a", "b"].map(|name| folder.path().join(name)));
    let missing = search("receive").walk(&walk, sink).unwrap_err();
    let unclosed =
        search("x").records(Records::StartingAt("(".into())).slice(b"", sink).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::Io(io::ErrorKind::NotFound));
    assert_eq!((unclosed.kind(), count), (ErrorKind::Options, 1));
}

/// Counts the errors that it is given, and gives back all but the first few.
struct ErrorCounter {
    /// The number of errors that count as dealt with.
    handles: usize,
    seen: usize,
}

impl Sink for ErrorCounter {
    fn passage(&mut self, _: &Passage) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        self.seen += 1;
        if self.seen <= self.handles { Ok(()) } else { Err(error) }
    }
}

#[test]
fn a_build_finishes_its_indexes_and_returns_the_first_unhandled_error() {
    const NAME: &str = "search::a_build_finishes_its_indexes_and_returns_the_first_unhandled_error";
    // Only the environment can keep indexes out of the user's cache, and changing it is not safe
    // while other tests run. So this test runs itself again, in a process of its own.
    let Some(folder) = std::env::var_os("NEARGREP_TEST_FOLDER") else {
        let folder = tempfile::tempdir().unwrap();
        let cache = folder.path().join("cache");
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", NAME])
            .env("NEARGREP_TEST_FOLDER", folder.path())
            .env("XDG_CACHE_HOME", &cache)
            .output()
            .unwrap();
        assert!(child.status.success(), "{}", String::from_utf8_lossy(&child.stdout));
        assert!(cache.exists(), "the child process ran no test");
        return;
    };
    let roots = ["one", "two"].map(|name| Path::new(&folder).join(name));
    for root in &roots {
        std::fs::create_dir(root).unwrap();
        std::fs::write(root.join("a.gz"), b"\x1F\x8B\x08\0\0\0\0\0\0\x03\xFF\xFF").unwrap();
        std::fs::write(root.join("b.txt"), "recieve\n").unwrap();
    }
    let build = |handles| {
        let mut sink = ErrorCounter { handles, seen: 0 };
        let built = Index::build(&Walk::new(roots.clone()), Unpack::Compressed, 1, &mut sink);
        assert_eq!(sink.seen, 2);
        built
    };

    for (handles, root) in roots.iter().enumerate() {
        let error = build(handles).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Damaged);
        assert_eq!(error.input().unwrap().path(), root.join("a.gz"));
        assert_eq!(Index::list().iter().map(Index::files).collect::<Vec<_>>(), [2, 2]);
    }
    assert_eq!(build(2).unwrap().len(), 2);
}

#[test]
fn a_search_can_be_shared_between_threads() {
    let search = search("receive").ranking(Some(Ranking::Likeliest(Some(1))));
    let run = || texts(|sink| search.slice(b"deceive\nrecieve\n", sink));
    let found = std::thread::scope(|scope| {
        [scope.spawn(run), scope.spawn(run)].map(|it| it.join().unwrap())
    });
    assert_eq!(found, [["recieve\n"], ["recieve\n"]]);
}

/// Long lists go to the indexes, and regexes with no budget to the regex crate, whose matches overlap.
#[test]
fn no_filter_loses_a_line() {
    random::cases(90, |rng| {
        let (letters, lengths) =
            random::pick(rng, &[("ab ", 1..=4), ("abcdé", 3..=18), ("ACGT", 12..=26)]);
        let alphabet: Vec<char> = letters.chars().collect();
        let count = random::pick(rng, &[1, 3, 30]);
        let words: Vec<_> =
            (0..count).map(|_| random::text(rng, &alphabet, lengths.clone())).collect();
        let rules = Rules {
            patterns: words.iter().map(|word| vec![oracle::literal(word)]).collect(),
            costs: random::unit_costs(rng),
            budget: rng.u64(..=2),
            boundary: random::pick(rng, &[Boundary::Anywhere, Boundary::Word, Boundary::Line]),
            ignore_case: false,
        };
        let builder = Matcher::builder().budget(Budget::Cost(rules.budget)).costs(rules.costs);
        let builder = builder
            .boundary(rules.boundary)
            .syntax(random::pick(rng, &[Syntax::Literal, Syntax::Regex]));
        let matcher = builder.build_many(&words).unwrap();
        let typos = [&alphabet[..], &[' ', '-']].concat();
        let line = |_| {
            let word = random::pick(rng, &words);
            let [before, after] = [(); 2].map(|()| random::text(rng, &typos, 0..=2));
            before + &random::with_typos(rng, &typos, &word, 2) + &after + "\n"
        };
        let mut lines: Vec<_> = (0..12).map(line).collect();
        let found = texts(|sink| Search::new(&matcher).slice(lines.concat().as_bytes(), sink));
        lines.retain(|line| {
            rules.search(&line.trim_end_matches('\n').chars().collect::<Vec<_>>()).0.is_some()
        });
        assert_eq!(found, lines, "{words:?}, {:?} within {}", rules.boundary, rules.budget);
    });
}
