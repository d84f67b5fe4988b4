//! Tests the library's search against the oracle, and on the examples of `docs/matching.md`.

use fastrand::Rng;
use neargrep::edit::{Cost, Costs, EditKind};
use neargrep::{Accents, Boundary, Budget, Builder, Case, Hit, Matcher, Syntax};

use crate::oracle::{self, Rules, Token};
use crate::{naive, random};

#[track_caller]
fn assert_hits(builder: Builder, pattern: &str, text: &str, expected: &[(&str, Cost)]) {
    let hits: Vec<_> = builder
        .build(pattern)
        .unwrap()
        .hits(text)
        .map(|hit| (&text[hit.span()], hit.cost()))
        .collect();
    assert_eq!(hits, expected);
}

fn within(budget: Cost) -> Builder {
    Matcher::builder().budget(Budget::Cost(budget))
}

#[test]
fn documented_examples() {
    let auto = Matcher::builder;
    assert_hits(auto(), "receive", "we recieve it", &[("recieve", 1)]);
    assert_hits(auto().costs(Costs::LEVENSHTEIN), "receive", "we recieve it", &[]);
    let hellos = [("jello", 1), ("ello", 1), ("hell", 1), ("helllo", 1)];
    assert_hits(auto(), "hello", "jello, say ello, hell no, helllo", &hellos);
    assert_hits(
        auto(),
        "government",
        "a goverment of governments",
        &[("goverment", 1), ("government", 0)],
    );
    assert_hits(
        auto(),
        "government",
        "my vernment, governme is",
        &[("vernment", 2), ("governme", 2)],
    );
    assert_hits(within(1).boundary(Boundary::Word), "cat", "concatenate a cart", &[("cart", 1)]);
    assert_hits(auto(), "город", "голод", &[("голод", 1)]);
    let free_inserts = within(0).costs(Costs::TYPO.with(EditKind::Insert, 0));
    assert_hits(
        free_inserts,
        "abc",
        "a-b-c abc xaxbxcx",
        &[("a-b-c", 0), ("abc", 0), ("axbxc", 0)],
    );
    assert_hits(
        within(1).syntax(Syntax::Regex),
        "time.*",
        "a tyme of day;",
        &[("tyme of day;", 1)],
    );
}

#[test]
fn a_span_in_a_trimmed_head_waits_for_the_next_cost() {
    assert_hits(within(3), "abcde", "de de", &[("de", 3)]);
    assert_hits(within(4), "abcde", "de de", &[("de", 3), ("de", 3)]);
}

#[test]
fn accents_are_one_character_however_they_are_stored() {
    let decomposed = "un re\u{301}sume\u{301} fini";
    assert_hits(within(0), "résumé", decomposed, &[("re\u{301}sume\u{301}", 0)]);
    assert_hits(within(0), "re\u{301}sume\u{301}", "un résumé", &[("résumé", 0)]);
    assert_hits(within(0), "resume", decomposed, &[]);
    assert_hits(within(2), "resume", decomposed, &[("re\u{301}sume\u{301}", 2)]);
    assert_hits(
        within(0).accents(Accents::Ignored),
        "resume",
        decomposed,
        &[("re\u{301}sume\u{301}", 0)],
    );
    assert_hits(
        within(0).accents(Accents::Ignored).syntax(Syntax::Regex),
        "r[éè]sumé",
        "resume",
        &[("resume", 0)],
    );
    assert_hits(within(0), "Việt", "Vie\u{302}\u{323}t", &[("Vie\u{302}\u{323}t", 0)]);
}

#[test]
fn an_accent_without_a_letter_is_a_character() {
    let matcher = within(1).accents(Accents::Ignored).boundary(Boundary::Line).build("a").unwrap();
    assert_eq!(matcher.lines("a\r\u{301}\n\u{301}").collect::<Vec<_>>(), vec![5..7; 1]);
}

#[test]
fn an_undecodable_byte_is_one_character() {
    let text = b"x\nwe rec\xF0\x9Five it\nrec\xFFive\n";
    assert_eq!(
        Matcher::new("receive").unwrap().lines(text).collect::<Vec<_>>(),
        [std::ops::Range { start: 17, end: 25 }]
    );
    assert_eq!(
        within(2).build("receive").unwrap().hits(text).map(|hit| hit.cost()).collect::<Vec<_>>(),
        [2, 1]
    );
    assert_eq!(within(0).syntax(Syntax::Regex).build("rec.ive").unwrap().lines(text).count(), 1);
}

