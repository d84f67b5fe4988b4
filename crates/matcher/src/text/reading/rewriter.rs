//! Running readings one after the other, and mapping spans back through all of them.

use std::borrow::Cow;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::rewritten::Rewritten;
use crate::text::words;

/// One normalisation of text, such as removing accents.
///
/// Readings are of two kinds. Most change little of a text, and can find those places quickly. They
/// are run on whole buffers, so they must treat each line on its own and leave its terminator
/// alone. The other kind changes bytes that occur everywhere. Such a reading lists those bytes in
/// [`common_bytes`](Self::common_bytes), and is run only where a match is possible.
pub trait TextReading: Send + Sync + RefUnwindSafe {
    /// Calls [`Rewritten::replace`] on `out` for each range of `text` that this reading changes,
    /// from left to right.
    fn rewrite(&self, text: &[u8], out: &mut Rewritten);

    /// Returns `false` only if this reading is sure to leave the text unchanged.
    ///
    /// The text may be a memory-mapped file that another process is writing to. An implementation
    /// must therefore neither panic nor rely on a byte keeping its value.
    fn may_change(&self, _text: &[u8]) -> bool {
        true
    }

    /// Returns every byte that this reading may add or remove, if it changes too much to be run on
    /// every line. Other readings return an empty slice.
    ///
    /// The bytes must be ASCII. Readings that have common bytes must run after all other readings.
    fn common_bytes(&self) -> &'static [u8] {
        &[]
    }

    /// Returns whether this reading can change a text that is all ASCII.
    fn changes_ascii(&self) -> bool {
        true
    }

    /// Returns whether this reading makes sense on a part of a line, such as a literal in a regex.
    fn suits_fragments(&self) -> bool {
        true
    }

    /// Returns whether this reading applies to patterns as well as to the text.
    fn suits_patterns(&self) -> bool {
        true
    }

    /// Returns whether this reading removes the borders between words. If so, word boundaries are
    /// tested on the text as it was before this reading.
    fn hides_words(&self) -> bool {
        false
    }
}

/// A list of readings, in the order in which they run. Clones share the list.
#[derive(Clone)]
pub struct Readings(Arc<[Arc<dyn TextReading>]>);

impl Readings {
    pub(super) fn new(readings: Arc<[Arc<dyn TextReading>]>) -> Self {
        Self(readings)
    }

    fn filtered(&self, is_kept: impl Fn(&dyn TextReading) -> bool) -> Self {
        Self(self.0.iter().filter(|reading| is_kept(&***reading)).cloned().collect())
    }

    /// Returns the readings that are fast enough to run on every line of a buffer.
    pub(crate) fn for_buffers(&self) -> Self {
        self.filtered(|reading| reading.common_bytes().is_empty())
    }

    /// Returns the readings that apply to the literal parts of a regex.
    pub(crate) fn for_fragments(&self) -> Self {
        self.filtered(|reading| reading.suits_patterns() && reading.suits_fragments())
    }

    /// Returns the readings that apply to a whole literal pattern.
    pub fn for_patterns(&self) -> Self {
        self.filtered(|reading| reading.suits_patterns())
    }

    /// Returns the readings that preserve the borders between words.
    pub fn keeping_words(&self) -> Self {
        self.filtered(|reading| !reading.hides_words())
    }

    /// Returns the readings that remove the borders between words.
    pub fn hiding_words(&self) -> Self {
        self.filtered(|reading| reading.hides_words())
    }

    /// Returns the bytes that may be added or removed by the readings that
    /// [`for_buffers`](Self::for_buffers) leaves out.
    pub(crate) fn common_bytes(&self) -> Vec<u8> {
        self.0.iter().flat_map(|reading| reading.common_bytes()).copied().collect()
    }

    /// Returns whether any of the readings can change a text that is all ASCII.
    pub(crate) fn change_ascii(&self) -> bool {
        self.0.iter().any(|reading| reading.changes_ascii())
    }

    /// Returns whether the only reading is composition (Unicode NFC), which always applies. The
    /// answer is meaningful only for a list from which composition has not been filtered out.
    pub fn only_compose(&self) -> bool {
        self.0.len() == 1
    }

    /// Returns whether any of the readings removes the borders between words.
    pub(crate) fn hide_words(&self) -> bool {
        self.0.iter().any(|reading| reading.hides_words())
    }
}

/// A list of readings together with the buffers that they write to. Reuse a rewriter for many texts
/// to save allocations.
pub struct Rewriter {
    readings: Readings,
    changes_ascii: bool,
    /// The output of each reading that changed the last text, in order, followed by spare buffers.
    layers: Vec<Rewritten>,
}

impl Rewriter {
    /// Creates a rewriter that applies `readings`.
    pub fn new(readings: Readings) -> Self {
        Self { changes_ascii: readings.change_ascii(), readings, layers: Vec::new() }
    }

    /// Returns whether any of the readings can change a text that is all ASCII.
    pub(crate) fn changes_ascii(&self) -> bool {
        self.changes_ascii
    }

    /// Returns `false` only if every reading is sure to leave `text` unchanged.
    pub(crate) fn may_change(&self, text: &[u8]) -> bool {
        self.readings.0.iter().any(|reading| reading.may_change(text))
    }

    /// Returns whether the only reading is composition, as [`Readings::only_compose`] does.
    pub(crate) fn only_composes(&self) -> bool {
        self.readings.only_compose()
    }

