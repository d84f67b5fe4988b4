//! The state of the screen, and what each action does to it.

use std::sync::Arc;

use neargrep::{Boundary, Budget, Case, Syntax};
use tui_input::{Input, InputRequest};

use super::keys::{KeyAction, Toggle};
use super::preview::Preview;
use super::results::{ResultLine, Snapshot};
use crate::cli::args::{Args, PatternSource, Task};

/// What the main loop must do after the state has handled an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    /// Restart the searches, because the pattern or a flag has changed.
    Search,
    /// Restart the filtered search, because a spelling was chosen or struck out.
    Filter,
    /// Print the chosen lines, or open them in an editor.
    Accept,
    Suspend,
    Quit,
}

/// The selected item of a list, and how far the list is scrolled.
#[derive(Clone, Copy, Default)]
pub struct ListCursor {
    pub index: usize,
    pub first_shown: usize,
    /// Whether the user has moved the cursor. Until then it stays on the first item as results
    /// arrive.
    has_moved: bool,
}

impl ListCursor {
    fn step(&mut self, by: isize, len: usize) {
        self.index = self.index.saturating_add_signed(by).min(len.saturating_sub(1));
        self.has_moved = true;
    }

    /// Keeps the cursor on the same item and screen row after the list has changed. `index` is the
    /// item's new position, or `None` if it is gone, and `len` is the list's new length.
    fn follow(&mut self, index: Option<usize>, len: usize) {
        let row = self.index.saturating_sub(self.first_shown);
        self.index =
            if self.has_moved { index.unwrap_or(self.index).min(len.saturating_sub(1)) } else { 0 };
        self.first_shown = self.index.saturating_sub(row);
    }

    /// Scrolls as little as possible to bring the selected item into a view that is `rows` high.
    pub fn reveal(&mut self, rows: usize) {
        self.first_shown =
            self.first_shown.clamp((self.index + 1).saturating_sub(rows.max(1)), self.index);
    }
}

/// Everything that the screen shows.
#[derive(Default)]
pub struct ScreenState {
    pub args: Args,
    pub pattern: Input,
    pub is_piped: bool,
    /// The results for the pattern, whichever spellings are chosen or struck out.
    pub all: Snapshot,
    /// The results that remain after spellings are chosen or struck out.
    filtered: Snapshot,
    /// The spellings to keep. If the list is empty, all are kept.
    pub chosen: Vec<String>,
    /// The spellings to leave out.
    pub struck: Vec<String>,
    pub marked: Vec<Arc<ResultLine>>,
    pub line_cursor: ListCursor,
    pub spelling_cursor: ListCursor,
    pub preview: Option<Preview>,
    /// An error to show, such as what is wrong with a regex.
    pub message: Option<String>,
    /// Whether the results are still those of an earlier pattern.
    pub is_outdated: bool,
    /// Whether the keys act on the panel of spellings instead of the lines.
    pub is_in_panel: bool,
    pub shows_preview: bool,
    pub shows_help: bool,
    /// How many rows the cursor moves for one page.
    pub page_rows: usize,
}

impl ScreenState {
    pub fn new(args: Args, pattern: String, is_piped: bool) -> Self {
        Self { args, pattern: pattern.into(), is_piped, shows_preview: true, ..Self::default() }
    }

    /// Returns whether there is anything to search for. With no pattern, a pipe shows all its lines
    /// and files show none.
    pub fn has_query(&self) -> bool {
        self.is_piped
            || self.finds_names()
            || self.args.reads_logs()
            || !self.pattern.value().is_empty()
    }

    /// Returns whether the pattern is a query for the names of files.
    pub fn finds_names(&self) -> bool {
        self.args.task == Task::FindNames && !self.is_piped
    }

    /// Returns whether the pattern is a block whose closest places are looked for.
    pub fn locates(&self) -> bool {
        let text = self.pattern.value().trim();
        !text.is_empty()
            && !self.finds_names()
            && (self.args.locate || text.contains('\n') && !self.args.wrapped)
    }

    pub fn is_filtered(&self) -> bool {
        !self.chosen.is_empty() || !self.struck.is_empty()
    }

