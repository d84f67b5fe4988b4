//! The shape of a log entry: its words, with the values between them left out.

use std::ops::Range;

use super::lexicon;
use super::place::{Place, PlaceId, PlaceKind};
use super::token::{self, Token, TokenKind};
use crate::entry::{TextHeader, is_calendar_name, next_field};

/// Only this many places of a line, and of one run of values, are remembered. That bounds the work for a
/// long list of numbers.
const MAX_PLACES: usize = 48;
const MAX_PLACES_IN_RUN: u8 = 24;

/// The role of one item of a shape, which decides how readily a word is taken for a value.
///
/// The numbers are written into a shape's key, and no word holds such bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// A value, or a run of them.
    Value = 0,
    /// A word of the message.
    Word = 1,
    /// The first word of the message, which is nearly always its verb or its subject.
    Lead = 2,
    /// A word in quotes or after a key, where a value is likely.
    Keyed = 3,
    /// A word after a key such as `user`, which is a name.
    Name = 4,
    /// A word that says what happened, and is never a value.
    Fixed = 5,
    /// A level, the name of a program, or a key. It is never a value, and is no part of the message.
    Frame = 6,
}

const SLOTS: [Slot; 7] =
    [Slot::Value, Slot::Word, Slot::Lead, Slot::Keyed, Slot::Name, Slot::Fixed, Slot::Frame];

impl Slot {
    /// Returns whether a word in this slot can turn out to be a value.
    pub fn may_vary(self) -> bool {
        matches!(self, Self::Word | Self::Lead | Self::Keyed | Self::Name)
    }
}

/// Returns the items of a shape's `key`. A value has an empty word.
pub fn items(key: &[u8]) -> impl Iterator<Item = (Slot, &[u8])> {
    key.split_inclusive(|&byte| usize::from(byte) < SLOTS.len()).filter_map(|item| {
        let (&slot, word) = item.split_last()?;
        Some((SLOTS[usize::from(slot)], word))
    })
}

/// The words and places of one entry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Each word followed by its slot, and one [`Slot::Value`] for each run of values. A key starts with
    /// a value whether or not the entry does, so that a line equals the same line without its time. Only
    /// the key of a blank line is empty.
    pub key: Vec<u8>,
    /// The spans of the words in the entry.
    pub words: Vec<Range<usize>>,
    pub places: Vec<Place>,
}

/// Returns `byte` as it stands in the outline of a line: the line with a one for each digit.
///
/// A shape is read from the outline, so lines that differ only in their digits are sure to have the same
/// shape. Ones are used because they make a valid date and time in every layout.
#[inline]
pub fn in_outline(byte: u8) -> u8 {
    if byte.is_ascii_digit() { b'1' } else { byte }
}

impl Shape {
    /// Reads the shape of an `outline`. `spell` appends a word to the key, in the form in which it is compared.
    pub fn of(outline: &[u8], spell: &mut dyn FnMut(&[u8], &mut Vec<u8>)) -> Self {
        let mut tokens = Vec::with_capacity(32);
        token::split(outline, &mut tokens);
        let mut builder = ShapeBuilder {
            line: outline,
            header: HeaderSpans::of(outline),
            shape: Self::default(),
            values_in_run: 0,
            has_message_begun: false,
            spell,
        };
        for index in 0..tokens.len() {
            builder.add(&tokens, index);
        }
        builder.shape
    }
}

/// The parts of a line that say when and where, and not what.
#[derive(Default)]
struct HeaderSpans {
    /// The time, and the words that only name a host or a thread.
    masked: Vec<Range<usize>>,
    level: Range<usize>,
    /// Where the message starts. The words before it name the program or the logger.
    end: usize,
}

