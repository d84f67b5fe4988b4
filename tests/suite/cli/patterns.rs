//! Regexes, lists, conditions, records and wrapped phrases.

use super::sandbox::{Sandbox, piped};

const LOG: &str = "\
10:00 start
10:01 conection reset 502
  at socket.read
  at main
10:02 connection reset 200
10:03 timeout
  at socket.write
";

#[test]
fn regexes() {
    let orders = "order 1042 was cancelled\norder 1043 was canceled\n";
    piped(orders, "-E 'order (?<exact>1042) was canceled'").prints("order 1042 was cancelled\n");
    piped(LOG, r"-k0 -Eo '\d{3}$'").prints("502\n200\n");
    piped(LOG, "-E a(b").fails(&["a(b", "^", "unclosed group"]);
    piped(LOG, "-E a(?=b)").fails(&["look-around"]);
    piped(LOG, r"-E (a)\1").fails(&["backreferences"]);
    piped(LOG, "-E (a{999}){999}").fails(&["size limit"]);
    piped(LOG, &format!("-E {}a{}", "(".repeat(500), ")".repeat(500))).fails(&["nesting limit"]);
}

#[test]
fn lists() {
    let files = Sandbox::new()
        .with("list", "\u{FEFF}timout\r\n\r\n  \nstart\r\n")
        .with("log", LOG)
        .with("empty", "");
    files.run("-o -f list log").prints("start\ntimeout\n");
    files.pipe("timout\n", "-o -f - -e mian log").prints("main\ntimeout\n");
    files.run("-f empty log").finds_nothing();
    files.run("-f missing log").fails(&["missing"]);
    files.pipe("x\n", "-f - -").fails(&["both"]);
}

#[test]
fn a_list_of_a_hundred_thousand() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<String> =
        (0..100_000).map(|_| (0..8).map(|_| rng.lowercase()).collect()).collect();
    let files = Sandbox::new().with("list", words.join("\n"));
    let found =
        files.pipe(format!("1 2 3\n4 {} 5\n", &words[77_777][1..]), "--json -f list").matches();
    assert_eq!((found.len(), &found[0]["submatches"][0]["pattern"]), (1, &77_777.into()));
}

#[test]
fn conditions() {
    piped(LOG, "-n 'conection reset' --where ' 5[0-9]{2}'").prints("2:10:01 conection reset 502\n");
    piped(LOG, "-o reset --and connection --not 200").prints("conection\nreset\n");
    piped(LOG, "-c socket --and read --and at").prints("1\n");
    piped(LOG, "-vc reset --where 502").prints("6\n");
    piped(LOG, "x --where (").fails(&["--where", "unclosed group"]);
}

#[test]
fn records() {
    let entries = |flags: &str| piped(LOG, &format!(r"--record-start ^\d\d: {flags}"));
    entries("-n timout").prints("6:10:03 timeout\n7:  at socket.write\n");
    entries("-n connection --and sockit")
        .prints("2:10:01 conection reset 502\n3:  at socket.read\n4:  at main\n");
    entries("-c sockit").prints("2\n");
    entries("-v sockit").prints("10:00 start\n10:02 connection reset 200\n");
    entries("--top 1 --show-cost wrte").prints("1:10:03 timeout\n1:  at socket.write\n");
    piped("a\nhelo\n\n \r\nb\n\nhello", "-n --paragraph hello").prints("1:a\n2:helo\n7:hello\n");
    piped("a\n---\nb\nhelo\n---\nc\n", "-n --delimiter ^---$ hello").prints("3:b\n4:helo\n");
    piped("a;helo;b\nc;hello x;", "-nx --delimiter ; hello").prints("1:helo\n");
    piped("a;hel;lo;", "--delimiter ; hello").finds_nothing();
    piped(LOG, "--delimiter ;* x").fails(&["between any two"]);
}

#[test]
fn wrapped_phrases() {
    let prose = "one\nit was the best\r\n\t of tims, it was\nthe worst\n";
    piped(prose, "-n --wrapped 'best of  times'")
        .prints("2:it was the best\r\n3:\t of tims, it was\n");
    piped(prose, "-no --wrapped 'best of times'").prints("2:best\n3:\t of tims\n");
    piped(prose, "-nv --wrapped 'best of times'").prints("1:one\n4:the worst\n");
    piped(prose, "--wrapped --best --show-cost 'was the wurst'")
        .prints("1:\t of tims, it was\n1:the worst\n");
    piped("a b\nc\n\na b\n", "--wrapped --paragraph -x -k0 'a b c'").prints("a b\nc\n");
    piped(prose, "'best\nof'").fails(&["--wrapped"]);
    piped(prose, "--wrapped -E ^best").fails(&["^ and $"]);
}
