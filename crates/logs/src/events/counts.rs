//! What is kept of the entries of each shape, and the counts of a whole log.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::place::{PlaceId, PlaceKind, ValueSet};
use super::shape::Shape;
use super::spread::Spread;
use super::text::CommonText;
use crate::entry::EntryTime;

/// A place that has held more different codes than this holds ids, and its lines are no longer counted apart.
const MAX_CODES_IN_PLACE: usize = 256;

/// At most this many numbers of a line that look like statuses split its shape into variants, and at
/// most this many values in all. More would multiply the variants.
const MAX_STATUSES_IN_LINE: usize = 2;
const MAX_MARKS_IN_LINE: usize = 12;

/// Roughly the bytes of memory that the values of one place take.
pub const BYTES_PER_PLACE: usize = 2 * size_of::<(PlaceId, ValueSet)>();

/// The index of an event among those of its log, in the order of their first lines.
pub type EventId = usize;

/// Where an entry is. Locations are ordered as the entries are to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The entry's time if entries are ordered by their times, and otherwise `None`.
    pub sort_time: Option<EntryTime>,
    /// The number of the entry's file among all that are counted.
    pub file: u64,
    /// The offset of the entry in that file's text.
    pub offset: u64,
    /// The number of the entry's first line.
    pub line_number: u64,
    /// The entry's time, if times are read.
    pub time: Option<EntryTime>,
    /// A number by which the caller knows the input, which may be a member of the file.
    pub input: usize,
}

/// What sets some lines apart from the others of their shape.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variant {
    /// Each place whose value may be an outcome, with that value, from left to right.
    pub marks: Vec<(PlaceId, u64)>,
    /// The event of an earlier log that the lines belong to, if they are compared with one and are not new.
    pub earlier_event: Option<EventId>,
}

/// One of the parts that all lines of a variant have alike, by its index among the words or the marks.
#[derive(Clone, Copy)]
pub enum Anchor {
    Word(usize),
    Mark(usize),
}

impl Variant {
    /// Returns the anchors of this variant's lines, which have `word_count` words, from left to right.
    pub fn anchors(&self, word_count: usize) -> Vec<Anchor> {
        let mut anchors = Vec::with_capacity(word_count + self.marks.len());
        let mut words = 0;
        for (index, (place, _)) in self.marks.iter().enumerate() {
            anchors.extend((words..place.words_before as usize).map(Anchor::Word));
            words = place.words_before as usize;
            anchors.push(Anchor::Mark(index));
        }
        anchors.extend((words..word_count).map(Anchor::Word));
        anchors
    }
}

/// All that is kept of some lines.
#[derive(Clone)]
pub struct CountedLines {
    pub count: u64,
    /// What the lines share. Its example is the first line.
    pub text: CommonText,
    /// The first line as it is stored, if that differs from the example by more than colour codes.
    pub stored_example: Option<Box<[u8]>>,
    pub first: Location,
    pub last: Location,
    pub spread: Spread,
}

impl CountedLines {
    /// Adds the lines of `other`, whose text has the same anchors.
    pub fn merge(&mut self, mut other: Self) {
        if other.first < self.first {
            std::mem::swap(&mut self.text, &mut other.text);
            self.stored_example = other.stored_example;
            self.first = other.first;
        }
        self.last = self.last.max(other.last);
        self.text.merge(&other.text);
        self.count += other.count;
        self.spread.merge(&other.spread);
    }

    pub fn footprint(&self) -> usize {
        let stored = self.stored_example.as_ref().map_or(0, |example| example.len());
        size_of::<Self>() + self.text.footprint() + stored + self.spread.footprint()
    }
}

/// The values that each place of a shape has held.
#[derive(Clone, Default)]
pub struct PlaceValues(pub Vec<(PlaceId, ValueSet)>);

impl PlaceValues {
    /// Returns the values of `place`. `hint` is its likely index, since most lines have the same places.
    #[inline]
    pub fn of(&mut self, place: PlaceId, hint: usize) -> &mut ValueSet {
        let index = match self.0.get(hint) {
            Some((id, _)) if *id == place => hint,
            _ => self.0.iter().position(|(id, _)| *id == place).unwrap_or_else(|| {
                self.0.push((place, ValueSet::default()));
                self.0.len() - 1
            }),
        };
        &mut self.0[index].1
    }
}

