//! The few lines of a text that may match, copied together so that only those are packed and rewritten.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::compiled::Compiled;
use super::finder::Line;
use crate::pattern::Pattern;
use crate::scan::{Pieces, Skimmer};
use crate::simd::InstructionSet;
use crate::text::reading::Accents;

/// A text is skimmed if an eighth of so many bytes at its start are not ASCII. A shorter one is searched
/// sooner than a plan is made for it.
const SAMPLE: usize = 4 << 10;

/// An excerpt of more than one part in so many does not pay, unless it spares taking accents off.
const PARTS: usize = 6;
const PARTS_WITHOUT_ACCENTS: usize = 3;

/// After that, up to this many texts are searched whole before the next try.
const LONGEST_PAUSE: u32 = 64;

pub struct Excerpt {
    patterns: Arc<[Pattern]>,
    accents: Accents,
    set: InstructionSet,
    /// Made for the first text that is not ASCII.
    pieces: Arc<OnceLock<Option<Pieces>>>,
    skimmer: Skimmer,
    /// The stretches of the last text that were kept, and their bytes.
    stretches: Vec<Range<usize>>,
    text: Vec<u8>,
    /// The texts still to be passed over, and how many it will be after the next failure.
    pause: u32,
    next_pause: u32,
}

impl Excerpt {
    /// `None` if the readings are such that only rewritten text can be judged.
    pub fn new(compiled: &Compiled) -> Option<Box<Self>> {
        let reading = &compiled.options.reading;
        let is_possible = reading.is_at_most_accents() && !compiled.needs_borders();
        is_possible.then(|| {
            Box::new(Self {
                patterns: Arc::clone(&compiled.patterns),
                accents: reading.accents,
                set: compiled.instruction_set,
                pieces: Arc::clone(&compiled.pieces),
                skimmer: Skimmer::new(compiled.instruction_set),
                stretches: Vec::new(),
                text: Vec::new(),
                pause: 0,
                next_pause: 1,
            })
        })
    }

    pub fn take_log(&mut self) -> Option<String> {
        self.skimmer.take_log()
    }

    /// The excerpt of `text`, if that is not ASCII and making one pays. The text may change meanwhile.
    pub fn of(&mut self, text: &[u8]) -> Option<&[u8]> {
        if !text.first_chunk().is_some_and(is_mainly_other) {
            return None;
        }
        let pieces = self.pieces.get_or_init(|| Pieces::of(&self.patterns, self.accents, self.set));
        let pieces = pieces.as_ref()?;
        if self.pause > 0 {
            self.pause -= 1;
            return None;
        }
        self.stretches.clear();
        let parts = if self.accents == Accents::Ignored { PARTS_WITHOUT_ACCENTS } else { PARTS };
        if self.skimmer.skim(pieces, text, text.len() / parts, &mut self.stretches).is_none() {
            self.pause = self.next_pause;
            self.next_pause = LONGEST_PAUSE.min(2 * self.next_pause);
            return None;
        }
        self.next_pause = 1;
        self.text.clear();
        for stretch in &self.stretches {
            self.text.extend_from_slice(&text[stretch.clone()]);
        }
        Some(&self.text)
    }

    /// Moves `lines` of the excerpt, which are in order, to where they are in its text.
    pub fn restore(&self, lines: &mut [Line]) {
        let mut stretches = &self.stretches[..];
        let mut copied = 0;
        for Line { span, .. } in lines {
            while let [first, rest @ ..] = stretches
                && copied + first.len() <= span.start
            {
                copied += first.len();
                stretches = rest;
            }
            let own = &stretches[0];
            let start = own.start + (span.start - copied);
            // Only a text that has changed can have a line that outlasts its stretch.
            *span = start..own.end.min(start + span.len());
        }
    }
}

fn is_mainly_other(sample: &[u8; SAMPLE]) -> bool {
    let others: u16 = sample.iter().map(|&byte| u16::from(byte >> 7)).sum();
    usize::from(others) >= SAMPLE / 8
}
