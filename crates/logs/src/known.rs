//! Whether a line's event has been seen. That depends on the earlier lines alone, so a live log can be
//! answered at once.

use foldhash::HashMap;

use crate::group::{Form, Template, Vocabulary};
use crate::shape::StatusClasses;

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
