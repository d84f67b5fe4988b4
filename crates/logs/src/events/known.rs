//! Looking an entry up among the events of a log, and telling whether it is new.
//!
//! The answer depends on that log and the one entry alone, so a live log can be answered at once. It is
//! stricter than the grouping: a false alarm costs a glance, and a miss may cost an outage.

use foldhash::HashMap;

use super::counts::{EventId, read_marks};
use super::place::{PlaceId, PlaceKind, ValueSet, is_status};
use super::reader::{EventReadings, ShapeReader};
use super::shape::Slot;
use super::template::{Item, VALUE, Vocabulary, WordId};

/// The search for a shape's template gives up after this many steps for each of its items.
const MAX_STEPS_PER_ITEM: usize = 32;

/// Only this many of the names that follow one word stand in for other names.
const MAX_NAMES_AT_NODE: usize = 16;

/// Identifies a place within a template, whatever words stand where the template has values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TemplatePlace {
    /// The number of the template's words before the place.
    words_before: u32,
    /// The number of masked words between the last of those and the place.
    masked_before: u32,
    values_before: u8,
    pub kind: PlaceKind,
}

/// Tells where the places and the masked words of one shape lie in its template.
pub struct PlaceMap {
    /// For each count of the shape's words from 0: the template's words among them, and the masked words
    /// since the last of those.
    counts: Vec<(u32, u32)>,
}

impl PlaceMap {
    pub fn new(items: &[Item]) -> Self {
        let mut counts = vec![(0, 0)];
        for item in items.iter().filter(|item| item.slot != Slot::Value) {
            let (words, masked) = counts[counts.len() - 1];
            counts.push(if item.is_masked { (words, masked + 1) } else { (words + 1, 0) });
        }
        Self { counts }
    }

    pub fn place(&self, place: PlaceId) -> TemplatePlace {
        let (words_before, masked_before) = self.counts[place.words_before as usize];
        TemplatePlace {
            words_before,
            masked_before,
            values_before: place.values_before,
            kind: place.kind,
        }
    }

    /// Returns whether the shape's word with this index is a word of the template.
    pub fn is_kept(&self, word: usize) -> bool {
        self.counts[word + 1].1 == 0
    }
}

/// Returns each masked word of a shape, with the number of the template's words before it.
pub fn masked_words(items: &[Item]) -> Vec<(u32, Item)> {
    let mut words_before = 0;
    let mut masked = Vec::new();
    for &item in items.iter().filter(|item| item.slot != Slot::Value) {
        if item.is_masked {
            masked.push((words_before, item));
        } else {
            words_before += 1;
        }
    }
    masked
}

/// The way in which a place tells the events of its template apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutcomeRule {
    /// Each value is an outcome, but the successful statuses of one class are one.
    EachCode,
    /// The same, for a place that only its values show to hold statuses.
    EachStatus,
    /// Zero is one outcome, and all other numbers are another.
    ZeroOrNot,
}

/// The outcomes of a line: the number of words before each, and the class of its value.
pub type Outcomes = Vec<(u32, u64)>;

/// All that is known of one template.
#[derive(Default)]
pub struct KnownTemplate {
    pub rules: HashMap<TemplatePlace, OutcomeRule>,
    /// The values of each place that has held so few that another would be news.
    pub closed_places: HashMap<TemplatePlace, ValueSet>,
    /// The words that have stood in each run of values, by the number of the template's words before it.
    pub masked_words: HashMap<u32, ValueSet>,
    pub events: HashMap<Outcomes, EventId>,
    /// The first event of the template.
    pub first_event: Option<EventId>,
}

impl KnownTemplate {
    /// Returns the outcome that a mark stands for, or `None` if its place is no outcome. A count that is not zero
    /// also gives `None`, so all such counts are one event.
    pub fn outcome(&self, place: TemplatePlace, value: u64) -> Option<(u32, u64)> {
        let class = match self.rules.get(&place)? {
            OutcomeRule::ZeroOrNot if value != 0 => return None,
            // 200 and 204 are both successes, whereas 502 and 504 have different causes.
            OutcomeRule::EachCode | OutcomeRule::EachStatus if is_status(value) && value < 400 => {
                value / 100 * 100
            }
            _ => value,
        };
        Some((place.words_before, class))
    }

    /// Returns whether each masked word of a shape may stand where it does.
    fn admits_words(&self, items: &[Item]) -> bool {
        masked_words(items).into_iter().all(|(words_before, item)| {
            match self.masked_words.get(&words_before) {
                _ if item.slot == Slot::Name => true,
                Some(words) => !words.excludes(item.word.into()),
                // The template has had only numbers and the like here. A word in quotes may be a list of one.
                None => item.slot == Slot::Keyed && !item.is_state_like,
            }
        })
    }
}

/// The events of a log, arranged for looking entries up.
#[derive(Default)]
pub struct Known {
    pub(super) readings: EventReadings,
    pub(super) vocabulary: Vocabulary,
    pub(super) templates: Vec<KnownTemplate>,
    /// A trie of the templates. It leads from a node and a word to the next node, and its root is node 0.
    edges: HashMap<(u32, WordId), u32>,
    /// The nodes that a name leads to from each node. Any other name may go the same way, so that a new user is
    /// no news even if the log has had only one.
    names: HashMap<u32, Vec<u32>>,
    /// The index of the template that ends at each node.
    ends: HashMap<u32, usize>,
}

/// A template that a shape fits.
struct TemplateFit {
    template: usize,
    places: PlaceMap,
}

impl Known {
    pub(super) fn new(readings: EventReadings) -> Self {
        Self { readings, ..Self::default() }
    }