#[test]
fn budgets_follow_the_length() {
    for (length, budget) in [(3, 0), (4, 1), (8, 1), (9, 2), (23, 2), (24, 3), (100, 12)] {
        let matcher = Matcher::new(&"a".repeat(length)).unwrap();
        assert_eq!(matcher.cost("a".repeat(length - budget)), Some(budget as Cost));
        assert_eq!(matcher.cost("a".repeat(length - budget - 1)), None);
    }
    let fifth = Matcher::builder().budget(Budget::Percent(20)).build("abcdefghijklmn").unwrap();
    assert_eq!((fifth.cost("abcdefghijkl"), fifth.cost("abcdefghijk")), (Some(2), None));
}

/// A random search, described both for the matcher (`sources` and `syntax`) and for the oracle.
struct Search {
    rules: Rules,
    sources: Vec<String>,
    syntax: Syntax,
    /// For each pattern, a text that resembles it, from which lines with likely matches are made.
    samples: Vec<String>,
    alphabet: Vec<char>,
}

impl Search {
    fn without_patterns(rng: &mut Rng, costs: Costs, syntax: Syntax) -> Self {
        let boundary = random::pick(
            rng,
            &[[Boundary::Anywhere; 3], [Boundary::Word, Boundary::Word, Boundary::Line]],
        );
        let (boundary, ignore_case) = (random::pick(rng, &boundary), rng.u8(..3) == 0);
        let rules =
            Rules { patterns: Vec::new(), costs, budget: rng.u64(..=4), boundary, ignore_case };
        Self {
            rules,
            sources: Vec::new(),
            syntax,
            samples: Vec::new(),
            alphabet: random::alphabet(rng),
        }
    }

    fn literals(
        rng: &mut Rng,
        costs: Costs,
        count: usize,
        lengths: std::ops::RangeInclusive<usize>,
    ) -> Self {
        let mut search = Self::without_patterns(rng, costs, Syntax::Literal);
        search.sources =
            (0..count).map(|_| random::text(rng, &search.alphabet, lengths.clone())).collect();
        search.rules.patterns =
            search.sources.iter().map(|source| vec![oracle::literal(source)]).collect();
        search.samples = search.sources.clone();
        search
    }

    fn regexes(rng: &mut Rng, costs: Costs, count: usize) -> Self {
        let mut search = Self::without_patterns(rng, costs, Syntax::Regex);
        for index in 0..count {
            let (source, strings, sample) = random_regex(rng, &search.alphabet, index);
            search.sources.push(source);
            search.rules.patterns.push(strings);
            search.samples.push(sample);
        }
        search
    }

    fn matcher(&self) -> Matcher {
        let case = if self.rules.ignore_case { Case::Insensitive } else { Case::Sensitive };
        let builder =
            within(self.rules.budget).costs(self.rules.costs).boundary(self.rules.boundary);
        builder.case(case).syntax(self.syntax).build_many(&self.sources).unwrap()
    }

    fn line(&self, rng: &mut Rng, pieces: usize, longest: usize) -> String {
        let pieces = (0..rng.usize(..=pieces)).map(|_| {
            let sample = random::pick(rng, &self.samples);
            if rng.bool() {
                random::with_typos(rng, &self.alphabet, &sample, 3)
            } else {
                random::text(rng, &self.alphabet, 0..=8)
            }
        });
        pieces.collect::<String>().chars().take(longest).collect()
    }

    /// Compares the matcher with the oracle on each line alone, and then on all the lines as one
    /// text, which also tests the scan for candidates.
    fn check(&self, rng: &mut Rng, lines: &[String]) {
        let (matcher, ending) = (self.matcher(), random::pick(rng, &["\n", "\r\n"]));
        let Rules { costs, budget, boundary, ignore_case, .. } = self.rules;
        let (mut text, mut matching) = (String::new(), Vec::new());
        let case = format!(
            "{:?} {costs:?} within {budget}, {boundary:?}, ignore case {ignore_case}",
            self.sources
        );
        for line in lines {
            let (cost, spans) = self.rules.search(&line.chars().collect::<Vec<_>>());
            let offset = |chars: usize| line.chars().take(chars).map(char::len_utf8).sum::<usize>();
            let expected: Vec<_> = spans
                .into_iter()
                .map(|(s, cost, pattern)| (offset(s.start)..offset(s.end), cost, pattern))
                .collect();
            let hits: Vec<_> = matcher.hits(line).collect();
            let found: Vec<_> =
                hits.iter().map(|hit| (hit.span(), hit.cost(), hit.pattern())).collect();
            assert_eq!((matcher.cost(line), found), (cost, expected), "{case} in {line:?}");
            assert_eq!(matcher.is_match(line), cost.is_some(), "{case} in {line:?}");
            hits.iter().for_each(|hit| self.check_edits(hit, line));
            matching.extend(cost.map(|_| text.len()..text.len() + line.len() + ending.len()));
            text = text + line + ending;
        }
        assert_eq!(matcher.lines(&text).collect::<Vec<_>>(), matching, "{case} in {text:?}");
    }

