//! A large file mapped into memory, which spares copying it out of the page cache.
//!
//! Reading a mapped file that has shrunk would end the process with SIGBUS. The handler here
//! instead replaces the mapping with zeroes and marks it as *torn*. Code that has looked at a torn
//! mapping discards what it saw, and reads the file again.
//!
//! A signal handler belongs to the whole process, so no file is mapped, and no handler installed,
//! unless the caller asks for it.

#![allow(unsafe_code)]

use std::fs::File;
use std::ops::Range;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use memmap2::{Mmap, UncheckedAdvice};

/// The address of the mapping, or 0 if there is none. Only one mapping exists at a time.
static START: AtomicUsize = AtomicUsize::new(0);
/// The length of the mapping in bytes.
static LEN: AtomicUsize = AtomicUsize::new(0);
/// Whether the signal handler has replaced the mapping with zeroes.
static IS_TORN: AtomicBool = AtomicBool::new(false);

/// A read-only mapping of a whole file that survives the file's shrinking.
pub struct Mapping(Mmap);

impl Mapping {
    /// Maps `file`. Returns `None` if the file cannot be mapped, or if another mapping exists.
    ///
    /// Another process may change the file, so two reads of one mapped byte need not agree. All
    /// code that is given the bytes must therefore be safe code that accepts any value at any read:
    /// the kernels, and searches for single bytes. Code that decodes, verifies, rewrites or prints
    /// text gets a copy. A file that changes then gives a mix of old and new text, as ordinary
    /// reads would.
    pub fn new(file: &File) -> Option<Self> {
        static HANDLER: Once = Once::new();
        HANDLER.call_once(install_handler);
        // SAFETY: the mapping is read-only, and stays readable if the file shrinks, thanks to the
        // handler. No index, length or validity is derived from one read and trusted at another;
        // the documentation of this function says how callers ensure that.
        let map = unsafe { Mmap::map(file) }.ok()?;
        START.compare_exchange(0, map.as_ptr().addr(), SeqCst, SeqCst).ok()?;
        IS_TORN.store(false, SeqCst);
        LEN.store(map.len(), SeqCst);
        Some(Self(map))
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Returns whether the file has shrunk, so that what was seen of the mapping may be wrong.
    pub fn is_torn(&self) -> bool {
        IS_TORN.load(SeqCst)
    }

    /// Takes the pages in `range`, which counts bytes from the start of the file, out of this
    /// process's memory. They stay in the page cache.
    pub fn release(&self, range: Range<usize>) {
        // SAFETY: the pages are never written, so they come back the same if they are read again.
        let _ = unsafe {
            self.0.unchecked_advise_range(UncheckedAdvice::DontNeed, range.start, range.len())
        };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        LEN.store(0, SeqCst);
        START.store(0, SeqCst);
    }
}

fn install_handler() {
    // SAFETY: all zeroes is a valid `sigaction`, and the handler has the type that SA_SIGINFO
    // calls for.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_bus_error as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        libc::sigaction(libc::SIGBUS, &action, std::ptr::null_mut());
    }
}

/// Replaces the mapping with zeroes if the fault lies within it. Any other SIGBUS ends the process,
/// as it does by default.
extern "C" fn on_bus_error(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    let start = START.load(SeqCst);
    let len = LEN.load(SeqCst);
    // SAFETY: the kernel passes a valid `info`. The range that is replaced is exactly that of the
    // live mapping, which the faulting thread borrows, and it stays readable. Only atomics and
    // plain system calls are used, as a handler must.
    unsafe {
        let is_repaired = (start..start + len).contains(&(*info).si_addr().addr()) && {
            IS_TORN.store(true, SeqCst);
            let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            libc::mmap(start as *mut _, len, libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED
        };
        if !is_repaired {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
}
