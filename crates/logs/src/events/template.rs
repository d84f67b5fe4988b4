//! Merging the shapes that differ in words that are seen to vary, such as the names of users.
//!
//! Two steps find such words. [`mask_columns`] handles shapes in which several words vary at once, and
//! [`mask_single_words`] those that differ from others in only one. Both take time in proportion to the
//! number of words in all shapes.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::lexicon;
use super::shape::{self, Slot};

/// With fewer other words than this in its message, a word is itself what the line says.
const MIN_OTHER_WORDS: usize = 2;

/// Words that look as if they tell a state are values only if this many stand in one place.
const MIN_STATE_LIKE_VALUES: usize = 12;

/// Up to this many different words in one place are a set of outcomes, if several have many lines.
const MAX_OUTCOME_WORDS: usize = 6;
const MIN_LINES_PER_OUTCOME_WORD: u64 = 25;

/// These limits keep the time linear, however the shapes are made.
const MAX_SPLITS: usize = 24;
const MAX_ROUNDS: usize = 8;

/// The number of a word in a [`Vocabulary`].
pub type WordId = u32;

/// The id that stands for a run of values in a template.
pub const VALUE: WordId = 0;

/// The id of any word that a vocabulary lacks.
const UNKNOWN: WordId = WordId::MAX;

/// The words of all the shapes of a log.
#[derive(Default)]
pub struct Vocabulary(HashMap<Box<[u8]>, WordId>);

/// A word of a shape, or a run of values.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub word: WordId,
    pub slot: Slot,
    /// Whether the word looks as if it says what happened. Such a word is no evidence that its place varies.
    pub is_state_like: bool,
    /// Whether the word has been found to be a value.
    pub is_masked: bool,
    /// How much the word says. A run of Chinese or Japanese is several words.
    weight: u8,
}

impl Item {
    /// Returns the id that the item has in its template.
    fn id(self) -> WordId {
        if self.is_masked { VALUE } else { self.word }
    }

    fn may_vary(self) -> bool {
        self.slot.may_vary() && !self.is_masked
    }
}

impl Vocabulary {
    /// Adds the words of a shape's `key`, and returns its items.
    pub fn learn(&mut self, key: &[u8]) -> Vec<Item> {
        for (slot, word) in shape::items(key) {
            if slot != Slot::Value && !self.0.contains_key(word) {
                self.0.insert(word.into(), self.0.len() as WordId + 1);
            }
        }
        self.items(key)
    }

    /// Returns the items of a shape's `key`.
    pub fn items(&self, key: &[u8]) -> Vec<Item> {
        let item = |(slot, text): (Slot, &[u8])| Item {
            word: if slot == Slot::Value {
                VALUE
            } else {
                self.0.get(text).copied().unwrap_or(UNKNOWN)
            },
            slot,
            is_state_like: slot.may_vary() && lexicon::may_tell_state(text),
            is_masked: false,
            weight: match (slot, text) {
                (Slot::Value | Slot::Frame, _) => 0,
                // These bytes start the ideographs and the kana, which take three bytes each.
                (_, [0xE3..=0xE9, ..]) => text.len().div_ceil(6).min(4) as u8,
                _ => 1,
            },
        };
        shape::items(key).map(item).collect()
    }
}

/// A shape that is being grouped.
pub struct ShapeItems {
    pub items: Vec<Item>,
    /// The number of lines that have the shape.
    pub lines: u64,
}

/// Masks each word of `shapes` that is seen to vary. The result does not depend on their order.
pub fn mask_varying_words(shapes: &mut [ShapeItems]) {
    let mut buckets = HashMap::<Vec<(Slot, WordId)>, Vec<usize>>::default();
    for (index, shape) in shapes.iter().enumerate() {
        let frame = shape
            .items
            .iter()
            .map(|item| (item.slot, if item.may_vary() { VALUE } else { item.word }));
        buckets.entry(frame.collect()).or_default().push(index);
    }
    for bucket in buckets.into_values() {
        mask_columns(shapes, bucket, 0);
    }
    for _ in 0..MAX_ROUNDS {
        if !mask_single_words(shapes) {
            break;
        }
    }
}

