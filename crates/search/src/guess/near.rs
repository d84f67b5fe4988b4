//! The strategy for spellings that are near the pattern.
//!
//! It forgives case, accents, the style of a name (`get_user` for `getUser`), plurals and typos.
//! The probe is a fuzzy search that ignores the first three. The proposer adjusts each hit to the
//! borders of words, and asks `typo.rs` whether the result is still the same word.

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
    GuessKind, GuessStrategy, MIN_LETTERS, OriginalSearch, ProbedRecord, Proposal, Proposer,
    count_letters,
};
use super::typo::{self, NormalisedText, Verdict};
use crate::query::{Detail, SpellingForm};
use crate::rank::typo_score;

/// What was meant may start or end up to this many characters from where the hit does.
const SLACK: usize = 3;

/// The score that is added if a spelling ends inside a word.
const PART_OF_WORD: u32 = 90;
/// The score that is added for each end of a spelling that lies between the words of a longer name.
const PART_OF_NAME: u32 = 8;
/// The score that is added to a doubtful name, so that it is suggested after names whose letters
/// are all right.
const DOUBT: u32 = 100;

/// A pattern needs this many characters to be taken for the start of a longer word.
const MIN_PREFIX_CHARS: usize = 6;

/// The most assessments that are cached.
const MAX_CACHED: usize = 1 << 16;

/// Returns the user's options for literal patterns, with case, accents, typography and separators
/// ignored.
pub fn loose_options(original: &OriginalSearch) -> Options {
    let mut options = Options {
        syntax: Syntax::Literal,
        case: Case::Insensitive,
        ..original.patterns().options.clone()
    };
    options.reading.accents = Accents::Ignored;
    options.reading.ignored.extend([Ignore::Typography, Ignore::Separators]);
    options
}

/// Returns the strategy for the patterns that have enough letters, or `None` if there are none.
pub fn strategy(original: &OriginalSearch) -> Option<GuessStrategy> {
    if !original.has_spellings() {
        return None;
    }
    let mut forms = Vec::new();
    for (id, source) in original.sources() {
        if let Some(text) = original.half_bounded(source) {
            // The strategy of `letters.rs` makes the sure guesses for such a regex, as it keeps the boundary.
            if original.suggests() && count_letters(&text) >= MIN_LETTERS {
                forms.push((id, text));
            }
        } else if count_letters(source) >= MIN_LETTERS {
            forms.push((id, source.to_string()));
            forms.extend(singular_of(source).map(|other| (id, other)));
        }
    }
    if forms.is_empty() {
        return None;
    }
    let sources = forms.iter().map(|(_, form)| form.clone()).collect();
    let patterns = Compiled::new(sources, loose_options(original)).ok()?;
    let readings_of = |options: &Options| {
        let mut reading = options.reading.clone();
        reading.join =
            if original.query.records.is_wrapped() { Some(Join::DropHyphen) } else { None };
        Some(reading.readings(patterns.instruction_set.level).ok()?.keeping_words())
    };
    let own_readings = readings_of(&original.patterns().options)?;
    let loose_readings = readings_of(&patterns.options)?;
    let source_of = |id: &PatternId| original.patterns().sources[id.index()].as_str();
    let form = |((id, text), budget): (&(PatternId, String), Cost)| ProbePattern {
        id: *id,
        typed: read(
            &own_readings,
            &original.half_bounded(source_of(id)).unwrap_or(source_of(id).into()),
        ),
        may_be_sure: original.half_bounded(source_of(id)).is_none(),
        normalised: NormalisedText::new(&read(&loose_readings, text)),
        budget,
    };
    let proposer = NearProposer {
        forms: forms
            .iter()
            .zip(patterns.patterns.iter().map(|pattern| pattern.budget))
            .map(form)
            .collect(),
        own_readings,
        loose_readings,
        spelling_form: original.spelling_form(),
        boundary: patterns.options.boundary,
        ignores_case: original.case() == Case::Insensitive,
        has_explicit_budget: patterns.options.budget != Budget::Auto,
        cache: Mutex::default(),
    };
    Some(original.strategy(patterns, Detail::Spans, proposer))
}

/// Returns the singular of a plural in `-ies`, which is too many edits away for the usual budget.
fn singular_of(source: &str) -> Option<String> {
    let is_consonant = |ch: char| ch.is_ascii_lowercase() && !"aeiou".contains(ch);
    let singular = source.strip_suffix("ies").map(|stem| format!("{stem}y"));
    singular.filter(|word| word.len() > 4 && word[..word.len() - 1].ends_with(is_consonant))
}

/// Returns `text` as `readings` rewrite it.
fn read(readings: &Readings, text: &str) -> String {
    Rewriter::new(readings.clone()).string(text).into()
}

/// One of the probe's patterns: a pattern of the user's, or its singular.
struct ProbePattern {
    /// The id of the user's pattern.
    id: PatternId,
    /// The user's pattern, rewritten by the user's own readings.
    typed: String,
    /// Whether a spelling of this form can be searched for in place of the user's pattern.
    may_be_sure: bool,
    /// This form, rewritten by the loose readings.
    normalised: NormalisedText,
    budget: Cost,
}

