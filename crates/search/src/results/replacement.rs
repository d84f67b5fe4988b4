//! Putting other text in place of hits.

use std::fmt;
use std::sync::Arc;

use bstr::ByteSlice;
use neargrep_matcher::hits::{Hit, HitInternals};

/// A rule for replacing the hits in a text, with a fixed text or with the result of a function.
///
/// ```
/// use neargrep::search::Replacement;
/// use neargrep::{Case, Matcher};
///
/// let text = b"Recieve it, RECEVE it";
/// let matcher = Matcher::builder().case(Case::Insensitive).build("receive")?;
/// let hits: Vec<_> = matcher.hits(text).collect();
/// let (fixed, _) = Replacement::new("receive").keep_case(true).apply(text, &hits);
/// assert_eq!(fixed, b"Receive it, RECEIVE it");
/// # Ok::<(), neargrep::Error>(())
/// ```
#[derive(Clone)]
pub struct Replacement {
    text_for: Arc<ReplaceFn>,
    keeps_case: bool,
}

/// A function that is given a whole text and one of its hits, and returns what replaces the hit.
type ReplaceFn = dyn Fn(&[u8], &Hit) -> Vec<u8> + Send + Sync;

impl Replacement {
    /// Creates a replacement that puts `text` in place of every hit. The text is taken literally,
    /// so `$1` has no special meaning.
    pub fn new(text: impl Into<Vec<u8>>) -> Self {
        let text = text.into();
        Self::made_by(move |_, _| text.clone())
    }

    /// Creates a replacement that calls `text_for` for each hit. The function is given the whole
    /// text and the hit, and returns the bytes to put in place of the hit.
    pub fn made_by(text_for: impl Fn(&[u8], &Hit) -> Vec<u8> + Send + Sync + 'static) -> Self {
        Self { text_for: Arc::new(text_for), keeps_case: false }
    }

    /// Sets whether the new text follows the capitalisation of the hit that it replaces. By default
    /// it does not.
    ///
    /// - If the hit has two or more capitals and no small letters, the new text is put in capitals.
    /// - Otherwise, if the hit's first letter is a capital, the new text's first letter becomes
    ///   one.
    /// - If the hit's first letter is small, the new text's first letter becomes small too, unless
    ///   the new text has further capitals.
    ///
    /// New text that is not valid UTF-8 is left as it is.
    #[must_use]
    pub fn keep_case(self, yes: bool) -> Self {
        Self { keeps_case: yes, ..self }
    }

    /// Returns a copy of `text` in which each of `hits` is replaced, and the hits with their spans
    /// moved to the replacements in that copy.
    ///
    /// # Panics
    /// Panics if the hits overlap, are not in order from left to right, or reach beyond `text`.
    pub fn apply(&self, text: &[u8], hits: &[Hit]) -> (Vec<u8>, Vec<Hit>) {
        let mut replaced = Vec::with_capacity(text.len());
        let mut copied = 0;
        let mut new_hits = Vec::with_capacity(hits.len());
        for hit in hits {
            replaced.extend_from_slice(&text[copied..hit.span().start]);
            let start = replaced.len();
            let new_text = (self.text_for)(text, hit);
            if self.keeps_case
                && let Ok(new_text) = new_text.to_str()
            {
                replaced.extend(copy_case(&text[hit.span()], new_text).bytes());
            } else {
                replaced.extend_from_slice(&new_text);
            }
            copied = hit.span().end;
            new_hits.push(hit.placed_at(start..replaced.len()));
        }
        replaced.extend_from_slice(&text[copied..]);
        (replaced, new_hits)
    }
}

impl fmt::Debug for Replacement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replacement").field("keeps_case", &self.keeps_case).finish_non_exhaustive()
    }
}

/// Returns `text` capitalised like `model`, by the rules of [`Replacement::keep_case`].
fn copy_case(model: &[u8], text: &str) -> String {
    let has_case = |ch: &char| ch.is_uppercase() || ch.is_lowercase();
    let capitals: Vec<_> = model.chars().filter(has_case).map(char::is_uppercase).collect();
    let (head, rest) = match text.char_indices().find(|(_, ch)| has_case(ch)) {
        Some((at, ch)) => text.split_at(at + ch.len_utf8()),
        None => (text, ""),
    };
    match capitals[..] {
        [true, true, ..] if !capitals.contains(&false) => text.to_uppercase(),
        [true, ..] => head.to_uppercase() + rest,
        [false, ..] if !rest.contains(char::is_uppercase) => head.to_lowercase() + rest,
        _ => text.into(),
    }
}
