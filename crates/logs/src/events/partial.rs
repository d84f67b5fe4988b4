//! One thread's count of entries, which is added to the count of the whole log from time to time.

use std::ops::Range;

use foldhash::HashMap;
use neargrep_matcher::text::reading::without_ansi;

use super::counts::{
    BYTES_PER_PLACE, CountedLines, EventId, Location, PlaceValues, ShapeCounts, Variant, read_marks,
};
use super::reader::{EventReadings, ShapeReader};
use super::spread::Spread;
use super::text::CommonText;

/// A thread hands its counts over when they take this many bytes.
const MAX_BYTES: usize = 8 << 20;

/// The entries that one thread has been given, counted by shape and variant.
///
/// The counts last for many chunks, since a shape costs far more to set up and to merge than a line
/// costs to count.
pub struct PartialCounts {
    reader: ShapeReader,
    /// The counts for each `ShapeId` of the reader.
    shapes: Vec<Option<PartialShape>>,
    /// The shortcut for each `OutlineId` of the reader.
    shortcuts: Vec<Option<OutlineShortcut>>,
    /// Roughly the bytes of memory that the counts take.
    bytes: usize,
    /// Buffers for the current line.
    variant: Variant,
    anchors: Vec<Range<usize>>,
}

struct PartialShape {
    key: Box<[u8]>,
    word_count: usize,
    values: PlaceValues,
    /// The index in `lines` of each variant.
    variants: HashMap<Variant, usize>,
    lines: Vec<CountedLines>,
}

/// What is known of the lines that have one outline, and the variant of the first of them.
///
/// Those lines have the same length and the same anchors. A line that differs from the first only
/// where others have differed before it adds nothing to their common text.
struct OutlineShortcut {
    variant: Variant,
    /// The variant's index in `PartialShape::lines`.
    index: usize,
    first_line: Box<[u8]>,
    /// `0xFF` for each byte that all the lines have had alike, and 0 for the others.
    is_constant: Box<[u8]>,
}

impl OutlineShortcut {
    /// Takes note of another `line`. Returns whether it differs in a byte that had been constant.
    #[inline]
    fn learn(&mut self, line: &[u8]) -> bool {
        // Neither loop has a branch, so that both are compiled to vector instructions.
        let mut differences = 0;
        for ((own, first), is_constant) in line.iter().zip(&self.first_line).zip(&self.is_constant)
        {
            differences |= (own ^ first) & is_constant;
        }
        if differences == 0 {
            return false;
        }
        for ((own, first), is_constant) in
            line.iter().zip(&self.first_line).zip(&mut self.is_constant)
        {
            *is_constant &= if own == first { 0xFF } else { 0 };
        }
        true
    }
}

impl PartialCounts {
    /// Starts a count of entries that are seen through `readings`.
    pub fn new(readings: &EventReadings) -> Self {
        let (shapes, shortcuts, bytes, variant, anchors) = Default::default();
        Self { reader: ShapeReader::new(readings), shapes, shortcuts, bytes, variant, anchors }
    }

    /// Returns whether the counts have grown so large that they should be handed over.
    pub fn is_full(&self) -> bool {
        self.bytes > MAX_BYTES || self.reader.is_full()
    }

    /// Moves all that has been counted into `total`.
    pub fn hand_over(&mut self, total: &mut ShapeCounts) {
        self.bytes = 0;
        self.shortcuts.clear();
        self.reader.trim();
        for shape in self.shapes.drain(..).flatten() {
            let mut variants: Vec<_> = shape.variants.into_iter().collect();
            variants.sort_unstable_by_key(|&(_, index)| index);
            let variants = variants.into_iter().map(|(variant, _)| variant).zip(shape.lines);
            total.add(shape.key, shape.word_count, &shape.values, variants);
        }
    }

