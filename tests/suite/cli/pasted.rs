//! `--locate`, `--names` and `--per-file`, and the suggestions that look beyond a search.

use fastrand::Rng;

use super::sandbox::{NEARGREP, Run, Sandbox};
use super::tmux::Tmux;
use crate::random;

const SUM: &str = "package m\r\n\r\n\tfor _, item := range items {\r\n\t\t// Skip gifts.\r\n\
    \t\ttotal += item.Price * item.Count  \r\n\t}\r\n\treturn total, nil\r\n";
const BLOCK: &str =
    "for _, it := range items {\n    total += it.Price*it.Count\n}\nreturn total, nil\n";

fn shop() -> Sandbox {
    Sandbox::new()
        .with("src/sum.go", SUM)
        .with("src/other.go", "for _, item := range items {}\n")
        .with(".block", BLOCK)
}

/// Returns `count` lines that look like code, and that do not resemble each other.
fn code(rng: &mut Rng, count: usize) -> Vec<String> {
    let letters: Vec<_> = ('a'..='z').chain(['é', '_']).collect();
    let mut word = || random::text(rng, &letters, 3..=9);
    (0..count).map(|_| format!("{} = {}({}, {})", word(), word(), word(), word())).collect()
}

#[test]
fn a_place_has_its_true_text_its_similarity_and_its_differences() {
    let found = &shop().run("--json --locate -f .block src").matches()[..];
    let [place] = found else { panic!("{found:?}") };
    let hit = &place["submatches"][0];
    assert_eq!(place["line_number"], 3);
    assert_eq!(hit["match"]["text"], SUM[14..].trim_end());
    assert!((0.7..0.8).contains(&hit["similarity"].as_f64().unwrap()), "{hit}");
    let first = &hit["differences"][0];
    assert_eq!([&first["quoted"], &first["found"]], ["it", "item"]);
    assert_eq!([&first["start"], &first["end"]], [8, 12]);
}

#[test]
fn white_space_wrapping_and_typography_cost_nothing() {
    let files = Sandbox::new()
        .with("f", "The \u{201C}govern-\n  ment\u{201D} of\u{A0}the \u{FB01}rst\r\nday, a + b\n");
    files.write("q", "The \"government\"\nof the first day, a+b");
    files.run("--show-cost -m1 --locate -f q f").prints(
        "0:The \u{201C}govern-\n0:  ment\u{201D} of\u{A0}the \u{FB01}rst\r\n0:day, a + b\n",
    );
}

#[test]
fn all_places_that_are_about_as_close_are_printed() {
    let files = Sandbox::new()
        .with("a", "open the gate at high tide\n")
        .with("b", "open the gate at high time\n");
    files.run("-l --locate 'open the gate at high tile'").prints("a\nb\n");
    files.run("-l --locate 'open the gate at high tide'").prints("a\n");
    files.run("--locate 'boil the kettle for some tea'").finds_nothing();
    files.run("--locate ' '").fails(&["empty"]);
    files.run("--locate -v gate").fails(&["--locate", "-v"]);
    files.run("--locate -e a -e b").fails(&["one block"]);
}

#[test]
fn an_edited_block_is_found_whole_in_a_file_a_pipe_and_a_tree() {
    random::cases(12, |rng| {
        // The text has several chunks, and the block lies at the end of the first as often as not.
        let mut lines = code(rng, 20_000);
        let in_first_chunk = lines.iter().scan(0, |bytes, line| {
            *bytes += line.len() + 1;
            Some(*bytes).filter(|&bytes| bytes < 256 << 10)
        });
        let first =
            if rng.bool() { in_first_chunk.count() - rng.usize(..12) } else { rng.usize(..19_000) };
        let mut block = lines[first..first + 10].to_vec();
        block[4] = random::with_typos(rng, &['x', 'y'], &block[4], 4);
        let added = rng.usize(..4);
        lines.splice(first + 1..first + 1, code(rng, added));
        let text = lines.join("\n") + "\n";
        let expected = lines[first..first + 10 + added].join("\n") + "\n";
        let files = Sandbox::new()
            .with("d/f", &text)
            .with("d/g", code(rng, 50).join("\n"))
            .with("q", block.join("\n\t"));
        files.run("--locate -f q d/f").prints(&expected);
        files.run("-h -j1 --locate -f q d").prints(&expected);
        let pieces = text.as_bytes().chunks(rng.usize(20_000..90_000));
        Run::fed(files.command(NEARGREP).args(["--locate", "-f", "q"]), pieces).prints(&expected);
    });
}

