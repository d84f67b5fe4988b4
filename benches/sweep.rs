//! Looks for sudden drops in speed, by timing many pattern lengths and budgets against a plain
//! bit-parallel scan.
//!
//! It prints one line of tab-separated values for each measurement, and checks that both searches
//! count the same lines. The English text is generated, unless a file is named, as in
//! `cargo bench --bench sweep -- FILE`.

mod common;

use std::process::Command;
use std::time::Instant;

use fastrand::Rng;

const LEN: usize = 4 << 20;
const LENGTHS: [usize; 13] = [3, 5, 8, 12, 20, 32, 50, 80, 128, 200, 350, 600, 1000];
const PERCENTS: [usize; 8] = [0, 3, 6, 12, 20, 30, 40, 50];

const VARIANTS: [(&str, &[&str]); 4] = [
    ("plain", &["--metric", "levenshtein"]),
    ("words", &["-w"]),
    ("weights", &["--insert-cost", "2", "--substitute-cost", "2"]),
    ("best", &["--best"]),
];

fn main() {
    let rng = &mut Rng::with_seed(1);
    let english = match std::env::args().skip(1).find(|word| !word.starts_with('-')) {
        Some(path) => std::fs::read(path)
            .unwrap()
            .into_iter()
            .filter(u8::is_ascii)
            .take(2 * LEN)
            .map(char::from)
            .collect(),
        None => common::prose(rng, 2 * LEN),
    };
    let texts = [
        ("english", english),
        ("dna", common::dna(rng, 2 * LEN)),
        ("one letter", "a".repeat(2 * LEN)),
    ];
    let folder = tempfile::tempdir().unwrap();
    let (file, empty) = (folder.path().join("text"), folder.path().join("empty"));
    std::fs::write(&empty, "").unwrap();
    println!("text\tvariant\tlength\tbudget\tlines\tneargrep_ms\tplain_ms");
    for (name, text) in texts {
        // The text is cut into lines that are long enough for every pattern. The patterns are taken
        // from a part of the text that is not searched.
        let flat =
            text.split_whitespace().collect::<Vec<_>>().join(if name == "dna" { "" } else { " " });
        let (searched, unseen) = flat.split_at(LEN.min(flat.len() - 2000));
        let lines: Vec<_> = searched.as_bytes().chunks(2000).collect();
        std::fs::write(&file, lines.join(&b'\n')).unwrap();
        for length in LENGTHS {
            let mut pattern = unseen[rng.usize(..unseen.len() - length)..][..length].to_owned();
            let mut budgets = PERCENTS.map(|percent| length * percent / 100).to_vec();
            budgets.dedup();
            for budget in budgets {
                if name == "one letter" {
                    // This is the worst case: at every position, the pattern is one edit over the
                    // budget.
                    let is_wrong =
                        |at: usize| (at + 1) * (budget + 1) / length > at * (budget + 1) / length;
                    pattern = (0..length).map(|at| if is_wrong(at) { 'b' } else { 'a' }).collect();
                }
                let (expected, plain) = timed(|| plain_count(pattern.as_bytes(), budget, &lines));
                for (variant, flags) in VARIANTS {
                    let run = |path| {
                        let mut command = Command::new(env!("CARGO_BIN_EXE_neargrep"));
                        command.args(["-j1", "-c", "-k", &budget.to_string(), "-e", &pattern]);
                        let out = command.args(flags).arg(path).output().unwrap().stdout;
                        String::from_utf8(out).unwrap().trim().parse::<usize>().unwrap()
                    };
                    let (count, time) = timed(|| run(&file));
                    let time = (time - timed(|| run(&empty)).1).max(0.1);
                    assert!(variant != "plain" || count == expected, "{pattern} within {budget}");
                    println!(
                        "{name}\t{variant}\t{length}\t{budget}\t{count}\t{time:.2}\t{plain:.2}"
                    );
                }
            }
        }
    }
}

/// Calls `run` up to three times. Returns its result, and its shortest time in milliseconds.
fn timed(mut run: impl FnMut() -> usize) -> (usize, f64) {
    let (mut result, mut least, mut total) = (0, f64::INFINITY, 0.0);
    for _ in 0..3 {
        let start = Instant::now();
        result = run();
        let time = start.elapsed().as_secs_f64() * 1000.0;
        (least, total) = (least.min(time), total + time);
        if total > 100.0 {
            break;
        }
    }
    (result, least)
}

/// Counts the matching lines with the textbook form of Myers' algorithm, which reads every
/// character of the text.
fn plain_count(pattern: &[u8], budget: usize, lines: &[&[u8]]) -> usize {
    let blocks = pattern.len().div_ceil(64);
    let mut masks = vec![0_u64; 256 * blocks];
    for (row, &byte) in pattern.iter().enumerate() {
        masks[usize::from(byte) * blocks + row / 64] |= 1 << (row % 64);
    }
    let matches = |line: &[u8]| {
        let (mut column, mut score) = (vec![(!0_u64, 0_u64); blocks], pattern.len() as u64);
        let mut least = score;
        for &byte in line {
            let (mut hp, mut hn) = (0, 0);
            for ((vp, vn), eq) in column.iter_mut().zip(&masks[usize::from(byte) * blocks..]) {
                let (hp_in, hn_in) = (hp >> 63, hn >> 63);
                let d0 = (((eq | hn_in) & *vp).wrapping_add(*vp) ^ *vp) | eq | hn_in | *vn;
                (hp, hn) = (*vn | !(d0 | *vp), d0 & *vp);
                let (hp_above, hn_above) = (hp << 1 | hp_in, hn << 1 | hn_in);
                (*vp, *vn) = (hn_above | !(d0 | hp_above), d0 & hp_above);
            }
            let last = (pattern.len() - 1) % 64;
            score = score + (hp >> last & 1) - (hn >> last & 1);
            least = least.min(score);
        }
        least <= budget as u64
    };
    lines.iter().filter(|line| matches(line)).count()
}
