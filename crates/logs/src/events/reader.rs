//! One thread's reading of entries into shapes, with a cache.
//!
//! Most entries of a log differ from a recent one only in their digits and their ids. They have the same outline, and so
//! need not be split into tokens again.

use std::borrow::Cow;

use foldhash::HashMap;
use memchr::memmem;
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::text::reading::{Ignore, ReadingOptions, Readings, Rewriter, without_ansi};

use super::place::PlaceKind;
use super::shape::{Shape, in_outline};
use crate::fields::escaped_char;

/// A reader empties its cache when that takes this many bytes.
const MAX_CACHE_BYTES: usize = 32 << 20;

/// The number of bytes in a vector that every processor has.
const BLOCK_BYTES: usize = 16;

/// The readings of a search, as they apply to events.
#[derive(Clone, Default)]
pub struct EventReadings {
    /// The readings that take text away, such as `--skip`. They apply to the whole entry.
    of_entries: Option<Readings>,
    /// The readings that make spellings equal. They apply to each word, because some would join words.
    of_words: Option<Readings>,
    /// Whether all numbers are equal, so that none can be an outcome.
    ignores_numbers: bool,
}

impl EventReadings {
    /// Takes the readings that `patterns` were compiled with.
    pub fn of(patterns: &Compiled) -> Self {
        let given = &patterns.options.reading;
        let compile = |options: ReadingOptions| {
            // The patterns have been compiled with the same regexes to skip, so this cannot fail.
            let readings = options.readings(patterns.instruction_set.level).ok()?;
            if readings.only_compose() { None } else { Some(readings) }
        };
        let ignored =
            |kinds: &[Ignore]| kinds.iter().copied().filter(|&kind| given.ignores(kind)).collect();
        let of_entries = ReadingOptions {
            ignored: ignored(&[Ignore::Escapes]),
            skipped: given.skipped.clone(),
            ..ReadingOptions::default()
        };
        let of_words = ReadingOptions {
            ignored: ignored(&[Ignore::Typography, Ignore::Separators, Ignore::Punctuation]),
            skipped: Vec::new(),
            join: None,
            trims: false,
            ..given.clone()
        };
        Self {
            of_entries: compile(of_entries),
            of_words: compile(of_words),
            ignores_numbers: given.ignores(Ignore::Numbers),
        }
    }
}

/// Identifies a shape's key within one [`ShapeReader`], until that next empties its cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub(super) usize);

/// Identifies an outline in the same way. Lines of one outline have one length and one shape.
#[derive(Clone, Copy)]
pub struct OutlineId(pub(super) usize);

/// Reads entries into shapes. Each thread has its own.
pub struct ShapeReader {
    entry_rewriter: Option<Rewriter>,
    word_rewriter: Option<Rewriter>,
    ignores_numbers: bool,
    /// The index in `shapes` of each outline that has been read.
    outlines: HashMap<Box<[u8]>, usize>,
    shapes: Vec<(ShapeId, Shape)>,
    ids: HashMap<Box<[u8]>, ShapeId>,
    cache_bytes: usize,
    /// A buffer for the outline of the current entry.
    outline: Vec<u8>,
}

impl ShapeReader {
    /// Makes a reader with an empty cache.
    pub fn new(readings: &EventReadings) -> Self {
        Self {
            entry_rewriter: readings.of_entries.clone().map(Rewriter::new),
            word_rewriter: readings.of_words.clone().map(Rewriter::new),
            ignores_numbers: readings.ignores_numbers,
            outlines: HashMap::default(),
            shapes: Vec::new(),
            ids: HashMap::default(),
            cache_bytes: 0,
            outline: Vec::new(),
        }
    }

    /// Returns the text of `record` that its shape is read from: without colour codes, its last line end and
    /// what is to be skipped, and with the letters that JSON writes as `\u00e9`.
    #[inline]
    pub(super) fn plain<'r>(&mut self, record: &'r [u8]) -> Cow<'r, [u8]> {
        let record = record.trim_ascii_end();
        if self.entry_rewriter.is_none() && memchr::memchr2(0x1b, b'\\', record).is_none() {
            return record.into();
        }
        let decoded = with_letters_unescaped(record);
        let plain = without_ansi(&decoded);
        let Some(rewriter) = &mut self.entry_rewriter else { return plain.into_owned().into() };
        let mut rewritten = Vec::with_capacity(plain.len());
        for line in plain.split_inclusive(|&byte| byte == b'\n') {
            rewritten.extend_from_slice(rewriter.rewrite(line).text());
        }
        rewritten.truncate(rewritten.trim_ascii_end().len());
        rewritten.into()
    }

    /// Returns the shape of `line`, which [`plain`](Self::plain) has returned.
    #[inline]
    pub(super) fn shape(&mut self, line: &[u8]) -> (ShapeId, &Shape) {
        let outline = self.outline(line);
        self.shape_of(outline)
    }

    /// Returns the shape of the lines that have this `outline`.
    #[inline]
    pub(super) fn shape_of(&self, outline: OutlineId) -> (ShapeId, &Shape) {
        let (id, shape) = &self.shapes[outline.0];
        (*id, shape)
    }

    /// Returns the outline of `line`, which [`plain`](Self::plain) has returned.
    #[inline]
    pub(super) fn outline(&mut self, line: &[u8]) -> OutlineId {
        self.outline.clear();
        self.outline.extend_from_slice(line);
        // Whole blocks are rewritten by vector instructions, with no slow loop for the last bytes.
        self.outline.resize(line.len().next_multiple_of(BLOCK_BYTES), 0);
        for block in self.outline.as_chunks_mut::<BLOCK_BYTES>().0 {
            *block = block.map(in_outline);
        }
        self.outline.truncate(line.len());
        let mut known = self.outlines.get(&self.outline[..]).copied();
        // The cache holds only outlines whose ids are levelled, so a line that was found has no others.
        if known.is_none() && level_hex_ids(&mut self.outline) {
            known = self.outlines.get(&self.outline[..]).copied();
        }
        OutlineId(known.unwrap_or_else(|| self.read_outline()))
    }

    fn read_outline(&mut self) -> usize {
        let mut shape = Shape::of(&self.outline, &mut |word, key| match &mut self.word_rewriter {
            Some(rewriter) => key.extend_from_slice(rewriter.rewrite(word).text()),
            None => key.extend_from_slice(word),
        });
        if self.ignores_numbers {
            shape.places.retain(|place| place.id.kind == PlaceKind::Name);
        }
        let id = match self.ids.get(&shape.key[..]) {
            Some(&id) => id,
            None => {
                let id = ShapeId(self.ids.len());
                self.ids.insert(shape.key[..].into(), id);
                id
            }
        };
        self.cache_bytes += 2 * size_of::<Shape>()
            + self.outline.len()
            + 3 * shape.key.len()
            + 2 * (size_of_val(&shape.words[..]) + size_of_val(&shape.places[..]));
        self.outlines.insert(self.outline[..].into(), self.shapes.len());
        self.shapes.push((id, shape));
        self.shapes.len() - 1
    }

    /// Returns whether the cache has grown too large.
    pub(super) fn is_full(&self) -> bool {
        self.cache_bytes > MAX_CACHE_BYTES
    }

    /// Empties the cache if it has grown too large. Returns whether it did, which ends all [`ShapeId`]s.
    pub(super) fn trim(&mut self) -> bool {
        if !self.is_full() {
            return false;
        }
        self.outlines.clear();
        self.shapes.clear();
        self.ids.clear();
        self.cache_bytes = 0;
        true
    }
}