    /// Checks that the edits of `hit` add up to its cost, and that undoing them gives back the
    /// pattern if that is a literal.
    fn check_edits(&self, hit: &Hit, line: &str) {
        let weights =
            hit.edits().map(|edit| Cost::from(self.rules.costs.weight(edit.kind()).unwrap()));
        assert_eq!(weights.sum::<Cost>(), hit.cost(), "{hit:?} in {line:?}");
        let (mut undone, mut at) = (String::new(), hit.span().start);
        for edit in hit.edits() {
            undone += &line[at..edit.span().start];
            undone.extend(edit.expected());
            undone
                .extend(line[edit.span()].chars().rev().filter(|_| edit.kind() == EditKind::Swap));
            at = edit.span().end;
        }
        undone += &line[at..hit.span().end];
        if self.syntax == Syntax::Literal && !self.rules.ignore_case {
            assert_eq!(undone, self.sources[hit.pattern()], "{hit:?} in {line:?}");
        }
    }
}

/// Returns a random regex, the strings that it stands for, and a text that resembles it. Loops are
/// unrolled only as far as a line of [`REGEX_LINE`] characters needs.
fn random_regex(
    rng: &mut Rng,
    alphabet: &[char],
    index: usize,
) -> (String, Vec<Vec<Token>>, String) {
    let letters: Vec<char> = alphabet.iter().copied().filter(|ch| ch.is_alphanumeric()).collect();
    let (mut source, mut strings, mut sample) = (String::new(), vec![Vec::new()], String::new());
    let mut may_loop = true;
    for part in 0..rng.usize(1..=5) {
        let [a, b] = [(); 2].map(|()| random::text(rng, &letters, 1..=3));
        let class = |chars: &str, negated| vec![Token::Read { chars: chars.into(), negated }];
        let repeats =
            |body: Vec<Token>, counts: std::ops::RangeInclusive<usize>| -> Vec<Vec<Token>> {
                counts
                    .map(|count| std::iter::repeat_n(body.clone(), count).flatten().collect())
                    .collect()
            };
        let (text, options) = match rng.u8(..14) {
            0 => (format!("({a}|{b})"), vec![oracle::literal(&a), oracle::literal(&b)]),
            1 => (format!("[{a}{b}]"), vec![class(&(a.clone() + &b), false)]),
            2 => (format!("[^{b}]"), vec![class(&b, true)]),
            3 => (format!("({a})?"), repeats(oracle::literal(&a), 0..=1)),
            4 => (format!("({a}){{1,3}}"), repeats(oracle::literal(&a), 1..=3)),
            5 if std::mem::take(&mut may_loop) => {
                (format!("({a})+"), repeats(oracle::literal(&a), 1..=REGEX_LINE))
            }
            6 if std::mem::take(&mut may_loop) => {
                (".*".into(), repeats(class("", true), 0..=REGEX_LINE))
            }
            7 => (
                format!("(?<exact{index}_{part}>{a})"),
                vec![vec![Token::Exact(a.chars().collect())]],
            ),
            8 => random::pick(
                rng,
                &[("^", Token::LineStart), ("$", Token::LineEnd), (r"\b", Token::WordBoundary)]
                    .map(|(text, token)| (text.to_owned(), vec![vec![token]])),
            ),
            _ => (a.clone(), vec![oracle::literal(&a)]),
        };
        (source, sample) = (source + &text, sample + &a);
        strings = strings
            .iter()
            .flat_map(|head: &Vec<Token>| options.iter().map(|tail| [&head[..], tail].concat()))
            .collect();
    }
    (source, strings, sample)
}

/// The length in characters of the longest line on which the oracle checks a regex.
const REGEX_LINE: usize = 14;

fn check_short_lines(rng: &mut Rng, search: &Search, longest: usize) {
    let lines: Vec<_> = (0..5).map(|_| search.line(rng, 3, longest)).collect();
    search.check(rng, &lines);
}

#[test]
fn literals_agree_with_the_oracle() {
    random::cases(1500, |rng| {
        let (costs, lengths) =
            (random::unit_costs(rng), if rng.u8(..30) == 0 { 60..=140 } else { 0..=12 });
        let search = Search::literals(rng, costs, 1, lengths);
        check_short_lines(rng, &search, 170);
    });
}

