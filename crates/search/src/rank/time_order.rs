//! The stage that merges the results of all inputs by their times.

use foldhash::HashMap;
use neargrep_input::{Error, Input};

use super::external_sort::{ExternalSort, SortKey};
use super::stage::{InputRuns, Stage};
use crate::results::{Passage, Sink, codec, spill_error};

/// The stage for [`Search::sort_by_time`](crate::Search::sort_by_time).
///
/// Any line may be out of order, so nothing can be reported before all inputs have been read.
#[derive(Default)]
pub struct TimeOrder {
    /// The inputs that the encoded passages refer to by their index.
    inputs: Vec<Input>,
    indexes: HashMap<Input, usize>,
    /// The index of the input of the last passage.
    current_input: usize,
    passages: ExternalSort,
}

impl TimeOrder {
    fn index_of(&mut self, input: &Input) -> usize {
        if self.inputs.get(self.current_input).is_none_or(|current| !current.is_same(input)) {
            self.current_input = *self.indexes.entry(input.clone()).or_insert(self.inputs.len());
            match self.inputs.get_mut(self.current_input) {
                Some(known) => *known = input.clone(),
                None => self.inputs.push(input.clone()),
            }
        }
        self.current_input
    }
}

impl Stage for TimeOrder {
    fn passage(&mut self, passage: &Passage, _: &mut dyn Sink) {
        let input = self.index_of(passage.input);
        // A passage with no time comes before all others.
        let key = passage.about.entry.time.map_or(SortKey::MIN, |time| time.0);
        self.passages.push(key, |out| codec::encode(passage, input, out));
    }

    fn finish(&mut self, sink: &mut dyn Sink) -> Result<(), Error> {
        let mut sink = InputRuns::new(sink);
        let report = |encoded: &[u8]| {
            codec::decode(encoded, &self.inputs, &mut |passage| sink.push(passage))
        };
        std::mem::take(&mut self.passages).finish(report).map_err(spill_error)?;
        let _ = sink.close();
        Ok(())
    }
}