/// The different words that stand in one place.
#[derive(Clone, Copy, Default)]
struct Rivals {
    count: usize,
    /// The number of those that do not look as if they tell a state.
    plain: usize,
    /// The number of those that stand in many lines.
    common: usize,
}

impl Rivals {
    fn add_word(&mut self, item: Item, lines: u64) {
        self.count += 1;
        self.common += usize::from(lines >= MIN_LINES_PER_OUTCOME_WORD);
        self.plain += usize::from(!item.is_state_like);
    }

    /// Returns whether these words show that a place in this `slot` holds values.
    fn are_values(self, slot: Slot) -> bool {
        let needed = match slot {
            Slot::Name => 2,
            Slot::Keyed => 3,
            Slot::Lead => 6,
            _ => 4,
        };
        let are_outcomes =
            slot == Slot::Word && self.count <= MAX_OUTCOME_WORDS && self.common >= 2;
        self.plain >= needed && !are_outcomes || self.count >= MIN_STATE_LIKE_VALUES
    }
}

fn message_weight(items: &[Item]) -> usize {
    items.iter().filter(|item| !item.is_masked).map(|item| usize::from(item.weight)).sum()
}

/// Masks the columns of `bucket` that hold values, if all its other columns are constant. Otherwise splits it
/// by its least varied column, and tries each part. The shapes of a bucket differ only in words that may vary.
fn mask_columns(shapes: &mut [ShapeItems], mut bucket: Vec<usize>, splits: usize) {
    if bucket.len() < 3 || splits > MAX_SPLITS {
        return;
    }
    let first = shapes[bucket[0]].items.clone();
    let mut varying = Vec::new();
    let mut words = HashMap::<WordId, (Item, u64)>::default();
    for column in (0..first.len()).filter(|&column| first[column].may_vary()) {
        for shape in bucket.iter().map(|&index| &shapes[index]) {
            let item = shape.items[column];
            words.entry(item.word).or_insert((item, 0)).1 += shape.lines;
        }
        let mut rivals = Rivals::default();
        for (_, (item, lines)) in words.drain() {
            rivals.add_word(item, lines);
        }
        if rivals.count > 1 {
            varying.push((column, rivals));
        }
    }
    if varying.len() < 2 {
        return;
    }
    // Words of the message that vary together are more often different sentences than several names.
    let is_in_message = |column: usize| matches!(first[column].slot, Slot::Word | Slot::Lead);
    let in_message: Vec<_> = varying.iter().filter(|(column, _)| is_in_message(*column)).collect();
    let constant_words = first.iter().filter(|item| item.weight > 0).count() - varying.len();
    let is_one_sentence = in_message.is_empty()
        || constant_words > in_message.len()
            && in_message.iter().all(|(_, rivals)| rivals.plain > MAX_OUTCOME_WORDS)
            && in_message.windows(2).all(|pair| pair[1].0 - pair[0].0 > 1);
    if is_one_sentence
        && varying.iter().all(|&(column, rivals)| rivals.are_values(first[column].slot))
    {
        for index in bucket {
            for &(column, _) in &varying {
                shapes[index].items[column].is_masked = true;
            }
        }
        return;
    }
    let Some(&(column, _)) = varying.iter().min_by_key(|&&(column, rivals)| {
        (rivals.are_values(first[column].slot) && !is_in_message(column), rivals.count)
    }) else {
        return;
    };
    bucket.sort_unstable_by_key(|&index| shapes[index].items[column].word);
    let parts: Vec<Vec<usize>> = bucket
        .chunk_by(|&a, &b| shapes[a].items[column].word == shapes[b].items[column].word)
        .map(Vec::from)
        .collect();
    for part in parts {
        mask_columns(shapes, part, splits + 1);
    }
}

/// One word of a template, seen as a place that other words may stand in.
struct MaskableWord {
    /// The index of the word among the items of the shape.
    index: usize,
    /// The hash of the template with this word left open. Templates that differ only here have the same one.
    rivals_hash: u64,
    /// The hash of the template that masking the word would give.
    masked_hash: u64,
    /// Whether the word stands between two words, so that masking it would not join it to a run of values.
    is_apart: bool,
}

