//! Another case, other accents or another style of name; typos and plurals.

use std::ops::Range;
use std::sync::Mutex;

use bstr::ByteSlice;
use foldhash::HashMap;
use neargrep_input::sync::lock;
use neargrep_matcher::edit::Cost;
use neargrep_matcher::hits::{Hit, HitInternals};
use neargrep_matcher::matcher::Compiled;
use neargrep_matcher::pattern::{Boundary, Budget, Case, Options, PatternId, Syntax};
use neargrep_matcher::text::chars::{self, Side};
use neargrep_matcher::text::reading::{Accents, Ignore, Join, Readings, Rewriter, uses_no_spaces};
use neargrep_matcher::text::{lines, words};

use super::strategy::{
    FEWEST_LETTERS, GuessKind, OriginalSearch, ProbedRecord, Proposal, Proposer, Strategy,
    count_letters,
};
use super::typo::{self, Folded, Verdict};
use crate::query::{Detail, SpellingForm};
use crate::rank::slips_between;

/// What was meant may start or end this many characters from where the hit does.
const SLACK: usize = 3;

/// For a spelling that ends inside a word, and for each of its ends that is inside a name.
const PART_OF_WORD: u32 = 90;
const PART_OF_NAME: u32 = 8;
/// A name that is only near is suggested after those that have all their letters right.
const DOUBT: u32 = 100;

/// A query of fewer letters is too short to be taken for the start of a longer word.
const SHORTEST_PREFIX: usize = 6;

const MOST_REMEMBERED: usize = 1 << 16;

pub fn loose_options(typed: &OriginalSearch) -> Options {
    let mut options = Options {
        syntax: Syntax::Literal,
        case: Case::Insensitive,
        ..typed.patterns().options.clone()
    };
    options.reading.accents = Accents::Ignored;
    options.reading.ignored.extend([Ignore::Typography, Ignore::Separators]);
    options
}

pub fn strategy(typed: &OriginalSearch) -> Option<Strategy> {
    let mut forms = Vec::new();
    for (id, source) in typed.sources().filter(|_| typed.has_spellings()) {
        if count_letters(source) >= FEWEST_LETTERS {
            forms.push((id, source.to_string()));
            forms.extend(other_number(source).map(|other| (id, other)));
        }
    }
    forms.first()?;
    let sources = forms.iter().map(|(_, form)| form.clone()).collect();
    let patterns = Compiled::new(sources, loose_options(typed)).ok()?;
    let readings_of = |options: &Options| {
        let mut reading = options.reading.clone();
        reading.join = typed.query.records.is_wrapped().then_some(Join::DropHyphen);
        Some(reading.readings(patterns.instruction_set.level).ok()?.keeping_words())
    };
    let own_readings = readings_of(&typed.patterns().options)?;
    let loose_readings = readings_of(&patterns.options)?;
    let form = |((id, text), budget): (&(PatternId, String), Cost)| Form {
        id: *id,
        typed: read(&own_readings, &typed.patterns().sources[id.index()]),
        folded: Folded::new(&read(&loose_readings, text)),
        budget,
    };
    let judge = Near {
        forms: forms.iter().zip(patterns.patterns.iter().map(|it| it.budget)).map(form).collect(),
        own_readings,
        loose_readings,
        shown: typed.shown(),
        boundary: patterns.options.boundary,
        ignores_case: typed.case() == Case::Insensitive,
        chose_budget: patterns.options.budget != Budget::Auto,
        remembered: Mutex::default(),
    };
    Some(typed.strategy(patterns, Detail::Spans, judge))
}

/// The singular or plural that no budget would reach.
fn other_number(source: &str) -> Option<String> {
    let is_consonant = |ch: char| ch.is_ascii_lowercase() && !"aeiou".contains(ch);
    let singular = source.strip_suffix("ies").map(|stem| format!("{stem}y"));
    singular.filter(|it| it.len() > 4 && it[..it.len() - 1].ends_with(is_consonant))
}

fn read(readings: &Readings, text: &str) -> String {
    Rewriter::new(readings.clone()).string(text).into()
}

/// One of the probe's patterns.
struct Form {
    id: PatternId,
    /// As the person's own readings leave it.
    typed: String,
    folded: Folded,
    budget: Cost,
}

#[derive(Clone)]
struct Opinion {
    verdict: Verdict,
    slips: u32,
    /// Whether its last letters are those that were typed.
    ends_alike: bool,
    key: String,
}

/// By form and stored spelling.
type Opinions = HashMap<(PatternId, Vec<u8>), Option<Opinion>>;

struct Near {
    forms: Vec<Form>,
    own_readings: Readings,
    loose_readings: Readings,
    shown: SpellingForm,
    boundary: Boundary,
    ignores_case: bool,
    chose_budget: bool,
    /// The same few spellings recur.
    remembered: Mutex<Opinions>,
}

impl Proposer for Near {
    fn judge(&self, passage: ProbedRecord, proposals: &mut Vec<Proposal>) {
        for hit in passage.hits {
            let spans = self.spans_around(passage.text, hit);
            let all = spans
                .into_iter()
                .filter_map(|span| self.propose(passage.text, span, hit.pattern_id()));
            proposals.extend(all.min_by_key(|it| (it.kind.clone(), it.score)));
        }
    }
}