    /// Counts `record`. Records may come in any order.
    pub fn add(&mut self, record: &[u8], location: Location, earlier_event: Option<EventId>) {
        let line = &*self.reader.plain(record);
        let outline = self.reader.outline(line);
        let (id, shape) = self.reader.shape_of(outline);
        let counted = slot(&mut self.shapes, id.0).get_or_insert_with(|| {
            self.bytes += shape.key.len() + shape.places.len() * BYTES_PER_PLACE;
            let (values, variants, lines) = Default::default();
            let key = shape.key[..].into();
            PartialShape { key, word_count: shape.words.len(), values, variants, lines }
        });
        let variant = &mut self.variant;
        variant.earlier_event = earlier_event;
        read_marks(shape, line, &mut variant.marks, &mut self.anchors, |index, place, value| {
            counted.values.of(place, index).add(value, 1);
        });
        let anchors = if variant.marks.is_empty() { &shape.words } else { &self.anchors };

        let shortcut = slot(&mut self.shortcuts, outline.0);
        let (index, may_change_text) = match shortcut {
            Some(shortcut) if shortcut.variant == *variant => {
                (shortcut.index, shortcut.learn(line))
            }
            _ => (counted.index_of(variant), true),
        };
        shortcut.get_or_insert_with(|| {
            self.bytes += size_of::<OutlineShortcut>() + 2 * line.len();
            let is_constant = vec![0xFF; line.len()].into();
            OutlineShortcut {
                variant: variant.clone(),
                index,
                first_line: line.into(),
                is_constant,
            }
        });
        match counted.lines.get_mut(index) {
            Some(known) if location < known.first => {
                known.merge(one_line(record, line, anchors, location));
            }
            Some(known) => {
                if may_change_text {
                    known.text.add(line, anchors);
                }
                known.last = known.last.max(location);
                known.count += 1;
                self.bytes += known.spread.add(location.file, location.offset);
            }
            None => {
                let new = one_line(record, line, anchors, location);
                self.bytes += new.footprint();
                counted.lines.push(new);
            }
        }
    }
}

impl PartialShape {
    /// Returns the index of `variant` in `lines`. That of a new variant is just past the end.
    fn index_of(&mut self, variant: &Variant) -> usize {
        if let Some(&index) = self.variants.get(variant) {
            return index;
        }
        self.variants.insert(variant.clone(), self.lines.len());
        self.lines.len()
    }
}

/// Returns the item at `index`, after lengthening `items` to have it.
#[inline]
fn slot<T>(items: &mut Vec<Option<T>>, index: usize) -> &mut Option<T> {
    if items.len() <= index {
        items.resize_with(index + 1, || None);
    }
    &mut items[index]
}

fn one_line(
    record: &[u8],
    line: &[u8],
    anchors: &[Range<usize>],
    location: Location,
) -> CountedLines {
    let record = record.trim_ascii_end();
    let stored = if record == line { record.into() } else { without_ansi(record) };
    let mut spread = Spread::default();
    spread.add(location.file, location.offset);
    CountedLines {
        count: 1,
        text: CommonText::new(line, anchors),
        stored_example: if *stored == *line { None } else { Some(stored.into()) },
        first: location,
        last: location,
        spread,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::group;

    /// Counts `lines` in the given `order`, and returns the count and the text of each event. Handing
    /// over after each line leaves no shortcut in use.
    fn events(lines: &[String], order: &[usize], hands_over: bool) -> Vec<(u64, String)> {
        let mut total = ShapeCounts::default();
        let mut partial = PartialCounts::new(&EventReadings::default());
        for &index in order {
            let location = Location { offset: index as u64, ..Location::default() };
            partial.add(lines[index].as_bytes(), location, None);
            if hands_over {
                partial.hand_over(&mut total);
            }
        }
        partial.hand_over(&mut total);
        let (events, _) = group(&total, EventReadings::default());
        events.iter().map(|event| (event.count, event.text.text.clone())).collect()
    }

    #[test]
    fn events_depend_on_neither_the_shortcuts_nor_the_order_of_the_lines() {
        let parts = ["#", "20#", "a#c#e#f#", "[#:#]", " ", " ", "=", "status ", "job ", "done"];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut form = || (0..rng.usize(1..9)).map(|_| rng.choice(parts).unwrap()).collect();
            let forms: [String; 2] = [form(), form()];
            let mut order: Vec<_> = (0..rng.usize(1..30)).collect();
            let lines: Vec<String> = order
                .iter()
                .map(|index| {
                    let digit = |ch| {
                        if ch == '#' {
                            rng.choice(['0', '0', '0', '0', '0', '4']).unwrap()
                        } else {
                            ch
                        }
                    };
                    forms[index % 2].chars().map(digit).collect()
                })
                .collect();
            let expected = events(&lines, &order, true);
            rng.shuffle(&mut order);
            assert_eq!(events(&lines, &order, false), expected, "{lines:?}");
        }
    }
}