    /// Applies the readings to the `stored` text. Nothing is copied unless a reading changes the
    /// text.
    #[inline]
    pub fn rewrite<'a>(&'a mut self, stored: &'a [u8]) -> TextView<'a> {
        let is_ascii = stored.is_ascii();
        if is_ascii && !self.changes_ascii {
            return TextView { stored, is_ascii, layers: &[], word_layers: 0 };
        }
        self.run(stored, is_ascii)
    }

    /// Applies each reading to the output of the previous one. `was_ascii` says whether the stored
    /// text is all ASCII.
    fn run<'a>(&'a mut self, stored: &'a [u8], was_ascii: bool) -> TextView<'a> {
        let mut used = 0;
        let mut word_layers = 0;
        let mut is_ascii = was_ascii;
        self.layers.resize_with(self.readings.0.len(), Rewritten::default);
        for reading in self.readings.0.iter() {
            if is_ascii && !reading.changes_ascii() {
                continue;
            }
            let (done, rest) = self.layers.split_at_mut(used);
            let text = text_after(stored, done);
            let out = &mut rest[0];
            out.clear();
            reading.rewrite(text, out);
            if out.finish(text) {
                used += 1;
                is_ascii = is_ascii && out.text().is_ascii();
                if !reading.hides_words() {
                    word_layers = used;
                }
            }
        }
        TextView { stored, is_ascii: was_ascii, layers: &self.layers[..used], word_layers }
    }

    /// Applies the readings to a string, and returns only the resulting text. The result is
    /// borrowed if no reading replaced anything.
    pub fn string<'t>(&mut self, text: &'t str) -> Cow<'t, str> {
        let view = self.rewrite(text.as_bytes());
        if view.is_stored() {
            return text.into();
        }
        String::from_utf8_lossy(view.text()).into_owned().into()
    }
}

/// The data of a [`TextView`], owned so that no [`Rewriter`] has to be kept.
pub struct OwnedTextView<'t> {
    stored: &'t [u8],
    is_ascii: bool,
    layers: Vec<Rewritten>,
    word_layers: usize,
}

impl<'t> OwnedTextView<'t> {
    /// Applies `readings` to the `stored` text, and keeps the result.
    pub fn new(readings: Readings, stored: &'t [u8]) -> Self {
        let mut rewriter = Rewriter::new(readings);
        let TextView { is_ascii, layers, word_layers, .. } = rewriter.rewrite(stored);
        let used = layers.len();
        rewriter.layers.truncate(used);
        Self { stored, is_ascii, layers: rewriter.layers, word_layers }
    }

    pub fn view(&self) -> TextView<'_> {
        let Self { stored, is_ascii, ref layers, word_layers } = *self;
        TextView { stored, is_ascii, layers, word_layers }
    }
}

/// A text as the readings have rewritten it, with the maps that lead back to the stored text.
#[derive(Clone, Copy)]
pub struct TextView<'a> {
    stored: &'a [u8],
    /// Whether the stored text is all ASCII.
    is_ascii: bool,
    /// The output of each reading that changed the text, in order.
    layers: &'a [Rewritten],
    /// The number of leading layers in which the borders between words are still intact.
    word_layers: usize,
}

impl<'a> TextView<'a> {
    /// Returns the rewritten text.
    #[inline]
    pub fn text(self) -> &'a [u8] {
        text_after(self.stored, self.layers)
    }

    /// Returns whether the stored text is all ASCII. The rewritten text may still contain other
    /// characters.
    pub(crate) fn is_ascii(self) -> bool {
        self.is_ascii
    }

    /// Returns whether no reading replaced anything, so that the rewritten text is the stored text
    /// itself.
    pub(crate) fn is_stored(self) -> bool {
        self.layers.is_empty()
    }

    /// Maps a span of the rewritten text to the span of the stored text that it was made from. An
    /// empty span stays empty.
    pub(crate) fn stored_span(self, span: Range<usize>) -> Range<usize> {
        self.layers.iter().rev().fold(span, |span, layer| layer.original_span(span))
    }

    /// Maps offset `at` of the rewritten text back to the last text in which words still had their
    /// borders.
    ///
    /// Returns that text and two offsets in it: where a span that starts at `at` would start, and
    /// where a span that ends at `at` would end. The offsets differ if separators were removed at
    /// that position.
    pub(crate) fn among_words(self, at: usize) -> (&'a [u8], usize, usize) {
        let (keeping, hiding) = self.layers.split_at(self.word_layers);
        let text = text_after(self.stored, keeping);
        let start = hiding.iter().rev().fold(at, |at, layer| layer.original_start(at));
        let end = hiding.iter().rev().fold(at, |at, layer| layer.original_end(at));
        (text, start, end)
    }

    /// Extends a span of the rewritten text to the whole of any word in which it starts or ends. A
    /// word also ends where a reading has removed a separator.
    pub(crate) fn word_around(self, span: Range<usize>) -> Range<usize> {
        let word = words::around(self.text(), span.clone());
        let is_hidden_border = |&at: &usize| {
            let (_, start, end) = self.among_words(at);
            start != end
        };
        let start = (word.start..=span.start).rfind(is_hidden_border);
        let end = (span.end..=word.end).find(is_hidden_border);
        start.unwrap_or(word.start)..end.unwrap_or(word.end)
    }
}

/// Returns the text that results from applying all of `layers` to the `stored` text.
#[inline]
fn text_after<'a>(stored: &'a [u8], layers: &'a [Rewritten]) -> &'a [u8] {
    match layers.last() {
        Some(layer) => layer.text(),
        None => stored,
    }
}
