//! `--best`, `--top` and `--tally`.

use neargrep::{Budget, Matcher};
use serde_json::json;

use super::sandbox::{Sandbox, piped};
use crate::random;

const WORDS: &str = "define\ndefinitely\ndefiantly\nfinally\ndefinitely\n";

#[test]
fn without_a_budget_the_closest_lines_are_found_however_far() {
    piped(WORDS, "-nx --best definately").prints("2:definitely\n5:definitely\n");
    piped(WORDS, "-x --best-match --show-cost zzzzzzzzfinall").prints("9:finally\n");
    piped(WORDS, "-nx --top 3 definately").prints("2:definitely\n5:definitely\n3:defiantly\n");
    piped(WORDS, "-x --best -k0 definately").finds_nothing();
    piped("", "--top 2 word").finds_nothing();
}

#[test]
fn only_hits_at_the_lines_own_cost_are_shown_unless_a_budget_is_given() {
    piped("helo hello\n", "-o --best hello").prints("hello\n");
    piped("helo hello\n", "-o --top 1 -k1 hello").prints("helo\nhello\n");
}

#[test]
fn best_works_with_context_counts_and_limits() {
    let files = Sandbox::new().with("a", "hexxo\nhelxo\nx\nhelxo\n").with("b", "hexxo\n");
    files.run("--best -nB1 hello a").prints("1-hexxo\n2:helxo\n3-x\n4:helxo\n");
    files.run("--best -c hello").prints("a:2\n");
    files.run("--best -l hello b a").prints("a\n");
    files.run("--best -nm1 hello a").prints("2:helxo\n");
    files.run("--best --tally hello").prints("2\t1\thelxo\n");
}

#[test]
fn rankings_agree_with_sorting_every_line_for_any_number_of_threads() {
    random::cases(6, |rng| {
        let alphabet: Vec<char> = "abcdefgh ".chars().collect();
        let (files, pattern) = (Sandbox::new(), random::text(rng, &alphabet[..8], 9..=14));
        let matcher = Matcher::builder().budget(Budget::Cost(99)).build(&pattern).unwrap();
        let mut all = Vec::new();
        for (name, count) in [("a", 300), ("b", 70_000), ("c/d", 2), ("e", 9000)] {
            let lines: Vec<_> = (0..count).map(|_| random::text(rng, &alphabet, 0..=50)).collect();
            files.write(name, lines.join("\n") + "\n");
            all.extend(
                (1..)
                    .zip(lines)
                    .map(|(number, line)| (matcher.cost(&line).unwrap(), name, number, line)),
            );
        }
        all.sort();
        let show =
            |(cost, name, number, line): &(_, _, _, _)| format!("{name}:{number}:{cost}:{line}\n");
        let top: String = all.iter().take(40).map(show).collect();
        let best: String = all.iter().take_while(|line| line.0 == all[0].0).map(show).collect();
        for threads in [1, 4] {
            files.run(&format!("-j{threads} -n --show-cost --top 40 {pattern}")).prints(&top);
            files.run(&format!("-j{threads} -n --show-cost --best {pattern}")).prints(&best);
        }
    });
}

#[test]
fn many_best_lines_outgrow_memory_and_are_still_replaced() {
    let many = "a line with recieve in it, and some more text after that\n".repeat(200_000);
    assert!(piped(&many, "--best receive").out == many);
    piped(many + "receive\n", "--best receive").prints("receive\n");
}

#[test]
fn a_tally_is_by_cost_then_count_then_text() {
    let files = Sandbox::new().with("a", "recieve receve receive\n").with("b", "deceive recieve\n");
    files
        .run("-w --tally receive")
        .prints("1\t0\treceive\n2\t1\trecieve\n1\t1\tdeceive\n1\t1\treceve\n");
    let rows = files.run("--tally --json receive").json();
    assert_eq!((rows.len(), &rows[1]), (4, &json!({"count": 2, "cost": 1, "text": "recieve"})));
    piped("to be\nto\n  be\n", "--wrapped --tally 'to be'").prints("2\t0\tto be\n");
}

#[test]
fn in_a_long_text_each_pattern_gets_the_ranking_that_it_would_get_alone() {
    random::cases(6, |rng| {
        let letters: Vec<_> = "etaoinshrdlu".chars().collect();
        let lines: Vec<_> = (0..9000).map(|_| random::text(rng, &letters, 4..=30)).collect();
        let files = Sandbox::new().with("text", lines.join("\n"));
        let pattern = |_| {
            let line = &lines[rng.usize(..lines.len())];
            random::with_typos(rng, &letters, line, line.len() / 2)
        };
        let patterns: Vec<_> = (0..5).map(pattern).collect();
        let ranking = random::pick(rng, &["--best", "--top 3", "--rank --top 3"]);
        let line = format!(
            "{ranking} {} --per-pattern -n --show-cost text",
            random::pick(rng, &["", "-x"])
        );
        let alone = |pattern: &String| {
            let out = files.run(&format!("{} -e {pattern}", line.replace("--per-pattern", ""))).out;
            out.lines().map(|line| format!("{pattern}\t{line}\n")).collect::<String>()
        };
        let expected: String = patterns.iter().map(alone).collect();
        files.run(&format!("{line} -e {}", patterns.join(" -e "))).prints(&expected);
    });
}

#[test]
fn json_leaves_out_the_edits_of_a_hit_that_is_near_to_nothing() {
    let hit = |line: &str| piped("a timeout\n", line).matches()[0]["submatches"][0].clone();
    let far = hit("--best --json 0123456789");
    assert!(far["far"] == true && far["edits"].as_array().unwrap().is_empty(), "{far}");
    for line in ["--best --json timeuot", "--best --json -k10 0123456789"] {
        assert!(hit(line).get("far").is_none() && hit(line)["edits"][0].is_object(), "{line}");
    }
}
