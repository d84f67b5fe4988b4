//! What some English words usually mean in a log.
//!
//! These lists are hints for logs that are too short to show it by their own statistics. A word that is on
//! none of them is still kept until it is seen to vary, so a failure in other words is not lost.

use crate::entry::level_of_word;

/// A word that starts with one of these tells of a failure.
const FAILURE_STEMS: [&str; 37] = [
    "fail",
    "error",
    "exception",
    "fatal",
    "panic",
    "abort",
    "crash",
    "timeout",
    "timedout",
    "refus",
    "reject",
    "denied",
    "denial",
    "declin",
    "kill",
    "corrupt",
    "unreach",
    "unavail",
    "unhealthy",
    "unauthori",
    "unable",
    "unexpected",
    "invalid",
    "illegal",
    "cannot",
    "broken",
    "forbid",
    "segfault",
    "traceback",
    "deadlock",
    "overflow",
    "exhaust",
    "exceed",
    "dropped",
    "missing",
    "violat",
    "assertion",
];
const FAILURE_WORDS: [&str; 8] = ["err", "errs", "lost", "loss", "dead", "oom", "bad", "drops"];

/// These words, and their forms in `-s`, `-ed` and `-ing`, say what happened or in which state something is.
const STATES: [&str; 62] = [
    "not",
    "no",
    "now",
    "never",
    "up",
    "down",
    "on",
    "off",
    "in",
    "out",
    "ok",
    "true",
    "false",
    "yes",
    "null",
    "nil",
    "none",
    "nan",
    "undefined",
    "open",
    "close",
    "start",
    "stop",
    "stopp",
    "begin",
    "end",
    "read",
    "write",
    "success",
    "successful",
    "successfully",
    "succeed",
    "enable",
    "disable",
    "lock",
    "unlock",
    "add",
    "remove",
    "delete",
    "create",
    "valid",
    "online",
    "offline",
    "healthy",
    "done",
    "pass",
    "pause",
    "resume",
    "connect",
    "disconnect",
    "accept",
    "complete",
    "finish",
    "cancel",
    "cancell",
    "expire",
    "skipp",
    "block",
    "suspend",
    "degrade",
    "full",
    "ready",
];

/// The value after one of these keys says what happened.
const TELLING_KEYS: [&str; 15] = [
    "msg",
    "message",
    "log",
    "event",
    "err",
    "error",
    "status",
    "state",
    "action",
    "method",
    "result",
    "reason",
    "outcome",
    "exception",
    "cause",
];
const LEVEL_KEYS: [&str; 6] = ["level", "lvl", "severity", "priority", "levelno", "loglevel"];

/// The number after a key that ends in one of these is a status or a code.
const CODE_KEYS: [&str; 15] = [
    "status", "code", "signal", "sig", "errno", "exit", "rc", "sqlstate", "hresult", "retval",
    "returned", "exited", "resp", "response", "dsn",
];

/// The number after a key that ends in one of these only identifies something, and changes with a restart.
const ID_KEYS: [&str; 24] = [
    "id", "pid", "ppid", "tid", "uid", "gid", "process", "proc", "thread", "worker", "child",
    "port", "line", "lineno", "version", "ver", "v", "build", "revision", "release", "fd", "day",
    "month", "year",
];

/// The word after one of these is the name of someone or something, and a new name is no news.
const NAME_KEYS: [&str; 9] =
    ["user", "username", "ruser", "login", "account", "host", "hostname", "rhost", "owner"];

const UNITS: [&str; 30] = [
    "b", "kb", "mb", "gb", "tb", "kib", "mib", "gib", "byte", "bytes", "ns", "us", "µs", "ms",
    "msec", "s", "sec", "secs", "second", "seconds", "min", "minute", "minutes", "h", "hour",
    "hours", "am", "pm", "utc", "gmt",
];

/// The endings of hosts and of files. Any ending of two letters counts too, as that of a country,
/// except the `id` of settings such as `client.id`.
const NAME_ENDINGS: [&str; 45] = [
    "com",
    "org",
    "net",
    "edu",
    "gov",
    "info",
    "dev",
    "app",
    "cloud",
    "local",
    "localdomain",
    "internal",
    "lan",
    "svc",
    "arpa",
    "c",
    "h",
    "cpp",
    "java",
    "scala",
    "php",
    "tsx",
    "jsx",
    "exe",
    "dll",
    "jar",
    "log",
    "txt",
    "xml",
    "json",
    "yaml",
    "yml",
    "conf",
    "cfg",
    "html",
    "css",
    "csv",
    "pdf",
    "png",
    "jpg",
    "zip",
    "tmp",
    "dat",
    "sql",
    "plist",
];

