//! A file in any common encoding or form gives the same hits as its clean UTF-8 copy.

use super::sandbox::{Run, Sandbox, piped};

const ENGLISH: &str = "first line\nwe recieve it\n";
const RUSSIAN: &str = "Первая строка этого файла\nВ большом голоде жили люди\n";
const CHINESE: &str = "这是文件的第一行内容\n我们使用软件包管里系统来安装程序\n";
const JAPANESE: &str = "これはファイルの最初の行です\n私たちは東京の図書舘で本を読みます\n";
const FRENCH: &str = "Voilà la première ligne\nIl a préféré la deuxieme crème brûlée\n";

const SEARCHES: [(&str, &str); 5] = [
    (ENGLISH, "receive"),
    (RUSSIAN, "городе"),
    (CHINESE, "软件包管理系统"),
    (JAPANESE, "東京の図書館"),
    (FRENCH, "deuxième"),
];

fn second_line(text: &str) -> String {
    format!("a:2:{}\n", text.lines().nth(1).unwrap())
}

#[test]
fn unicode_in_every_form() {
    for (text, pattern) in SEARCHES {
        let marked = format!("\u{FEFF}{text}");
        let forms: [Vec<u8>; 9] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|ch| u32::from(ch).to_le_bytes()).collect(),
            marked.chars().flat_map(|ch| u32::from(ch).to_be_bytes()).collect(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ];
        for bytes in forms {
            Sandbox::new()
                .with("a", bytes)
                .run(&format!("-n {pattern}"))
                .prints(&second_line(text));
        }
    }
}

#[test]
fn a_legacy_encoding_is_guessed_and_named() {
    let cases =
        [(4, "windows-1252"), (1, "windows-1251"), (1, "KOI8-U"), (2, "GBK"), (3, "Shift_JIS")];
    for (search, label) in cases {
        let (text, pattern) = SEARCHES[search];
        let (bytes, ..) = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text);
        let files = Sandbox::new().with("a", bytes);
        let run = files.run(&format!("-n {pattern}"));
        assert_eq!((run.out, run.err.lines().count()), (second_line(text), 1));
        assert!(run.err.contains(label) && run.err.contains("--encoding"), "{}", run.err);
        files.run(&format!("-n --encoding {label} {pattern}")).prints(&second_line(text));
    }
}

#[test]
fn the_pattern_settles_the_guess_for_a_word_or_two() {
    for (word, label) in [
        ("город", "windows-1251"),
        ("软件包", "GBK"),
        ("£5", "windows-1252"),
        ("αλφα", "windows-1253"),
    ] {
        let (bytes, ..) = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(word);
        assert_eq!(
            piped([&bytes[..], b"\n"].concat(), &format!("-k0 {word}")).out,
            format!("{word}\n")
        );
    }
}

#[test]
fn a_guess_that_changes_nothing_goes_unsaid() {
    piped(b"caf\xE9 cr\xE8me\nrecieve\n", "receive").prints("recieve\n");
    let raw = piped(b"caf\xE9 recieve\n", "--encoding none receive");
    assert_eq!((&raw.bytes[..], &raw.err[..]), (&b"caf\xE9 recieve\n"[..], ""));
    piped("", "--encoding klingon x").fails(&["klingon", "label"]);
}

#[test]
fn a_stray_byte_changes_nothing_else() {
    for stray in [&b"\xFF"[..], b"\xE9", b"\x80", b"\xE2\x82", b"\xFF\xFE"] {
        let text =
            [stray, " голод\n".as_bytes(), b"plain ", stray, b"\n", "город\n".as_bytes()].concat();
        let run = piped(&text, "-e город -e plain");
        assert_eq!((run.bytes, &run.err[..]), (text, ""));
    }
}

#[test]
fn legacy_lines_far_into_a_file_are_found() {
    let (legacy, ..) = encoding_rs::WINDOWS_1251.encode(RUSSIAN);
    let text =
        ["filler\n".repeat(300_000).as_bytes(), &legacy, "filler\n".repeat(300_000).as_bytes()]
            .concat();
    let run = Sandbox::new().with("a", text).run("-n городе a");
    assert_eq!(run.out, "300002:В большом голоде жили люди\n");
}

#[test]
fn line_ends_and_accents() {
    piped("hello\r\nhelo\r\n", "-x -k0 hello").prints("hello\r\n");
    piped("", "-k9 x").finds_nothing();
    piped("a re\u{301}sume\u{301}\n", "-k0 -ob résumé").prints("2:re\u{301}sume\u{301}\n");
    piped("résumé\n", "-k0 resume").finds_nothing();
    piped("résumé\n", "-k0 --ignore-accents resume").prints("résumé\n");
}