#[test]
fn weights_agree_with_the_oracle() {
    random::cases(1500, |rng| {
        let costs = random::any_costs(rng);
        let search = Search::literals(rng, costs, 1, 1..=12);
        check_short_lines(rng, &search, 60);
    });
}

#[test]
fn weights_with_large_budgets_agree_with_the_oracle() {
    random::cases(150, |rng| {
        let costs = random::any_costs(rng);
        let mut search = Search::literals(rng, costs, 1, 16..=24);
        search.rules.budget = rng.u64(8..=18);
        check_short_lines(rng, &search, 50);
    });
}

/// The text repeats a few short lines, so that the scan has lines to skip and the same spellings
/// occur many times.
#[test]
fn the_hits_of_a_long_text_are_those_of_its_lines() {
    random::cases(150, |rng| {
        let costs = if rng.bool() { random::unit_costs(rng) } else { random::any_costs(rng) };
        let search = if rng.bool() {
            Search::literals(rng, costs, 1, 3..=20)
        } else {
            Search::regexes(rng, costs, 1)
        };
        let (mut text, mut expected) = (String::new(), Vec::new());
        let lines: Vec<_> = (0..40).map(|_| search.line(rng, 5, 70)).collect();
        // The expected hits are those of each line when it is searched on its own.
        let matcher = search.matcher();
        let hits: Vec<Vec<_>> =
            lines.iter().map(|line| search.matcher().hits(line).collect()).collect();
        for _ in 0..300 {
            let index = rng.usize(..lines.len());
            text += &random::pick(rng, &["", "\n\n\n\n"]).repeat(30);
            let place = |hit: &Hit| {
                (text.len() + hit.span().start, hit.span().len(), hit.cost(), hit.edits().len())
            };
            expected.extend(hits[index].iter().map(place));
            text = text + &lines[index] + "\n";
        }
        let found = matcher
            .hits(&text)
            .map(|hit| (hit.span().start, hit.span().len(), hit.cost(), hit.edits().len()));
        assert!(found.eq(expected), "{:?} {costs:?}", search.sources);
    });
}

#[test]
fn lists_agree_with_the_oracle() {
    random::cases(500, |rng| {
        let costs = if rng.bool() { random::any_costs(rng) } else { random::unit_costs(rng) };
        let count = random::pick(rng, &[2, 2, 3, 4, 30]);
        let search = Search::literals(rng, costs, count, 2..=14);
        check_short_lines(rng, &search, 40);
    });
}

#[test]
fn regexes_agree_with_the_oracle() {
    random::cases(1200, |rng| {
        let costs = if rng.bool() { random::any_costs(rng) } else { random::unit_costs(rng) };
        let count = if rng.u8(..40) == 0 { 30 } else { random::pick(rng, &[1, 1, 1, 2]) };
        let search = Search::regexes(rng, costs, count);
        check_short_lines(rng, &search, REGEX_LINE);
    });
}

/// A long line takes a path of its own: it is scanned for candidates, and hits are chosen only in
/// windows around them.
#[test]
fn long_lines_agree_with_the_oracle() {
    random::cases(60, |rng| {
        let costs = random::pick(
            rng,
            &[Costs::TYPO, Costs::LEVENSHTEIN, Costs::INDEL, Costs::TYPO.with(EditKind::Insert, 2)],
        );
        let count = rng.usize(1..=2);
        let search = Search::literals(rng, costs, count, 7..=14);
        let line: String = (0..8)
            .map(|_| random::text(rng, &search.alphabet, 30..=70) + &search.line(rng, 4, 50))
            .collect();
        search.check(rng, &[line]);
    });
}

