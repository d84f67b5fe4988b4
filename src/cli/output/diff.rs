//! Replacements as a unified diff.

use std::collections::VecDeque;
use std::io::Write;
use std::path::PathBuf;

use bstr::ByteSlice;
use foldhash::HashSet;
use neargrep::search::{Input, Outcome, Passage, Role, Storage};

use super::chars::content;
use super::format::Format;
use super::layout::Layout;
use super::out::Out;
use super::patch_name::{self, headers};
use crate::cli::console;

/// The unchanged lines on each side of a change.
pub const CONTEXT: usize = 3;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

const IS_BINARY: &str = "it is binary; pass -a to treat it as text";

pub struct Diff<'a> {
    layout: &'a Layout,
    max_count: Option<u64>,
    /// A second patch for a file would not apply.
    patched: HashSet<PathBuf>,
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
    selected: u64,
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
    pub fn new(layout: &'a Layout, max_count: Option<u64>) -> Self {
        Self { layout, max_count, patched: HashSet::default(), file: FileDiff::default() }
    }
}

impl Format for Diff<'_> {
    fn passage(&mut self, _: &mut Out, passage: &Passage) {
        let file = &mut self.file;
        let layout = self.layout;
        let text = passage.text();
        file.obstacle = file.obstacle.or(match passage.storage() {
            _ if passage.binary_offset().is_some() => Some(IS_BINARY),
            Storage::Verbatim | Storage::AfterMark => None,
            Storage::Decompressed => Some("it is compressed; decompress it first"),
            Storage::Recoded => Some(
                "it is not UTF-8 with LF or CRLF line ends; \
                 convert it, or pass --encoding none to patch its bytes",
            ),
            _ => Some("its text was taken out of an archive or a document, or made by a program"),
        });
        if passage.follows_gap() {
            file.close_hunk(layout);
            file.unchanged.clear();
        }
        // The context after the last line that is wanted may match too.
        file.selected += u64::from(passage.role() == Role::Selected);
        let hits = if self.max_count.is_some_and(|most| file.selected > most) {
            &[]
        } else {
            passage.hits()
        };
        let mut new =
            layout.replacement.as_ref().map_or_else(|| text.into(), |it| it.apply(text, hits).0);
        if text.ends_with(b"\n") && !new.ends_with(b"\n") {
            new.extend_from_slice(layout.line_end());
        }
        let has_mark = passage.offset() == 0 && passage.storage() == Storage::AfterMark;
        let mark = if has_mark { BYTE_ORDER_MARK } else { &[] };
        let first_line = passage.line_number().unwrap_or(1);
        let old = [mark, text].concat();
        let new = [mark, &new].concat();
        let [old, new] = [&old, &new].map(|text| text.lines_with_terminator().collect::<Vec<_>>());
        if old.len() == new.len() {
            for (number, (old, new)) in (first_line..).zip(old.into_iter().zip(new)) {
                if old == new {
                    file.keep(layout, old);
                } else {
                    file.change(layout, number, &[old], &[new]);
                }
            }
        } else {
            file.change(layout, first_line, &old, &new);
        }
    }

    fn end(&mut self, out: &mut Out, input: &Input, outcome: &Outcome) {
        let mut file = std::mem::take(&mut self.file);
        file.close_hunk(self.layout);
        if file.hunks.is_empty() {
            return;
        }
        let obstacle = (file.obstacle)
            .or(outcome.is_cut_short().then_some(IS_BINARY))
            .or(outcome.has_failed().then_some("it could not be read to its end"));
        let path = match obstacle.map_or_else(|| patch_name::resolve(input), Err) {
            Ok(path) => path,
            Err(why) => return console::fail(format_args!("{input}: no diff, as {why}")),
        };
        if self.patched.insert(path.clone()) {
            for header in headers(&path) {
                let palette = &self.layout.palette;
                palette.wrap(out.bytes(), &palette.path, |out| self.layout.append(out, &header));
                out.bytes().push(b'\n');
            }
            out.bytes().append(&mut file.hunks);
        }
    }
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
        let own = content(line);
        layout.palette.wrap(&mut self.body, colour, |body| {
            body.push(sign);
            layout.append(body, own);
        });
        self.body.extend_from_slice(match &line[own.len()..] {
            [] => b"\n\\ No newline at end of file\n",
            line_end => line_end,
        });
    }
}
