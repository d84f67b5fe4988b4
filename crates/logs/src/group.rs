//! Merging the shapes that differ in a word that is seen to vary, such as the name of a user.

use foldhash::{HashMap, HashSet};

use crate::shape::{Slot, slots};
use crate::token::tells_state;

/// A word is a value if this many occur in its place, or fewer where a value is likely.
const FEWEST_VALUES: usize = 4;
const FEWEST_NAMED_VALUES: usize = 3;

/// With fewer words than this beside it, a word is itself what a line says.
const FEWEST_OTHER_WORDS: usize = 2;

/// Comparing longer shapes would be slow, and they seldom differ in one word.
const LONGEST: usize = 128;

const MOST_ROUNDS: usize = 8;

/// Words by number, and [`VALUE`] for a value.
pub type Template = Vec<u32>;
const VALUE: u32 = 0;
/// Any word that the vocabulary lacks.
const UNKNOWN: u32 = u32::MAX;

#[derive(Default)]
pub struct Vocabulary(HashMap<Box<[u8]>, u32>);

/// A template that still knows which of its words could be values.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Form {
    pub words: Template,
    slots: Vec<Slot>,
}

/// A place in a form where its word may be a value.
pub struct Hole {
    at: usize,
    pub is_named: bool,
    /// The form with a value there.
    pub form: Form,
    /// Whether that value stands between words, and has not become part of a run.
    pub is_apart: bool,
}

impl Vocabulary {
    pub fn learn(&mut self, key: &[u8]) -> Form {
        for (_, word) in slots(key).filter(|(slot, _)| *slot != Slot::Value) {
            if !self.0.contains_key(word) {
                self.0.insert(word.into(), self.0.len() as u32 + 1);
            }
        }
        self.form(key)
    }

    pub fn form(&self, key: &[u8]) -> Form {
        let read = |(slot, word): (Slot, &[u8])| match slot {
            Slot::Value => (VALUE, slot),
            Slot::Word | Slot::Named if tells_state(word) => (self.number(word), Slot::Said),
            _ => (self.number(word), slot),
        };
        let (words, slots) = slots(key).map(read).unzip();
        Form { words, slots }
    }

    fn number(&self, word: &[u8]) -> u32 {
        self.0.get(word).copied().unwrap_or(UNKNOWN)
    }
}

impl Form {
    pub fn holes(&self) -> impl Iterator<Item = Hole> {
        let is_said = |slot: &Slot| !matches!(slot, Slot::Value | Slot::Source);
        let has_enough =
            self.slots.iter().filter(|slot| is_said(slot)).count() > FEWEST_OTHER_WORDS;
        // The first word of a message is nearly always its verb or its subject.
        let first = self
            .slots
            .iter()
            .position(is_said)
            .filter(|_| has_enough && self.words.len() <= LONGEST);
        let later = first.map_or(0..0, |first| first + 1..self.words.len());
        later
            .filter(|&at| matches!(self.slots[at], Slot::Word | Slot::Named))
            .map(|at| self.hole(at))
    }

    fn hole(&self, at: usize) -> Hole {
        let start = at - usize::from(self.words[at - 1] == VALUE);
        let end = at + 1 + usize::from(self.words.get(at + 1) == Some(&VALUE));
        let mut form = self.clone();
        form.words.splice(start..end, [VALUE]);
        form.slots.splice(start..end, [Slot::Value]);
        Hole { at, is_named: self.slots[at] == Slot::Named, form, is_apart: end - start == 1 }
    }
}

/// The template of each of `forms`. It does not depend on their order.
pub fn group(mut forms: Vec<Form>) -> Vec<Template> {
    for _ in 0..MOST_ROUNDS {
        let wider = widen(&forms);
        if wider.is_empty() {
            break;
        }
        for form in &mut forms {
            if let Some(wider) = wider.get(&form.words) {
                form.clone_from(wider);
            }
        }
    }
    forms.into_iter().map(|form| form.words).collect()
}

/// For each template that has a word which varies, the form with a value in place of the likeliest.
fn widen(forms: &[Form]) -> HashMap<Template, Form> {
    let mut distinct: Vec<_> = forms.iter().collect();
    distinct.sort_unstable();
    distinct.dedup_by_key(|form| &form.words);
    let templates: HashSet<_> = distinct.iter().map(|form| &form.words).collect();
    // Only a hash of each hole is kept, or memory would grow with the square of a line's length.
    let hasher = foldhash::quality::FixedState::default();
    let hash = |hole: &Hole| std::hash::BuildHasher::hash_one(&hasher, (hole.at, &hole.form.words));
    let mut rivals = HashMap::<u64, usize>::default();
    for hole in distinct.iter().flat_map(|form| form.holes()) {
        *rivals.entry(hash(&hole)).or_default() += 1;
    }
    let wider = |form: &Form| {
        let judged = form.holes().filter_map(|hole| {
            let count = rivals[&hash(&hole)];
            let has_had_value = templates.contains(&hole.form.words)
                && (hole.is_apart || hole.is_named || count > 1);
            let varies = count >= if hole.is_named { FEWEST_NAMED_VALUES } else { FEWEST_VALUES };
            (has_had_value || varies)
                .then_some(((has_had_value, count, std::cmp::Reverse(hole.at)), hole.form))
        });
        judged.max_by_key(|(evidence, _)| *evidence).map(|(_, form)| form)
    };
    distinct.iter().filter_map(|form| Some((form.words.clone(), wider(form)?))).collect()
}
