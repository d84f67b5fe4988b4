//! How serious a log entry is, and the many ways in which logs write that.

use std::fmt;

/// How serious a log entry is. The levels are ordered from the least serious to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// `trace`, and Java's `finer` and `finest`.
    Trace,
    /// `debug`, `verbose`, and Java's `fine` and `config`.
    Debug,
    /// `info`, `notice`, `note`, and PostgreSQL's `LOG`.
    Info,
    /// `warn` and `warning`.
    Warn,
    /// `error`, `err`, and Java's `severe`.
    Error,
    /// `fatal`, `critical`, `alert`, `emergency` and `panic`.
    Fatal,
}

impl Level {
    /// All the levels, from the least serious to the most.
    pub const ALL: &[Self] =
        &[Self::Trace, Self::Debug, Self::Info, Self::Warn, Self::Error, Self::Fatal];

    /// Returns the level that logs mean by `name`, which may be in any case. Each variant lists the
    /// usual names that stand for it.
    pub fn from_name(name: &str) -> Option<Self> {
        from_word(name.as_bytes())
    }

    /// Returns the name of the variant in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trace => "trace",
            Self::Debug => "debug",
            Self::Info => "info",
            Self::Warn => "warn",
            Self::Error => "error",
            Self::Fatal => "fatal",
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Returns the level that `word` names, in any case.
#[inline]
pub fn from_word(word: &[u8]) -> Option<Level> {
    let mut buffer = [0; "informational".len()];
    let lowered = buffer.get_mut(..word.len())?;
    for (lower, byte) in lowered.iter_mut().zip(word) {
        *lower = byte.to_ascii_lowercase();
    }
    Some(match &*lowered {
        b"info" | b"inf" | b"information" | b"informational" | b"notice" | b"note" | b"log" => {
            Level::Info
        }
        b"warn" | b"warning" | b"wrn" => Level::Warn,
        b"error" | b"err" | b"erro" | b"eror" | b"severe" | b"fail" => Level::Error,
        b"debug" | b"dbg" | b"debu" | b"dbug" | b"verbose" | b"vrb" | b"fine" | b"config" => {
            Level::Debug
        }
        b"trace" | b"trc" | b"trac" | b"trce" | b"finer" | b"finest" => Level::Trace,
        b"fatal" | b"ftl" | b"fata" | b"critical" | b"crit" | b"alert" | b"emerg"
        | b"emergency" | b"panic" | b"dpanic" => Level::Fatal,
        _ => return None,
    })
}

/// Returns whether a name of a level is also a common word at the start of a message. Such a word counts
/// as a level only if capitals or brackets set it apart.
pub fn is_common_word(word: &[u8]) -> bool {
    const COMMON: [&[u8]; 7] =
        [b"log", b"note", b"fail", b"fine", b"config", b"alert", b"information"];
    COMMON.iter().any(|common| common.eq_ignore_ascii_case(word))
}

/// Returns the level of a single capital, as glog, Android and MongoDB write it.
pub fn from_letter(letter: u8) -> Option<Level> {
    Some(match letter {
        b'V' | b'T' => Level::Trace,
        b'D' => Level::Debug,
        b'I' => Level::Info,
        b'W' => Level::Warn,
        b'E' => Level::Error,
        b'F' | b'C' => Level::Fatal,
        _ => return None,
    })
}

/// Returns the level of a syslog severity, which runs from 0 for an emergency to 7 for debugging.
pub fn from_syslog(severity: u32) -> Level {
    match severity % 8 {
        0..=2 => Level::Fatal,
        3 => Level::Error,
        4 => Level::Warn,
        5 | 6 => Level::Info,
        _ => Level::Debug,
    }
}

/// Returns the level that `number` stands for as the value of the field `key`, which is in lower case.
/// The scales of the common loggers do not overlap, except for two that have keys of their own.
pub fn from_number(key: &[u8], number: u32) -> Option<Level> {
    let step = match (key, number) {
        // Python's scale runs from 10 for debug to 50 for critical.
        (b"levelno", _) => number / 10,
        // OpenTelemetry has four numbers for each level, from 1.
        (b"severitynumber" | b"severity_number", _) => number.checked_sub(1)? / 4,
        (_, 0..=7) => return Some(from_syslog(number)),
        // The scale of bunyan and pino runs from 10 for trace to 60 for fatal.
        (_, 10..=69) => number / 10 - 1,
        // Monolog's runs from 100 for debug to 600 for an emergency.
        (_, 100..=600) => number / 100,
        _ => return None,
    };
    Some(Level::ALL[(step as usize).min(Level::ALL.len() - 1)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_on_the_scale_of_its_logger() {
        assert_eq!(from_number(b"level", 50), Some(Level::Error));
        assert_eq!(from_number(b"levelno", 50), Some(Level::Fatal));
        assert_eq!(from_number(b"priority", 4), Some(Level::Warn));
        assert_eq!(from_number(b"level", 400), Some(Level::Error));
        assert_eq!(from_number(b"severitynumber", 9), Some(Level::Info));
    }
}
