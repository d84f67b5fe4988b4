//! `--field` and `--if`, in JSON lines, logfmt and tables.

use fastrand::Rng;

use super::sandbox::{Run, Sandbox, piped};
use crate::random;

/// Messages, and whether each is within one edit of `tim"e/out`.
const MESSAGES: [(&str, bool); 6] = [
    ("a tim\"e/out", true),
    ("tim\"e/ut, é", true),
    ("first\ntim\"e/out", true),
    ("time out", false),
    ("a\nb", false),
    ("", false),
];

/// Returns one record with a number, a message and a decoy, in one of four formats.
fn record(rng: &mut Rng, format: u8, number: u32, message: &str) -> String {
    let mut escaped = serde_json::to_string(message).unwrap();
    if rng.bool() {
        escaped = escaped.replace('/', r"\/").replace("im", r"\u0069m");
    }
    let quoted = format!("\"{}\"", message.replace('"', "\"\""));
    match format {
        0 => format!(
            "{{\"note\":\"tim'e/out\",\"x\":{{\"n\":9}},\"n\":{number},\"msg\":{escaped}}}\n"
        ),
        1 => format!("note=\"tim'e/out n=9\" n={number} msg={escaped}\n"),
        2 => format!("tim'e/out,{number},{quoted}\r\n"),
        _ => format!("tim'e/out;{number};{quoted}\n"),
    }
}

#[test]
fn fields_depend_on_no_format_chunks_threads_or_pipe() {
    let mut formats = 0..;
    random::cases(4, |rng| {
        let format = formats.next().unwrap();
        let mut text = ["", "", "Title\r\n\r\nNote,N,Msg\r\n", "note;n;msg\n"][usize::from(format)]
            .to_string();
        let [mut matching, mut large, mut both] = [(); 3].map(|()| String::new());
        for _ in 0..60_000 {
            let ((message, is_near), number) = (random::pick(rng, &MESSAGES), rng.u32(..12));
            let record = record(rng, format, number, message);
            for (expected, is_wanted) in [
                (&mut matching, is_near),
                (&mut large, number >= 9),
                (&mut both, !is_near && number == 3),
            ] {
                *expected += if is_wanted { &record } else { "" };
            }
            text += &record;
        }
        let files = Sandbox::new().with("f", &text);
        let searches = [
            ("-k1 --field msg tim\"e/out", matching),
            ("--if n>=9 ''", large),
            ("-k1 -v --field msg --if n=3.0 tim\"e/out", both),
        ];
        for (flags, expected) in searches {
            for threads in [1, 4] {
                assert!(
                    files.run(&format!("-j{threads} {flags} f")).out == expected,
                    "{flags} in format {format}"
                );
            }
            let parts = text.as_bytes().chunks(rng.usize(20_000..90_000));
            assert!(
                Run::fed(&mut files.neargrep(flags), parts).out == expected,
                "{flags} from a pipe"
            );
        }
    });
}

#[test]
fn a_field_has_ends_of_its_own_and_hits_where_it_is_stored() {
    let log = "{\"user\":{\"name\":\"Ren\\u00e9e\"},\"tags\":[\"a\",\"urgent\"]}\n";
    piped(log, "-bo -x --field user.name Renée").prints("17:Ren\\u00e9e\n");
    piped(log, "-o -E --field tags ^urgnt$").prints("urgent\n");
    piped(log, "--if tags!=urgent ''").finds_nothing();
    piped(log, "-c -i --if user.name~renee --if tags=A ''").prints("1\n");
    piped("1\ttimeout\ntimeout\tb\n", "-no --field 2 timeout").prints("1:timeout\n");
}

#[test]
fn a_broken_record_is_searched_as_text_or_reported() {
    let log = "{\"n\":1,\"msg\":\"ok\"}\n{\"msg\":\"timout\npanic: timeout\n";
    piped(log, "-no --field msg timeout").prints("2:timout\n3:timeout\n");
    let run = piped(log, "-c --if n=1 ''");
    assert_eq!((&*run.out, run.status), ("1\n", 0));
    assert!(run.err.contains("left out 2 record"), "{}", run.err);
}

#[test]
fn a_value_that_is_not_a_plain_number_is_reported_and_never_ordered_as_text() {
    let run = piped("n,sum\na,$900\nb,600\nc,\n", "--if sum>500 ''");
    assert_eq!(run.out, "b,600\n");
    assert!(run.err.contains("left out 1 record") && run.err.contains("$900"), "{}", run.err);
    piped("took=900ms\n", "--if took>1s ''").fails(&["--if", "unit"]);
}

#[test]
fn odd_tables_and_arrays_lose_no_records() {
    piped("sep=;\nName;N\nAnn;1\n", "--field name Ann").prints("Ann;1\n");
    piped("[{\"name\":\"Ann\"},{\"name\":\"Bob\"}]\n", "-o --field name Bob").prints("Bob\n");
    let run = piped("name, city, n\nBob, Rome, 4\nAnn, \"Oslo, NO\", 3\n", "--if n=3 ''");
    assert!(run.err.contains("left out 1 record"), "{}", run.err);
}

#[test]
fn a_name_that_no_record_has_is_an_error() {
    piped("{\"http\":{\"status\":5}}\n", "--if staus=5 ''")
        .fails(&["\"staus\"", "did you mean \"http.status\""]);
    let run = piped("name,city\nAnn,Paris\n", "--field ctiy Paris");
    run.fails(&["did you mean \"city\""]);
    assert_eq!(run.out, "");
    piped("a=1\nb=2\n", "--field b x").finds_nothing();
    piped("", "--field b x").finds_nothing();
    piped("a=1\n", "--if a ''").fails(&["--if", "status>=500"]);
}
