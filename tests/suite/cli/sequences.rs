//! `--dna`.

use std::fmt::Write;

use neargrep::{Budget, Matcher};

use super::sandbox::{Sandbox, piped};
use crate::random;

const BASES: [char; 4] = ['A', 'C', 'G', 'T'];

fn other_strand(bases: &str) -> String {
    bases.chars().rev().map(|base| BASES[3 - "ACGT".find(base).unwrap()]).collect()
}

#[test]
fn hits_are_those_of_each_sequence_as_one_line_however_it_is_stored() {
    random::cases(6, |rng| {
        let primer = random::text(rng, &BASES, 24..=24);
        let builder = Matcher::builder().budget(Budget::Cost(2));
        let matcher = builder.build_many([primer.clone(), other_strand(&primer)]).unwrap();
        let (width, end) = (rng.usize(1..90), random::pick(rng, &["\n", "\r\n", " \t\n"]));
        let (mut fasta, mut bed) = (String::new(), String::new());
        // The long sequence is searched in pieces.
        for (name, parts) in [("short", 2), ("long", 3000), ("last", 1)] {
            let part = |_| {
                let own = random::with_typos(rng, &BASES, &primer, 3);
                random::text(rng, &BASES, 0..=400)
                    + &if rng.bool() { own } else { other_strand(&own) }
            };
            let bases: String = (0..parts).map(part).collect();
            write!(fasta, ">{name} {primer}{end}").unwrap();
            for line in bases.as_bytes().chunks(width).map(String::from_utf8_lossy) {
                fasta += &(if rng.bool() { line.to_lowercase() } else { line.into() } + end);
                if rng.u8(..50) == 0 {
                    write!(fasta, "; {primer}{end}").unwrap();
                }
            }
            for hit in matcher.hits(&bases) {
                let (span, cost, strand) = (hit.span(), hit.cost(), ["+", "-"][hit.pattern()]);
                writeln!(bed, "{name}\t{}\t{}\t{primer}\t{cost}\t{strand}", span.start, span.end)
                    .unwrap();
            }
        }
        let (files, line) =
            (Sandbox::new().with("a.fa", &fasta), format!("--dna --bed -k2 {primer}"));
        assert!(files.run(&format!("{line} a.fa")).out == bed, "width {width}");
        assert!(files.pipe(&fasta, &format!("-j1 {line}")).out == bed, "width {width}");
    });
}

#[test]
fn a_record_is_printed_whole_and_only_its_sequence_is_searched() {
    let reads = "@a\nTTGATTACATT\n+\nIIIIIIIIIII\n@GATTACA\nCCCCCCC\n+\nGATTACA\n";
    piped(reads, "--dna -k0 GATTACA").prints("@a\nTTGATTACATT\n+\nIIIIIIIIIII\n");
    piped(reads, "--dna -k0 --strand minus GATTACA").finds_nothing();
}

#[test]
fn a_code_matches_what_it_stands_for_and_an_unknown_base_matches_only_itself() {
    piped(">a\nGATCAC\n", "--dna -k0 -c --strand plus GRTYNC").prints("1\n");
    piped(">a\nNNNNNNNNNN\n", "--dna -k1 GATTACA").finds_nothing();
    piped(">a\nCGAATTCC\n", "--dna -k0 --bed GAATTC").prints("a\t1\t7\tGAATTC\t0\t+\n");
}

#[test]
fn a_malformed_record_is_named_after_those_before_it() {
    let run = piped("@a\nGATTACA\n+\nIIIIIII\n@b\nGATTACA\n+\nII\n", "--dna GATTACA");
    run.fails(&["line 8"]);
    assert_eq!(run.out, "@a\nGATTACA\n+\nIIIIIII\n");
}

#[test]
fn comments_are_no_part_of_a_sequence_or_of_a_list() {
    let files = Sandbox::new().with("primers.fa", "; a list\n>p\nGATT\n; its end\nACA\n");
    let genome = "; a genome\n>a\n; CCC\nTTGATT\n; GATTACA\nACATT\n; CCC\n";
    files.pipe(genome, "--dna -k0 --bed -f primers.fa").prints("a\t2\t9\tp\t0\t+\n");
}
