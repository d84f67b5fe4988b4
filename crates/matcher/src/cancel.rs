//! Ending a search from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Ends the searches that were given a clone of it. It cannot be reset.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Flags>);

#[derive(Debug, Default)]
struct Flags {
    stops_reading: AtomicBool,
    stops_reporting: AtomicBool,
    parent: Option<Cancel>,
}

impl Cancel {
    /// One that has not been used yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has the searches end as soon as they can. They report nothing more.
    pub fn cancel(&self) {
        self.0.stops_reporting.store(true, Relaxed);
        self.stop_reading();
    }

    /// Has the searches read no more, but report what they have found. A ranking holds its results
    /// back until the end of the input, so on a stream that has none this is the way to get them.
    pub fn stop_reading(&self) {
        self.0.stops_reading.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.stops_reporting.load(Relaxed)
            || self.0.parent.as_ref().is_some_and(Self::is_cancelled)
    }
}

/// The operations on a [`Cancel`] that the other crates of the workspace need.
pub trait CancelInternals {
    /// Returns whether the search is to read no more input, for either reason.
    fn has_stopped_reading(&self) -> bool;

    /// Makes a token that is cancelled when this one is. Cancelling the child leaves this one alone.
    fn child(&self) -> Self;
}

impl CancelInternals for Cancel {
    fn has_stopped_reading(&self) -> bool {
        self.0.stops_reading.load(Relaxed)
            || self.0.parent.as_ref().is_some_and(Self::has_stopped_reading)
    }

    fn child(&self) -> Self {
        Self(Arc::new(Flags { parent: Some(self.clone()), ..Flags::default() }))
    }
}
