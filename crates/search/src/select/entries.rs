//! Finding the log entry that a record starts in, and so its time and its level.
//!
//! Headers are parsed last, and only for the records that have passed the search. From such a record
//! the reader goes back line by line to the start of its entry. If that lies in an earlier chunk which
//! is not known yet, the chunk is searched again once it is.

use std::ops::Range;

use neargrep_logs::entry::{BadStamp, EntryTime, HeaderReader, Level, LineHeader};
use neargrep_matcher::text::lines;

use crate::results::EntryInfo;

/// The parts of its entry that a search has to know for each record.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct EntryNeeds {
    pub time: bool,
    pub level: bool,
}

/// What some lines say about the entry that is in progress at their end. A part is `None` if they say
/// nothing about it, and `Some(None)` if they show that the entry lacks it.
///
/// An entry with only a level has the time of the entry above, but a level is never handed on.
#[derive(Clone, Copy, Default)]
pub struct EntryUpdate {
    time: Option<Option<EntryTime>>,
    level: Option<Option<Level>>,
}

impl EntryUpdate {
    /// Returns the entry in progress after these lines, given the one that was before them.
    pub fn applied_to(self, before: EntryInfo) -> EntryInfo {
        EntryInfo {
            time: self.time.unwrap_or(before.time),
            level: self.level.unwrap_or(before.level),
        }
    }

    fn answers(self, needs: EntryNeeds) -> bool {
        (self.time.is_some() || !needs.time) && (self.level.is_some() || !needs.level)
    }
}

/// What a chunk shows of the entries of its input.
#[derive(Clone, Copy, Default)]
pub struct ChunkEntries {
    /// What the chunk says about the entry in progress at its end.
    pub last: EntryUpdate,
    /// The time of the chunk's first line that has one. It may be missing unless times are needed.
    pub first_time: Option<EntryTime>,
    /// Whether any line has a level. It is found out only if levels are needed.
    pub has_level: bool,
    /// Whether a time was met whose day and month could not be told apart.
    pub has_ambiguous_time: bool,
    /// Whether a record was dropped because its entry starts in a chunk that was not known.
    pub lacks_earlier_entry: bool,
}

/// One thread's reader of the entries of one chunk.
pub struct EntryReader {
    needs: EntryNeeds,
    headers: HeaderReader,
    /// The entry in progress at the start of the chunk, or `None` if that is not known yet.
    earlier: Option<EntryInfo>,
    /// The first line of the record that was looked at last.
    line: Range<usize>,
    /// What the chunk says up to the end of that line.
    so_far: EntryUpdate,
    found: ChunkEntries,
}

impl EntryReader {
    pub fn new(needs: EntryNeeds, headers: HeaderReader, earlier: Option<EntryInfo>) -> Self {
        Self {
            needs,
            headers,
            earlier,
            line: 0..0,
            so_far: EntryUpdate::default(),
            found: ChunkEntries::default(),
        }
    }

    /// Returns the entry that `line` of the chunk `text` belongs to, or `None` if that cannot be told
    /// yet. Lines that come in order take linear time in all.
    #[inline]
    pub fn entry_of(&mut self, text: &[u8], line: Range<usize>) -> Option<EntryInfo> {
        if line.start < self.line.start {
            self.line = 0..0;
            self.so_far = EntryUpdate::default();
        }
        if line.start >= self.line.end {
            let mut update = EntryUpdate::default();
            self.add_earlier_line(&mut update, &text[line.clone()]);
            if !update.answers(self.needs) {
                self.add_earlier_lines(&mut update, &text[self.line.end..line.start]);
            }
            self.so_far = EntryUpdate {
                time: update.time.or(self.so_far.time),
                level: update.level.or(self.so_far.level),
            };
            self.line = line;
        }
        if self.earlier.is_none() && !self.so_far.answers(self.needs) {
            self.found.lacks_earlier_entry = true;
            return None;
        }
        Some(self.so_far.applied_to(self.earlier.unwrap_or_default()))
    }

    /// Returns whether a glance shows that the first line of `text` starts an entry below this level.
    #[inline]
    pub fn is_surely_below(&mut self, text: &[u8], least: Level) -> bool {
        self.headers.is_surely_below(text, least)
    }

    /// Fills in what `update` lacks from the lines of `text`, the last line first.
    fn add_earlier_lines(&mut self, update: &mut EntryUpdate, text: &[u8]) {
        for line in lines::backwards(text) {
            if update.answers(self.needs) {
                break;
            }
            self.add_earlier_line(update, &text[line]);
        }
    }

    /// Fills in what `update` lacks from the `line` before those that it covers.
    #[inline]
    fn add_earlier_line(&mut self, update: &mut EntryUpdate, line: &[u8]) {
        let LineHeader { time, level } = self.headers.read(lines::content(line));
        if time.is_some() || level.is_some() {
            update.level.get_or_insert(level);
        }
        match time {
            _ if update.time.is_some() => {}
            Some(Ok(time)) => update.time = Some(Some(time)),
            Some(Err(BadStamp::Ambiguous)) => {
                update.time = Some(None);
                self.found.has_ambiguous_time = true;
            }
            // A date that does not exist still starts an entry, which has the time of the one above.
            Some(Err(BadStamp::Invalid)) | None => {}
        }
    }

    /// Returns all that the chunk `text` has shown.
    pub fn finish(mut self, text: &[u8]) -> ChunkEntries {
        let mut last = EntryUpdate::default();
        self.add_earlier_lines(&mut last, text);
        let mut first_time = None;
        let mut has_level = false;
        for line in lines::within(text, 0..text.len()) {
            let seeks_time = self.needs.time && last.time.is_some() && first_time.is_none();
            let seeks_level = self.needs.level && last.level.is_some() && !has_level;
            if !seeks_time && !seeks_level {
                break;
            }
            let header = self.headers.read(lines::content(&text[line]));
            first_time = first_time.or(header.time.and_then(Result::ok));
            has_level |= header.level.is_some();
        }
        ChunkEntries { last, first_time, has_level, ..self.found }
    }
}
