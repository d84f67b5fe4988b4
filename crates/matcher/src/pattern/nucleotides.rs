//! The IUPAC codes for nucleotides, in which one letter stands for a set of bases.

use super::charset::CharSet;

/// The code for each set of bases, indexed by a bit mask in which A, C, G and T are 1, 2, 4 and 8.
const CODES: &[u8; 16] = b"-ACMGRSVTWYHKDBN";

/// Returns the bit mask of the bases that `code` stands for, or `None` if it is not an IUPAC code.
/// Case is ignored, and U counts as T.
fn bases(code: char) -> Option<usize> {
    let code = code.to_ascii_uppercase();
    let code = if code == 'U' { 'T' } else { code };
    (1..CODES.len()).find(|&bases| char::from(CODES[bases]) == code)
}

/// Returns `code` in upper case and with T for U, or `None` if it is not an IUPAC code.
pub(crate) fn standard(code: char) -> Option<char> {
    bases(code).map(|bases| CODES[bases].into())
}

/// Returns the characters of a text that `code` matches when it occurs in a pattern.
///
/// These are the codes, in either case, whose bases are all among those of `code`. So an N in the
/// pattern matches every code, while an N in the text is matched only by an N.
pub(crate) fn matches_of(code: char) -> CharSet {
    let own = bases(code).unwrap_or(0);
    let within = (1..CODES.len()).filter(|bases| bases & !own == 0).map(|bases| CODES[bases]);
    within.flat_map(|code| [code, code.to_ascii_lowercase()]).map(char::from).collect()
}

/// Returns `sequence` as it reads on the other strand. A character that is not an IUPAC code is
/// moved but not changed.
pub fn reverse_complement(sequence: &str) -> String {
    // A pairs with T and C with G, so reversing the four bits complements every base.
    let complement = |bases: usize| CODES[usize::from((bases as u8).reverse_bits() >> 4)].into();
    let paired = |code: char| match bases(code) {
        Some(bases) => complement(bases),
        None => code,
    };
    sequence.chars().rev().map(paired).collect()
}
