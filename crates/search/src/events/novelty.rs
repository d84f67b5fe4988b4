//! The condition that a record's event is new.

use foldhash::HashMap;
use neargrep_logs::Known;
use neargrep_logs::shape::{self, Shape};

use crate::select::{RecordTest, Tester};

/// A thread forgets its verdicts when it has this many.
const MOST_REMEMBERED: usize = 1 << 14;

impl RecordTest for Known {
    fn tester(&self) -> Tester<'_> {
        let mut shape = Shape::default();
        let mut remembered = HashMap::<Box<[u8]>, Option<usize>>::default();
        Box::new(move |record| {
            let line = shape::plain(record);
            shape.read(&line);
            let event = remembered.get(&shape.key[..]).copied().unwrap_or_else(|| {
                if remembered.len() == MOST_REMEMBERED {
                    remembered.clear();
                }
                *remembered.entry(shape.key[..].into()).or_insert(self.event_of(&shape.key))
            });
            self.is_new(event, shape.status(&line))
        })
    }
}
