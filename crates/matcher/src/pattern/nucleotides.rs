//! The IUPAC codes for nucleotides.

use super::charset::CharSet;

/// The code for each set of bases, where A, C, G and T are the bits 1, 2, 4 and 8.
const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// The bases that `code` stands for. U is T.
fn bases(code: char) -> Option<usize> {
    let code = code.to_ascii_uppercase();
    let code = if code == 'U' { 'T' } else { code };
    (1..CODES.len()).find(|&bases| char::from(CODES[bases]) == code)
}

/// `code` in upper case, with T for U, if it is one.
pub fn standard(code: char) -> Option<char> {
    bases(code).map(|bases| CODES[bases].into())
}

/// What `code` in a pattern matches: each code, in either case, that stands for nothing more. So an
/// N in the text matches only an N.
pub fn matches_of(code: char) -> CharSet {
    let own = bases(code).unwrap_or(0);
    let within = (1..CODES.len()).filter(|bases| bases & !own == 0).map(|bases| CODES[bases]);
    within.flat_map(|code| [code, code.to_ascii_lowercase()]).map(char::from).collect()
}

/// `sequence` as the other strand reads it. What is not a code stays as it is.
pub fn reverse_complement(sequence: &str) -> String {
    // The order of the bits is that of the pairs: A with T, and C with G.
    let complement = |bases: usize| CODES[usize::from((bases as u8).reverse_bits() >> 4)].into();
    sequence.chars().rev().map(|code| bases(code).map_or(code, complement)).collect()
}