/// Reads the places of `line`, and calls `on_value` with the index, the id and the value of each.
///
/// `marks` gets the places that may be outcomes. If there are any, `anchors` gets their spans and those of
/// the words, in order.
#[inline]
pub fn read_marks(
    shape: &Shape,
    line: &[u8],
    marks: &mut Vec<(PlaceId, u64)>,
    anchors: &mut Vec<Range<usize>>,
    mut on_value: impl FnMut(usize, PlaceId, u64),
) {
    marks.clear();
    anchors.clear();
    let mut words = 0;
    let mut statuses = 0;
    for (index, place) in shape.places.iter().enumerate() {
        let value = place.value(line);
        on_value(index, place.id, value);
        if !place.id.kind.may_be_outcome(value) {
            continue;
        }
        if place.id.kind == PlaceKind::Number {
            statuses += usize::from(value != 0);
            if marks.len() >= MAX_MARKS_IN_LINE || value != 0 && statuses > MAX_STATUSES_IN_LINE {
                continue;
            }
        }
        marks.push((place.id, value));
        anchors.extend_from_slice(&shape.words[words..place.id.words_before as usize]);
        words = place.id.words_before as usize;
        anchors.push(place.span.clone());
    }
    if !marks.is_empty() {
        anchors.extend_from_slice(&shape.words[words..]);
    }
}

/// The entries of a whole log, counted by shape and variant.
#[derive(Default)]
pub struct ShapeCounts {
    pub(super) shapes: HashMap<Box<[u8]>, CountedShape>,
    variant_count: usize,
    bytes: usize,
}

/// All that is kept of the lines of one shape.
#[derive(Default)]
pub struct CountedShape {
    pub word_count: usize,
    pub values: PlaceValues,
    pub variants: HashMap<Variant, CountedLines>,
    /// The different values of each place of codes, until there are too many. The set is then `None`.
    pub codes: HashMap<PlaceId, Option<HashSet<u64>>>,
}

impl ShapeCounts {
    /// Returns the number of different kinds of line that are kept.
    pub fn kinds(&self) -> usize {
        self.variant_count
    }

    /// Returns roughly the most bytes of memory that these counts, and then grouping them, will take.
    pub fn peak_bytes(&self) -> usize {
        // Grouping copies each text once, and keeps each word of each key in a few tables.
        3 * self.bytes
    }

    /// Adds some lines of the shape with this `key`, which has `word_count` words.
    pub(super) fn add(
        &mut self,
        key: Box<[u8]>,
        word_count: usize,
        values: &PlaceValues,
        variants: impl Iterator<Item = (Variant, CountedLines)>,
    ) {
        let key_len = key.len();
        let shape = self.shapes.entry(key).or_insert_with(|| {
            self.bytes += 4 * key_len + size_of::<CountedShape>();
            CountedShape { word_count, ..CountedShape::default() }
        });
        for (index, (place, values)) in values.0.iter().enumerate() {
            let known_places = shape.values.0.len();
            shape.values.of(*place, index).merge(values);
            self.bytes += (shape.values.0.len() - known_places) * BYTES_PER_PLACE;
        }
        self.variant_count -= shape.variants.len();
        for (variant, lines) in variants {
            self.bytes = self.bytes.saturating_add_signed(shape.add(variant, lines));
        }
        self.variant_count += shape.variants.len();
    }
}

impl CountedShape {
    /// Adds some lines, and returns the change in the bytes of memory that the shape takes.
    fn add(&mut self, variant: Variant, lines: CountedLines) -> isize {
        let mut has_overflowed = false;
        for &(place, value) in
            variant.marks.iter().filter(|(place, _)| place.kind == PlaceKind::Code)
        {
            let codes = self.codes.entry(place).or_insert_with(|| Some(HashSet::default()));
            if let Some(known) = codes
                && known.insert(value)
                && known.len() > MAX_CODES_IN_PLACE
            {
                *codes = None;
                has_overflowed = true;
            }
        }
        let mut growth = self.insert(variant, lines);
        if has_overflowed {
            for (variant, lines) in std::mem::take(&mut self.variants) {
                growth -= lines.footprint() as isize;
                growth += self.insert(variant, lines);
            }
        }
        growth
    }

    /// Inserts some lines without the marks of places that have had too many codes. Returns the bytes added.
    fn insert(&mut self, mut variant: Variant, mut lines: CountedLines) -> isize {
        let is_kept = |place: &PlaceId| !matches!(self.codes.get(place), Some(None));
        if !variant.marks.iter().all(|(place, _)| is_kept(place)) {
            let anchors = variant.anchors(self.word_count).into_iter();
            lines.text = lines.text.with_anchors(anchors.map(|anchor| match anchor {
                Anchor::Word(_) => true,
                Anchor::Mark(index) => is_kept(&variant.marks[index].0),
            }));
            variant.marks.retain(|(place, _)| is_kept(place));
        }
        match self.variants.get_mut(&variant) {
            Some(known) => {
                let before = known.footprint();
                known.merge(lines);
                known.footprint() as isize - before as isize
            }
            None => {
                let bytes = lines.footprint() as isize;
                self.variants.insert(variant, lines);
                bytes
            }
        }
    }
}