#[inline]
fn is_one_of(word: &[u8], words: &[&str]) -> bool {
    words.iter().any(|known| known.as_bytes().eq_ignore_ascii_case(word))
}

/// Returns the words within a name such as `job_failed`, `job.failed` or `JobFailed`.
fn parts(name: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    let words = name.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic());
    words.flat_map(|word| word.chunk_by(|a, b| !(a.is_ascii_lowercase() && b.is_ascii_uppercase())))
}

fn last_part(name: &[u8]) -> &[u8] {
    parts(name).next_back().unwrap_or_default()
}

/// Returns whether `name`, or a word within it, tells of a failure.
pub fn tells_failure(name: &[u8]) -> bool {
    let starts_with = |word: &[u8], stem: &str| {
        word.get(..stem.len()).is_some_and(|start| start.eq_ignore_ascii_case(stem.as_bytes()))
    };
    let is_failure = |word: &[u8]| {
        is_one_of(word, &FAILURE_WORDS) || FAILURE_STEMS.iter().any(|stem| starts_with(word, stem))
    };
    // `SSLError` has no change of case before its last word.
    parts(name).any(is_failure) || name.ends_with(b"Error") || name.ends_with(b"Exception")
}

/// Returns whether `word` says what happened, so that it must never be taken for a value.
pub fn tells_state(word: &[u8]) -> bool {
    let mut stems = ["", "s", "d", "ed", "ing"].into_iter().filter_map(|ending| {
        let (stem, rest) = word.split_at_checked(word.len().checked_sub(ending.len())?)?;
        // A short stem with an ending is another word: `Ned` is no form of `n`, nor `ind` of `in`.
        let is_form =
            ending.is_empty() || stem.len() > 2 && rest.eq_ignore_ascii_case(ending.as_bytes());
        if is_form { Some(stem) } else { None }
    });
    stems.any(|stem| is_one_of(stem, &STATES))
        || level_of_word(word).is_some()
        || tells_failure(word)
}

/// Returns whether `word` looks as if it says what happened: it ends like a verb, or is in capitals like an
/// error code. It may still be a name, as `ahmed` is.
pub fn may_tell_state(word: &[u8]) -> bool {
    let is_participle = word.len() > 4 && (word.ends_with(b"ed") || word.ends_with(b"ing"));
    let last = word.rsplit(|&byte| byte == b'.').next().unwrap_or(word);
    is_participle
        || last.len() >= 3 && last.iter().all(|&byte| byte.is_ascii_uppercase() || byte == b'_')
}

pub fn is_telling_key(key: &[u8]) -> bool {
    is_one_of(last_part(key), &TELLING_KEYS)
}

pub fn is_level_key(key: &[u8]) -> bool {
    is_one_of(key.rsplit(|&byte| byte == b'.').next().unwrap_or(key), &LEVEL_KEYS)
}

pub fn is_code_key(key: &[u8]) -> bool {
    is_one_of(last_part(key), &CODE_KEYS)
        || is_one_of(key, &["statuscode", "exitcode", "returncode", "errorcode", "sqlcode"])
}

pub fn is_id_key(key: &[u8]) -> bool {
    is_one_of(last_part(key), &ID_KEYS)
}

pub fn is_name_key(key: &[u8]) -> bool {
    is_one_of(last_part(key), &NAME_KEYS) || is_one_of(key, &["user_name", "user.name"])
}

/// Returns whether `word` is a unit, which belongs to the number before it.
pub fn is_unit(word: &[u8]) -> bool {
    word.len() < 8 && is_one_of(word, &UNITS)
}

/// Returns whether `ending`, which follows the last dot of a name, makes it the name of a host or a file.
pub fn is_name_ending(ending: &[u8]) -> bool {
    ending.iter().all(u8::is_ascii_lowercase)
        && (ending.len() == 2 && ending != b"id" && !is_one_of(ending, &STATES)
            || is_one_of(ending, &NAME_ENDINGS))
}