impl Near {
    /// The cheapest span need not be a whole word: it may stop short of one, or reach into the next.
    fn spans_around(&self, text: &[u8], hit: &Hit) -> Vec<Range<usize>> {
        if self.boundary == Boundary::Line {
            let start = lines::start(text, hit.span().start);
            let end =
                start + lines::content(&text[start..lines::end(text, hit.span().end - 1)]).len();
            return std::iter::once(start..end).collect();
        }
        let typed = &self.forms[hit.pattern()].typed;
        let around = |at: usize| {
            let near = chars::behind(text, at, SLACK)..=chars::ahead(text, at, SLACK);
            near.filter(move |&at| chars::start_of(text, at) == at)
        };
        let is_whole_word = self.boundary == Boundary::Word;
        let may_start = |&at: &usize| match text[at..].chars().next() {
            None => false,
            Some(_) if is_whole_word && Side::before(text, at).is_word() => false,
            Some(first) if typed.starts_with(char::is_alphanumeric) => {
                first.is_alphanumeric() && is_border(text, at)
            }
            Some(first) => first.is_whitespace() == typed.starts_with(char::is_whitespace),
        };
        let may_end = |&at: &usize| match text[..at].chars().next_back() {
            None => false,
            Some(_) if is_whole_word && Side::after(text, at).is_word() => false,
            Some(last) if typed.ends_with(char::is_alphanumeric) => {
                last.is_alphanumeric()
                    && (is_border(text, at) || at == hit.span().end && last.is_alphabetic())
            }
            Some(last) => {
                last != '\n' && last.is_whitespace() == typed.ends_with(char::is_whitespace)
            }
        };
        let mut spans = Vec::new();
        for start in around(hit.span().start).filter(may_start) {
            spans.extend(
                around(hit.span().end)
                    .filter(may_end)
                    .filter(|&end| start < end)
                    .map(|end| start..end),
            );
        }
        spans.retain(|span| {
            self.shown == SpellingForm::Collapsed || !text[span.clone()].contains(&b'\n')
        });
        spans
    }

    fn propose(&self, text: &[u8], span: Range<usize>, form: PatternId) -> Option<Proposal> {
        let Opinion { verdict, slips, ends_alike, key } =
            self.opinion(form, &text[span.clone()])?;
        let form = &self.forms[form.index()];
        let ends_inside = !is_border(text, span.end);
        if ends_inside && !(ends_alike && form.folded.chars.len() >= SHORTEST_PREFIX) {
            return None;
        }
        let in_name = u32::from(Side::before(text, span.start).is_word())
            + u32::from(Side::after(text, span.end).is_word());
        let score = slips + if ends_inside { PART_OF_WORD } else { PART_OF_NAME * in_name };
        Some(match verdict {
            Verdict::Sure => {
                Proposal { pattern: form.id, span, key, kind: GuessKind::Spelling, score }
            }
            Verdict::Doubtful => {
                let span = words::name_around(text, span);
                let key = text[span.clone()].to_str_lossy().into();
                Proposal {
                    pattern: form.id,
                    span,
                    key,
                    kind: GuessKind::Unsure,
                    score: score + DOUBT,
                }
            }
        })
    }

    fn opinion(&self, form: PatternId, stored: &[u8]) -> Option<Opinion> {
        let key = (form, stored.to_vec());
        if let Some(known) = lock(&self.remembered).get(&key) {
            return known.clone();
        }
        let opinion = self.form_opinion(&self.forms[form.index()], &stored.to_str_lossy());
        let mut remembered = lock(&self.remembered);
        if remembered.len() < MOST_REMEMBERED {
            remembered.insert(key, opinion.clone());
        }
        opinion
    }

    fn form_opinion(&self, form: &Form, stored: &str) -> Option<Opinion> {
        let found = Folded::new(&read(&self.loose_readings, stored));
        let verdict = typo::judge(&form.folded, &found, form.budget, self.chose_budget)?;
        let in_case =
            |text: &str| if self.ignores_case { text.to_lowercase() } else { text.into() };
        let key = in_case(&read(&self.own_readings, stored));
        let ending = |folded: &Folded| folded.chars.last_chunk::<2>().copied();
        Some(Opinion {
            verdict,
            slips: slips_between(&in_case(&form.typed), &key),
            ends_alike: ending(&form.folded) == ending(&found),
            key,
        })
    }
}

/// Whether `at` is not inside a word or a number.
fn is_border(text: &[u8], at: usize) -> bool {
    let (Some(before), Some(after)) = (text[..at].chars().next_back(), text[at..].chars().next())
    else {
        return true;
    };
    let is_in_word = before.is_alphabetic() && after.is_alphabetic() && !words::is_hump(text, at);
    let is_in_number = before.is_numeric() && after.is_numeric();
    !is_in_word && !is_in_number || uses_no_spaces(before) || uses_no_spaces(after)
}