impl HeaderSpans {
    fn of(entry: &[u8]) -> Self {
        let line = &entry[..memchr::memchr(b'\n', entry).unwrap_or(entry.len())];
        let found = TextHeader::of(line, true);
        let mut header =
            Self { masked: Vec::new(), end: found.level_span.end, level: found.level_span };
        if found.stamp.is_none() {
            return header;
        }
        header.end = header.end.max(found.stamp_span.end);
        let mut at = found.stamp_span.end
            + line[found.stamp_span.end..].iter().take_while(|byte| b"])\"".contains(byte)).count();
        // What stands before the time in brackets is the client and the user of a request.
        let is_access_log = line[..found.stamp_span.start].ends_with(b" [");
        header.masked.push(if is_access_log && found.level.is_none() {
            0..found.stamp_span.end
        } else {
            found.stamp_span
        });
        let mut follows_time = true;
        loop {
            let span = next_field(line, at);
            let field = &line[span.clone()];
            let next = &line[next_field(line, span.end)];
            let is_bracketed = field.starts_with(b"[");
            let has_digit = field.iter().any(u8::is_ascii_digit);
            if field.is_empty() {
                break;
            } else if let Some((_, len)) = crate::entry::Stamp::parse(&line[span.start..]) {
                // A collector may put a time of its own before that of the program.
                header.masked.push(span.start..span.start + len);
                at = span.start + len;
                follows_time = true;
                continue;
            } else if span.contains(&header.level.start) && !header.level.is_empty() {
                // The level stays a word of the shape.
            } else if follows_time && !is_bracketed && is_syslog_host(field, next, line)
                || is_bracketed && (has_digit || found.level.is_some()) && !tells_outcome(field)
            {
                header.masked.push(span.clone());
            } else if field.ends_with(b":") && !field.starts_with(b"\"") {
                // This is the name of the program or the logger, and the message follows it.
                header.end = header.end.max(span.end);
                break;
            } else if span.start >= header.level.end
                && !is_only_label(field, next, found.level.is_some())
            {
                break;
            }
            header.end = header.end.max(span.end);
            at = span.end;
            follows_time = false;
        }
        header
    }
}

/// Returns whether `field`, which follows the time, is a host. It is if the name of a program comes `next`.
fn is_syslog_host(field: &[u8], next: &[u8], line: &[u8]) -> bool {
    let has_month = line.get(..3).is_some_and(is_calendar_name);
    !field.ends_with(b":")
        && (next.ends_with(b"]:")
            || has_month
                && (next.ends_with(b":") || field.contains(&b'.') || field.contains(&b'-')))
}

/// Returns whether `field` still belongs to the header: it is a dash, or a logger before a dash.
fn is_only_label(field: &[u8], next: &[u8], has_level: bool) -> bool {
    field == b"-" || has_level && next == b"-" && field.contains(&b'.')
}

/// Returns whether text in brackets says what happened, as `[FAILED]` does, and names no thread.
fn tells_outcome(bracketed: &[u8]) -> bool {
    let inner = bracketed[1..].strip_suffix(b"]").unwrap_or(&bracketed[1..]).trim_ascii();
    let is_number = inner.len() == 3 && inner.iter().all(u8::is_ascii_digit);
    let is_one_word = inner.iter().all(|byte| !byte.is_ascii() || byte.is_ascii_alphabetic());
    is_number
        || !inner.is_ascii()
        || is_one_word && (lexicon::tells_state(inner) || lexicon::may_tell_state(inner))
}

struct ShapeBuilder<'a> {
    line: &'a [u8],
    header: HeaderSpans,
    shape: Shape,
    /// The number of values since the last word.
    values_in_run: u8,
    has_message_begun: bool,
    spell: &'a mut dyn FnMut(&[u8], &mut Vec<u8>),
}

/// The token before or after another, and the punctuation between the two.
#[derive(Clone, Copy, Default)]
struct Neighbour<'a> {
    /// The neighbour's text if it is a word, and otherwise empty.
    word: &'a [u8],
    is_value: bool,
    gap: &'a [u8],
}

impl Neighbour<'_> {
    /// Returns whether the gap joins a key to its value, as in `a=1`, `a: 1` and `"a":"1"`.
    fn is_assignment(self) -> bool {
        let mut signs = self.gap.iter().filter(|byte| !b" \"'\\".contains(byte));
        self.gap.len() <= 8 && matches!((signs.next(), signs.next()), (Some(b'=' | b':'), None))
            || self.gap == "：".as_bytes()
    }

    /// Returns whether the gap is that of logfmt or JSON. A bare colon also occurs in sentences.
    fn is_structured(self) -> bool {
        self.is_assignment()
            && (self.gap.contains(&b'=')
                || self.gap.starts_with(b"\"")
                || self.gap.starts_with(b"\\\""))
    }

    /// Returns whether the word labels the value after it, as in `code 7`, `code=7` and `code (7)`.
    fn labels(self) -> bool {
        self.is_assignment() || matches!(self.gap, b" " | b"(" | b" (" | b" [" | b" #")
    }
}