/// Sample texts, each with a word from its last line and the encodings to save it in.
const SCRIPTS: [(&str, &str, &[&str]); 12] = [
    (
        "Dün akşam ağabeyimle çarşıya gittik.\nÖğretmen sınıfa ışığı açarak girdi.",
        "ışığı",
        &["windows-1254"],
    ),
    (
        "Wczoraj późnym wieczorem padał śnieg.\nKsiążka leży na żółtym stole.",
        "Książka",
        &["windows-1250", "iso-8859-2"],
    ),
    (
        "Rytoj važiuosime į kaimą pas močiutę.\nŽmonės mėgsta šviežią duoną.",
        "Žmonės",
        &["windows-1257"],
    ),
    (
        "Вчера вечером шёл сильный дождь.\nБиблиотека закрыта до понедельника.",
        "закрыта",
        &["windows-1251", "koi8-r", "ibm866"],
    ),
    (
        "Χθες το βράδυ έβρεχε πολύ δυνατά.\nΗ βιβλιοθήκη είναι κλειστή σήμερα.",
        "κλειστή",
        &["windows-1253", "iso-8859-7"],
    ),
    ("אתמול בערב ירד גשם חזק מאוד.\nהספרייה סגורה עד יום שני.", "סגורה", &["windows-1255"]),
    ("هطلت أمطار غزيرة مساء أمس.\nالمكتبة مغلقة حتى يوم الاثنين.", "المكتبة", &["windows-1256"]),
    ("เมื่อวานตอนเย็นฝนตกหนักมาก\nห้องสมุดปิดจนถึงวันจันทร์", "ห้องสมุด", &["windows-874"]),
    ("कल शाम बहुत तेज बारिश हुई।\nपुस्तकालय सोमवार तक बंद है।", "सोमवार", &[]),
    (
        "昨日の夕方は雨がひどく降りました。\n図書館は月曜日まで休みです。",
        "月曜日まで",
        &["shift_jis", "euc-jp", "iso-2022-jp"],
    ),
    ("昨天晚上下了很大的雨。\n本市各大博物院星期一休息。", "星期一休息", &["gbk", "big5"]),
    ("어제 저녁에 비가 많이 왔습니다.\n도서관은 월요일까지 쉽니다.", "월요일까지", &["euc-kr"]),
];

#[test]
fn every_script_in_every_encoding_gives_the_hits_of_its_utf8_copy() {
    for (text, word, labels) in SCRIPTS {
        // The larger text has several chunks.
        for copies in [1, 12_000] {
            let text = format!("{text}\n").repeat(copies);
            let legacy = labels.iter().map(|label| {
                let encoding = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap();
                (*label, encoding.encode(&text).0.into_owned())
            });
            let wide =
                [("utf-16le", u16::to_le_bytes as fn(u16) -> _), ("utf-16be", u16::to_be_bytes)]
                    .map(|(label, bytes)| (label, text.encode_utf16().flat_map(bytes).collect()));
            let line = format!("-ni -k0 {word}");
            let expected = piped(&text, &line).out;
            assert_eq!(expected.lines().count(), copies);
            for (label, stored) in legacy.chain(wide) {
                let files = Sandbox::new().with("a", &stored);
                // The encoding of a stream is detected from its start alone, so the first write
                // must be long enough.
                let (head, rest) = stored.split_at(32);
                let parts = [head].into_iter().chain(rest.chunks(7 * copies));
                let runs = [
                    files.run(&format!("-j1 {line} a")),
                    files.run(&format!("-j3 {line} a")),
                    Run::fed(&mut files.neargrep(&line), parts),
                ];
                for (way, run) in runs.iter().enumerate() {
                    assert!(
                        run.out == expected,
                        "{word} × {copies} in {label}, way {way}: {}",
                        run.err
                    );
                }
            }
        }
    }
}

#[test]
fn ascii_with_a_nul_is_not_taken_for_ideographs() {
    for text in ["food\n\0", "foo\n\0foo\n", "a food\0\n"] {
        piped(text, "-c foo").prints(&format!("{}\n", text.matches("foo").count()));
    }
}

#[test]
fn utf8_after_utf16_is_named_with_the_flags_that_read_it() {
    let wide = "\u{FEFF}first timeout\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let log: Vec<_> = wide.chain(*b"second timout\r\n").collect();
    let files = Sandbox::new().with("a.log", &log);
    for run in [files.run("timeout a.log"), files.pipe(&log, "timeout")] {
        run.fails(&["goes on in UTF-8", "-a --encoding none"]);
        assert_eq!(run.out, "first timeout\r\n");
    }
    files.run("-a --encoding none -o timeout a.log").prints("timout\n");
}
