//! What the chunks of one log add up to: the entry in progress, and whatever the user must be told.

use bstr::ByteSlice;
use neargrep_input::{Error, ErrorInternals, ErrorKind, Input};
use neargrep_logs::entry::EntryTime;

use crate::results::{EntryInfo, Notice, NoticeKind};
use crate::select::{ChunkNotes, QueryPlan};

pub const AMBIGUOUS_TIMES: &str = "its days and months cannot be told apart, since no date has a day above 12; select its dates as text instead";

/// The number of characters of a broken record that a notice quotes.
const QUOTED_CHARS: usize = 60;

/// The state that is carried from one chunk of a log to the next.
#[derive(Default)]
pub struct LogProgress {
    /// The entry in progress after the chunks so far.
    pub entry: EntryInfo,
    /// The time of the first line that has one.
    first_time: Option<EntryTime>,
    has_text: bool,
    has_level: bool,
    has_ambiguous_time: bool,
    broken_records: u64,
    /// The start of the first broken record.
    first_broken: Option<String>,
}

impl LogProgress {
    /// Takes in the `notes` of the next chunk. `text` is as much of the chunk as has been kept.
    pub fn add(&mut self, notes: &ChunkNotes, text: &[u8], was_omitted: bool) {
        self.entry = notes.entries.last.applied_to(self.entry);
        self.first_time = self.first_time.or(notes.entries.first_time);
        self.has_text |= was_omitted || !text.trim_ascii().is_empty();
        self.has_level |= notes.entries.has_level;
        self.has_ambiguous_time |= notes.entries.has_ambiguous_time;
        self.broken_records += notes.broken_records;
        if let Some(span) = notes.first_broken.clone() {
            self.first_broken.get_or_insert_with(|| {
                text[span].trim_ascii().chars().take(QUOTED_CHARS).collect()
            });
        }
    }

    /// Returns the times of the first and the last line that have one.
    pub fn times(&self) -> impl Iterator<Item = EntryTime> {
        self.first_time.into_iter().chain(self.entry.time)
    }

    /// Returns the error for a log that has been read to its end, and lacks what `plan` needs.
    pub fn error(&self, plan: &QueryPlan) -> Option<Error> {
        let has_time = self.first_time.is_some() || self.has_ambiguous_time;
        let why = if !self.has_text {
            return None;
        } else if plan.requires_times() && self.has_ambiguous_time {
            "some of its dates could have their day or their month first, and were left out"
        } else if plan.requires_times() && !has_time {
            "no line has a time; leave this input out, or search it without regard to time"
        } else if plan.query.restriction.least_level.is_some() && !self.has_level {
            "no line has a level; leave this input out, or search it without regard to level"
        } else if plan.query.records.is_entries() && !has_time && !self.has_level {
            "no line has a time or a level, so all of it is one entry; search it by lines"
        } else {
            return None;
        };
        Some(Error::new(ErrorKind::Unsupported, why))
    }

    /// Returns the notice about the records whose fields could not be tested, if there were any.
    pub fn notice(&self, input: &Input) -> Option<Notice> {
        let first = self.first_broken.as_ref()?;
        let count = self.broken_records;
        let message = format!(
            "left out {count} record(s) that are broken, or whose field is not a plain number; the first is {first:?}"
        );
        Some(Notice::new(NoticeKind::BrokenRecords, Some(input), message))
    }
}
