//! Finding a line's own time and level, and telling them from those that its message only mentions.
//!
//! Every decision here depends on the one line alone, so that a search can start anywhere in a log.

use std::ops::Range;

use memchr::memchr;
use neargrep_matcher::text::reading::without_ansi;

use super::keyed;
use super::level::{self, Level};
use super::stamp::Stamp;

/// A line's time starts within this many fields, and its level within this many after the time.
const MAX_FIELDS_BEFORE_TIME: usize = 12;
const MAX_FIELDS_BEFORE_LEVEL: usize = 12;

/// A field in brackets, such as the name of a thread, has at most this many bytes.
const MAX_BRACKETED_BYTES: usize = 256;

/// Colour codes matter only within this many bytes of a line's start.
const MAX_COLOURED_BYTES: usize = 96;

/// A time after one of these words is one that the message mentions.
const PREPOSITIONS: [&[u8]; 13] = [
    b"at", b"on", b"since", b"until", b"from", b"to", b"is", b"was", b"after", b"before", b"by",
    b"for", b"of",
];

/// The time and the level that a line has of its own. A line with either one starts an entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The time, as it is written.
    pub stamp: Option<Stamp>,
    /// The level.
    pub level: Option<Level>,
}

impl Header {
    /// Reads the header of `line`, which may be plain text, JSON or logfmt.
    #[inline]
    pub fn of(line: &[u8]) -> Self {
        Self::read(line, true)
    }

    /// Returns the time of `line`. This is quicker than [`of`](Self::of) where the level is not needed.
    #[inline]
    pub fn stamp_of(line: &[u8]) -> Option<Stamp> {
        Self::read(line, false).stamp
    }

    /// Returns whether `line` starts an entry.
    pub fn starts_entry(line: &[u8]) -> bool {
        Self::stamp_of(line).is_some() || Self::of(line).level.is_some()
    }

    #[inline]
    fn read(line: &[u8], wants_level: bool) -> Self {
        if memchr(0x1b, &line[..line.len().min(MAX_COLOURED_BYTES)]).is_some() {
            return Self::read_plain(&without_ansi(line), wants_level);
        }
        Self::read_plain(line, wants_level)
    }

    #[inline]
    fn read_plain(line: &[u8], wants_level: bool) -> Self {
        let layout = TextHeader::of(line, wants_level);
        let mut header = Self { stamp: layout.stamp, level: layout.level };
        if (header.stamp.is_none() || wants_level && header.level.is_none())
            && let Some(start) = layout.fields_start
        {
            let keyed = keyed::read(&line[start..]);
            header.stamp = header.stamp.or(keyed.stamp);
            header.level = header.level.or(keyed.level).or_else(|| {
                // A container's runtime wraps each line of a program in JSON.
                let wrapped = keyed.wrapped_line?;
                TextHeader::of(&without_ansi(&wrapped), true)
                    .level
                    .or_else(|| keyed::read(&wrapped).level)
            });
        }
        header
    }
}

/// The header of a line of plain text, with the places of its parts.
#[derive(Default)]
pub struct TextHeader {
    pub stamp: Option<Stamp>,
    pub stamp_span: Range<usize>,
    pub level: Option<Level>,
    pub level_span: Range<usize>,
    /// Where JSON or `key=value` pairs start, if they stand in place of the header or right after it.
    pub fields_start: Option<usize>,
}

/// What a field before the message looks like.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FieldKind {
    /// Letters only, as the words of a message are.
    Word,
    /// The start of JSON, or a `key=value` pair.
    Keyed,
    /// Anything else: a number, an address, a dotted name, or text in brackets.
    Label,
}

impl TextHeader {
    /// `line` must have no colour codes.
    #[inline]
    pub fn of(line: &[u8], wants_level: bool) -> Self {
        let mut header = Self::default();
        match Stamp::parse(line) {
            Some((stamp, len)) => header.set_stamp(stamp, 0..len),
            None => header.find_time_after_prefix(line),
        }
        if wants_level && header.stamp.is_some() && header.level.is_none() {
            header.find_level_after_time(line);
        }
        header
    }

    fn set_stamp(&mut self, stamp: Stamp, span: Range<usize>) {
        self.stamp = Some(stamp);
        self.stamp_span = span;
    }

    fn set_level(&mut self, level: Level, span: Range<usize>) {
        self.level = Some(level);
        self.level_span = span;
    }