    /// Adds the template of a shape with these `items`, under the index `new_index` if it is a new one.
    /// Returns the template's index.
    pub(super) fn add_template(&mut self, items: &[Item], new_index: usize) -> usize {
        let mut node = 0;
        let mut is_in_run = false;
        for item in items {
            let is_value = item.is_masked || item.slot == Slot::Value;
            if is_value && is_in_run {
                continue;
            }
            is_in_run = is_value;
            let new_node = self.edges.len() as u32 + 1;
            let next = *self
                .edges
                .entry((node, if is_value { VALUE } else { item.word }))
                .or_insert(new_node);
            if item.slot == Slot::Name && !is_value && !item.is_state_like {
                let names = self.names.entry(node).or_default();
                if !names.contains(&next) && names.len() < MAX_NAMES_AT_NODE {
                    names.push(next);
                }
            }
            node = next;
        }
        *self.ends.entry(node).or_insert(new_index)
    }

    /// Finds the template of the shape with this `key`. A word of the template is preferred to a value.
    fn fit(&self, key: &[u8]) -> Option<TemplateFit> {
        let mut items = self.vocabulary.items(key);
        let mut ways = vec![Way { node: 0, index: 0, is_in_run: false, masks_previous: false }];
        for _ in 0..MAX_STEPS_PER_ITEM * (items.len() + 1) {
            let Way { node, index, is_in_run, masks_previous } = ways.pop()?;
            if index > 0 {
                items[index - 1].is_masked = masks_previous;
            }
            let Some(&item) = items.get(index) else {
                match self.ends.get(&node) {
                    Some(&template) if self.templates[template].admits_words(&items) => {
                        return Some(TemplateFit { template, places: PlaceMap::new(&items) });
                    }
                    _ => continue,
                }
            };
            let is_word = item.slot != Slot::Value;
            let run = if is_in_run { Some(&node) } else { self.edges.get(&(node, VALUE)) };
            if let Some(&node) = run
                && (!is_word || item.slot.may_vary())
            {
                ways.push(Way { node, index: index + 1, is_in_run: true, masks_previous: is_word });
            }
            if item.slot == Slot::Name {
                for &node in self.names.get(&node).into_iter().flatten() {
                    ways.push(Way {
                        node,
                        index: index + 1,
                        is_in_run: false,
                        masks_previous: false,
                    });
                }
            }
            if is_word && let Some(&node) = self.edges.get(&(node, item.word)) {
                ways.push(Way { node, index: index + 1, is_in_run: false, masks_previous: false });
            }
        }
        None
    }
}

/// One way in which the first items of a shape fit the trie of templates.
struct Way {
    node: u32,
    /// The index of the next item.
    index: usize,
    /// Whether `node` was reached by a value, so that further values join the same run.
    is_in_run: bool,
    /// Whether the item before `index` is a word that this way takes for a value.
    masks_previous: bool,
}

/// One thread's lookup of entries among known events.
pub struct EventLookup<'a> {
    known: &'a Known,
    reader: ShapeReader,
    /// The template of each shape that has been looked up, by the shape's id.
    fits: Vec<Option<Option<TemplateFit>>>,
    /// Buffers for the current line.
    marks: Vec<(PlaceId, u64)>,
    anchors: Vec<std::ops::Range<usize>>,
    outcomes: Outcomes,
}

/// What a lookup has found out about an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recognition {
    /// The entry's event, if it is among the known ones.
    pub event: Option<EventId>,
    /// Whether the entry is news: it has no known event, or one of its places holds a value that is news there.
    pub is_new: bool,
}

impl<'a> EventLookup<'a> {
    /// Makes a lookup with an empty cache.
    pub fn new(known: &'a Known) -> Self {
        let (fits, marks, anchors, outcomes) = Default::default();
        Self { known, reader: ShapeReader::new(&known.readings), fits, marks, anchors, outcomes }
    }

    /// Looks `record` up.
    pub fn recognise(&mut self, record: &[u8]) -> Recognition {
        if self.reader.trim() {
            self.fits.clear();
        }
        let line = &*self.reader.plain(record);
        let (id, shape) = self.reader.shape(line);
        if self.fits.len() <= id.0 {
            self.fits.resize_with(id.0 + 1, || None);
        }
        let Some(fit) = self.fits[id.0].get_or_insert_with(|| self.known.fit(&shape.key)) else {
            // A line with no word and no value says nothing, new or old.
            return Recognition { event: None, is_new: !shape.key.is_empty() };
        };
        let template = &self.known.templates[fit.template];
        let mut has_new_value = false;
        let mut lacks_status = false;
        read_marks(shape, line, &mut self.marks, &mut self.anchors, |_, place, value| {
            let place = fit.places.place(place);
            match template.rules.get(&place) {
                Some(OutcomeRule::EachStatus) if is_status(value) => {}
                Some(OutcomeRule::EachCode) => {}
                rule => {
                    has_new_value |= template
                        .closed_places
                        .get(&place)
                        .is_some_and(|values| values.excludes(value));
                    lacks_status |= rule == Some(&OutcomeRule::EachStatus);
                }
            }
        });
        self.outcomes.clear();
        self.outcomes.extend(
            self.marks
                .iter()
                .filter_map(|&(place, value)| template.outcome(fit.places.place(place), value)),
        );
        match template.events.get(&self.outcomes) {
            Some(&event) => Recognition { event: Some(event), is_new: has_new_value },
            // A few numbers may all have looked like statuses by chance, and another number is then no news.
            None if lacks_status && !has_new_value => {
                Recognition { event: template.first_event, is_new: false }
            }
            None => Recognition { event: None, is_new: true },
        }
    }
}
