//! Running readings one after the other, and finding the way back through all of them.

use std::borrow::Cow;
use std::ops::Range;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::rewritten::Rewritten;
use crate::text::words;

/// One way of reading text.
///
/// Most readings change little of a text, and find those places quickly. They are run on a whole
/// buffer, so they must treat each line on its own and leave its end alone. The others name the
/// [`common_bytes`](Self::common_bytes) that they change, and are run only where a match may be.
pub trait Reading: Send + Sync + RefUnwindSafe {
    /// Tells `out` of each stretch of `text` that reads as something else, from left to right.
    fn rewrite(&self, text: &[u8], out: &mut Rewritten);

    /// Whether it may change `text`. This must neither panic nor rely on a byte keeping its value,
    /// because it is asked of mapped files.
    fn may_change(&self, _text: &[u8]) -> bool {
        true
    }

    /// If it changes too much to be run on every line: all the bytes that it may add or remove,
    /// which are ASCII. Such readings must come last.
    fn common_bytes(&self) -> &'static [u8] {
        &[]
    }

    /// Whether it can change a text that is all ASCII.
    fn changes_ascii(&self) -> bool {
        true
    }

    /// Whether it makes sense on a part of a line, such as a literal in a regex.
    fn suits_fragments(&self) -> bool {
        true
    }

    /// Whether patterns are read so too, and not only the text.
    fn suits_patterns(&self) -> bool {
        true
    }

    /// Whether it removes the borders between words, so that they are judged on the text before it.
    fn hides_words(&self) -> bool {
        false
    }
}

/// Readings in the order in which they run.
#[derive(Clone)]
pub struct Readings(Arc<[Arc<dyn Reading>]>);

impl Readings {
    pub(super) fn new(readings: Arc<[Arc<dyn Reading>]>) -> Self {
        Self(readings)
    }

    fn only(&self, is_kept: impl Fn(&dyn Reading) -> bool) -> Self {
        Self(self.0.iter().filter(|reading| is_kept(&***reading)).cloned().collect())
    }

    /// Those that are cheap enough to run on every line.
    pub fn for_buffers(&self) -> Self {
        self.only(|reading| reading.common_bytes().is_empty())
    }

    pub fn for_fragments(&self) -> Self {
        self.only(|reading| reading.suits_patterns() && reading.suits_fragments())
    }

    pub fn for_patterns(&self) -> Self {
        self.only(|reading| reading.suits_patterns())
    }

    /// Those that leave the borders between words where they are.
    pub fn keeping_words(&self) -> Self {
        self.only(|reading| !reading.hides_words())
    }

    /// The others.
    pub fn hiding_words(&self) -> Self {
        self.only(|reading| reading.hides_words())
    }

    /// The bytes that the readings other than those [`for_buffers`](Self::for_buffers) may change.
    pub fn common_bytes(&self) -> Vec<u8> {
        self.0.iter().flat_map(|reading| reading.common_bytes()).copied().collect()
    }

    pub fn change_ascii(&self) -> bool {
        self.0.iter().any(|reading| reading.changes_ascii())
    }

    /// Whether there is none but the one that always applies.
    pub fn only_compose(&self) -> bool {
        self.0.len() == 1
    }

    pub fn hide_words(&self) -> bool {
        self.0.iter().any(|reading| reading.hides_words())
    }
}

/// Readings with the buffers that they write to.
pub struct Rewriter {
    readings: Readings,
    changes_ascii: bool,
    /// One for each reading that changed the last text, and perhaps spare ones.
    layers: Vec<Rewritten>,
}

impl Rewriter {
    pub fn new(readings: Readings) -> Self {
        Self { changes_ascii: readings.change_ascii(), readings, layers: Vec::new() }
    }

    pub fn changes_ascii(&self) -> bool {
        self.changes_ascii
    }

    pub fn may_change(&self, text: &[u8]) -> bool {
        self.readings.0.iter().any(|reading| reading.may_change(text))
    }

    pub fn only_composes(&self) -> bool {
        self.readings.only_compose()
    }