/// How one spelling compares with one form of a pattern, wherever the spelling occurs.
#[derive(Clone)]
struct Assessment {
    verdict: Verdict,
    /// How unlikely it is that someone who meant the spelling typed the pattern.
    typo_score: u32,
    /// Whether the spelling and the form end in the same two characters.
    ends_alike: bool,
    /// The spelling as the user's own search would compare it. See [`Proposal::key`].
    key: String,
}

/// Assessments by form and stored spelling. `None` marks a spelling that cannot have been meant.
type AssessmentCache = HashMap<(PatternId, Vec<u8>), Option<Assessment>>;

/// Proposes the likeliest span around each hit of the probe.
struct NearProposer {
    forms: Vec<ProbePattern>,
    /// The readings of the user's search.
    own_readings: Readings,
    /// The readings of the probe.
    loose_readings: Readings,
    spelling_form: SpellingForm,
    boundary: Boundary,
    ignores_case: bool,
    /// Whether the user set the budget, instead of leaving it automatic.
    has_explicit_budget: bool,
    /// Earlier assessments, which save work because the same few spellings recur.
    cache: Mutex<AssessmentCache>,
}

impl Proposer for NearProposer {
    fn propose(&self, record: ProbedRecord, proposals: &mut Vec<Proposal>) {
        for hit in record.hits {
            let spans = self.spans_around(record.text, hit);
            let all = spans
                .into_iter()
                .filter_map(|span| self.proposal_for(record.text, span, hit.pattern_id()));
            let best = all.min_by_key(|proposal| (proposal.kind.clone(), proposal.score));
            proposals.extend(best.map(|proposal| proposal.shifted(record.offset)));
        }
    }
}

impl NearProposer {
    /// Returns the spans of `text` near `hit` that may be what was meant. The hit has the lowest
    /// cost, but need not be a whole word: it may stop short of a word's end, or reach into the
    /// next word.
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
            self.spelling_form == SpellingForm::Collapsed || !text[span.clone()].contains(&b'\n')
        });
        spans
    }

    /// Returns the proposal for one `span` of `text`, or `None` if the span cannot have been meant.
    fn proposal_for(&self, text: &[u8], span: Range<usize>, form: PatternId) -> Option<Proposal> {
        let Assessment { verdict, typo_score, ends_alike, key } =
            self.assessment(form, &text[span.clone()])?;
        let form = &self.forms[form.index()];
        let ends_inside = !is_border(text, span.end);
        if ends_inside && !(ends_alike && form.normalised.chars.len() >= MIN_PREFIX_CHARS) {
            return None;
        }
        let in_name = u32::from(Side::before(text, span.start).is_word())
            + u32::from(Side::after(text, span.end).is_word());
        let score = typo_score + if ends_inside { PART_OF_WORD } else { PART_OF_NAME * in_name };
        Some(match verdict {
            Verdict::Sure if !form.may_be_sure => {
                Proposal::unsure(form.id, text, words::name_around(text, span), score)
            }
            Verdict::Sure => {
                Proposal { pattern: form.id, span, key, kind: GuessKind::Spelling, score }
            }
            Verdict::Doubtful => {
                Proposal::unsure(form.id, text, words::name_around(text, span), score + DOUBT)
            }
        })
    }

    /// Returns the result of [`assess`](Self::assess), from the cache if possible.
    fn assessment(&self, form: PatternId, stored: &[u8]) -> Option<Assessment> {
        let key = (form, stored.to_vec());
        if let Some(known) = lock(&self.cache).get(&key) {
            return known.clone();
        }
        let assessment = self.assess(&self.forms[form.index()], &stored.to_str_lossy());
        let mut cache = lock(&self.cache);
        if cache.len() < MAX_CACHED {
            cache.insert(key, assessment.clone());
        }
        assessment
    }

    /// Compares the `stored` spelling with `form`. Returns `None` if it cannot have been meant.
    fn assess(&self, form: &ProbePattern, stored: &str) -> Option<Assessment> {
        let found = NormalisedText::new(&read(&self.loose_readings, stored));
        let verdict =
            typo::classify(&form.normalised, &found, form.budget, self.has_explicit_budget)?;
        let in_case =
            |text: &str| if self.ignores_case { text.to_lowercase() } else { text.into() };
        let key = in_case(&read(&self.own_readings, stored));
        let ending = |normalised: &NormalisedText| normalised.chars.last_chunk::<2>().copied();
        Some(Assessment {
            verdict,
            typo_score: typo_score(&in_case(&form.typed), &key),
            ends_alike: ending(&form.normalised) == ending(&found),
            key,
        })
    }
}

/// Returns whether offset `at` of `text` is not inside a word or a number. In scripts that use no
/// spaces, every offset is a border.
fn is_border(text: &[u8], at: usize) -> bool {
    let (Some(before), Some(after)) = (text[..at].chars().next_back(), text[at..].chars().next())
    else {
        return true;
    };
    let is_in_word = before.is_alphabetic() && after.is_alphabetic() && !words::is_hump(text, at);
    let is_in_number = before.is_numeric() && after.is_numeric();
    !is_in_word && !is_in_number || uses_no_spaces(before) || uses_no_spaces(after)
}
