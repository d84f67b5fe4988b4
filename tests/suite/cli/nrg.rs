//! `nrg`, and the arguments that editors' plug-ins send it.

use super::sandbox::{Run, Sandbox, words};

fn nrg(files: &Sandbox, line: &str) -> Run {
    Run::of(files.command(env!("CARGO_BIN_EXE_nrg")).args(words(line)))
}

fn project() -> Sandbox {
    Sandbox::new().with("a.c", "first\nx = receive(p);\n").with("b.c", "deceive\n")
}

/// Each plug-in's arguments, with `{}` for the query, and a part of the output that it relies on.
const PLUG_INS: [(&str, &str, &str); 8] = [
    (
        "Telescope",
        "--color=never --no-heading --with-filename --line-number --column --smart-case -- {}",
        "a.c:2:5:x = receive(p);\n",
    ),
    (
        "fzf-lua",
        "--column --line-number --no-heading --color=always --smart-case --max-columns=4096 -e {}",
        "5\x1b[0m:x = \x1b[0m\x1b[1m\x1b[31mreceive\x1b[0m(p);\n",
    ),
    (
        "fzf.vim",
        "--column --line-number --no-heading --color=always --smart-case -- {}",
        "ma.c\x1b[0m:\x1b[0m\x1b[32m2\x1b[0m:",
    ),
    (
        "snacks",
        "--color=never --no-heading --with-filename --line-number --replace «${0}» --column --smart-case \
         --max-columns=500 --max-columns-preview --glob=!.bare --glob=!.git -0 --no-hidden -- {}",
        "a.c\x002:5:x = «receive»(p);\n",
    ),
    (
        "grug-far",
        "--line-number --heading --column --max-columns=0 --field-match-separator=: --block-buffered \
         --with-filename --hyperlink-format=none --json --regexp={}",
        r#""submatches":[{"match":{"text":"receive"},"start":4,"end":11"#,
    ),
    (
        "consult",
        "--null --line-buffered --color=never --max-columns=1000 --path-separator / --smart-case \
         --no-heading --line-number --search-zip . -e {}",
        "./a.c\x002:x = receive(p);\n",
    ),
    (
        "deadgrep",
        "--no-config --color=ansi --line-number --no-heading --no-column --with-filename --fixed-strings \
         --smart-case --hidden --glob=!/.git -- {} .",
        ":x = \x1b[0m\x1b[1m\x1b[31mreceive\x1b[0m(p);\n",
    ),
    (
        "rg.el",
        "--color=always --colors=match:fg:red --colors=path:fg:magenta --colors=line:fg:green \
         --colors=column:none -n --column -i --heading --no-config -e {}",
        "\x1b[0m\x1b[35ma.c\x1b[0m\n",
    ),
];

#[test]
fn each_plug_in_gets_the_same_answer_to_a_misspelt_query_as_to_the_right_one() {
    let files = project();
    for (name, line, expected) in PLUG_INS {
        let [right, misspelt] =
            ["receive", "recieve"].map(|query| nrg(&files, &line.replace("{}", query)));
        assert!(right.out.contains(expected), "{name}: {:?}{}", right.out, right.err);
        assert!(misspelt.out.contains(expected), "{name}: {:?}{}", misspelt.out, misspelt.err);
        assert!(line.contains("--json") || right.out == misspelt.out, "{name}");
    }
}

#[test]
fn plug_ins_can_tell_what_it_is() {
    assert!(nrg(&project(), "--version").out.starts_with("ripgrep 15.2.0\n\nThis is nrg"));
    nrg(&project(), "-P ^(?=.*b)").fails(&["PCRE2"]);
    assert!(nrg(&project(), "--type-list").out.contains("\nrust: *.rs\n"));
}

#[test]
fn it_never_falls_back_where_a_near_answer_would_be_wrong() {
    let files = project();
    nrg(&files, "-k0 recieve").finds_nothing();
    nrg(&files, "-q recieve").finds_nothing();
    nrg(&files, "-v recieve a.c").prints("first\nx = receive(p);\n");
    nrg(&files, "--files-without-match recieve a.c").prints("a.c\n");
    files.write(".flags", "-k0\n");
    let mut configured = files.neargrep("--rg recieve");
    Run::of(configured.env("NRG_CONFIG_PATH", ".flags")).finds_nothing();
}

#[test]
fn groups_are_expanded_in_near_matches_too() {
    nrg(&project(), r"-o -r $name '= recieve\((?<name>\w)\)' a.c").prints("p\n");
}

#[test]
#[cfg(unix)]
fn either_executable_is_nrg_under_the_name_rg() {
    let script = format!("ln -s '{}' rg; ./rg -Ie 'rec.*ve'", super::sandbox::NEARGREP);
    project().shell(&script).prints("x = receive(p);\n");
}
