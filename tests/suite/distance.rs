//! Tests the distance, the similarity and the alignment of two whole sequences.

use fastrand::Rng;
use neargrep::edit::{self, Cost, Costs, EditKind};

use crate::{naive, random};

#[test]
fn textbook_values() {
    let pairs = [
        ("kitten", "sitting", 3),
        ("beauty", "batyu", 3),
        ("sit", "seat", 2),
        ("abcd", "abfce", 2),
        ("GUMBO", "GAMBOL", 2),
        ("intention", "execution", 5),
        ("город", "голод", 1),
        ("", "abc", 3),
    ];
    for (a, b, distance) in pairs {
        assert_eq!(edit::distance(a, b), distance, "{a} / {b}");
    }
    assert_eq!(
        Costs::LEVENSHTEIN.with(EditKind::Substitute, 2).distance("intention", "execution"),
        Some(8)
    );
    assert_eq!(format!("{:.3}", edit::similarity("GUMBO", "GAMBOL")), "0.667");
    assert_eq!(edit::similarity("", ""), 1.0);
    assert_eq!(Costs::HAMMING.distance("ab", "abc"), None);
}

#[test]
fn the_highest_weights_do_not_overflow() {
    let costs =
        random::KINDS.into_iter().fold(Costs::TYPO, |costs, kind| costs.with(kind, u32::MAX));
    assert_eq!(costs.distance("kitten", "sitting"), Some(3 * Cost::from(u32::MAX)));
}

#[test]
fn a_script_refuses_a_source_of_another_length() {
    assert_eq!(edit::align("kitten", "sitting").apply("cat"), None);
}

/// Checks a random pair of strings against the naive DP. The first has up to `longest` characters,
/// and the second is unrelated or is the first with typos.
fn check_pair(rng: &mut Rng, costs: Costs, longest: usize) {
    let alphabet = random::alphabet(rng);
    let a = random::text(rng, &alphabet, 0..=longest);
    let b = match rng.u8(..4) {
        0 => random::text(rng, &alphabet, 0..=longest),
        1 => random::with_typos(rng, &alphabet, &a, longest / 3),
        _ => random::with_typos(rng, &alphabet, &a, 12),
    };
    let case = format!("{a:?} / {b:?}, {costs:?}");
    let distance = naive::distance(&a, &b, costs);
    assert_eq!(costs.distance(&a, &b), distance, "{case}");
    let (a_items, b_items): (Vec<char>, Vec<char>) = (a.chars().collect(), b.chars().collect());
    assert_eq!(costs.distance(&a_items, &b_items), distance, "{case}");
    assert!((0.0..=1.0).contains(&costs.similarity(&a, &b)), "{case}");

    let alignment = costs.align(&a, &b);
    assert_eq!(alignment.as_ref().map(edit::Alignment::cost), distance, "{case}");
    let (Some(alignment), Some(distance)) = (alignment, distance) else { return };
    assert_eq!(alignment.apply(&a).as_ref(), Some(&b), "{case}");
    let weights =
        alignment.steps().iter().map(|step| Cost::from(costs.weight(step.kind()).unwrap()));
    assert_eq!(weights.sum::<Cost>(), distance, "{case}");

    assert_eq!(costs.distance_within(&a, &b, distance), Some(distance), "{case}");
    if distance > 0 {
        assert_eq!(costs.distance_within(&a, &b, distance - 1), None, "{case}");
    }
}

#[test]
fn unit_costs_agree_with_the_naive_dp() {
    random::cases(1500, |rng| {
        let (costs, longest) = (random::unit_costs(rng), random::pick(rng, &[8, 70, 70, 700]));
        check_pair(rng, costs, longest);
    });
}

#[test]
fn weights_agree_with_the_naive_dp() {
    random::cases(3000, |rng| {
        let (costs, longest) = (random::any_costs(rng), random::pick(rng, &[8, 30, 150]));
        check_pair(rng, costs, longest);
    });
}

#[test]
fn a_swap_across_the_border_of_a_strip_costs_one() {
    let a: String = (0..600).map(|i| char::from(b'a' + (i % 23) as u8)).collect();
    for at in 250..260 {
        let mut b = a.clone().into_bytes();
        b.swap(at, at + 1);
        (b[0], b[599]) = (b'#', b'#');
        assert_eq!(Costs::TYPO.distance_within(a.as_bytes(), &b, 3), Some(3), "at {at}");
    }
}

#[test]
fn another_implementation_agrees() {
    random::cases(300, |rng| {
        let alphabet = random::alphabet(rng);
        let [a, b] = [(); 2].map(|()| random::text(rng, &alphabet, 0..=90));
        assert_eq!(edit::distance(&a, &b), strsim::levenshtein(&a, &b) as Cost);
        assert_eq!(Costs::TYPO.distance(&a, &b), Some(strsim::osa_distance(&a, &b) as Cost));
    });
}
