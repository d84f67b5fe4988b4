//! The way to standard output, on which the inputs take turns so that their lines never mix.
//!
//! An input draws a ticket, before its search if the order matters and otherwise with its first
//! output. One that ends before its turn leaves its output behind, up to a limit.
//!
//! Output also has a rank, which is its cost if only the best are kept, and otherwise 0. Only the
//! lowest rank survives. Nothing can beat rank 0, so that alone is printed at once.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::spool::Spool;
use super::totals::Totals;
use crate::console;
use crate::edit::Cost;
use crate::sync::lock;

/// An input offers its output when it has this much,
const OFFER_FROM: usize = 64 << 10;
/// and waits for its turn when it has this much.
const WAIT_FROM: usize = 1 << 20;
/// What inputs that have ended may leave behind, together.
const MOST_PARKED: usize = 8 << 20;

pub struct Outlet {
    state: Mutex<State>,
    advanced: Condvar,
    /// Goes between the outputs of two inputs.
    separator: Vec<u8>,
    first_rank: Cost,
}

#[derive(Default)]
struct State {
    issued: u64,
    current: u64,
    parked: BTreeMap<u64, Parcel>,
    parked_bytes: usize,
    /// The lowest rank that has come, and whether it came with any bytes.
    lowest: Option<(Cost, bool)>,
    spool: Spool,
    totals: Totals,
}

#[derive(Clone)]
struct Parcel {
    bytes: Vec<u8>,
    rank: Cost,
    /// How much of the input's output, at this rank, has gone before.
    sent: u64,
    wants_separator: bool,
}

impl Parcel {
    fn weight(&self) -> usize {
        self.bytes.len() + 2 * size_of::<Self>()
    }
}

impl Outlet {
    pub fn new(separator: Vec<u8>, first_rank: Cost) -> Self {
        Self { state: Mutex::default(), advanced: Condvar::new(), separator, first_rank }
    }

    pub fn turn(&self) -> Turn<'_> {
        let parcel =
            Parcel { bytes: Vec::new(), rank: self.first_rank, sent: 0, wants_separator: true };
        Turn { outlet: self, ticket: None, parcel }
    }

    /// Prints what was held back.
    pub fn close(&self) -> Totals {
        let mut state = lock(&self.state);
        std::mem::take(&mut state.spool).print();
        std::mem::take(&mut state.totals)
    }

    fn deliver(&self, state: &mut State, parcel: &Parcel) {
        let has_output = match state.lowest {
            Some((rank, _)) if rank < parcel.rank => return,
            Some((rank, has_output)) if rank == parcel.rank => has_output,
            _ => {
                state.spool = Spool::default();
                false
            }
        };
        state.lowest = Some((parcel.rank, has_output || !parcel.bytes.is_empty()));
        if parcel.bytes.is_empty() {
            return;
        }
        let separator =
            if has_output && parcel.wants_separator { &self.separator[..] } else { &[] };
        for bytes in [separator, &parcel.bytes].into_iter().filter(|bytes| !bytes.is_empty()) {
            if parcel.rank == 0 { console::print(bytes) } else { state.spool.push(bytes) }
        }
    }
}

/// One thread's place at the outlet, for one input after another.
pub struct Turn<'a> {
    outlet: &'a Outlet,
    ticket: Option<u64>,
    parcel: Parcel,
}

impl<'a> Turn<'a> {
    /// Where to append output.
    pub fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.parcel.bytes
    }

    /// The bytes of output for this input so far.
    pub fn printed(&self) -> u64 {
        self.parcel.sent + self.parcel.bytes.len() as u64
    }

    pub fn rank(&self) -> Cost {
        self.parcel.rank
    }

    pub fn queue_up(&mut self) {
        self.ticket(&mut lock(&self.outlet.state));
    }

    /// Voids the output so far. What follows has this lower `rank`.
    pub fn restart(&mut self, rank: Cost) {
        self.parcel.bytes.clear();
        (self.parcel.rank, self.parcel.sent, self.parcel.wants_separator) = (rank, 0, true);
    }

    pub fn omit_separator(&mut self) {
        self.parcel.wants_separator = false;
    }

    /// Keeps the buffer small.
    #[inline]
    pub fn relieve(&mut self) {
        if self.parcel.bytes.len() >= OFFER_FROM {
            self.flush();
        }
    }

    /// Sends the buffer if it is this input's turn, or if it is too large to keep.
    pub fn flush(&mut self) {
        if self.parcel.bytes.is_empty() {
            return;
        }
        let mut state = lock(&self.outlet.state);
        let ticket = self.ticket(&mut state);
        if state.current == ticket || self.parcel.bytes.len() >= WAIT_FROM {
            let mut state = self.wait(state, |state| state.current == ticket);
            self.outlet.deliver(&mut state, &self.parcel);
            (self.parcel.sent, self.parcel.wants_separator) = (self.printed(), false);
            self.parcel.bytes.clear();
        }
    }

    /// Ends this input's output, and has it added to the totals.
    pub fn finish(&mut self, count: impl FnOnce(&mut Totals)) {
        let (outlet, mut state) = (self.outlet, lock(&self.outlet.state));
        count(&mut state.totals);
        if self.ticket.is_some() || self.printed() > 0 || self.rank() != outlet.first_rank {
            let (ticket, weight) = (self.ticket(&mut state), self.parcel.weight());
            let may_go = |state: &State| {
                state.current == ticket || state.parked_bytes + weight < MOST_PARKED
            };
            let mut state = self.wait(state, may_go);
            if state.current == ticket {
                outlet.deliver(&mut state, &self.parcel);
                state.current += 1;
                while let next = state.current
                    && let Some(parcel) = state.parked.remove(&next)
                {
                    outlet.deliver(&mut state, &parcel);
                    (state.current, state.parked_bytes) =
                        (next + 1, state.parked_bytes - parcel.weight());
                }
                outlet.advanced.notify_all();
            } else {
                state.parked_bytes += weight;
                state.parked.insert(ticket, self.parcel.clone());
            }
        }
        self.ticket = None;
        self.restart(outlet.first_rank);
        self.parcel.bytes.shrink_to(2 * WAIT_FROM);
    }

    fn ticket(&mut self, state: &mut State) -> u64 {
        *self.ticket.get_or_insert_with(|| {
            state.issued += 1;
            state.issued - 1
        })
    }

    fn wait(
        &self,
        state: MutexGuard<'a, State>,
        until: impl Fn(&State) -> bool,
    ) -> MutexGuard<'a, State> {
        let waited = self.outlet.advanced.wait_while(state, |state| !until(state));
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}
