//! Choosing and ordering among the matches.

use super::sandbox::{Sandbox, piped};
use crate::random;

const CODE: &str = "a = read_lock();\nb = read_block();\nopen_file_fast(c);\njob 7 of 991 done\n";

#[test]
fn a_fallback_is_exact_if_it_can_be_and_else_the_likeliest() {
    let files = Sandbox::new().with("f", CODE);
    for (pattern, line) in [
        ("read_lock", 0),
        ("read_blokc", 1),
        ("OpenFileFast", 2),
        ("'job 123456789 of 555555555555 done'", 3),
    ] {
        let expected = format!("{}\n", CODE.lines().nth(line).unwrap());
        files.run(&format!("--fallback {pattern} f")).prints(&expected);
        files.pipe(CODE, &format!("--fallback {pattern}")).prints(&expected);
    }
    files.run("--fallback elephant f").finds_nothing();
    piped("send_packet\nsend_packets\n", "-w --fallback snd_packet").prints("send_packet\n");
}

#[test]
fn a_fallback_decides_over_all_inputs() {
    let files = Sandbox::new().with("a", "timout\n").with("b", "x\ntimeout\n");
    files.run("--fallback -c timeout a b").prints("a:0\nb:1\n");
    files.run("--fallback -B1 timeuot a b").prints("b-x\nb:timeout\n");
}

#[test]
fn a_ranking_has_all_the_matches_in_an_order_that_threads_do_not_change() {
    random::cases(4, |rng| {
        let (files, alphabet) = (Sandbox::new(), ['e', 'r', 'i', 's', ' ']);
        for name in 0..8 {
            let line = |_| random::with_typos(rng, &alphabet, "receiver", 2) + "\n";
            files.write(name.to_string(), (0..200).map(line).collect::<String>());
        }
        let ranked = files.run("-n -j1 --rank receiver").out;
        files.run("-n -j4 --rank receiver").prints(&ranked);
        let first: String = ranked.split_inclusive('\n').take(300).collect();
        files.run("-n -j4 --rank --top 300 receiver").prints(&first);
        let plain = files.run("-n receiver").out;
        let [mut ranked, mut plain] = [&ranked, &plain].map(|out| out.lines().collect::<Vec<_>>());
        ranked.sort_unstable();
        plain.sort_unstable();
        assert_eq!(ranked, plain);
    });
}

#[test]
fn likely_slips_and_common_spellings_come_first() {
    piped("setting\nsitting\n", "-x -k2 --rank --top 1 siting").prints("sitting\n");
    piped("lard\nword\nword\n", "-k2 --rank --top 1 wrod").prints("word\n");
    piped("sword\nword\n", "--rank word").prints("word\nsword\n");
}

#[test]
fn words_may_come_in_any_order() {
    piped(CODE, "--any-order fastOpen_fiel").prints("open_file_fast(c);\n");
}

#[test]
fn a_typo_hunt_leaves_real_words_alone_and_keeps_capitals() {
    let files =
        Sandbox::new().with("f", "Lenght\nlength\nLENGHT lengths\n").with("words", "lengths\n");
    let hunt = "-iw --min-errors 1 --except-file words length f";
    files.run(&format!("-o {hunt}")).prints("Lenght\nLENGHT\n");
    files.run(&format!("--replace length --keep-case {hunt}")).prints("Length\nLENGTH lengths\n");
}

#[test]
fn each_pattern_gets_the_answer_that_it_would_get_alone() {
    random::cases(4, |rng| {
        let alphabet = ['a', 'b', 'c', 'd'];
        let mut names: Vec<_> = (0..30).map(|_| random::text(rng, &alphabet, 6..=9)).collect();
        names.dedup();
        let master: String = (0..300).map(|_| random::text(rng, &alphabet, 5..=9) + "\n").collect();
        let files = Sandbox::new().with("names", names.join("\n")).with("master", master);
        let flags = random::pick(rng, &["-x -k2 --best", "-k1 --top 2", "-k1 -c"]);
        let alone = names.iter().map(|name| {
            let out = files.run(&format!("{flags} {name} master")).out;
            out.lines().map(|line| format!("{name}\t{line}\n")).collect::<String>()
        });
        files
            .run(&format!("{flags} --per-pattern -f names master"))
            .prints(&alone.collect::<String>());
    });
}

#[test]
fn an_excerpt_counts_characters() {
    piped("жжжжж recieve жжжжж\n", "--excerpt 3 receive").prints("…жж recieve жж…\n");
}