/// The budgets are so large that the kernels that count edits rule nothing out, and the lines have
/// very long words.
#[test]
fn large_budgets_in_large_texts_agree_with_the_naive_dp() {
    const STRAY: char = '?';
    let [mut matching, mut others] = [0; 2];
    random::cases(40, |rng| {
        let alphabet: Vec<char> = random::pick(rng, &["ACGT", "ACGT", "ACGж"]).chars().collect();
        let pattern = random::text(rng, &alphabet, 24..=70);
        let chars: Vec<_> = pattern.chars().collect();
        let costs = if rng.u8(..4) == 0 { random::unit_costs(rng) } else { random::any_costs(rng) };
        let budget = rng.usize(8..=chars.len() * 2 / 5);
        let boundary = random::pick(rng, &[Boundary::Anywhere, Boundary::Word]);
        let mut text = Vec::new();
        let mut expected = Vec::new();
        while text.len() < 80_000 {
            let word = |_| match rng.u8(..3) {
                0 => random::with_typos(rng, &['A', 'C', STRAY], &pattern, 2 * budget),
                _ => random::text(rng, &alphabet, 0..=200),
            };
            let line = (0..3).map(word).collect::<Vec<_>>().join(random::pick(rng, &["", " "]));
            let columns: Vec<_> = line.chars().collect();
            let allows = |neighbour: Option<&char>| {
                boundary == Boundary::Anywhere || !neighbour.is_some_and(|ch| ch.is_alphabetic())
            };
            let is_equal = |i: usize, j: usize| chars[i] == columns[j];
            let may_start = |j: usize| allows(columns[..j].last());
            let row = naive::last_row(chars.len(), columns.len(), costs, is_equal, may_start);
            let start = text.len();
            text.extend(line.bytes().map(|byte| if byte == STRAY as u8 { 0xFF } else { byte }));
            text.push(b'\n');
            if (0..).zip(row).any(|(j, cost)| cost <= budget as Cost && allows(columns.get(j))) {
                expected.push(start..text.len());
                matching += 1;
            } else {
                others += 1;
            }
        }
        let builder = within(budget as Cost).costs(costs).boundary(boundary);
        let found: Vec<_> = builder.build(&pattern).unwrap().lines(&text).collect();
        assert!(found == expected, "{pattern} within {budget} under {costs:?}, {boundary:?}");
    });
    assert!(matching > 1000 && others > 1000, "{matching} and {others}");
}

/// The text spans several tiles and has few matches, so that the planner finds a kernel worth
/// running.
#[test]
fn large_texts_agree_with_the_naive_dp() {
    random::cases(40, |rng| {
        let alphabet: Vec<char> =
            random::pick(rng, &["ACGT", "etaoinshrdlu  ", "оеаинтсрвл 中é"]).chars().collect();
        let longest = random::pick(rng, &[10, 30, 160]);
        let pattern = random::text(rng, &alphabet, longest / 2..=longest);
        let (chars, costs) = (pattern.chars().collect::<Vec<_>>(), random::unit_costs(rng));
        let budget = rng.usize(..=chars.len() / 3);
        let (mut text, mut expected) = (String::new(), Vec::new());
        let longest_line = random::pick(rng, &[60, 400, 5000]);
        while text.len() < 150_000 {
            let mut line = random::text(rng, &alphabet, 0..=longest_line);
            if rng.u8(..3) == 0 {
                line += &random::with_typos(rng, &alphabet, &pattern, budget * 2 + 1);
                line += &random::text(rng, &alphabet, 0..=5);
            }
            let columns: Vec<char> = line.chars().collect();
            let row = naive::last_row(
                chars.len(),
                columns.len(),
                costs,
                |i, j| chars[i] == columns[j],
                |_| true,
            );
            if row.iter().any(|&cost| cost <= budget as Cost) {
                expected.push(text.len()..text.len() + line.len() + 1);
            }
            text = text + &line + "\n";
        }
        let matcher = within(budget as Cost).costs(costs).build(&pattern).unwrap();
        assert!(matcher.lines(&text).eq(expected), "{pattern:?} within {budget}");
    });
}

#[test]
fn a_lone_match_is_found_at_every_offset_around_a_tile_border() {
    let list: Vec<String> =
        (0..40).map(|n| format!("{n}{n}{n}-filler")).chain(["государство".into()]).collect();
    for matcher in
        [Matcher::new("государство").unwrap(), Matcher::builder().build_many(list).unwrap()]
    {
        for offset in (1 << 16) - 30..(1 << 16) + 3 {
            let text = ".".repeat(offset) + "госдуарсво" + "...\n...\n";
            let spans: Vec<_> = matcher.hits(&text).map(|hit| (hit.span(), hit.cost())).collect();
            assert_eq!(spans, [(offset..offset + 20, 2)]);
        }
    }
}

/// On text that matches in every line, the kernels are about equally fast, so the planner switches
/// between them from tile to tile.
#[test]
fn no_match_is_lost_where_one_kernel_hands_over_to_another() {
    for (pattern, spelling) in
        [("receive", "recieve"), ("authentication failure", "autentication falure")]
    {
        for padding in 0..4 {
            let text = format!("{}{spelling}\n", " ".repeat(padding)).repeat(100_000);
            assert_eq!(Matcher::new(pattern).unwrap().lines(&text).count(), 100_000, "{padding}");
        }
    }
}