    /// Looks for the time, and for a level that stands before it or in its place.
    fn find_time_after_prefix(&mut self, line: &[u8]) {
        // An indented line continues the entry above. One or two spaces may only pad a short level.
        if line.starts_with(b"\t") || line.starts_with(b"   ") {
            return;
        }
        let is_indented = line.starts_with(b" ");
        let mut at = self.skip_priority(line);
        let mut words = 0;
        for index in 0..MAX_FIELDS_BEFORE_TIME {
            let span = next_field(line, at);
            let field = &line[span.clone()];
            if field.is_empty() {
                return;
            }
            at = span.end;
            let start = span.start + usize::from(matches!(field[0], b'[' | b'(' | b'"' | b'<'));
            if let Some(level) = level::from_letter(line[start.min(line.len() - 1)])
                && let Some((stamp, len)) = Stamp::parse_glog(&line[start + 1..])
            {
                self.set_level(level, start..start + 1);
                return self.set_stamp(stamp, start + 1..start + 1 + len);
            }
            if let Some((stamp, len)) = Stamp::parse(&line[start..])
                && is_own_time(stamp, field, words, &line[start + len..])
            {
                return self.set_stamp(stamp, start..start + len);
            }
            if span.start == 0
                && let Some((stamp, len)) = Stamp::parse_date(&line[start..])
            {
                return self.set_stamp(stamp, start..start + len);
            }
            // `Error: ...` at the start of a line is the first line of JavaScript's stack trace.
            let may_be_level = self.level.is_none() && words == 0 && !field.starts_with(b"Error:");
            if may_be_level
                && let Some((level, word)) = level_in(field, false)
                && (!is_indented || field[word.clone()].iter().all(u8::is_ascii_uppercase))
            {
                self.set_level(level, span.start + word.start..span.start + word.end);
                continue;
            }
            match kind_of(field) {
                FieldKind::Keyed if words <= 1 => return self.fields_start = Some(span.start),
                FieldKind::Label if !is_indented || self.level.is_some() => {}
                // `web | ...` is how Docker Compose names the service of a line.
                FieldKind::Word
                    if index == 0 && line[at..].trim_ascii_start().starts_with(b"|") => {}
                FieldKind::Word
                    if self.level.is_none()
                        && !is_indented
                        && !is_preposition(field)
                        && words < 2 =>
                {
                    words += 1;
                }
                _ => return,
            }
        }
    }

    /// Reads the `<13>` that a syslog message starts with on the wire. Returns where the rest starts.
    fn skip_priority(&mut self, line: &[u8]) -> usize {
        let Some(rest) = line.strip_prefix(b"<") else { return 0 };
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if !(1..=3).contains(&digits) || rest.get(digits) != Some(&b'>') {
            return 0;
        }
        let priority =
            rest[..digits].iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0'));
        self.set_level(level::from_syslog(priority), 1..1 + digits);
        digits + 2
    }

    #[inline]
    fn find_level_after_time(&mut self, line: &[u8]) {
        let mut at = self.stamp_span.end;
        let mut words = 0;
        let mut numbers = 0;
        let mut follows_program = false;
        // Whether the fields so far may be the start of the message. Only a level in capitals counts then.
        let mut may_be_message = false;
        for index in 0..MAX_FIELDS_BEFORE_LEVEL {
            at += line[at..].iter().take_while(|byte| b"])\">:".contains(byte)).count();
            let span = next_field(line, at);
            let field = &line[span.clone()];
            if field.is_empty() {
                return;
            }
            at = span.end;
            if let Some((level, word)) = level_in(field, index == 0)
                && (!may_be_message
                    || field.iter().all(u8::is_ascii_uppercase) && !level::is_common_word(field))
            {
                return self.set_level(level, span.start + word.start..span.start + word.end);
            }
            let mark = match *field {
                // Android has a letter after the ids of process and thread, or before a slash.
                [letter] if numbers == 2 && !may_be_message => level::from_letter(letter),
                [letter, b'/', ..] if index == 0 => level::from_letter(letter),
                [sign] if index == 0 => redis_level(&line[..self.stamp_span.start], sign),
                _ => None,
            };
            if let Some(level) = mark {
                return self.set_level(level, span.start..span.start + 1);
            }
            match kind_of(field) {
                FieldKind::Keyed if may_be_message => return,
                FieldKind::Keyed => return self.fields_start = Some(span.start),
                FieldKind::Word if follows_program || words > 0 && is_function_word(field) => {
                    return;
                }
                FieldKind::Word => {
                    // Of the plain words before a level, one is often a host and one the name of a thread.
                    may_be_message |= words >= 2
                        || words == 1 && field[0].is_ascii_lowercase() && !field.ends_with(b":");
                    words += 1;
                }
                FieldKind::Label if field[0] == b'"' => return,
                FieldKind::Label => numbers += usize::from(field.iter().all(u8::is_ascii_digit)),
            }
            follows_program |= field.ends_with(b":");
        }
    }
}