/// Gives each hexadecimal id in `outline` the same letters and digits as any other id of its length.
/// Returns whether there was one. The short groups of a UUID count as parts of the id before them.
fn level_hex_ids(outline: &mut [u8]) -> bool {
    const MIN_ID_LEN: usize = 8;
    const MIN_GROUP_LEN: usize = 4;
    let is_hex = |byte: &u8| matches!(byte, b'1' | b'a'..=b'f');
    let mut has_id = false;
    // Every id covers one of the bytes that are probed, so most bytes are never looked at.
    let mut probe = MIN_ID_LEN - 1;
    while probe < outline.len() {
        if !is_hex(&outline[probe]) {
            probe += MIN_ID_LEN;
            continue;
        }
        let mut start =
            probe - outline[..probe].iter().rev().take_while(|byte| is_hex(byte)).count();
        let mut end = probe + outline[probe..].iter().take_while(|byte| is_hex(byte)).count();
        let run = &outline[start..end];
        let mut is_id = run.len() >= MIN_ID_LEN
            && !outline[..start].last().is_some_and(u8::is_ascii_alphanumeric)
            && run.contains(&b'1')
            && run.iter().any(u8::is_ascii_alphabetic);
        while is_id && !outline.get(end).is_some_and(u8::is_ascii_alphanumeric) {
            outline[start..end].fill(b'1');
            outline[start] = b'a';
            has_id = true;
            if outline.get(end) != Some(&b'-') {
                break;
            }
            start = end + 1;
            end = start + outline[start..].iter().take_while(|byte| is_hex(byte)).count();
            is_id = end - start >= MIN_GROUP_LEN;
        }
        probe = end + MIN_ID_LEN;
    }
    has_id
}

/// Undoes JSON's `\uXXXX` escapes, whose digits would otherwise be masked along with the words they spell.
fn with_letters_unescaped(record: &[u8]) -> Cow<'_, [u8]> {
    let mut text = Vec::new();
    let mut copied = 0;
    for at in memmem::find_iter(record, b"\\u") {
        if at >= copied
            && let Some((ch, len)) = escaped_char(&record[at..])
            && (!ch.is_control() || ch == '\x1b')
        {
            text.extend_from_slice(&record[copied..at]);
            text.extend_from_slice(ch.encode_utf8(&mut [0; 4]).as_bytes());
            copied = at + len;
        }
    }
    if copied == 0 {
        return record.into();
    }
    text.extend_from_slice(&record[copied..]);
    text.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_has_the_shape_that_it_would_have_with_an_empty_cache() {
        let parts = [
            "#", "###", "xxxx", "xxxxxxxx", "-", "-", " ", " ", ":", "INFO", "status ", "job", "[",
            "]",
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        let mut reader = ShapeReader::new(&EventReadings::default());
        for _ in 0..3000 {
            let form: String = (0..rng.usize(..10)).map(|_| rng.choice(parts).unwrap()).collect();
            for _ in 0..4 {
                let filled = |ch| match ch {
                    '#' => rng.digit(10),
                    'x' => rng.digit(16),
                    ch => ch,
                };
                let line: String = form.chars().map(filled).collect();
                let mut alone = ShapeReader::new(&EventReadings::default());
                assert_eq!(
                    reader.shape(line.as_bytes()).1,
                    alone.shape(line.as_bytes()).1,
                    "{line}"
                );
            }
        }
    }

    #[test]
    fn lines_that_differ_only_in_their_ids_are_read_once() {
        let mut reader = ShapeReader::new(&EventReadings::default());
        reader.shape(b"job 3ea4052c-895d-4b64-9e2d-04d64c4d94ab done");
        reader.shape(b"job bf8c824d-f099-4433-a41e-e3da7578262e done");
        assert_eq!(reader.shapes.len(), 1);
    }
}
