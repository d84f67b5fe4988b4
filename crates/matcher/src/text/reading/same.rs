//! Groups of characters that are equal, such as those that a scanner confuses. Each reads as one of its group.

use foldhash::HashMap;

use super::rewriter::Reading;
use super::rewritten::Rewritten;
use crate::text::chars;

pub struct Same {
    /// What each reads as, if that is another.
    stand_ins: HashMap<char, char>,
    /// The same for ASCII, and for each other byte whether one of them starts with it.
    of_ascii: [Option<char>; 128],
    is_first_byte: [bool; 256],
}

impl Same {
    /// Groups that share a character are one. If case is ignored, a letter is in its group in both cases.
    pub fn new(groups: &[String], ignores_case: bool) -> Self {
        let mut merged = Vec::<Vec<char>>::new();
        for group in groups {
            let mut own: Vec<_> = group.chars().filter(|ch| !matches!(ch, '\n' | '\r')).collect();
            if ignores_case {
                let cases = own
                    .iter()
                    .flat_map(|ch| [ch.to_lowercase().to_string(), ch.to_uppercase().to_string()]);
                own.extend(cases.filter_map(|text| text.parse::<char>().ok()).collect::<Vec<_>>());
            }
            let overlapping: Vec<_> =
                merged.extract_if(.., |other| other.iter().any(|ch| own.contains(ch))).collect();
            merged.push(overlapping.into_iter().flatten().chain(own).collect());
        }
        let mut same = Self {
            stand_ins: HashMap::default(),
            of_ascii: [None; 128],
            is_first_byte: [false; 256],
        };
        for group in &merged {
            // A letter has to stay one for whole words, and should not turn into a number that is ignored.
            let rank = |ch: &&char| (!ch.is_alphabetic(), !ch.is_alphanumeric(), !ch.is_ascii());
            let Some(&stand_in) = group.iter().min_by_key(rank) else { continue };
            for &ch in group.iter().filter(|&&ch| ch != stand_in) {
                same.stand_ins.insert(ch, stand_in);
                same.is_first_byte[usize::from(ch.encode_utf8(&mut [0; 4]).as_bytes()[0])] = true;
                if let Some(entry) = same.of_ascii.get_mut(ch as usize) {
                    *entry = Some(stand_in);
                }
            }
        }
        same
    }
}

impl Reading for Same {
    fn rewrite(&self, text: &[u8], out: &mut Rewritten) {
        for at in (0..text.len()).filter(|&at| self.is_first_byte[usize::from(text[at])]) {
            let (ch, len) = chars::first(&text[at..]);
            let stand_in = self
                .of_ascii
                .get(ch as usize)
                .copied()
                .unwrap_or_else(|| self.stand_ins.get(&ch).copied());
            if let Some(stand_in) = stand_in {
                out.replace(text, at..at + len, stand_in.encode_utf8(&mut [0; 4]).as_bytes());
            }
        }
    }
}
