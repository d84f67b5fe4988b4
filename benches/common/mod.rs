//! Seeded texts for the benchmarks, so that they need no data.

use fastrand::Rng;

/// Lines of made-up words, with roughly the letter and word frequencies of English.
pub fn prose(rng: &mut Rng, len: usize) -> String {
    const LETTERS: &[u8] = b"eeeeeeeeeeeetttttttttaaaaaaaaoooooooiiiiiiinnnnnnnsssssshhhhhh\
                             rrrrrrddddlllluuucccmmwwffggyyppbvk";
    let word = |rank: usize| {
        let len = rng.usize(2..=3 + (rank + 1).ilog2() as usize * 2 / 3);
        (0..len).map(|_| char::from(LETTERS[rng.usize(..LETTERS.len())])).collect()
    };
    let words: Vec<String> = (0..30_000).map(word).collect();
    let mut text = String::new();
    while text.len() < len {
        // Zipf's law: the logarithm of a word's rank is uniform.
        text += &words[(words.len() as f64).powf(rng.f64()) as usize - 1];
        text.push(if rng.usize(..12) == 0 { '\n' } else { ' ' });
    }
    text
}

pub fn dna(rng: &mut Rng, len: usize) -> String {
    (1..=len)
        .map(|at| if at % 81 == 0 { '\n' } else { char::from(b"ACGT"[rng.usize(..4)]) })
        .collect()
}
