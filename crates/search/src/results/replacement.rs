//! Putting other text in place of hits.

use std::fmt;
use std::sync::Arc;

use bstr::ByteSlice;
use neargrep_matcher::hits::{Hit, HitInternals};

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
#[derive(Clone)]
pub struct Replacement {
    text_for: Arc<TextFor>,
    keeps_case: bool,
}

type TextFor = dyn Fn(&[u8], &Hit) -> Vec<u8> + Send + Sync;

impl Replacement {
    /// `text` as it stands.
    pub fn new(text: impl Into<Vec<u8>>) -> Self {
        let text = text.into();
        Self::made_by(move |_, _| text.clone())
    }

    /// What `text_for` makes of each hit, given the text that the hit is in.
    pub fn made_by(text_for: impl Fn(&[u8], &Hit) -> Vec<u8> + Send + Sync + 'static) -> Self {
        Self { text_for: Arc::new(text_for), keeps_case: false }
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
        let mut replaced = Vec::with_capacity(text.len());
        let mut copied = 0;
        let place = |hit: &Hit| {
            replaced.extend_from_slice(&text[copied..hit.span().start]);
            let start = replaced.len();
            let own = (self.text_for)(text, hit);
            match own.to_str().ok().filter(|_| self.keeps_case) {
                Some(own) => replaced.extend(in_case_of(&text[hit.span()], own).bytes()),
                None => replaced.extend_from_slice(&own),
            }
            copied = hit.span().end;
            hit.placed_at(start..replaced.len())
        };
        let places = hits.iter().map(place).collect();
        replaced.extend_from_slice(&text[copied..]);
        (replaced, places)
    }
}

impl fmt::Debug for Replacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").field("keeps_case", &self.keeps_case).finish_non_exhaustive()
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