    /// Returns the flags with the chosen and struck spellings added.
    pub fn filtered_args(&self) -> Args {
        let mut args = self.args.clone();
        args.spellings.extend_from_slice(&self.chosen);
        args.exceptions.extend(self.struck.iter().cloned().map(PatternSource::Text));
        args
    }

    pub fn shown(&self) -> &Snapshot {
        if self.is_filtered() { &self.filtered } else { &self.all }
    }

    pub fn selected(&self) -> Option<&Arc<ResultLine>> {
        self.shown().lines.get(self.line_cursor.index)
    }

    pub fn shows_paths(&self) -> bool {
        let is_one_file =
            matches!(&self.args.operands[..], [path] if !std::path::Path::new(path).is_dir());
        self.args.appearance.with_filename.unwrap_or(!self.is_piped && !is_one_file)
    }

    /// Returns the marked lines, or the selected line if none is marked.
    pub fn choice(&self) -> Vec<&ResultLine> {
        let selected = if self.marked.is_empty() { self.selected() } else { None };
        self.marked.iter().chain(selected).map(|line| &**line).collect()
    }

    /// Returns the lines of [`Self::choice`], formatted for standard output.
    pub fn chosen_lines(&self) -> Vec<u8> {
        let mut out = Vec::new();
        let shows_paths = self.shows_paths();
        for line in self.choice() {
            if line.is_whole_file {
                out.extend(line.input.path().as_os_str().as_encoded_bytes().iter().chain(b"\n"));
                continue;
            }
            if shows_paths && line.input.members().is_empty() {
                out.extend(line.input.path().as_os_str().as_encoded_bytes().iter().chain(b":"));
            } else if !line.input.members().is_empty() {
                out.extend(format!("{}:", line.input).bytes());
            }
            if self.args.appearance.line_number.unwrap_or(shows_paths) {
                out.extend(format!("{}:", line.number).bytes());
            }
            out.extend_from_slice(&line.text);
            if !line.text.ends_with(b"\n") {
                out.push(b'\n');
            }
        }
        out
    }

    /// Stores a snapshot from the filtered or the unfiltered search. If the search failed, stores
    /// its message and keeps the previous results.
    pub fn receive(&mut self, news: Result<Snapshot, String>, is_filtered: bool) {
        let snapshot = match news {
            Ok(snapshot) => snapshot,
            Err(message) => {
                self.message = Some(message);
                return;
            }
        };
        if is_filtered == self.is_filtered() {
            let index = self
                .selected()
                .and_then(|old| snapshot.lines.iter().position(|line| line.is_at(old)));
            self.line_cursor.follow(index, snapshot.lines.len());
            self.is_outdated = false;
        }
        if is_filtered {
            self.filtered = snapshot;
        } else {
            let old = self.all.spellings.get(self.spelling_cursor.index);
            let index =
                old.and_then(|old| snapshot.spellings.iter().position(|new| new.text == old.text));
            self.spelling_cursor.follow(index, snapshot.spellings.len());
            self.all = snapshot;
        }
    }

    /// Applies `action`. While the help is shown, any key but the one that quits only closes it.
    pub fn update(&mut self, action: KeyAction) -> Effect {
        if action != KeyAction::Redraw
            && std::mem::take(&mut self.shows_help)
            && action != KeyAction::Quit
        {
            return Effect::None;
        }
        match action {
            KeyAction::Edit(request) => return self.edit([request]),
            KeyAction::Paste(text) => {
                // A terminal sends a pasted line end as a carriage return.
                let text =
                    text.trim_matches(['\r', '\n']).replace("\r\n", "\n").replace('\r', "\n");
                let plain = |ch: char| if ch.is_control() && ch != '\n' { ' ' } else { ch };
                return self.edit(text.chars().map(plain).map(InputRequest::InsertChar));
            }
            KeyAction::DeleteToStart => {
                return self.edit(std::iter::repeat_n(
                    InputRequest::DeletePrevChar,
                    self.pattern.cursor(),
                ));
            }
            KeyAction::Move(rows) => self.step(rows),
            KeyAction::Page(pages) => self.step(pages * self.page_rows as isize),
            KeyAction::Mark if self.is_in_panel => return self.pick(false),
            KeyAction::Accept if self.is_in_panel => return self.pick(true),
            KeyAction::Mark => self.mark(),
            KeyAction::Accept => return Effect::Accept,
            KeyAction::Back if self.is_in_panel => self.is_in_panel = false,
            KeyAction::Back | KeyAction::Quit => return Effect::Quit,
            KeyAction::Suspend => return Effect::Suspend,
            KeyAction::Budget(by) => {
                let given =
                    if let Some(Budget::Cost(cost)) = self.args.budget { Some(cost) } else { None };
                self.args.budget = Some(Budget::Cost(
                    given.or(self.all.budget).unwrap_or(0).saturating_add_signed(by),
                ));
                return self.search_again();
            }
            KeyAction::Toggle(toggle) => return self.toggle(toggle),
            KeyAction::Redraw => {}
        }
        Effect::None
    }

