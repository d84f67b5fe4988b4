//! From the counted shapes of a log to its events.

use foldhash::{HashMap, HashSet};

use super::counts::{Anchor, CountedLines, CountedShape, EventId, Location, ShapeCounts, Variant};
use super::known::{
    Known, KnownTemplate, OutcomeRule, Outcomes, PlaceMap, TemplatePlace, masked_words,
};
use super::place::{PlaceKind, ValueSet, is_status};
use super::reader::EventReadings;
use super::spread::Spread;
use super::template::{Item, ShapeItems, mask_varying_words};
use super::text::EventText;

/// A place holds ids, and not codes, if it has at least this many values and few of them are repeated.
const MIN_IDS: usize = 6;

/// A number with no telling label is an outcome if it is zero in at least this many lines and in nine of ten.
const MIN_ZEROS: u64 = 8;

/// If more numbers of a line than this are mostly zero, the line reports measurements and not failures.
const MAX_UNNAMED_COUNTS: usize = 2;

/// One event of a log.
#[derive(Clone, Debug)]
pub struct EventSummary {
    /// The number of its entries.
    pub count: u64,
    /// What they have in common.
    pub text: EventText,
    /// The first of them, without colour codes.
    pub example: Box<[u8]>,
    /// Where the first of them is.
    pub first: Location,
    /// Where the last of them is.
    pub last: Location,
    /// Where they all are.
    pub spread: Spread,
    /// The event of an earlier log that they belong to, if they were compared with one and are not new.
    pub earlier_event: Option<EventId>,
}

/// A shape with the words that grouping has masked.
struct MaskedShape<'a> {
    counted: &'a CountedShape,
    items: Vec<Item>,
    places: PlaceMap,
}

/// The lines of one variant of one shape.
struct Member<'a> {
    shape: &'a MaskedShape<'a>,
    variant: &'a Variant,
    lines: &'a CountedLines,
}

/// Groups the counted lines into events, in the order of their first lines. Also returns the table for
/// looking other entries up among those events.
pub fn group(counts: &ShapeCounts, readings: EventReadings) -> (Vec<EventSummary>, Known) {
    let mut known = Known::new(readings);
    let mut counted: Vec<_> = counts.shapes.iter().collect();
    counted.sort_unstable_by_key(|(key, _)| *key);
    let mut shapes = Vec::with_capacity(counted.len());
    for (key, shape) in &counted {
        let lines = shape.variants.values().map(|lines| lines.count).sum();
        shapes.push(ShapeItems { items: known.vocabulary.learn(key), lines });
    }
    mask_varying_words(&mut shapes);

    let mut templates = Vec::<Vec<MaskedShape>>::new();
    for (ShapeItems { items, .. }, (_, counted)) in shapes.into_iter().zip(counted) {
        let index = known.add_template(&items, templates.len());
        if index == templates.len() {
            templates.push(Vec::new());
        }
        templates[index].push(MaskedShape { counted, places: PlaceMap::new(&items), items });
    }

    let mut events = Vec::new();
    for (index, shapes) in templates.iter().enumerate() {
        let template = describe(shapes);
        let mut members = HashMap::<(Outcomes, Option<EventId>), Vec<Member>>::default();
        for shape in shapes {
            for (variant, lines) in &shape.counted.variants {
                let marks = variant.marks.iter();
                let outcomes = marks.filter_map(|&(place, value)| {
                    template.outcome(shape.places.place(place), value)
                });
                members
                    .entry((outcomes.collect(), variant.earlier_event))
                    .or_default()
                    .push(Member { shape, variant, lines });
            }
        }
        for ((outcomes, earlier_event), members) in members {
            events.push((summarise(&template, &members, earlier_event), index, outcomes));
        }
        known.templates.push(template);
    }

    events.sort_unstable_by_key(|(event, ..)| event.first);
    let mut summaries = Vec::with_capacity(events.len());
    for (id, (event, template, outcomes)) in events.into_iter().enumerate() {
        known.templates[template].events.entry(outcomes).or_insert(id);
        known.templates[template].first_event.get_or_insert(id);
        summaries.push(event);
    }
    (summaries, known)
}

/// What one place of a template has held, in all its shapes.
#[derive(Default)]
struct PlaceHistory {
    values: ValueSet,
    zeros: u64,
    statuses: u64,
    codes: HashSet<u64>,
    has_too_many_codes: bool,
}

