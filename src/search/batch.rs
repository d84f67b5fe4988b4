//! A chunk with all that can be found out about it without knowing the chunks before it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::query::{Binary, Query};
use super::sifter::{Selection, Sifter};
use crate::edit::Cost;
use crate::input::{Chunk, Form, Stream};
use crate::text::lines;

/// What holds for all the chunks of one input.
pub struct Orders {
    pub binary: Binary,
    pub form: Form,
    guesses_encoding: bool,
    counts_lines: bool,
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
            ceiling: Cost::MAX.into(),
        }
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
    /// The first NUL byte, if each one matters.
    pub nul: Option<usize>,
    pub line_ends: u64,
    /// A chunk that the reporter will cut short or recode is sifted only after that.
    pub is_sifted: bool,
    pub selection: Selection,
}

impl Batch {
    pub fn prepare(&mut self, orders: &Orders, sifter: &mut Sifter) {
        let text = self.chunk.text();
        let watches_nul = matches!(orders.binary, Binary::Skip | Binary::Mark);
        self.nul = if watches_nul { memchr::memchr(0, text) } else { None };
        let is_cut_short = self.nul.is_some() && orders.binary == Binary::Skip;
        self.purity = if is_cut_short || !orders.guesses_encoding || text.is_ascii() {
            Purity::Plain
        } else if simdutf8::basic::from_utf8(text).is_ok() {
            Purity::Utf8
        } else if memchr::memchr(0, text).is_some() {
            Purity::Plain
        } else {
            Purity::Doubtful
        };
        let is_followed = !self.chunk.is_last();
        self.line_ends = if orders.counts_lines && is_followed { lines::count(text) } else { 0 };
        self.is_sifted = !is_cut_short && self.purity != Purity::Doubtful;
        if self.is_sifted {
            sifter.sift(text, orders.ceiling(), &mut self.selection);
        }
    }
}
