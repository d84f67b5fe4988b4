//! Prints the name of an input.

use std::cell::OnceCell;

use neargrep::search::{Input, Origin};

use super::hyperlink::Hyperlink;
use super::layout::Layout;
use crate::cli::console::harmless::stand_in;

/// The printed name of an input: its path, and then each member in braces, as in
/// `logs.zip{app.log}`.
pub struct Label<'a> {
    layout: &'a Layout,
    pub input: Input,
    /// The name with its colour. It is made on demand, since many inputs are never printed.
    coloured: OnceCell<Vec<u8>>,
    /// The path as it appears in a hyperlink, also made on demand. It holds `None` if the file
    /// cannot be located.
    target: OnceCell<Option<String>>,
}

impl<'a> Label<'a> {
    pub fn new(layout: &'a Layout, input: &Input) -> Self {
        Self { layout, input: input.clone(), coloured: OnceCell::new(), target: OnceCell::new() }
    }

    pub fn is_shown(&self) -> bool {
        self.layout.shows_path(&self.input)
    }

    /// Appends the whole name in the colour of paths, with no hyperlink.
    pub fn append(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.coloured.get_or_init(|| {
            let mut coloured = Vec::new();
            self.append_coloured(&mut coloured, &[self.path(), self.members()].concat());
            coloured
        }));
    }

    /// Appends `name`, which may be any part of the label, in the colour of paths.
    pub fn append_coloured(&self, out: &mut Vec<u8>, name: &[u8]) {
        self.layout
            .palette
            .wrap(out, &self.layout.palette.path, |out| self.layout.append(out, name));
    }

    /// Returns the path, with [`Layout::path_separator`] applied.
    pub fn path(&self) -> Vec<u8> {
        let shown = |&byte: &u8| match self.layout.path_separator {
            Some(separator) if std::path::is_separator(byte.into()) => separator,
            _ => byte,
        };
        self.input.path().as_os_str().as_encoded_bytes().iter().map(shown).collect()
    }

    /// Returns the names of the members, each in braces.
    ///
    /// The names come from inside a file and cannot be trusted, so their control characters are
    /// replaced even if the output is not a terminal.
    pub fn members(&self) -> Vec<u8> {
        let in_braces =
            |name: &String| format!("{{{}}}", name.chars().map(stand_in).collect::<String>());
        self.input.members().iter().map(in_braces).collect::<String>().into()
    }

    /// Calls `write`, and makes what it appends a hyperlink to `line` and `column` of the input.
    /// There is no link if links are off, or if the input is not a file that can be located.
    #[inline]
    pub fn link(
        &self,
        out: &mut Vec<u8>,
        line: u64,
        column: u64,
        write: impl FnOnce(&mut Vec<u8>),
    ) {
        if let Some(link) = &self.layout.hyperlink
            && self.input.origin() != Origin::Stdin
            && let Some(target) = self.target.get_or_init(|| Hyperlink::target(self.input.path()))
        {
            // A link opens the file, in which the line numbers of a member mean nothing.
            let (line, column) =
                if self.input.members().is_empty() { (line, column) } else { (1, 1) };
            link.begin(out, target, line, column);
            write(out);
            out.extend_from_slice(Hyperlink::END);
        } else {
            write(out);
        }
    }

    /// Appends the name as a link to the start of the file.
    pub fn append_linked(&self, out: &mut Vec<u8>) {
        self.link(out, 1, 1, |out| self.append(out));
    }

    /// Appends the name as a link, followed by `separator`, or by a NUL byte under `--null`.
    pub fn append_with(&self, out: &mut Vec<u8>, separator: &[u8]) {
        self.append_linked(out);
        out.extend_from_slice(if self.layout.ends_path_with_nul { b"\0" } else { separator });
    }
}
