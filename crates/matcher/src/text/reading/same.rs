//! The reading that makes the characters of a group equal, such as those that text recognition
//! confuses.

use foldhash::HashMap;

use super::rewriter::TextReading;
use super::rewritten::Rewritten;
use crate::text::chars;

/// The reading that replaces each character of a group with one member of the group, its stand-in.
pub struct EqualChars {
    /// The stand-in of each character that has to be replaced.
    stand_ins: HashMap<char, char>,
    /// The ASCII entries of `stand_ins`, as a table that needs no hashing.
    ascii_stand_ins: [Option<char>; 128],
    /// For each byte, whether some character that has to be replaced starts with it.
    is_first_byte: [bool; 256],
}

impl EqualChars {
    /// Creates the reading from one string for each group.
    ///
    /// Groups that share a character are merged. If case is ignored, a letter belongs to its group
    /// in both cases. Line terminators in a group are disregarded.
    pub fn new(groups: &[String], ignores_case: bool) -> Self {
        let mut merged = Vec::<Vec<char>>::new();
        for group in groups {
            let mut members: Vec<_> =
                group.chars().filter(|ch| !matches!(ch, '\n' | '\r')).collect();
            if ignores_case {
                let cases = members
                    .iter()
                    .flat_map(|ch| [ch.to_lowercase().to_string(), ch.to_uppercase().to_string()]);
                members
                    .extend(cases.filter_map(|text| text.parse::<char>().ok()).collect::<Vec<_>>());
            }
            let overlapping: Vec<_> = merged
                .extract_if(.., |other| other.iter().any(|ch| members.contains(ch)))
                .collect();
            merged.push(overlapping.into_iter().flatten().chain(members).collect());
        }
        let mut same = Self {
            stand_ins: HashMap::default(),
            ascii_stand_ins: [None; 128],
            is_first_byte: [false; 256],
        };
        for group in &merged {
            // A letter is the preferred stand-in. Letters must remain letters for whole words to
            // match, and must not turn into digits that are then ignored as numbers.
            let rank = |ch: &&char| (!ch.is_alphabetic(), !ch.is_alphanumeric(), !ch.is_ascii());
            let Some(&stand_in) = group.iter().min_by_key(rank) else { continue };
            for &ch in group.iter().filter(|&&ch| ch != stand_in) {
                same.stand_ins.insert(ch, stand_in);
                same.is_first_byte[usize::from(ch.encode_utf8(&mut [0; 4]).as_bytes()[0])] = true;
                if let Some(entry) = same.ascii_stand_ins.get_mut(ch as usize) {
                    *entry = Some(stand_in);
                }
            }
        }
        same
    }
}

impl TextReading for EqualChars {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        for at in (0..text.len()).filter(|&at| self.is_first_byte[usize::from(text[at])]) {
            let (ch, len) = chars::first(&text[at..]);
            let stand_in = match self.ascii_stand_ins.get(ch as usize) {
                Some(&stand_in) => stand_in,
                None => self.stand_ins.get(&ch).copied(),
            };
            if let Some(stand_in) = stand_in {
                out.replace(text, at..at + len, stand_in.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
}