/// Returns the hash of a shape's template, and the words that could be masked.
///
/// The hash for each of those is made of those of the words before it and after it, so no template is ever copied.
fn maskable_words(items: &[Item]) -> (u64, Vec<MaskableWord>) {
    // A polynomial hash lets the two sides be joined. The words are mixed first, since their ids are small.
    const FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = |word: WordId| FixedState::default().hash_one(word);
    let push = |hash: u64, word: WordId| hash.wrapping_mul(FACTOR).wrapping_add(mixed(word));

    let mut template: Vec<_> = items.iter().map(|item| item.id()).zip(0..).collect();
    template.dedup_by(|a, b| a.0 == VALUE && b.0 == VALUE);
    let mut heads = vec![0];
    for &(word, _) in &template {
        heads.push(push(heads[heads.len() - 1], word));
    }
    // Each tail has the hash of the words from its index on, and the factor that shifts a hash past them.
    let mut tails = vec![(0u64, 1u64); template.len() + 1];
    for at in (0..template.len()).rev() {
        let (hash, shift) = tails[at + 1];
        tails[at] = (
            mixed(template[at].0).wrapping_mul(shift).wrapping_add(hash),
            shift.wrapping_mul(FACTOR),
        );
    }
    let with_one_word = |start: usize, word: WordId, end: usize| {
        push(heads[start], word).wrapping_mul(tails[end].1).wrapping_add(tails[end].0)
    };

    let weight = message_weight(items);
    let has_keys = items.iter().filter(|item| item.slot == Slot::Frame).count() >= MIN_OTHER_WORDS;
    let mut maskable = Vec::new();
    for (at, &(_, index)) in template.iter().enumerate() {
        let item: Item = items[index];
        let is_keyed = matches!(item.slot, Slot::Keyed | Slot::Name);
        if !item.may_vary()
            || weight - usize::from(item.weight) < MIN_OTHER_WORDS && !(is_keyed && has_keys)
        {
            continue;
        }
        let start = at - usize::from(template[at - 1].0 == VALUE);
        let end = at + 1 + usize::from(template.get(at + 1).is_some_and(|next| next.0 == VALUE));
        maskable.push(MaskableWord {
            index,
            rivals_hash: with_one_word(at, UNKNOWN, at + 1),
            masked_hash: with_one_word(start, VALUE, end),
            is_apart: end - start == 1,
        });
    }
    (heads[template.len()], maskable)
}

/// Masks in each template the one word for which there is most evidence, if there is enough. Returns whether
/// it masked any.
fn mask_single_words(shapes: &mut [ShapeItems]) -> bool {
    // Shapes that share a template are judged together, through the first of them.
    let mut templates = HashMap::<u64, (usize, u64)>::default();
    for (index, shape) in shapes.iter().enumerate() {
        let hash = maskable_words(&shape.items).0;
        templates.entry(hash).or_insert((index, 0)).1 += shape.lines;
    }
    let mut rivals = HashMap::<u64, Rivals>::default();
    for &(index, lines) in templates.values() {
        for word in maskable_words(&shapes[index].items).1 {
            rivals
                .entry(word.rivals_hash)
                .or_default()
                .add_word(shapes[index].items[word.index], lines);
        }
    }
    let mut has_masked = false;
    for shape in shapes {
        let mut best = None;
        for word in maskable_words(&shape.items).1 {
            let item = shape.items[word.index];
            let Some(&rivals) = rivals.get(&word.rivals_hash) else { continue };
            // Another line has a value where this one has a word, as `user 007` and `user ann` do.
            let has_had_value = templates.contains_key(&word.masked_hash)
                && match item.slot {
                    Slot::Name | Slot::Keyed => {
                        !item.is_state_like || rivals.plain > 0 || item.slot == Slot::Name
                    }
                    Slot::Lead => rivals.plain > 2,
                    _ => !item.is_state_like && word.is_apart || rivals.plain > 1,
                };
            let evidence = (has_had_value, rivals.count, std::cmp::Reverse(word.index));
            if (has_had_value || rivals.are_values(item.slot))
                && best.is_none_or(|best| evidence > best)
            {
                best = Some(evidence);
            }
        }
        if let Some((_, _, std::cmp::Reverse(index))) = best {
            shape.items[index].is_masked = true;
            has_masked = true;
        }
    }
    has_masked
}