impl<'a> ShapeBuilder<'a> {
    fn neighbour(&self, token: Option<&Token>, gap: Range<usize>) -> Neighbour<'a> {
        let is_word = token.is_some_and(|token| token.kind == TokenKind::Word);
        let word =
            token.filter(|_| is_word).map_or(&[][..], |token| &self.line[token.span.clone()]);
        Neighbour { word, is_value: token.is_some() && !is_word, gap: &self.line[gap] }
    }

    fn add(&mut self, tokens: &[Token], index: usize) {
        let Token { kind, span } = tokens[index].clone();
        if self.shape.key.is_empty() {
            self.shape.key.push(Slot::Value as u8);
        }
        let level = self.header.level.clone();
        let has_level = span.contains(&level.start) && !level.is_empty();
        if has_level && kind == TokenKind::Number {
            return self.add_value(span, Some(PlaceKind::Code));
        }
        // glog writes the level and the date as one token.
        if has_level && kind != TokenKind::Word {
            self.add_word(level, Slot::Frame);
            return self.add_value(span, None);
        }
        if self
            .header
            .masked
            .iter()
            .any(|masked| masked.start < span.end && span.start < masked.end)
        {
            return self.add_value(span, None);
        }
        let previous = index.checked_sub(1).map(|index| &tokens[index]);
        let before =
            self.neighbour(previous, previous.map_or(0, |token| token.span.end)..span.start);
        let next = tokens.get(index + 1);
        let after =
            self.neighbour(next, span.end..next.map_or(self.line.len(), |token| token.span.start));
        match kind {
            TokenKind::Symbol => self.add_word(span, Slot::Fixed),
            TokenKind::Word if self.belongs_to_value(&self.line[span.clone()], before, after) => {
                self.add_value(span, None)
            }
            TokenKind::Word => {
                let slot = self.slot_of(span.clone(), before, after);
                self.add_word(span, slot);
            }
            TokenKind::Code => self.add_value(span, Some(PlaceKind::Code)),
            TokenKind::Number | TokenKind::NamedId | TokenKind::Value => {
                let follows_http =
                    index >= 2 && &self.line[tokens[index - 2].span.clone()] == b"HTTP";
                let place = match kind {
                    TokenKind::Number if follows_http && span.len() == 3 => Some(PlaceKind::Code),
                    _ => self.place_of(kind, span.clone(), before, after),
                };
                self.add_value(span, place);
            }
        }
    }

    /// Returns whether `word` is a unit, a zone or a part of a date, which counts with the values beside it.
    fn belongs_to_value(&self, word: &[u8], before: Neighbour, after: Neighbour) -> bool {
        let follows_unit =
            lexicon::is_unit(before.word) && self.shape.key.last() == Some(&(Slot::Value as u8));
        let follows_value = (before.is_value || follows_unit) && before.gap == b" ";
        let is_in_date = is_calendar_name(word)
            && (before.is_value
                || after.is_value && after.gap.len() <= 2
                || is_calendar_name(after.word));
        is_in_date || follows_value && (lexicon::is_unit(word) || crate::entry::is_zone_name(word))
    }

    fn slot_of(&mut self, span: Range<usize>, before: Neighbour, after: Neighbour) -> Slot {
        let word = &self.line[span.clone()];
        let is_value_of_key = before.is_structured() && !before.word.is_empty();
        if span.end <= self.header.end || after.is_structured() && !is_value_of_key {
            return Slot::Frame;
        }
        if is_value_of_key && lexicon::is_level_key(before.word) {
            return Slot::Frame;
        }
        let starts_message = !std::mem::replace(&mut self.has_message_begun, true);
        // A stack trace has `at shop.Cart.total(` in Java and `line 12, in total` in Python.
        // In the outline, every digit is a one.
        let is_stack_frame = before.word == b"at" && word.contains(&b'.')
            || after.gap.starts_with(b"(") && word.contains(&b'.')
            || before.word == b"in" && self.line[..span.start].ends_with(b"1, in ");
        let is_quoted = matches!(
            (before.gap.last(), after.gap.first()),
            (Some(b'\''), Some(b'\''))
                | (Some(b'"'), Some(b'"' | b'\\'))
                | (Some(b'['), Some(b']'))
        );
        if is_stack_frame || lexicon::tells_state(word) {
            Slot::Fixed
        } else if is_value_of_key && lexicon::is_telling_key(before.word)
            || starts_message && !is_value_of_key
        {
            // Only the first of several words can be a name that the rest of the message is about.
            let is_subject = after.gap == b" " || after.gap == b": " && word.contains(&b'.');
            if is_subject { Slot::Lead } else { Slot::Fixed }
        } else if (is_value_of_key
            || matches!(before.gap, b" " | b" \"" | b" '")
                && before.word.eq_ignore_ascii_case(b"user"))
            && lexicon::is_name_key(before.word)
        {
            Slot::Name
        } else if is_value_of_key || is_quoted {
            Slot::Keyed
        } else {
            Slot::Word
        }
    }

    /// Returns the kind of place that a value is in, or `None` if its values are not worth remembering.
    fn place_of(
        &self,
        kind: TokenKind,
        span: Range<usize>,
        before: Neighbour,
        after: Neighbour,
    ) -> Option<PlaceKind> {
        let label = if before.labels() { before.word } else { b"" };
        let is_measure =
            after.gap == b" " && lexicon::is_unit(after.word) || after.gap.starts_with(b"%");
        if span.end <= self.header.end || is_measure {
            return None;
        }
        let is_code =
            lexicon::is_code_key(label) || before.is_assignment() && lexicon::is_level_key(label);
        if is_code && span.len() <= "0x80070005".len() {
            return Some(PlaceKind::Code);
        }
        let is_number = self.line[span.clone()].iter().all(u8::is_ascii_digit);
        if kind == TokenKind::Value && !is_number
            || lexicon::is_id_key(label)
            || lexicon::is_name_key(label)
        {
            return None;
        }
        if kind == TokenKind::NamedId {
            return Some(PlaceKind::Name);
        }
        // `Failures: 3` and `3 failed` are counts. In `error 28` the number tells which error it is.
        let counts_label = lexicon::tells_failure(label);
        let counts_next = !before.is_assignment()
            && matches!(after.gap, b" " | b"")
            && lexicon::tells_failure(after.word);
        if counts_label
            && (label.eq_ignore_ascii_case(b"error") || label.eq_ignore_ascii_case(b"err"))
        {
            return Some(PlaceKind::Code);
        }
        if counts_label && before.is_assignment() || counts_next {
            return Some(PlaceKind::FailureCount);
        }
        // These are a process id as in `sshd[311]`, and a port, a line number or a part of a time or a date.
        let is_pid = before.gap == b"[" && after.gap.starts_with(b"]");
        let is_joined =
            before.is_value && before.gap == b":" || after.is_value && after.gap == b":";
        let is_in_date = is_calendar_name(before.word) || is_calendar_name(after.word);
        if is_pid || is_joined || is_in_date { None } else { Some(PlaceKind::Number) }
    }

    fn add_word(&mut self, span: Range<usize>, slot: Slot) {
        (self.spell)(&self.line[span.clone()], &mut self.shape.key);
        self.shape.key.push(slot as u8);
        self.shape.words.push(span);
        self.values_in_run = 0;
    }

    fn add_value(&mut self, span: Range<usize>, place: Option<PlaceKind>) {
        let shape = &mut self.shape;
        if shape.key.last() != Some(&(Slot::Value as u8)) {
            shape.key.push(Slot::Value as u8);
        }
        // The values of a header are not counted, so that a line has the same places without its header.
        if span.end <= self.header.end && place.is_none() {
            return;
        }
        if let Some(kind) = place
            && shape.places.len() < MAX_PLACES
            && self.values_in_run < MAX_PLACES_IN_RUN
        {
            let id = PlaceId {
                words_before: shape.words.len() as u32,
                values_before: self.values_in_run,
                kind,
            };
            shape.places.push(Place { id, span });
        }
        self.values_in_run = self.values_in_run.saturating_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shape_of(line: &str) -> Shape {
        Shape::of(&line.bytes().map(in_outline).collect::<Vec<_>>(), &mut |word, key| {
            key.extend_from_slice(word)
        })
    }

    fn shown(line: &str) -> String {
        let key = shape_of(line).key;
        let show =
            |(slot, word)| if slot == Slot::Value { "*" } else { str::from_utf8(word).unwrap() };
        items(&key).skip(1).map(show).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_run_of_values_is_one_with_its_units_and_dates() {
        assert_eq!(
            shown("sent 12 KB (3.5 s) on Sat, 4 May 2031 10:00 PM CEST to a.org"),
            "sent * on * to *"
        );
        assert_eq!(shown("May I go from 192.0.2.7 RST"), "May I go from * RST");
    }

    #[test]
    fn a_header_loses_its_host_and_its_thread_but_no_word_of_the_message() {
        assert_eq!(shown("Mar  1 10:00:01 web app[311]: up"), "app * up");
        assert_eq!(
            shown("2031-05-04 10:00:00,123 WARN [main] shop.Cart - [OK] saved"),
            "WARN * shop.Cart OK saved"
        );
        assert_eq!(shown("10:00:01 [FAILED] backup"), "FAILED backup");
        assert_eq!(shown("2031-05-04 10:00:01,ERROR,pay,DECLINED"), "ERROR pay DECLINED");
        assert_eq!(shown("E0504 09:00:01.123456 7 sync.go:41] lost"), "E * lost");
    }

    #[test]
    fn the_words_next_to_a_number_tell_its_kind() {
        let kinds =
            |line| shape_of(line).places.iter().map(|place| place.id.kind).collect::<Vec<_>>();
        assert_eq!(kinds("pid 7 got 3 in 5 ms, exit code 1"), [PlaceKind::Number, PlaceKind::Code]);
        assert_eq!(kinds("2 failed, errors=0"), [PlaceKind::FailureCount; 2]);
    }
}
