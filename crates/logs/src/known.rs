//! Whether a line's event has been seen. That depends on the earlier lines alone, so a live log can be
//! answered at once.

use foldhash::HashMap;

use crate::group::{Form, Template, Vocabulary};
use crate::shape::{self, Shape, StatusClasses};

#[derive(Default)]
pub struct Known {
    pub vocabulary: Vocabulary,
    /// The number of the event, for that of each shape and of each event.
    events: HashMap<Template, usize>,
    /// The same for a shape with any word after a key, or after `user`.
    with_any_name: HashMap<Template, usize>,
    /// By event.
    statuses: Vec<StatusClasses>,
}

impl Known {
    /// Shapes are added in the order of their first lines.
    pub fn add(&mut self, form: &Form, template: &Template, status: StatusClasses, event: usize) {
        self.events.entry(form.words.clone()).or_insert(event);
        self.events.entry(template.clone()).or_insert(event);
        for hole in form.holes().filter(|hole| hole.is_named) {
            self.with_any_name.entry(hole.form.words).or_insert(event);
        }
        self.statuses.resize(self.statuses.len().max(event + 1), 0);
        self.statuses[event] |= status;
    }

    pub fn event_of(&self, key: &[u8]) -> Option<usize> {
        self.find(&self.vocabulary.form(key), 2)
    }

    /// The event of `form`, if up to so many `more` of its words are values.
    fn find(&self, form: &Form, more: usize) -> Option<usize> {
        if let Some(&event) = self.events.get(&form.words) {
            return Some(event);
        }
        let more = more.checked_sub(1)?;
        form.holes().find_map(|hole| {
            if hole.is_named {
                self.with_any_name
                    .get(&hole.form.words)
                    .copied()
                    .or_else(|| self.find(&hole.form, more))
            } else {
                hole.is_apart.then(|| self.find(&hole.form, 0))?
            }
        })
    }

    pub fn is_new(&self, event: Option<usize>, status: StatusClasses) -> bool {
        event.is_none_or(|event| status & !self.statuses[event] != 0)
    }
}
/// A test forgets all the shapes that it has looked up when it has this many.
const MAX_CACHED_SHAPES: usize = 1 << 14;

/// One thread's test of whether records are new.
pub struct NoveltyTest<'a> {
    known: &'a Known,
    shape: Shape,
    /// The event of each shape that has been looked up, by its key.
    cache: HashMap<Box<[u8]>, Option<usize>>,
}

impl<'a> NoveltyTest<'a> {
    pub fn new(known: &'a Known) -> Self {
        Self { known, shape: Shape::default(), cache: HashMap::default() }
    }

    pub fn is_new(&mut self, record: &[u8]) -> bool {
        let line = shape::plain(record);
        self.shape.read(&line);
        let key = &self.shape.key[..];
        let event = match self.cache.get(key) {
            Some(&event) => event,
            None => {
                if self.cache.len() == MAX_CACHED_SHAPES {
                    self.cache.clear();
                }
                *self.cache.entry(key.into()).or_insert(self.known.event_of(key))
            }
        };
        self.known.is_new(event, self.shape.status(&line))
    }
}
