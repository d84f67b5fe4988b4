//! Calls to a sink, kept until it is their turn.

use std::ops::{ControlFlow, Range};

use neargrep_input::{Continuation, Error, Input};
use neargrep_matcher::hits::Hit;

use super::notice::Notice;
use super::outcome::Outcome;
use super::passage::{About, Passage};
use super::sink::Sink;

#[derive(Default)]
pub struct Recording {
    calls: Vec<Call>,
    /// Those of all the passages, one after the other.
    text: Vec<u8>,
    hits: Vec<Hit>,
}

enum Call {
    Begin(Input),
    Passage {
        input: Input,
        text: Range<usize>,
        hits: Range<usize>,
        continuation: Option<Box<Continuation>>,
        about: About,
    },
    End(Input, Outcome),
    Notice(Notice),
    Error(Error),
}

impl Recording {
    /// Roughly the memory that its calls take.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.calls[..]) + self.text.len() + size_of_val(&self.hits[..])
    }

    /// Whether it has more than the beginning of an input.
    pub fn has_news(&self) -> bool {
        !matches!(self.calls[..], [] | [Call::Begin(_)])
    }

    /// Makes the calls, and forgets them. The sink must remember for itself if it has broken.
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
