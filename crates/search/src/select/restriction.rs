//! One thread's application of a query's [`Restriction`].

use std::cmp::Ordering;
use std::ops::Range;

use neargrep_logs::entry::Clock;
use neargrep_logs::fields::{Comparison, FieldConditionInternals, FieldReader, JsonSkimmer};
use neargrep_matcher::cancel::Cancel;
use neargrep_matcher::text::lines;

use super::entries::{ChunkEntries, EntryNeeds, EntryReader};
use super::plan::QueryPlan;
use crate::query::{FieldTest, RecordType, Restriction};
use crate::records::{FieldLayout, FoundRecord, RecordSearcher, by_line};
use crate::results::EntryInfo;

/// What the first lines of an input show of how it writes its times and its fields.
#[derive(Default)]
pub struct LogLayout {
    /// The input's clock, or `None` if the search needs to know nothing of entries.
    pub clock: Option<Clock>,
    pub fields: FieldLayout,
}

/// What the search of a chunk has noticed besides its records.
#[derive(Clone, Default)]
pub struct ChunkNotes {
    pub entries: ChunkEntries,
    /// The number of records that were dropped because a field could not be read from them.
    pub broken_records: u64,
    /// The span of the first of those in the chunk.
    pub first_broken: Option<Range<usize>>,
}

/// Tests records against the restriction of a query, and gives them their entries.
pub struct RestrictionTest<'a> {
    restriction: &'a Restriction,
    needs: EntryNeeds,
    /// Whether every record is known to be one line.
    has_single_lines: bool,
    /// The reader of the current chunk's entries, if they are needed.
    entries: Option<EntryReader>,
    /// The reader of the field of each test.
    fields: FieldReader,
    /// The skimmer of the field of each test.
    skimmers: Vec<JsonSkimmer>,
    /// The searcher of each test that asks for a near match.
    searchers: Vec<Option<Box<dyn RecordSearcher>>>,
    pub layout: FieldLayout,
    notes: ChunkNotes,
}

impl<'a> RestrictionTest<'a> {
    pub fn new(plan: &'a QueryPlan, cancel: &Cancel) -> Self {
        let restriction = &plan.query.restriction;
        let tests = restriction.fields.iter();
        Self {
            restriction,
            needs: plan.entry_needs(),
            has_single_lines: plan.query.records == RecordType::Lines,
            entries: None,
            fields: FieldReader::new(
                tests.clone().map(|test| test.condition.name().into()).collect(),
            ),
            skimmers: tests.clone().map(|test| JsonSkimmer::new(test.condition.name())).collect(),
            searchers: tests.map(|test| Some(by_line(test.near.as_ref()?, cancel))).collect(),
            layout: FieldLayout::default(),
            notes: ChunkNotes::default(),
        }
    }

    /// Returns whether every record passes as it is.
    pub fn is_no_op(&self) -> bool {
        self.needs == EntryNeeds::default() && self.restriction.fields.is_empty()
    }

    /// Starts a chunk. `earlier` is the entry in progress at its start, if that is known.
    pub fn begin_chunk(&mut self, layout: &LogLayout, earlier: Option<EntryInfo>) {
        self.entries =
            layout.clock.clone().map(|clock| EntryReader::new(self.needs, clock, earlier));
        self.fields.set_table(layout.fields.table());
        self.layout = layout.fields.clone();
    }

    /// Returns what has been noticed in the chunk `text`.
    pub fn end_chunk(&mut self, text: &[u8]) -> ChunkNotes {
        if let Some(entries) = self.entries.take() {
            self.notes.entries = entries.finish(text);
        }
        std::mem::take(&mut self.notes)
    }

    /// Returns the entry of the record at `span` of the chunk `text`, or `None` if the record does not
    /// pass.
    #[inline]
    pub fn admit(&mut self, text: &[u8], span: Range<usize>) -> Option<EntryInfo> {
        let mut entry = EntryInfo::default();
        if let Some(entries) = &mut self.entries {
            let line_end = if self.has_single_lines {
                span.end
            } else {
                lines::end(&text[..span.end], span.start)
            };
            entry = entries
                .entry_of(text, span.start..line_end)
                .filter(|&entry| self.restriction.admits(entry))?;
        }
        if self.restriction.fields.is_empty() || self.admits_fields(text, span) {
            Some(entry)
        } else {
            None
        }
    }

    /// Drops the `records` of the chunk `text` that do not pass, and gives the others their entries.
    pub fn apply(&mut self, text: &[u8], records: &mut Vec<FoundRecord>) {
        if self.is_no_op() {
            return;
        }
        records.retain_mut(|found| {
            let Some(entry) = self.admit(text, found.span.clone()) else { return false };
            found.entry = entry;
            true
        });
    }

    /// Returns whether a glance at a line of JSON shows that it fails one of the tests.
    fn surely_fails(&mut self, record: &[u8]) -> bool {
        if !record.starts_with(b"{") || self.layout.table().is_some() {
            return false;
        }
        let mut tests = self.restriction.fields.iter().zip(&mut self.searchers).zip(&self.skimmers);
        tests.any(|((test, searcher), skimmer)| {
            skimmer.rules_out(record, |value| passes(test, searcher, value))
        })
    }

    fn admits_fields(&mut self, text: &[u8], span: Range<usize>) -> bool {
        let record = &text[span.clone()];
        if self.surely_fails(record) {
            return false;
        }
        let form = self.fields.read(record);
        let mut lacks_field = false;
        for (index, (test, searcher)) in
            self.restriction.fields.iter().zip(&mut self.searchers).enumerate()
        {
            let values = self.fields.values(index);
            let mut verdicts =
                values.iter().map(|value| passes(test, searcher, &value.text(record)));
            // A list differs from a value only if none of its elements equals that value.
            let holds = match test.condition.comparison() {
                Comparison::NotEqual => verdicts.all(|holds| holds),
                _ => verdicts.any(|holds| holds),
            };
            if values.is_empty() {
                lacks_field = true;
            } else if !holds {
                return false;
            }
        }
        if lacks_field && self.layout.is_broken(record, form) {
            self.notes.broken_records += 1;
            self.notes.first_broken.get_or_insert(span);
        }
        !lacks_field
    }
}

/// Returns whether one `value` of a field passes `test`. `searcher` is that of a near match.
fn passes(test: &FieldTest, searcher: &mut Option<Box<dyn RecordSearcher>>, value: &[u8]) -> bool {
    let order = || test.operand.compare(value);
    match test.condition.comparison() {
        Comparison::Equal => order().is_some_and(Ordering::is_eq),
        Comparison::NotEqual => !order().is_some_and(Ordering::is_eq),
        Comparison::Less => order().is_some_and(Ordering::is_lt),
        Comparison::AtMost => order().is_some_and(Ordering::is_le),
        Comparison::Greater => order().is_some_and(Ordering::is_gt),
        Comparison::AtLeast => order().is_some_and(Ordering::is_ge),
        Comparison::Near => searcher.as_mut().is_some_and(|searcher| searcher.is_match(value)),
    }
}
