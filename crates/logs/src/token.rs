//! The tokens of a log line, and which of them are values by their look.

const LETTER: u8 = 1;
const DIGIT: u8 = 2;
const DOT: u8 = 4;
const SLASH: u8 = 8;
/// `@` and `\`, which occur in addresses and paths.
const OF_ADDRESS: u8 = 16;
const SIGN: u8 = 32;
const NOT_HEX: u8 = 64;

const CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'a'..=b'f' | b'A'..=b'F' => LETTER,
            b'g'..=b'z' | b'G'..=b'Z' | 0x80.. => LETTER | NOT_HEX,
            b'0'..=b'9' => DIGIT,
            b'.' => DOT,
            b'/' => SLASH | NOT_HEX,
            b'@' | b'\\' => OF_ADDRESS,
            b'_' | b'-' | b'+' | b'#' | b'$' | b'%' | b'~' | b'*' => SIGN | NOT_HEX,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

#[inline]
pub fn is_in_token(byte: u8) -> bool {
    CLASSES[usize::from(byte)] != 0
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a [u8],
    classes: u8,
}

impl<'a> Token<'a> {
    /// The one that `text` starts with. That of a path takes in its query.
    #[inline]
    pub fn first(text: &'a [u8]) -> Self {
        let mut classes = 0;
        let mut len = 0;
        while let Some(&byte) = text.get(len)
            && is_in_token(byte)
        {
            classes |= CLASSES[usize::from(byte)];
            len += 1;
        }
        if classes & SLASH != 0 && text.get(len) == Some(&b'?') {
            len += text[len..].iter().take_while(|&&byte| byte > b' ' && byte != b'"').count();
            classes |= OF_ADDRESS;
        }
        Self { text: &text[..len], classes }
    }

    /// All of a `field`, whatever it holds.
    #[inline]
    pub fn whole(field: &'a [u8]) -> Self {
        Self {
            text: field,
            classes: field.iter().fold(0, |all, &byte| all | CLASSES[usize::from(byte)]),
        }
    }

    pub fn has_letter(self) -> bool {
        self.classes & LETTER != 0
    }

    pub fn has_digit(self) -> bool {
        self.classes & DIGIT != 0
    }

    /// Whether it is a number, an id, an address, a path or a dotted name.
    #[inline]
    pub fn is_value(self) -> bool {
        if self.classes & (DIGIT | OF_ADDRESS) != 0 {
            return true;
        }
        let text = self.without_stop();
        let is_path = || {
            matches!(text[0], b'/' | b'~' | b'.')
                || text.iter().filter(|&&byte| byte == b'/').count() > 1
        };
        // A last part in capitals is a constant, as in `Intent.SCREEN_OFF`.
        let is_dotted = || {
            let last_dot = text.iter().rposition(|&byte| byte == b'.').filter(|&at| at > 0);
            last_dot.is_some_and(|at| text[at..].iter().any(u8::is_ascii_lowercase))
        };
        self.classes & SLASH != 0 && is_path()
            || self.classes & DOT != 0 && is_dotted()
            || self.classes & NOT_HEX == 0 && text.len() >= 8
    }

    /// Without the dots that end a sentence.
    #[inline]
    pub fn without_stop(self) -> &'a [u8] {
        let dots = self.text.iter().rev().take_while(|&&byte| byte == b'.').count();
        &self.text[..self.text.len() - dots]
    }
}

/// In any case.
#[inline]
pub fn is_one_of(word: &[u8], words: &[&str]) -> bool {
    words.iter().any(|own| own.len() == word.len() && own.as_bytes().eq_ignore_ascii_case(word))
}

/// The name of a month or a day.
pub fn is_of_calendar(word: &[u8]) -> bool {
    const NAMES: [&str; 19] = [
        "January",
        "February",
        "March",
        "April",
        "May",
        "June",
        "July",
        "August",
        "September",
        "October",
        "November",
        "December",
        "Monday",
        "Tuesday",
        "Wednesday",
        "Thursday",
        "Friday",
        "Saturday",
        "Sunday",
    ];
    let is_it = |name: &&str| {
        name.as_bytes() == word || word.len() == 3 && name.as_bytes().starts_with(word)
    };
    matches!(
        word,
        [b'A' | b'D' | b'F' | b'J' | b'M' | b'N' | b'O' | b'S' | b'T' | b'W', b'a'..=b'z', _, ..]
    ) && NAMES.iter().any(is_it)
}

/// Whether `rest`, which follows the name of a month or a day, goes on as a date does.
pub fn precedes_date(rest: &[u8]) -> bool {
    let next = Token::first(rest.strip_prefix(b",").unwrap_or(rest).trim_ascii_start()).text;
    next.first().is_some_and(u8::is_ascii_digit) || is_of_calendar(next)
}

/// What belongs to the number before it.
pub fn is_unit(word: &[u8]) -> bool {
    const UNITS: [&str; 29] = [
        "b", "kb", "mb", "gb", "tb", "kib", "mib", "gib", "byte", "bytes", "ns", "us", "µs", "ms",
        "s", "sec", "secs", "second", "seconds", "min", "minute", "minutes", "h", "hour", "hours",
        "am", "pm", "utc", "gmt",
    ];
    let is_zone =
        matches!(word, [b'A'..=b'Z', b'D' | b'S' | b'E', b'T'] | [b'A'..=b'Z', b'E', b'S', b'T'])
            && !is_one_of(word, &["get", "set", "test"]);
    is_zone || is_one_of(word, &UNITS)
}

pub fn is_level(word: &[u8]) -> bool {
    const LEVELS: [&str; 14] = [
        "info", "warn", "error", "debug", "trace", "notice", "warning", "err", "fatal", "critical",
        "crit", "severe", "alert", "panic",
    ];
    is_one_of(word, &LEVELS)
}

/// Whether it says what happened, so that its opposite would be another event.
pub fn tells_state(word: &[u8]) -> bool {
    const STATES: [&str; 38] = [
        "not", "no", "now", "never", "up", "down", "on", "off", "in", "out", "ok", "true", "false",
        "yes", "open", "close", "start", "stop", "begin", "end", "read", "write", "success",
        "failure", "fail", "enable", "disable", "lock", "unlock", "add", "remove", "delete",
        "create", "valid", "invalid", "online", "offline", "timeout",
    ];
    let is_participle = |ending: &[u8]| {
        word.len() > 4 && word[word.len() - ending.len()..].eq_ignore_ascii_case(ending)
    };
    is_participle(b"ed") || is_participle(b"ing") || is_one_of(word, &STATES) || is_level(word)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_known_by_their_look() {
        let is_value = |text: &str| Token::first(text.as_bytes()).is_value();
        for value in
            ["req-a1", "/srv/a", "a.example.org.", "ann@web", "deadbeef", "v/q?x=y", r"C\tmp"]
        {
            assert!(is_value(value), "{value}");
        }
        for word in ["read-only", "done...", "and/or", "Intent.SCREEN_OFF", "faded", "größe"] {
            assert!(!is_value(word), "{word}");
        }
    }
}