    #[inline]
    pub fn rewrite<'a>(&'a mut self, stored: &'a [u8]) -> View<'a> {
        let is_ascii = stored.is_ascii();
        if is_ascii && !self.changes_ascii {
            return View { stored, is_ascii, layers: &[], with_words: 0 };
        }
        self.run(stored, is_ascii)
    }

    fn run<'a>(&'a mut self, stored: &'a [u8], was_ascii: bool) -> View<'a> {
        let mut used = 0;
        let mut with_words = 0;
        let mut is_ascii = was_ascii;
        self.layers.resize_with(self.readings.0.len(), Rewritten::default);
        for reading in self.readings.0.iter() {
            if is_ascii && !reading.changes_ascii() {
                continue;
            }
            let (done, rest) = self.layers.split_at_mut(used);
            let text = done.last().map_or(stored, Rewritten::text);
            let out = &mut rest[0];
            out.clear();
            reading.rewrite(text, out);
            if out.finish(text) {
                used += 1;
                is_ascii = is_ascii && out.text().is_ascii();
                with_words = if reading.hides_words() { with_words } else { used };
            }
        }
        View { stored, is_ascii: was_ascii, layers: &self.layers[..used], with_words }
    }

    pub fn string<'t>(&mut self, text: &'t str) -> Cow<'t, str> {
        let view = self.rewrite(text.as_bytes());
        if view.is_stored() {
            return text.into();
        }
        String::from_utf8_lossy(view.text()).into_owned().into()
    }
}

/// A [`View`] that outlives its rewriter.
pub struct OwnedView<'t> {
    stored: &'t [u8],
    is_ascii: bool,
    layers: Vec<Rewritten>,
    with_words: usize,
}

impl<'t> OwnedView<'t> {
    pub fn new(readings: Readings, stored: &'t [u8]) -> Self {
        let mut rewriter = Rewriter::new(readings);
        let View { is_ascii, layers, with_words, .. } = rewriter.rewrite(stored);
        let used = layers.len();
        rewriter.layers.truncate(used);
        Self { stored, is_ascii, layers: rewriter.layers, with_words }
    }

    pub fn view(&self) -> View<'_> {
        let Self { stored, is_ascii, ref layers, with_words } = *self;
        View { stored, is_ascii, layers, with_words }
    }
}

/// A text as it is read.
#[derive(Clone, Copy)]
pub struct View<'a> {
    stored: &'a [u8],
    is_ascii: bool,
    layers: &'a [Rewritten],
    /// How many of the layers keep the borders between words.
    with_words: usize,
}

impl<'a> View<'a> {
    #[inline]
    pub fn text(self) -> &'a [u8] {
        self.layers.last().map_or(self.stored, Rewritten::text)
    }

    /// Whether the stored text is ASCII.
    pub fn is_ascii(self) -> bool {
        self.is_ascii
    }

    /// Whether it reads as it is stored.
    pub fn is_stored(self) -> bool {
        self.layers.is_empty()
    }

    /// The stored characters that `span` was read from. An empty span stays empty.
    pub fn stored_span(self, span: Range<usize>) -> Range<usize> {
        self.layers.iter().rev().fold(span, |span, layer| layer.original_span(span))
    }

    /// The text while its words still had their borders, and where a span that starts at `at` and
    /// one that ends there do so in it.
    pub fn among_words(self, at: usize) -> (&'a [u8], usize, usize) {
        let (with_words, without) = self.layers.split_at(self.with_words);
        let text = with_words.last().map_or(self.stored, Rewritten::text);
        let start = without.iter().rev().fold(at, |at, layer| layer.original_start(at));
        let end = without.iter().rev().fold(at, |at, layer| layer.original_end(at));
        (text, start, end)
    }

    /// `span` with the rest of any word that it starts or ends in. A hidden border ends a word too.
    pub fn word_around(self, span: Range<usize>) -> Range<usize> {
        let most = words::around(self.text(), span.clone());
        let is_hidden_border = |&at: &usize| {
            let (_, start, end) = self.among_words(at);
            start != end
        };
        let start = (most.start..=span.start).rfind(is_hidden_border);
        let end = (span.end..=most.end).find(is_hidden_border);
        start.unwrap_or(most.start)..end.unwrap_or(most.end)
    }
}
