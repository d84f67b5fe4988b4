//! Putting other text in place of hits.

use bstr::ByteSlice;

use crate::hits::Hit;

/// What to put in place of each hit.
///
/// ```
/// use neargrep::search::Replacement;
/// use neargrep::{Case, Matcher};
///
/// let text = b"Recieve it, RECEVE it";
/// let hits: Vec<_> = Matcher::builder().case(Case::Insensitive).build("receive")?.hits(text).collect();
/// let (fixed, _) = Replacement::new("receive").keep_case(true).apply(text, &hits);
/// assert_eq!(fixed, b"Receive it, RECEIVE it");
/// # Ok::<(), neargrep::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Replacement {
    text: Vec<u8>,
    keeps_case: bool,
}

impl Replacement {
    /// `text` as it stands.
    pub fn new(text: impl Into<Vec<u8>>) -> Self {
        Self { text: text.into(), keeps_case: false }
    }

    /// Whether it gets the capitals of each hit: all, the first, or none where it has only a first.
    #[must_use]
    pub fn keep_case(self, yes: bool) -> Self {
        Self { keeps_case: yes, ..self }
    }

    /// `text` with each of its `hits` replaced, and hits that point at the replacements.
    ///
    /// # Panics
    /// If the hits are not those of `text`, in order.
    pub fn apply(&self, text: &[u8], hits: &[Hit]) -> (Vec<u8>, Vec<Hit>) {
        let (mut replaced, mut copied) = (Vec::with_capacity(text.len()), 0);
        let place = |hit: &Hit| {
            replaced.extend_from_slice(&text[copied..hit.start]);
            let start = replaced.len();
            match self.text.to_str().ok().filter(|_| self.keeps_case) {
                Some(own) => replaced.extend(in_case_of(&text[hit.span()], own).bytes()),
                None => replaced.extend_from_slice(&self.text),
            }
            copied = hit.end;
            Hit { start, end: replaced.len(), traceback: None, ..*hit }
        };
        let places = hits.iter().map(place).collect();
        replaced.extend_from_slice(&text[copied..]);
        (replaced, places)
    }
}

fn in_case_of(model: &[u8], text: &str) -> String {
    let has_case = |ch: &char| ch.is_uppercase() || ch.is_lowercase();
    let capitals: Vec<_> = model.chars().filter(has_case).map(char::is_uppercase).collect();
    let first = text.char_indices().find(|(_, ch)| has_case(ch));
    let (before, rest) = text.split_at(first.map_or(text.len(), |(at, ch)| at + ch.len_utf8()));
    match capitals[..] {
        [true, true, ..] if !capitals.contains(&false) => text.to_uppercase(),
        [true, ..] => before.to_uppercase() + rest,
        [false, ..] if !rest.contains(char::is_uppercase) => before.to_lowercase() + rest,
        _ => text.into(),
    }
}