/// Returns whether a time after a prefix is the line's own. `field` is the field that it starts in, `words`
/// is the number of plain words before that, and `rest` follows the time.
fn is_own_time(stamp: Stamp, field: &[u8], words: usize, rest: &[u8]) -> bool {
    if words == 0 || field[0] == b'[' {
        return true;
    }
    // `web-1 app 2031-05-04T09:00:01Z started` is an entry, and `Date: 2031-05-04 09:00:01` is not. A mere
    // number or time of day after a word is too weak a sign.
    let is_full =
        matches!(stamp, Stamp::Civil { date, .. } if date != super::stamp::StampDate::Missing);
    is_full && rest.iter().any(u8::is_ascii_alphanumeric)
}

/// Returns the level of the sign after the time in a log of Redis, whose `prefix` is like `7:M `.
fn redis_level(prefix: &[u8], sign: u8) -> Option<Level> {
    if !matches!(
        prefix,
        [b'0'..=b'9', .., b':', b'M' | b'S' | b'C' | b'X', b' '] | [b'[', .., b']', b' ']
    ) {
        return None;
    }
    match sign {
        b'.' | b'-' => Some(Level::Debug),
        b'*' => Some(Level::Info),
        b'#' => Some(Level::Warn),
        _ => None,
    }
}

/// Returns the first field at or after `at`, which is empty at the end of the line. A field ends at white
/// space, at a separator of columns or at `::`, but not within brackets.
#[inline]
pub fn next_field(line: &[u8], at: usize) -> Range<usize> {
    let is_separator = |at: usize| match line[at] {
        ..=b' ' | b'|' | b',' | b';' => true,
        b':' => line.get(at + 1) == Some(&b':') || at > 0 && line[at - 1] == b':',
        _ => false,
    };
    let mut start = at;
    while start < line.len() && is_separator(start) {
        start += 1;
    }
    let mut end = start;
    while end < line.len() && !is_separator(end) {
        let close = match line[end] {
            b'[' => b']',
            b'(' => b')',
            b'{' if line.get(end + 1).is_some_and(u8::is_ascii_alphanumeric) => b'}',
            _ => 0,
        };
        if close != 0
            && let Some(len) = memchr(close, &line[end..line.len().min(end + MAX_BRACKETED_BYTES)])
        {
            if end == start && line.get(end + len + 1) != Some(&b':') {
                return start..end + len + 1;
            }
            end += len;
        }
        end += 1;
    }
    start..end
}

fn kind_of(field: &[u8]) -> FieldKind {
    let is_in_key = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_.-@".contains(byte);
    let key_len = field.iter().take_while(is_in_key).count();
    if field == b"{"
        || field.starts_with(b"{\"")
        || key_len > 0 && field.get(key_len) == Some(&b'=')
    {
        return FieldKind::Keyed;
    }
    let word = field.strip_suffix(b":").unwrap_or(field);
    if !word.is_empty()
        && word.iter().all(|&byte| byte.is_ascii_alphabetic() || byte >= 0x80 || byte == b'\'')
    {
        FieldKind::Word
    } else {
        FieldKind::Label
    }
}

/// Returns whether `word` is one that sentences have and the labels of a header do not.
fn is_function_word(word: &[u8]) -> bool {
    is_preposition(word)
        || [&b"a"[..], b"an", b"the", b"no", b"with", b"in", b"got", b"level"].contains(&word)
}

fn is_preposition(word: &[u8]) -> bool {
    PREPOSITIONS.iter().any(|preposition| preposition.eq_ignore_ascii_case(word))
}