impl PlaceHistory {
    fn rule(&self, kind: PlaceKind) -> Option<OutcomeRule> {
        let lines = self.values.lines;
        match kind {
            PlaceKind::Code => {
                let are_ids = self.codes.len() >= MIN_IDS
                    && 4 * self.codes.len() as u64 > 3 * lines
                    && self.statuses < lines;
                if are_ids || self.has_too_many_codes { None } else { Some(OutcomeRule::EachCode) }
            }
            PlaceKind::FailureCount => Some(OutcomeRule::ZeroOrNot),
            PlaceKind::Number if lines >= 2 && 10 * self.statuses >= 9 * lines => {
                Some(OutcomeRule::EachStatus)
            }
            PlaceKind::Number if self.zeros >= MIN_ZEROS && 10 * self.zeros >= 9 * lines => {
                Some(OutcomeRule::ZeroOrNot)
            }
            PlaceKind::Number | PlaceKind::Name => None,
        }
    }
}

/// Works out which places of a template are outcomes, and what would be news in the others.
fn describe(shapes: &[MaskedShape]) -> KnownTemplate {
    let mut template = KnownTemplate::default();
    let mut histories = HashMap::<TemplatePlace, PlaceHistory>::default();
    for MaskedShape { counted, items, places } in shapes {
        for (place, values) in &counted.values.0 {
            let history = histories.entry(places.place(*place)).or_default();
            history.values.merge(values);
            history.has_too_many_codes |= matches!(counted.codes.get(place), Some(None));
        }
        let mut shape_lines = 0;
        for (variant, lines) in &counted.variants {
            shape_lines += lines.count;
            for &(place, value) in &variant.marks {
                let history = histories.entry(places.place(place)).or_default();
                history.zeros += if value == 0 { lines.count } else { 0 };
                history.statuses += if is_status(value) { lines.count } else { 0 };
                history.codes.insert(value);
            }
        }
        for (words_before, item) in masked_words(items) {
            template
                .masked_words
                .entry(words_before)
                .or_default()
                .add(item.word.into(), shape_lines);
        }
    }
    let is_sometimes_nonzero = |(place, history): &(&TemplatePlace, &PlaceHistory)| {
        place.kind == PlaceKind::Number
            && history.rule(place.kind) == Some(OutcomeRule::ZeroOrNot)
            && history.zeros < history.values.lines
    };
    let has_gauges = histories.iter().filter(is_sometimes_nonzero).count() > MAX_UNNAMED_COUNTS;
    for (place, history) in histories {
        if let Some(rule) = history.rule(place.kind)
            && !(has_gauges && is_sometimes_nonzero(&(&place, &history)))
        {
            template.rules.insert(place, rule);
        }
        if history.values.is_closed() {
            template.closed_places.insert(place, history.values);
        }
    }
    template
}

/// Sums up the members of one event.
fn summarise(
    template: &KnownTemplate,
    members: &[Member],
    earlier_event: Option<EventId>,
) -> EventSummary {
    // An outcome is shown in the text only if it is spelt alike in all members, as 200 and 204 are not.
    let outcome_values = |member: &Member| -> Vec<u64> {
        let is_outcome = |&&(place, value): &&_| {
            template.outcome(member.shape.places.place(place), value).is_some()
        };
        member.variant.marks.iter().filter(is_outcome).map(|&(_, value)| value).collect()
    };
    let mut shown: Vec<_> = outcome_values(&members[0]).into_iter().map(Some).collect();
    for member in members {
        for (shown, value) in shown.iter_mut().zip(outcome_values(member)) {
            shown.take_if(|shown| *shown != value);
        }
    }
    let lines_of = |Member { shape, variant, lines }: &Member| {
        let mut shown = shown.iter();
        let is_kept =
            variant.anchors(shape.counted.word_count).into_iter().map(|anchor| match anchor {
                Anchor::Word(index) => shape.places.is_kept(index),
                Anchor::Mark(index) => {
                    let (place, value) = variant.marks[index];
                    template.outcome(shape.places.place(place), value).is_some()
                        && shown.next().is_some_and(Option::is_some)
                }
            });
        CountedLines {
            text: lines.text.with_anchors(is_kept),
            stored_example: lines.stored_example.clone(),
            spread: lines.spread.clone(),
            ..**lines
        }
    };
    let mut all = lines_of(&members[0]);
    for member in &members[1..] {
        all.merge(lines_of(member));
    }
    EventSummary {
        count: all.count,
        text: all.text.text(),
        example: all.stored_example.unwrap_or_else(|| all.text.example().into()),
        first: all.first,
        last: all.last,
        spread: all.spread,
        earlier_event,
    }
}
