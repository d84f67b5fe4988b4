//! The start of a log line, which says when and where, but not what.

use std::ops::Range;

use crate::token::{Token, is_level, is_of_calendar, precedes_date};

const MOST_FIELDS: usize = 16;

#[derive(Default)]
pub struct Header {
    pub end: usize,
    /// The one part of it that tells events apart.
    pub level: Option<Range<usize>>,
    /// The end of the name of a program or a logger, if one follows it. Otherwise, its own.
    pub source_end: usize,
}

/// The field after `at`. Fields end at white space and bars, but not within brackets.
fn field(line: &[u8], at: usize) -> Range<usize> {
    let is_between = |byte: u8| byte <= b' ' || byte == b'|';
    let start = at + line[at..].iter().take_while(|&&byte| is_between(byte)).count();
    let mut end = start;
    while end < line.len() && !is_between(line[end]) {
        if line[end] == b'[' {
            end += line[end..].iter().take(256).position(|&byte| byte == b']').unwrap_or(0);
            if line[start] == b'[' && line.get(end + 1) != Some(&b':') {
                return start..end + 1;
            }
        }
        end += 1;
    }
    start..end
}

fn is_number(field: &[u8], len: usize) -> bool {
    field.len() == len && field.iter().all(u8::is_ascii_digit)
}

fn is_epoch(field: &[u8]) -> bool {
    is_number(field, 10)
}

fn has_time(field: &[u8]) -> bool {
    let is_clock = |window: &[u8]| {
        matches!(
            window,
            [b'0'..=b'9', b':', b'0'..=b'9', b':', b'0'..=b'9', ..]
                | [b'0'..=b'9', b':', b'0'..=b'9', b'0'..=b'9', b':', b'0'..=b'9', ..]
        )
    };
    (0..field.len()).any(|at| is_clock(&field[at..])) || is_number(field, 6) || is_epoch(field)
}

/// As in `took=12`, `size:3` and `"time":`, which are parts of a message.
fn is_named(field: &[u8]) -> bool {
    let name = field.iter().take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'_').count();
    name > 0 && matches!(field.get(name), Some(b':' | b'=')) || field.contains(&b'"')
}

impl Header {
    /// It is empty unless the line starts with a time, among other values.
    pub fn of(line: &[u8]) -> Self {
        let mut header = Self::default();
        let mut has_time_of_day = false;
        let mut has_month = false;
        let mut follows_time = false;
        let mut at = Self::before_epoch(line);
        for _ in 0..MOST_FIELDS {
            let span = field(line, at);
            let text = &line[span.clone()];
            let token = Token::whole(text);
            let is_bracketed = text.starts_with(b"[");
            if text.is_empty()
                || !is_bracketed && is_named(text) && !is_level(&text[..text.len() - 1])
            {
                break;
            }
            let inner = text.iter().position(u8::is_ascii_alphanumeric).unwrap_or(0);
            let bare = Token::first(&text[inner..]).text;
            let is_short_level = matches!(text, [b'V' | b'D' | b'I' | b'W' | b'E' | b'F']);
            let is_before_level = header.level.is_none();
            let is_time = token.has_digit() && has_time(text);
            let mut ahead =
                std::iter::successors(Some(span.clone()), |last| Some(field(line, last.end)))
                    .skip(1)
                    .map(|it| &line[it]);
            if has_time_of_day
                && is_before_level
                && (is_short_level || text.len() <= bare.len() + 4 && is_level(bare))
            {
                header.level = Some(span.start + inner..span.start + inner + bare.len());
            } else if is_of_calendar(text) && (is_before_level || precedes_date(&line[span.end..]))
            {
                has_month = true;
            } else {
                let is_value = !token.has_letter() && (is_before_level || !token.has_digit())
                    || is_before_level && token.is_value() && !text.ends_with(b":");
                // Such as the host of syslog, or names that stand before the level or a second date.
                let is_name = has_time_of_day
                    && is_before_level
                    && !is_value
                    && !text.ends_with(b":")
                    && (has_month && follows_time
                        || ahead
                            .clone()
                            .take(2)
                            .any(|it| it.iter().all(u8::is_ascii_uppercase) && is_level(it))
                        || ahead.next().is_some_and(|next| {
                            is_of_calendar(next) || follows_time && next.ends_with(b"]:")
                        }));
                if !(is_value || is_name || is_bracketed && (has_time_of_day || is_time)) {
                    break;
                }
            }
            has_time_of_day |= is_time;
            follows_time = is_time;
            at = span.end;
        }
        if !has_time_of_day {
            return Self::default();
        }
        let source = field(line, at);
        let source_end = if line[source.clone()].ends_with(b":") { source.end } else { at };
        Self { end: at, source_end, ..header }
    }

    /// Where a line starts with a number and soon has seconds since 1970, all before those is header.
    fn before_epoch(line: &[u8]) -> usize {
        if !line.first().is_some_and(u8::is_ascii_digit) {
            return 0;
        }
        let first = field(line, 0);
        if !is_number(&line[first.clone()], first.len()) {
            return 0;
        }
        let later = std::iter::successors(Some(first), |last| Some(field(line, last.end))).skip(1);
        later.take(5).find(|span| is_epoch(&line[span.clone()])).map_or(0, |span| span.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_ends_where_the_line_starts_to_say_something() {
        let cases = [
            ("Mar  1 10:00:01 web app[311]: up", " app[311]: up"),
            ("2031-05-04T10:00:00+02:00 web app[311]: up", " app[311]: up"),
            ("2031-05-04 10:00:00,123 WARN [pool 2] - 3 jobs failed", " 3 jobs failed"),
            ("[Sun Dec 04 04:51:14 2031] [error] disk full", " disk full"),
            ("10:00:00 save failed: disk full", " save failed: disk full"),
            ("job done at 10:00:01", "job done at 10:00:01"),
            (r#"{"time":"10:00:01","msg":"a b"}"#, r#"{"time":"10:00:01","msg":"a b"}"#),
        ];
        for (line, rest) in cases {
            assert_eq!(&line[Header::of(line.as_bytes()).end..], rest);
        }
    }
}
