//! A token that ends a search from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A token that ends searches from another thread.
///
/// Clones share their state: give one clone to each search, and keep one to call
/// [`cancel`](Self::cancel) or [`stop_reading`](Self::stop_reading) on. A token cannot be reset, so
/// a later search needs a new one.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Flags>);

/// The state that all clones of a [`Cancel`] share.
#[derive(Debug, Default)]
struct Flags {
    /// Whether searches must read no more input. Both ways of ending a search set this flag.
    stops_reading: AtomicBool,
    /// Whether searches must also discard the results that they have not yet reported.
    stops_reporting: AtomicBool,
    /// The token that this one is a child of. A flag that is set in the parent counts here too.
    parent: Option<Cancel>,
}

impl Cancel {
    /// Creates a token that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tells the searches that hold this token to end as soon as they can, and to report nothing
    /// more.
    pub fn cancel(&self) {
        self.0.stops_reporting.store(true, Relaxed);
        self.stop_reading();
    }

    /// Tells the searches that hold this token to read no more input, but to report what they have
    /// already found.
    ///
    /// A ranking holds its results back until the end of the input. On a stream that never ends,
    /// this method is the way to get those results.
    pub fn stop_reading(&self) {
        self.0.stops_reading.store(true, Relaxed);
    }

    /// Returns whether [`cancel`](Self::cancel) has been called on this token or on a clone of it.
    /// Calling [`stop_reading`](Self::stop_reading) does not count.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.stops_reporting.load(Relaxed)
            || self.0.parent.as_ref().is_some_and(Self::is_cancelled)
    }
}

/// The operations on a [`Cancel`] that the other crates of the workspace need.
pub trait CancelInternals {
    /// Returns whether the search must read no more input, because either [`Cancel::cancel`] or
    /// [`Cancel::stop_reading`] has been called.
    fn has_stopped_reading(&self) -> bool;

    /// Creates a token that is cancelled or stopped whenever `self` is. Cancelling the child does
    /// not affect `self`.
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
