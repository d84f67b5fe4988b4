//! Searches arbitrary bytes as a log, with the parsers of times, levels, fields and events. Nothing
//! may panic, and the results must not depend on how the bytes are split into reads.
//!
//! The fuzzer's data is two bytes of options, followed by the bytes to search. The first line is also
//! parsed as a time and as a condition.

#![no_main]

mod common;

use std::ops::ControlFlow;
use std::sync::LazyLock;

use common::Trickle;
use neargrep::Matcher;
use neargrep::search::{
    Binary, Encoding, EventCounter, FieldCondition, Level, Passage, Records, Search, Unpack,
    parse_time,
};

static MATCHERS: LazyLock<[Matcher; 2]> =
    LazyLock::new(|| ["", "error"].map(|word| Matcher::new(word).unwrap()));

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[choice, step, ref bytes @ ..] = data else { return };
    let first_line = String::from_utf8_lossy(bytes.split(|&byte| byte == b'\n').next().unwrap());
    let _ = parse_time(&first_line);
    let _ = first_line.parse::<FieldCondition>();

    let search = Search::new(&MATCHERS[usize::from(choice % 2)]).entry_details(true).threads(1);
    let search = search
        .encoding(Encoding::NONE)
        .binary(Binary::Text)
        .unpack(Unpack::Nothing, Unpack::Nothing);
    let search = match choice / 2 % 8 {
        0 => search,
        1 => search.level(Some(Level::Warn)),
        2 => search.records(Records::Entries),
        3 => search.field(Some("msg")),
        4 => search.field(Some("2")),
        5 => search.field_condition("a.b>=1".parse().unwrap()),
        6 => search.sort_by_time(true),
        _ => search.like(first_line.as_bytes()),
    };
    let [whole, divided] = [usize::MAX, usize::from(step) + 4].map(|step| {
        let mut found = Vec::new();
        let sink = &mut |line: &Passage| {
            assert!(line.hits().iter().all(|hit| hit.span().end <= line.text().len()));
            // The time itself may depend on today's date.
            found.push((line.offset(), line.text().len(), line.time().is_some(), line.level()));
            ControlFlow::Continue(())
        };
        let counter = EventCounter::new();
        let _ = search.clone().count_events(&counter).reader(Trickle(bytes, step), sink);
        let events = counter.events().unwrap();
        let counts: Vec<_> = events.in_order().iter().map(|event| event.count()).collect();
        assert!(events.in_order().iter().all(|event| {
            event.headline().into_iter().all(|span| event.text().get(span).is_some())
        }));
        counter.changes().unwrap();
        (found, counts)
    });
    assert_eq!(whole, divided);
});
