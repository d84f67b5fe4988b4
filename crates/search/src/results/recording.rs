//! Holding calls to a sink until it is their input's turn.

use std::ops::{ControlFlow, Range};

use neargrep_input::{Continuation, Error, Input};
use neargrep_matcher::hits::Hit;

use super::notice::Notice;
use super::outcome::Outcome;
use super::passage::{Passage, PassageInfo};
use super::sink::Sink;

/// A sink that stores the calls that it receives, so that they can be replayed to another sink.
/// Calls of `progress` and `guess` are not stored.
#[derive(Default)]
pub struct Recording {
    calls: Vec<Call>,
    /// The texts of all the stored passages, one after the other.
    text: Vec<u8>,
    /// The hits of all the stored passages, one after the other.
    hits: Vec<Hit>,
}

/// One stored call of a method of [`Sink`].
enum Call {
    Begin(Input),
    Passage {
        input: Input,
        /// The passage's range of `Recording::text`.
        text: Range<usize>,
        /// The passage's range of `Recording::hits`.
        hits: Range<usize>,
        continuation: Option<Box<Continuation>>,
        about: PassageInfo,
    },
    End(Input, Outcome),
    Notice(Notice),
    Error(Error),
}

impl Recording {
    /// Returns roughly how many bytes of memory the stored calls take.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.calls[..]) + self.text.len() + size_of_val(&self.hits[..])
    }

    /// Returns whether anything is stored besides a single call of `begin`.
    pub fn has_more_than_begin(&self) -> bool {
        !matches!(self.calls[..], [] | [Call::Begin(_)])
    }

    /// Makes the stored calls on `sink` in order, and empties the recording.
    ///
    /// What the sink returns is ignored, so the sink itself must remember that it has asked to
    /// stop, or has given an error back.
    pub fn replay(&mut self, sink: &mut dyn Sink) {
        for call in self.calls.drain(..) {
            match call {
                Call::Begin(input) => sink.begin(&input),
                Call::Passage { input, text, hits, continuation, about } => {
                    let text = &self.text[text];
                    let hits = &self.hits[hits];
                    let continuation = continuation.as_deref();
                    _ = sink.passage(&Passage { input: &input, text, hits, continuation, about });
                }
                Call::End(input, outcome) => _ = sink.end(&input, &outcome),
                Call::Notice(notice) => sink.notice(&notice),
                Call::Error(error) => _ = sink.error(error),
            }
        }
        self.text.clear();
        self.hits.clear();
    }
}

impl Sink for Recording {
    fn begin(&mut self, input: &Input) {
        self.calls.push(Call::Begin(input.clone()));
    }

    fn passage(&mut self, passage: &Passage) -> ControlFlow<()> {
        self.calls.push(Call::Passage {
            input: passage.input.clone(),
            text: self.text.len()..self.text.len() + passage.text.len(),
            hits: self.hits.len()..self.hits.len() + passage.hits.len(),
            continuation: passage.continuation.cloned().map(Box::new),
            about: passage.about,
        });
        self.text.extend_from_slice(passage.text);
        self.hits.extend_from_slice(passage.hits);
        ControlFlow::Continue(())
    }

    fn end(&mut self, input: &Input, outcome: &Outcome) -> ControlFlow<()> {
        self.calls.push(Call::End(input.clone(), *outcome));
        ControlFlow::Continue(())
    }

    fn notice(&mut self, notice: &Notice) {
        self.calls.push(Call::Notice(notice.clone()));
    }

    fn error(&mut self, error: Error) -> Result<(), Error> {
        self.calls.push(Call::Error(error));
        Ok(())
    }
}
