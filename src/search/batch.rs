//! A chunk with all that can be found out about it without knowing the chunks before it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fearless_simd::Level;

use super::query::{Binary, Context, Query};
use super::sifter::{Omitted, Selection, Sifter};
use crate::edit::Cost;
use crate::input::{Chunk, Ending, Form, Ranges, Stream};
use crate::matcher::searcher::Script;
use crate::text::survey;

/// What holds for all the chunks of one input.
pub struct Orders {
    pub binary: Binary,
    pub form: Form,
    guesses_encoding: bool,
    counts_lines: bool,
    /// Whether nothing needs the lines that the patterns do not match.
    reads_only_found: bool,
    level: Level,
    /// The highest cost that is still of use.
    ceiling: AtomicU64,
}

impl Orders {
    pub fn new(query: &Query, binary: Binary, stream: &Stream) -> Self {
        Self {
            binary,
            form: stream.form,
            guesses_encoding: stream.is_undeclared,
            counts_lines: query.needs.line_numbers,
            reads_only_found: !query.is_inverted && query.context == Context::default(),
            level: query.patterns.instruction_set.level,
            ceiling: Cost::MAX.into(),
        }
    }

    /// Is looked for only if each one matters.
    fn first_nul(&self, text: &[u8]) -> Option<usize> {
        matches!(self.binary, Binary::Skip | Binary::Mark).then(|| memchr::memchr(0, text))?
    }

    pub fn ceiling(&self) -> Cost {
        self.ceiling.load(Relaxed)
    }

    pub fn lower_ceiling(&self, ceiling: Cost) {
        self.ceiling.fetch_min(ceiling, Relaxed);
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Purity {
    /// ASCII, or in an encoding that is not in doubt.
    #[default]
    Plain,
    Utf8,
    Doubtful,
}

#[derive(Default)]
pub struct Batch {
    pub chunk: Chunk,
    pub purity: Purity,
    /// The first NUL byte, if each one matters. A chunk that will be cut there is not yet sifted.
    pub nul: Option<usize>,
    /// What the chunk lacks of the input, if only its matching lines were copied.
    pub omitted: Omitted,
    pub selection: Selection,
}

impl Batch {
    /// Sifts the chunk that has been read into the batch.
    pub fn prepare(&mut self, orders: &Orders, sifter: &mut Sifter) {
        let mut chunk = std::mem::take(&mut self.chunk);
        self.nul = orders.first_nul(chunk.text());
        if self.nul.is_some() && orders.binary == Binary::Mark {
            chunk.end_lines_at_nul();
        }
        self.survey(chunk.text(), orders, sifter);
        self.chunk = chunk;
        self.refine(orders, sifter);
    }

    /// Counts the lines of a chunk with no results, and drops it. That takes work off the reporter,
    /// which only one thread runs at a time.
    pub fn omit_if_barren(&mut self, orders: &Orders) {
        if self.selection.found.is_empty() && self.may_omit(orders) {
            self.omitted.add(self.chunk.text(), orders.counts_lines);
            self.chunk.keep(0..0);
        }
    }

    /// Sifts a chunk where it lies in the file's mapping, and copies what will be read of it.
    /// Returns false if it has to be read from the file instead.
    pub fn prepare_in_place(
        &mut self,
        (ranges, index): (&Ranges, u64),
        orders: &Orders,
        sifter: &mut Sifter,
    ) -> bool {
        let Some(text) = ranges.peek(index).filter(|text| orders.first_nul(text).is_none()) else {
            return false;
        };
        self.nul = None;
        self.survey(text, orders, sifter);
        if self.may_omit(orders) {
            self.copy_found(text, orders);
        } else {
            self.chunk.set(text);
        }
        self.chunk.ending = Ending::More;
        let is_whole = ranges.is_whole();
        if is_whole {
            self.refine(orders, sifter);
        }
        is_whole
    }

    /// Roughly the memory that it holds, at least enough to keep the number of batches small.
    pub fn footprint(&self) -> usize {
        let Selection { found, hits } = &self.selection;
        (self.chunk.footprint() + size_of_val(&found[..]) + size_of_val(&hits[..])).max(24 << 10)
    }

    pub fn is_to_be_cut(&self, orders: &Orders) -> bool {
        self.nul.is_some() && orders.binary == Binary::Skip
    }

    fn may_omit(&self, orders: &Orders) -> bool {
        orders.reads_only_found && self.nul.is_none() && self.purity != Purity::Doubtful
    }

    fn survey(&mut self, text: &[u8], orders: &Orders, sifter: &mut Sifter) {
        (self.omitted, self.purity) = Default::default();
        if self.is_to_be_cut(orders) {
            return;
        }
        let script = sifter.match_patterns(text, orders.ceiling(), &mut self.selection);
        if script != Script::Ascii && orders.guesses_encoding {
            if survey::is_shaped_like_utf8(orders.level, text) {
                self.purity = Purity::Utf8;
            } else if self.nul.or_else(|| memchr::memchr(0, text)).is_none() {
                self.purity = Purity::Doubtful;
            }
        }
    }

    fn copy_found(&mut self, text: &[u8], orders: &Orders) {
        self.chunk.set(&[]);
        let mut done = 0;
        for found in &mut self.selection.found {
            self.omitted.add(&text[done..found.span.start], orders.counts_lines);
            done = found.span.end;
            (found.span, found.omitted) =
                (self.chunk.push(&text[found.span.clone()]), self.omitted);
        }
        self.omitted.add(&text[done..], orders.counts_lines);
    }

    fn refine(&mut self, orders: &Orders, sifter: &mut Sifter) {
        if !self.is_to_be_cut(orders) {
            sifter.refine(self.chunk.text(), &mut self.selection);
        }
    }
}
