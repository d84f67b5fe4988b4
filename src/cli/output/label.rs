//! The name of an input, as it is printed.

use std::cell::OnceCell;

use neargrep::search::{Input, Origin};

use super::hyperlink::Hyperlink;
use super::layout::Layout;
use crate::cli::console::harmless::stand_in;

pub struct Label<'a> {
    layout: &'a Layout,
    pub input: Input,
    /// Many inputs are never printed, so these are made on demand.
    coloured: OnceCell<Vec<u8>>,
    target: OnceCell<Option<String>>,
}

impl<'a> Label<'a> {
    pub fn new(layout: &'a Layout, input: &Input) -> Self {
        Self { layout, input: input.clone(), coloured: OnceCell::new(), target: OnceCell::new() }
    }

    pub fn is_shown(&self) -> bool {
        self.layout.shows_path(&self.input)
    }

    /// Appends the path and the members, in their colour.
    pub fn append(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.coloured.get_or_init(|| {
            let mut coloured = Vec::new();
            self.append_coloured(&mut coloured, &[self.path(), self.members()].concat());
            coloured
        }));
    }

    pub fn append_coloured(&self, out: &mut Vec<u8>, name: &[u8]) {
        self.layout
            .palette
            .wrap(out, &self.layout.palette.path, |out| self.layout.append(out, name));
    }

    pub fn path(&self) -> Vec<u8> {
        let shown = |&byte: &u8| {
            self.layout
                .path_separator
                .filter(|_| std::path::is_separator(byte.into()))
                .unwrap_or(byte)
        };
        self.input.path().as_os_str().as_encoded_bytes().iter().map(shown).collect()
    }

    /// A member's name comes from a stranger, so even in a pipe it has no control characters.
    pub fn members(&self) -> Vec<u8> {
        let in_braces =
            |name: &String| format!("{{{}}}", name.chars().map(stand_in).collect::<String>());
        self.input.members().iter().map(in_braces).collect::<String>().into()
    }

    /// Appends what `write` does, as a link to this line and column if links are on.
    #[inline]
    pub fn link(
        &self,
        out: &mut Vec<u8>,
        line: u64,
        column: u64,
        write: impl FnOnce(&mut Vec<u8>),
    ) {
        let link = self.layout.hyperlink.as_ref().filter(|_| self.input.origin() != Origin::Stdin);
        let target = || self.target.get_or_init(|| Hyperlink::target(self.input.path())).as_ref();
        let Some((link, target)) = link.and_then(|link| Some((link, target()?))) else {
            return write(out);
        };
        // The lines of a member are not those of its file.
        let (line, column) = if self.input.members().is_empty() { (line, column) } else { (1, 1) };
        link.begin(out, target, line, column);
        write(out);
        out.extend_from_slice(Hyperlink::END);
    }

    /// Appends the name as a link to the start of the file.
    pub fn append_linked(&self, out: &mut Vec<u8>) {
        self.link(out, 1, 1, |out| self.append(out));
    }

    /// Appends the name, and then `separator` unless a NUL is wanted there.
    pub fn append_with(&self, out: &mut Vec<u8>, separator: &[u8]) {
        self.append_linked(out);
        out.extend_from_slice(if self.layout.ends_path_with_nul { b"\0" } else { separator });
    }
}