/// Returns the level that `field` names, and the span of the name in the field.
///
/// A name counts if it is in capitals, in brackets or before a colon. A bare name in lower case counts only
/// if it `follows_time` directly. The name may follow a channel, as in `local.ERROR:` and `[core:error]`.
#[inline]
fn level_in(field: &[u8], follows_time: bool) -> Option<(Level, Range<usize>)> {
    let is_bracketed = matches!(field[0], b'[' | b'(' | b'<' | b'"');
    let mut start = field.iter().take(3).take_while(|byte| b"[(<\"* ".contains(byte)).count();
    for is_first_word in [true, false] {
        let end =
            start + field[start..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        let word = &field[start..end];
        let next = field.get(end).copied();
        let is_capitals = word.iter().all(u8::is_ascii_uppercase);
        let is_whole = match next {
            None | Some(b':' | b']' | b')' | b'>' | b'"' | b'*' | b'[') => true,
            Some(b' ') => field[end..].trim_ascii_start().len() <= 1,
            Some(_) => false,
        };
        if is_whole && let Some(level) = level::from_word(word) {
            let is_marked = is_capitals || is_bracketed && field[0] != b'"';
            let is_plausible = next == Some(b':') && is_first_word || follows_time;
            let counts = is_marked || is_plausible && !level::is_common_word(word);
            return if counts { Some((level, start..end)) } else { None };
        }
        if let ([letter], b'[', Some(b']')) = (word, field[0], next) {
            return Some((level::from_letter(*letter)?, start..end));
        }
        if !matches!(next, Some(b'.' | b':')) {
            break;
        }
        start = end + 1;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(line: &str) -> (bool, Option<&'static str>) {
        let header = Header::of(line.as_bytes());
        assert_eq!(header.stamp, Header::stamp_of(line.as_bytes()), "{line}");
        (header.stamp.is_some(), header.level.map(Level::name))
    }

    #[test]
    fn the_time_and_the_level_are_found_in_the_usual_layouts() {
        let lines = [
            ("2031-05-04 09:00:01,123 [pool 2] WARN shop.Cart - late", Some("warn")),
            ("2031-05-04 09:00:01,ERROR,pay,declined", Some("error")),
            ("2031-05-04 09:00:01,123:DEBUG:ready", Some("debug")),
            ("2031-05-04T09:00:01Z\tinfo\tready", Some("info")),
            ("[2031-05-04 09:00:01] local.CRITICAL: down", Some("fatal")),
            ("[Sun May 04 09:00:01.5 2031] [core:error] [pid 7] denied", Some("error")),
            ("2031-05-04 09:00:01.5 CEST [7] LOG:  ready", Some("info")),
            ("May  4 09:00:01 web sshd[7]: error: no key", Some("error")),
            ("E0504 09:00:01.123456 1 sync.go:41] lost", Some("error")),
            ("05-04 09:00:01.123  17  26 W Audio: late", Some("warn")),
            ("7:M 04 May 2031 09:00:01.123 # no memory", Some("warn")),
            (" INFO [main] 2031-05-04 09:00:01,123 ready", Some("info")),
            ("<11>May  4 09:00:01 web app: down", Some("error")),
            ("\x1b[2m2031-05-04T09:00:01Z\x1b[0m \x1b[31mERROR\x1b[0m down", Some("error")),
            ("web-1  | 2031-05-04T09:00:01Z ready", None),
            ("192.0.2.7 - ann [04/May/2031:09:00:01 +0000] \"GET /ERROR HTTP/1.1\" 200 5", None),
            ("2031-05-04 09:00:01 the user saw an ERROR page", None),
            ("logger=db t=2031-05-04T09:00:01Z level=warn error=\"level=error\"", Some("warn")),
            (r#"{"msg":"error","ts":1935651601.5,"log":{"level":"INFO"}}"#, Some("info")),
            (r#"{"log":"ERROR down\n","time":"2031-05-04T09:00:01Z"}"#, Some("error")),
            (r#"2031-05-04T09:00:01Z stdout F {"level":40}"#, Some("warn")),
        ];
        for (line, level) in lines {
            assert_eq!(header(line), (true, level), "{line}");
        }
    }

    #[test]
    fn a_line_may_have_only_a_level() {
        assert_eq!(
            header("ERROR:root:expired at 2031-05-04 09:00:01 today"),
            (false, Some("error"))
        );
        assert_eq!(header("INFO job started 2031-05-04 09:00:01 ok"), (false, Some("info")));
        assert_eq!(header("level=info expires=2031-05-04T09:00:01Z"), (false, Some("info")));
    }

    #[test]
    fn what_a_message_or_a_stack_trace_mentions_starts_no_entry() {
        let lines = [
            "\t2031-05-04 09:00:01 retried",
            "Caused by: expired at 2031-05-04 09:00:01 today",
            "Date: Sun, 04 May 2031 09:00:01 GMT",
            "order 1935651601 was lost",
            "Error: boom",
            "java.lang.Error: boom",
            "KeyError: 7",
            "  error: none",
            "no error seen",
            "[",
        ];
        for line in lines {
            assert_eq!(header(line), (false, None), "{line}");
        }
    }
}
