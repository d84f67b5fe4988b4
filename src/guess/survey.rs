//! Exact matches if there are any, and otherwise the likeliest near spelling.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use foldhash::{HashMap, HashSet};

use crate::edit::Cost;
use crate::hits::HitOf;
use crate::input::{Error, Input};
use crate::matcher::Compiled;
use crate::pattern::PatternId;
use crate::rank::{Held, Spellings, Stage};
use crate::results::{Outcome, Passage, Sink};

/// Holds back all that a search reports, such as counts of zero, until something has matched.
pub struct Exact<'a> {
    has_matched: &'a AtomicBool,
    held: Option<Held>,
    in_hand: Option<Input>,
    error: Option<Error>,
}

impl<'a> Exact<'a> {
    pub fn new(has_matched: &'a AtomicBool) -> Self {
        Self { has_matched, held: Some(Held::default()), in_hand: None, error: None }
    }

    /// What holds results back, if that is still needed.
    fn held(&mut self, sink: &mut dyn Sink) -> Option<&mut Held> {
        if let Some(held) = self.held.take_if(|_| self.has_matched.load(Relaxed)) {
            self.error = held.release(self.in_hand.as_ref(), sink).err();
        }
        self.held.as_mut()
    }
}

impl Stage for Exact<'_> {
    fn begin(&mut self, input: &Input, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(_) => self.in_hand = Some(input.clone()),
            None => sink.begin(input),
        }
    }

    fn passage(&mut self, passage: &Passage, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(held) => held.passage(passage),
            None => _ = sink.passage(passage),
        }
    }

    fn end(&mut self, input: &Input, outcome: &Outcome, sink: &mut dyn Sink) {
        match self.held(sink) {
            Some(held) => held.end(input, outcome),
            None => _ = sink.end(input, outcome),
        }
        self.in_hand = None;
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        self.held.take().map_or(Ok(()), |held| held.release(None, sink))?;
        self.error.take().map_or(Ok(()), Err)
    }
}

/// Finds out which spellings exist, and in which files.
pub struct Survey {
    spellings: Spellings,
    /// By spelling.
    files: HashMap<usize, Vec<Input>>,
}

/// What a survey found.
pub struct Likeliest {
    /// A spelling for each pattern that has one.
    pub spellings: Vec<(PatternId, Box<[u8]>)>,
    /// The inputs that may hold one of them.
    pub inputs: HashSet<Input>,
}

impl Survey {
    /// `patterns` are as they were typed, even if the search is for looser ones.
    pub fn new(patterns: &Compiled) -> Self {
        Self { spellings: Spellings::new(patterns), files: HashMap::default() }
    }

    pub fn lowest_cost(&self) -> Option<Cost> {
        self.spellings.all.iter().map(|entry| entry.cost).min()
    }

    pub fn likeliest(&self) -> Likeliest {
        let (all, mut chosen) = (&self.spellings.all, HashMap::<PatternId, &[u8]>::default());
        for entry in self.spellings.by_likelihood(|_| Cost::MAX).into_iter().map(|id| &all[id]) {
            chosen.entry(entry.pattern).or_insert(&entry.word[entry.meant.clone()]);
        }
        let holds_choice = |&(&id, _): &(&usize, _)| {
            let entry = &all[id];
            entry.word.is_empty()
                || memchr::memmem::find(&entry.word, chosen[&entry.pattern]).is_some()
        };
        let inputs = self
            .files
            .iter()
            .filter(holds_choice)
            .flat_map(|(_, inputs)| inputs)
            .cloned()
            .collect();
        let mut spellings: Vec<_> =
            chosen.into_iter().map(|(pattern, text)| (pattern, text.into())).collect();
        spellings.sort_unstable();
        Likeliest { spellings, inputs }
    }
}

impl Stage for Survey {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        for hit in passage.hits.iter().filter(|hit| hit.of != HitOf::Condition) {
            let files = self.files.entry(self.spellings.add(passage.text, hit)).or_default();
            if files.last().is_none_or(|last| last.path() != passage.input.path()) {
                files.push(passage.input.file());
            }
        }
    }

    fn finish(&mut self, _: &mut dyn Sink) -> Result<(), Error> {
        Ok(())
    }
}
