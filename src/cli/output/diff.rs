//! The format of `--diff`: the replacements as a unified diff.

use std::collections::VecDeque;
use std::io::Write;
use std::path::PathBuf;

use bstr::ByteSlice;
use foldhash::HashSet;
use neargrep::Hit;
use neargrep::search::{Input, Outcome, Passage, Role, Storage};

use super::chars::content;
use super::format::OutputFormat;
use super::layout::Layout;
use super::out::Out;
use super::patch_name::{self, headers};
use crate::cli::console;

/// The number of unchanged lines that a hunk shows on each side of a change.
pub const CONTEXT: usize = 3;

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

const IS_BINARY: &str = "it is binary; pass -a to treat it as text";

/// The format that prints a patch for each file in which a replacement changes something.
pub struct Diff<'a> {
    layout: &'a Layout,
    /// The highest number of selected records to change in each file, or `None` for all.
    max_count: Option<u64>,
    /// The files whose patch has been printed. A file can be reached twice, and a second patch for
    /// it would not apply.
    patched: HashSet<PathBuf>,
    file: FileDiff,
}

/// The patch for the current file. It is held back until the file ends, so that the file is patched
/// wholly or not at all.
#[derive(Default)]
struct FileDiff {
    /// The text of the finished hunks.
    hunks: Vec<u8>,
    /// The hunk that the next change may still join.
    open_hunk: Option<Hunk>,
    /// The unchanged lines since the last change, as far as they may be needed as context.
    unchanged: VecDeque<Vec<u8>>,
    /// The number of lines that the finished hunks add, less the number that they remove.
    growth: i64,
    /// The number of selected records so far.
    selected: u64,
    /// Whether the last line that has an end ends in CRLF.
    has_crlf: bool,
    /// The first reason why the file cannot be patched, or `None` if there has been none.
    obstacle: Option<&'static str>,
}

/// A run of nearby changes with their context.
#[derive(Default)]
struct Hunk {
    /// The number of the hunk's first line in the old file, from 1.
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

impl OutputFormat for Diff<'_> {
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
        // Once `max_count` records have been selected, the lines that follow are only context, even
        // if they match.
        file.selected += u64::from(passage.role() == Role::Selected);
        let hits = if self.max_count.is_some_and(|max_count| file.selected > max_count) {
            &[]
        } else {
            passage.hits()
        };
        if let Some(at) = text.find_byte(b'\n') {
            file.has_crlf = text[..at].ends_with(b"\r");
        }
        let line_end: &[u8] = if file.has_crlf { b"\r\n" } else { b"\n" };
        let mut new = match &layout.replacement {
            Some(replacement) => {
                let (new, new_hits) = replacement.apply(text, hits);
                with_line_ends(&new, &new_hits, line_end)
            }
            None => text.into(),
        };
        if text.ends_with(b"\n") && !new.ends_with(b"\n") {
            new.extend_from_slice(line_end);
        }
        // The search leaves out a byte order mark, but the patch has to match the stored bytes.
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
        let resolved = match file.obstacle {
            Some(obstacle) => Err(obstacle),
            None if outcome.is_cut_short() => Err(IS_BINARY),
            None if outcome.has_failed() => Err("it could not be read to its end"),
            None => patch_name::resolve(input),
        };
        let path = match resolved {
            Ok(path) => path,
            Err(why) => {
                console::fail(format_args!("{input}: no diff, as {why}"));
                return;
            }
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

/// Returns `text` with `line_end` for each line end within `replacements`, which are spans of it.
fn with_line_ends(text: &[u8], replacements: &[Hit], line_end: &[u8]) -> Vec<u8> {
    let mut converted = Vec::with_capacity(text.len());
    let mut copied = 0;
    for span in replacements.iter().map(Hit::span) {
        converted.extend_from_slice(&text[copied..span.start]);
        converted.extend(text[span.clone()].replace("\r\n", "\n").replace("\n", line_end));
        copied = span.end;
    }
    converted.extend_from_slice(&text[copied..]);
    converted
}

impl FileDiff {
    /// Adds an unchanged line. The open hunk is closed once the next change would be too far away
    /// for the two contexts to touch.
    fn keep(&mut self, layout: &Layout, line: &[u8]) {
        self.unchanged.push_back(line.into());
        if self.unchanged.len() > 2 * CONTEXT {
            self.close_hunk(layout);
        }
        if self.open_hunk.is_none() {
            self.unchanged.drain(..self.unchanged.len().saturating_sub(CONTEXT));
        }
    }

    /// Adds a change of the lines `old`, the first of which is line `number`, into the lines `new`.
    fn change(&mut self, layout: &Layout, number: u64, old: &[&[u8]], new: &[&[u8]]) {
        let first_line = number - self.unchanged.len() as u64;
        let hunk = self.open_hunk.get_or_insert_with(|| Hunk { first_line, ..Hunk::default() });
        for line in self.unchanged.drain(..) {
            hunk.push(layout, b' ', &line);
        }
        for line in old {
            hunk.push(layout, b'-', line);
        }
        for line in new {
            hunk.push(layout, b'+', line);
        }
    }

    /// Adds the trailing context to the open hunk, if there is one, and appends it to `hunks`.
    fn close_hunk(&mut self, layout: &Layout) {
        let Some(mut hunk) = self.open_hunk.take() else { return };
        for line in self.unchanged.iter().take(CONTEXT) {
            hunk.push(layout, b' ', line);
        }
        let Hunk { first_line, old_count, new_count, body } = hunk;
        // In a hunk header, an empty range has the number of the line before it.
        let new_line = first_line as i64 + self.growth - i64::from(new_count == 0);
        let _ = writeln!(self.hunks, "@@ -{first_line},{old_count} +{new_line},{new_count} @@");
        self.hunks.extend(body);
        self.growth += new_count as i64 - old_count as i64;
    }
}

impl Hunk {
    /// Appends `line` after `sign`, which is `-`, `+` or a space.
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
