//! The path of an input, as it is printed.

use std::cell::OnceCell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Hyperlink, Layout};
use crate::console::{self, Status};
use crate::input::walk::Visitor;
use crate::input::{Origin, Subject};

pub struct Label<'a> {
    layout: &'a Layout,
    pub subject: Subject,
    /// Most inputs are never printed, so these are made on demand.
    coloured: OnceCell<Vec<u8>>,
    target: OnceCell<Option<String>>,
}

impl<'a> Label<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (subject, coloured, target) = Default::default();
        Self { layout, subject, coloured, target }
    }

    pub fn set(&mut self, subject: &Subject) {
        self.subject.clone_from(subject);
        (self.coloured, self.target) = Default::default();
    }

    /// Appends the path in its colour.
    pub fn append(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.coloured.get_or_init(|| {
            let (layout, mut coloured) = (self.layout, Vec::new());
            let shown = |&byte: &u8| {
                layout
                    .path_separator
                    .filter(|_| std::path::is_separator(byte.into()))
                    .unwrap_or(byte)
            };
            let path: Vec<_> =
                self.subject.path.as_os_str().as_encoded_bytes().iter().map(shown).collect();
            layout
                .palette
                .wrap(&mut coloured, &layout.palette.path, |out| layout.append(out, &path));
            coloured
        }));
    }

    /// Appends what `write` does, as a link to this line and column if links are on.
    #[inline]
    pub fn link(&self, out: &mut Vec<u8>, at: (u64, u64), write: impl FnOnce(&mut Vec<u8>)) {
        let link = self.layout.hyperlink.as_ref().filter(|_| self.subject.origin != Origin::Stdin);
        let target = || self.target.get_or_init(|| Hyperlink::target(&self.subject.path)).as_ref();
        let Some((link, target)) = link.and_then(|link| Some((link, target()?))) else {
            return write(out);
        };
        link.begin(out, target, at.0, at.1);
        write(out);
        out.extend_from_slice(Hyperlink::END);
    }

    /// Appends the path as a link to the start of the file.
    pub fn append_linked(&self, out: &mut Vec<u8>) {
        self.link(out, (1, 1), |out| self.append(out));
    }

    /// Appends the path, and then `separator` unless a NUL is wanted there.
    pub fn append_with(&self, out: &mut Vec<u8>, separator: &[u8]) {
        self.append_linked(out);
        out.extend_from_slice(if self.layout.ends_path_with_nul { b"\0" } else { separator });
    }
}

/// Prints the paths of subjects instead of searching them.
pub struct Listing<'a> {
    label: Label<'a>,
    buffer: Vec<u8>,
    has_listed: &'a AtomicBool,
}

impl<'a> Listing<'a> {
    pub fn new(layout: &'a Layout, has_listed: &'a AtomicBool) -> Self {
        Self { label: Label::new(layout), buffer: Vec::new(), has_listed }
    }

    fn flush(&mut self) {
        console::print(&self.buffer);
        self.buffer.clear();
    }
}

impl Visitor for Listing<'_> {
    fn queue_up(&mut self) {}

    fn visit(&mut self, subject: &Subject) {
        if subject.origin == Origin::Named
            && let Err(error) = subject.path.metadata()
        {
            return console::fail(format_args!("{}: {error}", subject.path.display()));
        }
        if self.label.layout.is_quiet {
            console::exit(Status::Found);
        }
        self.has_listed.store(true, Relaxed);
        self.label.set(subject);
        self.label.append_with(&mut self.buffer, b"\n");
        if self.buffer.len() > 4 << 10 {
            self.flush();
        }
    }
}

impl Drop for Listing<'_> {
    fn drop(&mut self) {
        self.flush();
    }
}