#[test]
fn in_a_large_tree_a_place_is_found_whether_or_not_it_shares_a_phrase() {
    let rng = &mut Rng::with_seed(1);
    let block = code(rng, 6).join("\n") + "\n";
    let garbled: String = block
        .chars()
        .enumerate()
        .map(|(at, ch)| if at % 7 == 0 && ch != '\n' { '#' } else { ch })
        .collect();
    let files =
        Sandbox::new().with("d/large", "0123456789\n".repeat(1_700_000)).with("d/small", &block);
    for quote in [block.replacen('=', ":=", 1), garbled] {
        files.write("q", quote);
        files.run("-h --locate -f q d").prints(&block);
    }
}

#[test]
fn a_patch_replaces_a_place_and_keeps_the_line_ends_of_its_file() {
    let patch = |files: &Sandbox, new: &str| {
        Run::of(files.neargrep("--diff --locate -f .block src --replace").arg(new)).out
    };
    assert!(patch(&shop(), "one\ntwo").ends_with("+\tone\r\n+two\r\n"));
    assert!(
        patch(&shop().with("src/sum.go", SUM.replace('\r', "")), "one\r\ntwo")
            .ends_with("+\tone\n+two\n")
    );
}

#[test]
fn a_place_takes_no_part_of_the_lines_around_it() {
    let block = "\tif err := cmd.Wait(); err != nil {\n\t\tcleanup(cmd.Process)\n\t\treturn wrap(err)\n\t}\n";
    let files = Sandbox::new().with(
        "f",
        format!("func run() {{\n{block}\treturn fmt.Errorf(\"got error: %v\", err)\n}}\n"),
    );
    files.write("q", block.replace("\t}", "\t\tlog_debug(\"got here\", value)\n\t}"));
    files.run("--locate -f q f").prints(block);
    files.write("q", block);
    assert_eq!(Run::of(files.neargrep("--diff --locate -f q f --replace").arg(block)).out, "");
}

#[test]
fn a_block_with_no_exact_match_gets_its_place_suggested() {
    for search in [
        "nrg -UF",
        "nrg -F",
        "neargrep",
        "neargrep --wrapped",
        "<src/sum.go nrg -UF --label src/sum.go",
    ] {
        let run = shop().shell(&format!("{search} --suggest \"$(cat .block)\""));
        assert!(
            run.out.is_empty() && run.err.contains("similar, at src/sum.go:3"),
            "{search}: {}",
            run.err
        );
    }
}

#[test]
fn files_are_found_by_their_names_below_the_root() {
    let files =
        shop().with("main/a/routes.rs", "").with("main/b/main.rs", "").with("main/.main", "");
    files.run("--names mian main").prints("main/b/main.rs\n");
    files.run("--names --top 1 'go smu'").prints("src/sum.go\n");
    files.run("--names zebra").finds_nothing();
    files.run("--names sum --and x").fails(&["--names", "--and"]);
    files.run("--names sum nowhere").fails(&["nowhere"]);
}

#[test]
fn conditions_on_a_file_select_what_searches_of_each_file_would() {
    let mut selected = 0;
    random::cases(60, |rng| {
        let files = Sandbox::new();
        let text = |rng: &mut Rng| {
            let lines = ["invoice\n", "overdue\n", "overdeu invoce\n", "canceled\n", "other\n"];
            (0..rng.usize(..5)).map(|_| random::pick(rng, &lines)).collect::<String>()
        };
        let mut expected = String::new();
        for name in ["a", "b", "c"] {
            let text = text(rng);
            files.write(name, &text);
            let has = |pattern: &str| !files.run(&format!("{pattern} {name}")).out.is_empty();
            let mut own = String::new();
            if has("invoice") && has("overdue") && !has("cancelled") {
                own = files.run(&format!("-Hn -e invoice -e overdue {name}")).out;
            }
            let piped = files.pipe(
                text,
                &format!("-Hn --label {name} --per-file invoice --and overdue --not cancelled"),
            );
            assert_eq!(piped.out, own);
            expected += &own;
        }
        let run = files.run("-n --sort path --per-file invoice --and overdue --not cancelled");
        assert_eq!((&run.out, &run.err[..]), (&expected, ""));
        selected += expected.lines().count();
    });
    assert!(selected > 30, "only {selected} lines");
}

#[test]
fn a_guess_obeys_the_conditions_on_files() {
    let files = Sandbox::new()
        .with("a", "invoice\noverdue\n")
        .with("b", "invoice\n")
        .with("c", "overdue\n");
    for pattern in ["invoice", "invoiec"] {
        files
            .shell(&format!("nrg --per-file {pattern} --and overdue ."))
            .prints("./a:invoice\n./a:overdue\n");
        files
            .shell(&format!("cat a | nrg --per-file {pattern} --and overdue"))
            .prints("invoice\noverdue\n");
    }
    files.run("--per-file invoice").fails(&["--and"]);
    files.run("--per-file --best invoice --and overdue").fails(&["--per-file", "--best"]);
}