    fn edit(&mut self, requests: impl IntoIterator<Item = InputRequest>) -> Effect {
        let changes = requests.into_iter().filter_map(|request| self.pattern.handle(request));
        if changes.filter(|change| change.value).count() == 0 {
            return Effect::None;
        }
        // A new pattern has different spellings, so the filter is dropped. Its lines stay on the
        // screen until new results arrive.
        if self.is_filtered() {
            self.all.lines = std::mem::take(&mut self.filtered.lines);
        }
        (self.chosen, self.struck, self.is_in_panel) = Default::default();
        self.search_again()
    }

    fn search_again(&mut self) -> Effect {
        // The marks are dropped too, or Enter would open lines that are no longer on the screen.
        (self.line_cursor, self.spelling_cursor, self.message, self.marked) = Default::default();
        self.is_outdated = self.has_query();
        if !self.has_query() {
            self.all = Snapshot::default();
        }
        Effect::Search
    }

    fn toggle(&mut self, toggle: Toggle) -> Effect {
        fn flip<T: PartialEq>(value: &mut T, on: T, off: T) {
            *value = if *value == on { off } else { on };
        }
        match toggle {
            Toggle::Case => flip(&mut self.args.case, Case::Insensitive, Case::Sensitive),
            Toggle::Words => flip(&mut self.args.boundary, Boundary::Word, Boundary::Anywhere),
            Toggle::Regex => flip(&mut self.args.syntax, Syntax::Regex, Syntax::Literal),
            Toggle::Loose => self.args.set_loose(!self.args.is_loose()),
            Toggle::Names if self.is_piped => return Effect::None,
            Toggle::Names => {
                flip(&mut self.args.task, Task::FindNames, Task::Search);
                (self.chosen, self.struck, self.is_in_panel) = Default::default();
            }
            Toggle::Panel => self.is_in_panel ^= true,
            Toggle::Preview => self.shows_preview ^= true,
            Toggle::Help => self.shows_help = true,
        }
        if matches!(toggle, Toggle::Panel | Toggle::Preview | Toggle::Help) {
            Effect::None
        } else {
            self.search_again()
        }
    }

    fn step(&mut self, rows: isize) {
        if self.is_in_panel {
            self.spelling_cursor.step(rows, self.all.spellings.len());
        } else {
            self.line_cursor.step(rows, self.shown().lines.len());
        }
    }

    /// Marks or unmarks the selected line, and moves to the next.
    fn mark(&mut self) {
        let Some(line) = self.selected().cloned() else { return };
        match self.marked.iter().position(|marked| marked.is_at(&line)) {
            Some(index) => drop(self.marked.remove(index)),
            None => self.marked.push(line),
        }
        self.step(1);
    }

    /// Toggles whether the selected spelling is chosen or, if `chooses` is false, struck out.
    fn pick(&mut self, chooses: bool) -> Effect {
        let Some(spelling) = self.all.spellings.get(self.spelling_cursor.index) else {
            return Effect::None;
        };
        let (own, other) = if chooses {
            (&mut self.chosen, &mut self.struck)
        } else {
            (&mut self.struck, &mut self.chosen)
        };
        other.retain(|text| *text != spelling.text);
        match own.iter().position(|text| *text == spelling.text) {
            Some(index) => drop(own.remove(index)),
            None => own.push(spelling.text.clone()),
        }
        self.step(if chooses { 0 } else { 1 });
        (self.filtered, self.line_cursor) = Default::default();
        Effect::Filter
    }
}
