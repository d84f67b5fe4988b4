//! The flags for logs and other records with a structure.

use super::flag::{Flag, add, set, switch, valued};

pub const EVENTS: &[Flag] = &[
    switch("events", |a, on| a.events = on).negation("no-events").help(
        "Group log lines that differ only in values such as numbers, and print each group (an event) \
         with its count. All operands are paths; use -e to choose lines first. Works with --top and \
         --json. --passthru prints each line after the number of its event.",
    ),
    valued("new-since", "FILE", |a, v| add(&mut a.new_since, v.path())).help(
        "Select the log lines of a kind (see --events) that does not occur in FILE, which may be \
         compressed or a folder. All operands are paths. Repeatable.",
    ),
    valued("changed-since", "FILE", |a, v| add(&mut a.changed_since, v.path())).help(
        "Print the events that are new or gone since the log FILE, or much more or less common, with \
         their counts before and now. Failures come first. All operands are paths. Works with --top \
         and --json. Repeatable.",
    ),
    valued("like", "LINE", |a, v| set(&mut a.like, Some(v.bytes()))).help(
        "Select the log lines of the same event as LINE, which may lack its time and the rest of its \
         header. All operands are paths.",
    ),
];