#[test]
fn a_message_is_followed_over_its_literals() {
    let raise = |first: &str| {
        format!(
            "raise Oops(\n    \"{first} can only be read when\"\n    \" the gate is open, as at high water.\"\n)\n"
        )
    };
    let files = Sandbox::new()
        .with("a.py", raise("the tide table"))
        .with("b.py", raise("the list of berths"));
    let message = "Oops: the tide table can only be read when the gate is open, as at high water.";
    files.shell(&format!("nrg -lF '{message}' .")).prints("./a.py\n");
}

#[test]
fn suggestions_name_what_was_meant() {
    let files = Sandbox::new()
        .with("src/app.go", "var greeting, Größe, maxBasketLength\nerrors.New(\"unknown colour: \" + c)\npage.open(x)\nif reader == 0\n")
        .with(".ci/jobs", "runs-on: ubuntu\n");
    files.shell("echo rotated line | gzip >old.gz").prints("");
    for (words, expected) in [
        ("пкууештп .", "greeting"),
        ("Groesse .", "Größe"),
        (r"'page\\.open' .", "page.open"),
        (r"'maxBasketLen\b' .", "maxBasketLength"),
        ("-F 'unknown colour: mauve' .", "src/app.go:2"),
        ("'page.open(x)' .", "add -F"),
        ("runs-on .", "./.ci/jobs has a match, but is hidden; add --hidden"),
        ("rotated .", "./old.gz has a match, but is compressed; add -z"),
        ("x scr/app.go", "did you mean src/app.go?"),
        ("x app.go", "did you mean src/app.go?"),
        ("'reader|greting|zebra' .", "no match for greting; did you mean\n  greeting"),
    ] {
        let err = files.shell(&format!("nrg --suggest {words}")).err;
        assert!(err.contains(expected) && !err.contains("zebra"), "{words}: {err}");
    }
    files.shell("nrg --suggest utf8_reader_begin .").finds_nothing();
}

#[test]
fn a_fragment_of_another_word_is_no_sure_guess() {
    let files = Sandbox::new().with("f", "y = decode(z)\nreceived\n");
    for regex in [r"encode\b", r"encode\(", r"\bdecab"] {
        files.shell(&format!("nrg '{regex}' f")).finds_nothing();
    }
    files.shell(r"nrg '\brecieve' f").prints("received\n");
}

#[test]
fn a_loose_search_reads_the_arabic_and_persian_letters_alike_with_an_index_too() {
    let files = Sandbox::new().with("d/f", "کیکهای تازه\n");
    files.run("-k0 --ignore-accents كيكهاي d").finds_nothing();
    files.run("-h -k0 --loose كيكهاي d").prints("کیکهای تازه\n");
    files
        .shell("for n in 1 2 3 4 5; do echo filler >d/$n; done; sleep 2.2; neargrep -q --index d")
        .prints("");
    files.run("-h -k0 --loose كيكهاي d").prints("کیکهای تازه\n");
}

#[test]
#[ignore = "needs tmux"]
fn a_terminal_shows_the_similarity_and_hints_at_digits() {
    let log: String =
        (500..530).map(|status| format!("status={} ok\n", status % 10 + 500)).collect();
    let files = shop().with("log", log);
    let tmux =
        Tmux::start(&files, "neargrep status=503 log; neargrep --locate -f .block src; sleep 60");
    tmux.wait_for(&[
        "27 lines differ from the pattern only in their digits",
        "--if 'status=503'",
        "% similar: has `item` for `it`",
    ]);
}

#[test]
#[ignore = "needs tmux"]
fn the_interactive_search_takes_a_pasted_block_and_finds_names() {
    let files = shop();
    let tmux = Tmux::start(&files, "neargrep -Q >.choice; echo status $?; sleep 60");
    tmux.wait_for(&["0 lines"]);
    files.shell("tmux -S .socket load-buffer .block \\; paste-buffer -p").prints("");
    tmux.wait_for(&["1 place", "> src/sum.go:3"]);
    tmux.keys("C-u M-n ohter");
    tmux.wait_for(&["1 file", "> src/other.go", "1 for _, item := range items {}"]);
    tmux.keys("Enter");
    tmux.wait_for(&["status 0"]);
    files.shell("cat .choice").prints("src/other.go\n");
}
