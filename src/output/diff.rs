//! Replacements as a unified diff.

use std::collections::VecDeque;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Component, Path};

use super::outlet::Turn;
use super::text::replace;
use super::{Format, Layout};
use crate::console;
use crate::input::{Form, Subject};
use crate::search::{Outcome, Passage};
use crate::text::lines;

/// The unchanged lines on each side of a change.
pub const CONTEXT: usize = 3;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

const IS_BINARY: &str = "it is binary; pass -a to treat it as text";

pub struct Diff<'a> {
    layout: &'a Layout,
    subject: Subject,
    file: FileDiff,
}

/// It is held back until the end, so that a file is patched wholly or not at all.
#[derive(Default)]
struct FileDiff {
    hunks: Vec<u8>,
    open: Option<Hunk>,
    /// The lines since the last change, as far as they may be needed.
    unchanged: VecDeque<Vec<u8>>,
    /// How many lines the closed hunks have added.
    growth: i64,
    obstacle: Option<&'static str>,
}

#[derive(Default)]
struct Hunk {
    first_line: u64,
    old_count: u64,
    new_count: u64,
    body: Vec<u8>,
}

impl<'a> Diff<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, subject: Subject::default(), file: FileDiff::default() }
    }
}

impl Format for Diff<'_> {
    fn begin(&mut self, subject: &Subject) {
        self.subject.clone_from(subject);
        self.file = FileDiff::default();
    }

    fn passage(&mut self, _: &mut Turn, passage: &Passage) -> ControlFlow<()> {
        let (file, layout) = (&mut self.file, self.layout);
        file.obstacle = file.obstacle.or(match passage.form {
            _ if passage.binary_offset.is_some() => Some(IS_BINARY),
            Form::Verbatim | Form::AfterMark => None,
            Form::Decompressed => Some("it is compressed; decompress it first"),
            Form::Recoded => Some(
                "it is not UTF-8 with LF or CRLF line ends; \
                 convert it, or pass --encoding none to patch its bytes",
            ),
        });
        if passage.follows_gap {
            file.close_hunk(layout);
            file.unchanged.clear();
        }
        let replacement = layout.replacement.as_deref().unwrap_or_default();
        let (new, _) = replace(passage.text, passage.hits, replacement);
        let has_mark = passage.offset == 0 && passage.form == Form::AfterMark;
        let mark = if has_mark { BYTE_ORDER_MARK } else { &[] };
        let (old, new) = ([mark, passage.text].concat(), [mark, &new].concat());
        let (old, new): (Vec<_>, Vec<_>) = (split(&old).collect(), split(&new).collect());
        if old.len() == new.len() {
            for (number, (old, new)) in (passage.line_number..).zip(old.into_iter().zip(new)) {
                if old == new {
                    file.keep(layout, old);
                } else {
                    file.change(layout, number, &[old], &[new]);
                }
            }
        } else {
            file.change(layout, passage.line_number, &old, &new);
        }
        ControlFlow::Continue(())
    }

    fn end(&mut self, out: &mut Turn, outcome: &Outcome) {
        self.file.close_hunk(self.layout);
        let cut_short = outcome.is_cut_short.then_some(IS_BINARY);
        match self.file.obstacle.or(cut_short) {
            _ if self.file.hunks.is_empty() => {}
            Some(why) => {
                console::fail(format_args!("{}: no diff, as {why}", self.subject.path.display()));
            }
            None => {
                for (mark, side) in [("--- ", "a"), ("+++ ", "b")] {
                    let header = [mark.as_bytes(), &name(side, &self.subject.path)].concat();
                    let palette = &self.layout.palette;
                    palette
                        .wrap(out.bytes(), &palette.path, |out| self.layout.append(out, &header));
                    out.bytes().push(b'\n');
                }
                out.bytes().append(&mut self.file.hunks);
            }
        }
    }
}

fn split(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines::within(text, 0..text.len()).map(|line| &text[line])
}

impl FileDiff {
    fn keep(&mut self, layout: &Layout, line: &[u8]) {
        self.unchanged.push_back(line.into());
        if self.unchanged.len() > 2 * CONTEXT {
            self.close_hunk(layout);
        }
        if self.open.is_none() {
            self.unchanged.drain(..self.unchanged.len().saturating_sub(CONTEXT));
        }
    }

    fn change(&mut self, layout: &Layout, number: u64, old: &[&[u8]], new: &[&[u8]]) {
        let first_line = number - self.unchanged.len() as u64;
        let hunk = self.open.get_or_insert_with(|| Hunk { first_line, ..Hunk::default() });
        self.unchanged.drain(..).for_each(|line| hunk.push(layout, b' ', &line));
        old.iter().for_each(|line| hunk.push(layout, b'-', line));
        new.iter().for_each(|line| hunk.push(layout, b'+', line));
    }

    fn close_hunk(&mut self, layout: &Layout) {
        let Some(mut hunk) = self.open.take() else { return };
        self.unchanged.iter().take(CONTEXT).for_each(|line| hunk.push(layout, b' ', line));
        let Hunk { first_line, old_count, new_count, body } = hunk;
        // An empty range is named by the line before it.
        let new_line = first_line as i64 + self.growth - i64::from(new_count == 0);
        let _ = writeln!(self.hunks, "@@ -{first_line},{old_count} +{new_line},{new_count} @@");
        self.hunks.extend(body);
        self.growth += new_count as i64 - old_count as i64;
    }
}

impl Hunk {
    fn push(&mut self, layout: &Layout, sign: u8, line: &[u8]) {
        self.old_count += u64::from(sign != b'+');
        self.new_count += u64::from(sign != b'-');
        let colour = match sign {
            b'-' => &layout.palette.hit[..],
            b'+' => &layout.palette.line[..],
            _ => &[],
        };
        let content = lines::content(line);
        layout.palette.wrap(&mut self.body, colour, |body| {
            body.push(sign);
            layout.append(body, content);
        });
        self.body.extend_from_slice(match &line[content.len()..] {
            [] => b"\n\\ No newline at end of file\n",
            line_end => line_end,
        });
    }
}

/// The path under `side`, in the form that both `git apply` and `patch` read.
fn name(side: &str, path: &Path) -> Vec<u8> {
    let here = std::env::current_dir().unwrap_or_default();
    let mut name = side.as_bytes().to_vec();
    for component in path.strip_prefix(here).unwrap_or(path).components() {
        if matches!(component, Component::Normal(_) | Component::ParentDir) {
            name.push(b'/');
            name.extend_from_slice(component.as_os_str().as_encoded_bytes());
        }
    }
    let needs_escape = |byte: u8| byte < b' ' || matches!(byte, b'"' | b'\\' | 0x7F);
    if name.iter().copied().any(needs_escape) || name.ends_with(b" ") {
        let mut quoted = vec![b'"'];
        for byte in name {
            let _ = if needs_escape(byte) {
                write!(quoted, "\\{byte:03o}")
            } else {
                quoted.write_all(&[byte])
            };
        }
        quoted.push(b'"');
        return quoted;
    }
    // Without a tab after it, a name ends at its first space.
    if name.contains(&b' ') {
        name.push(b'\t');
    }
    name
}
