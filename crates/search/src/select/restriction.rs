//! One thread's application of a query's [`Restriction`].

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use neargrep_logs::entry::{Clock, HeaderReader};
use neargrep_logs::fields::{Comparison, FieldConditionInternals, FieldReader, JsonSkimmer, Table};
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
    /// The table that the input is, if it has columns for the times or the levels of its rows.
    pub entry_table: Option<Arc<Table>>,
    pub fields: FieldLayout,
}

/// What the search of a chunk has noticed besides its records.
#[derive(Clone, Default)]
pub struct ChunkNotes {
    pub entries: ChunkEntries,
    /// The number of records that were dropped because a field could not be read, or not as a number.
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
        self.entries = layout.clock.clone().map(|clock| {
            let headers = HeaderReader::new(clock, self.needs.level, layout.entry_table.as_ref());
            EntryReader::new(self.needs, headers, earlier)
        });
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
        if let (Some(entries), Some(least)) = (&mut self.entries, self.restriction.least_level)
            && entries.is_surely_below(&text[span.start..], least)
        {
            return None;
        }
        self.admit_by_parsing(text, span)
    }

    fn admit_by_parsing(&mut self, text: &[u8], span: Range<usize>) -> Option<EntryInfo> {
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
            skimmer.rules_out(record, |value| verdict(test, searcher, value) != Verdict::Fails)
        })
    }

    fn admits_fields(&mut self, text: &[u8], span: Range<usize>) -> bool {
        let record = &text[span.clone()];
        if self.surely_fails(record) {
            return false;
        }
        let form = self.fields.read(record);
        let mut lacks_field = false;
        let mut lacks_number = false;
        for (index, (test, searcher)) in
            self.restriction.fields.iter().zip(&mut self.searchers).enumerate()
        {
            let values = self.fields.values(index);
            let verdicts = values.iter().map(|value| verdict(test, searcher, &value.text(record)));
            // A list differs from a value only if none of its elements equals that value.
            let is_unanimous = test.condition.comparison() == Comparison::NotEqual;
            match if is_unanimous { verdicts.min() } else { verdicts.max() } {
                None => lacks_field = true,
                Some(Verdict::Fails) => return false,
                Some(Verdict::NoNumber) => lacks_number = true,
                Some(Verdict::Passes) => {}
            }
        }
        let is_untested =
            if lacks_field { self.layout.is_broken(record, form) } else { lacks_number };
        if is_untested {
            self.notes.broken_records += 1;
            self.notes.first_broken.get_or_insert(span);
        }
        !lacks_field && !lacks_number
    }
}

/// The result of a test for one value, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Fails,
    /// The value should be ordered as a number, but has more than digits, as `$900` and `15ms` do.
    NoNumber,
    Passes,
}

/// Tests one `value` of a field. `searcher` is that of a near match.
fn verdict(
    test: &FieldTest,
    searcher: &mut Option<Box<dyn RecordSearcher>>,
    value: &[u8],
) -> Verdict {
    let passes = match (test.condition.comparison(), test.operand.compare(value)) {
        (Comparison::Near, _) => searcher.as_mut().is_some_and(|searcher| searcher.is_match(value)),
        (Comparison::Equal, order) => order.is_some_and(Ordering::is_eq),
        (Comparison::NotEqual, order) => !order.is_some_and(Ordering::is_eq),
        (_, None) if value.iter().any(u8::is_ascii_digit) => return Verdict::NoNumber,
        (_, None) => false,
        (Comparison::Less, Some(order)) => order.is_lt(),
        (Comparison::AtMost, Some(order)) => order.is_le(),
        (Comparison::Greater, Some(order)) => order.is_gt(),
        (Comparison::AtLeast, Some(order)) => order.is_ge(),
    };
    if passes { Verdict::Passes } else { Verdict::Fails }
}
