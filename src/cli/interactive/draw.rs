//! Draws the [`ScreenState`] on the screen.
//!
//! ```text
//! > pattern                                   the prompt
//!   12 lines  -k1  F1 help                    the status row
//! > app.log:8 timout    │ spellings: 2        the list of lines, and the panel of spellings
//! ─ app.log ──────────────────────────
//! 8 timout                                    the preview of the selected line
//! ```

use std::ops::Range;

use bstr::ByteSlice;
use neargrep::{Boundary, Budget, Case, Syntax};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line as Row, Span};
use ratatui::widgets::{Block, Borders, Clear, Paragraph};
use unicode_width::UnicodeWidthStr;

use super::keys::HELP;
use super::results::{ResultKind, ResultLine};
use super::state::ScreenState;
use crate::cli::console::harmless::stand_in;
use crate::cli::output::Ink;

/// The width of the panel of spellings.
const PANEL_COLUMNS: u16 = 28;

/// The narrowest screen on which the panel stands beside the lines. On a narrower one, the panel
/// takes their place while it has the focus.
const MIN_WIDTH_FOR_PANEL: u16 = 80;
/// The lowest number of rows at which the screen has a preview.
const MIN_HEIGHT_FOR_PREVIEW: u16 = 16;

/// The styles of the screen. They use only the terminal's own colours, so they suit a light
/// background too.
#[derive(Clone, Copy)]
struct Theme {
    is_colourful: bool,
}

impl Theme {
    fn coloured(self, colour: Color) -> Style {
        if self.is_colourful { Style::new().fg(colour) } else { Style::new() }
    }

    fn style_of(self, ink: Ink) -> Style {
        let hit = self.coloured(Color::Red).bold();
        match ink {
            Ink::Hit => hit,
            Ink::BesideGap => hit.underlined(),
            Ink::Edit if self.is_colourful => Style::new().black().on_yellow(),
            Ink::Edit => hit.reversed(),
        }
    }
}

/// Draws the whole screen. It also scrolls the lists in `state` to keep their cursors in view,
/// since only here is their height known.
pub fn screen(frame: &mut Frame, state: &mut ScreenState, is_colourful: bool) {
    let theme = Theme { is_colourful };
    let [prompt, status, body] =
        Layout::vertical([Constraint::Length(1), Constraint::Length(1), Constraint::Fill(1)])
            .areas(frame.area());
    let has_preview = state.shows_preview && frame.area().height >= MIN_HEIGHT_FOR_PREVIEW;
    let [upper, lower] = Layout::vertical([
        Constraint::Fill(1),
        Constraint::Percentage(if has_preview { 40 } else { 0 }),
    ])
    .areas(body);
    let panel_columns = match frame.area().width {
        _ if state.finds_names() || state.locates() => 0,
        MIN_WIDTH_FOR_PANEL.. => PANEL_COLUMNS,
        columns if state.is_in_panel => columns,
        _ => 0,
    };
    let [list, panel] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length(panel_columns)]).areas(upper);
    draw_prompt(frame, prompt, state);
    frame.render_widget(status_row(state, theme, status.width.into()), status);
    draw_lines(frame, list, state, theme);
    draw_panel(frame, panel, state, theme);
    draw_preview(frame, lower, state, theme);
    if state.shows_help {
        let row = |&(keys, meaning): &(&str, &'static str)| {
            Row::from(vec![format!("{keys:14}").bold(), meaning.into()])
        };
        frame.render_widget(Clear, body);
        frame.render_widget(Paragraph::new(HELP.iter().map(row).collect::<Vec<_>>()), body);
    }
}

/// Returns `bytes` as text that is safe on a terminal: tabs become spaces, and other control
/// characters become visible symbols.
fn harmless(bytes: &[u8]) -> String {
    bytes.chars().map(|ch| if ch == '\t' { ' ' } else { stand_in(ch) }).collect()
}

/// Returns as much of the end of `text` as fits in `columns` cells, after an ellipsis if it was
/// cut.
fn tail(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.into();
    }
    let starts = text.char_indices().map(|(at, _)| at).rev();
    let start = starts.take_while(|&at| text[at..].width() < columns).last().unwrap_or(text.len());
    format!("…{}", &text[start..])
}

fn draw_prompt(frame: &mut Frame, area: Rect, state: &ScreenState) {
    let [sign, field] =
        Layout::horizontal([Constraint::Length(2), Constraint::Fill(1)]).areas(area);
    let scroll = state.pattern.visual_scroll(usize::from(field.width).saturating_sub(1));
    frame.render_widget(">".bold(), sign);
    frame.render_widget(
        Paragraph::new(harmless(state.pattern.value().as_bytes())).scroll((0, scroll as u16)),
        field,
    );
    frame.set_cursor_position((
        field.x + state.pattern.visual_cursor().saturating_sub(scroll) as u16,
        field.y,
    ));
}

/// Returns the row under the prompt: an error message if there is one, or else as many of the
/// search's figures and flags as fit in `columns` cells.
fn status_row(state: &ScreenState, theme: Theme, columns: usize) -> Row<'static> {
    if let Some(message) = &state.message {
        return Row::styled(harmless(message.as_bytes()), theme.coloured(Color::Red).bold());
    }
    let args = &state.args;
    let shown = state.shown();
    let given = if let Some(Budget::Cost(cost)) = args.budget { Some(cost) } else { None };
    let flags = [
        (args.case == Case::Insensitive && !args.is_loose(), " -i"),
        (args.case == Case::Smart, " -S"),
        (args.boundary == Boundary::Word, " -w"),
        (args.syntax == Syntax::Regex, " -E"),
        (args.is_loose(), " --loose"),
    ];
    let flags: String =
        flags.into_iter().filter(|&(is_on, _)| is_on).map(|(_, flag)| flag).collect();
    let of_all =
        if state.is_filtered() { format!("/{}", state.all.selected) } else { String::new() };
    let plural = if shown.selected == 1 { "" } else { "s" };
    let ellipsis =
        if state.has_query() && (state.is_outdated || !shown.is_done) { "…" } else { "" };
    let parts = [
        Some(match shown.kind {
            ResultKind::Matches if state.finds_names() => {
                format!("{} file{plural}{ellipsis}", shown.selected)
            }
            ResultKind::Matches if state.locates() => {
                format!("{} place{plural}{ellipsis}", shown.selected)
            }
            ResultKind::Matches => format!("{}{of_all} line{plural}{ellipsis}", shown.selected),
            ResultKind::Guess => {
                format!("no match; a guess has {} line{plural}{ellipsis}", shown.selected)
            }
            ResultKind::Suggestions => "no match; did you mean one of these?".into(),
        }),
        Some(match given.or(shown.budget) {
            _ if state.finds_names() => "--names".into(),
            _ if state.locates() => "--locate".into(),
            Some(budget) => format!("-k{budget}{flags}"),
            None => flags.trim().into(),
        }),
        if state.marked.is_empty() { None } else { Some(format!("{} marked", state.marked.len())) },
        Some("F1 help".into()),
        if state.has_query() && !state.finds_names() {
            let megabytes = format!("{:.1} MB", shown.progress.bytes() as f64 / 1e6);
            if state.shows_paths() {
                Some(format!("{} files, {megabytes}", shown.progress.inputs()))
            } else {
                Some(megabytes)
            }
        } else {
            None
        },
        shown.last_error.as_ref().map(|last_error| harmless(last_error.as_bytes())),
    ];
    let mut text = String::new();
    for (index, part) in parts.into_iter().flatten().filter(|part| !part.is_empty()).enumerate() {
        // A part that does not fit is left out. But the error of an input is worth showing even if
        // it is cut off, so the last parts are always added when there is one.
        if text.width() + part.width() + 2 <= columns || index > 3 && shown.last_error.is_some() {
            text += &format!("  {part}");
        }
    }
    match shown.kind {
        ResultKind::Matches => Row::styled(text, Style::new().dim()),
        ResultKind::Guess | ResultKind::Suggestions => {
            Row::styled(text, theme.coloured(Color::Yellow))
        }
    }
}

/// Returns the line that holds the first hit, with its hits in colour, for a row of `columns`
/// cells.
///
/// The start of the line is cut off if that brings the hit into view. `trims` drops the
/// indentation. Text more than 8 bytes a cell away from the hit is left out, to keep very long
/// lines fast.
fn styled_line(line: &ResultLine, columns: usize, theme: Theme, trims: bool) -> Vec<Span<'static>> {
    let Range { mut start, end } = line.shown.clone();
    let hit = match line.inks.first() {
        Some((span, _)) => span.start.clamp(start, end),
        None => start,
    };
    if trims {
        start = hit.min(end - line.text[start..end].trim_ascii_start().len());
    }
    let lead = harmless(&line.text[start.max(hit.saturating_sub(8 * columns))..hit]);
    let room = if lead.width() + 20 > columns { columns / 3 } else { columns };
    let mut spans = vec![Span::raw(tail(&lead, room))];
    let mut done = hit;
    let end = end.min(hit + 8 * columns);
    for (span, ink) in line.inks.iter().take_while(|(span, _)| span.start < end) {
        let [from, to] = [span.start, span.end].map(|at| at.clamp(done, end));
        spans.push(Span::raw(harmless(&line.text[done..from])));
        spans.push(Span::styled(harmless(&line.text[from..to]), theme.style_of(*ink)));
        done = to;
    }
    spans.push(Span::raw(harmless(&line.text[done..end])));
    spans
}

fn draw_lines(frame: &mut Frame, area: Rect, state: &mut ScreenState, theme: Theme) {
    state.page_rows = area.height.into();
    state.line_cursor.reveal(state.page_rows);
    let columns = usize::from(area.width);
    let cursor = state.line_cursor;
    let shows_paths = state.shows_paths();
    let lines =
        state.shown().lines.iter().enumerate().skip(cursor.first_shown).take(state.page_rows);
    let rows = lines.map(|(index, line)| {
        let is_selected = index == cursor.index;
        let pointer = Style::new().bold();
        let mut spans = vec![
            Span::styled(if is_selected { ">" } else { " " }, pointer),
            Span::styled(
                if state.marked.iter().any(|marked| marked.is_at(line)) { "*" } else { " " },
                pointer,
            ),
        ];
        let emphasis =
            if is_selected && !state.is_in_panel { Style::new().reversed() } else { Style::new() };
        if line.is_whole_file {
            let name =
                tail(&harmless(line.input.to_string().as_bytes()), columns.saturating_sub(2));
            spans.push(Span::styled(name, theme.coloured(Color::Magenta).patch(emphasis)));
            return Row::from(spans);
        }
        if shows_paths || !line.input.members().is_empty() {
            let name = tail(&harmless(line.input.to_string().as_bytes()), columns * 2 / 5);
            spans.push(Span::styled(name + ":", theme.coloured(Color::Magenta).patch(emphasis)));
        }
        spans.extend([
            Span::styled(line.number.to_string(), theme.coloured(Color::Green).patch(emphasis)),
            " ".into(),
        ]);
        let used: usize = spans.iter().map(Span::width).sum();
        spans.extend(styled_line(line, columns.saturating_sub(used), theme, true));
        Row::from(spans)
    });
    frame.render_widget(Paragraph::new(rows.collect::<Vec<_>>()), area);
}

/// Draws the list of spellings, each with its count and cost. A `+` marks those that are chosen,
/// and a `-` those that are struck out.
fn draw_panel(frame: &mut Frame, area: Rect, state: &mut ScreenState, theme: Theme) {
    let block = Block::new().borders(Borders::LEFT).border_style(Style::new().dim());
    let inner = block.inner(area);
    let rows = usize::from(area.height).saturating_sub(1);
    state.spelling_cursor.reveal(rows);
    let cursor = state.spelling_cursor;
    let spellings = &state.all.spellings;
    let heading = if state.is_in_panel {
        "Enter: only  Tab: strike".into()
    } else {
        format!("spellings: {} (Alt-S)", spellings.len())
    };
    let digits =
        spellings.iter().map(|spelling| spelling.count).max().unwrap_or(0).to_string().len();
    let shown = spellings.iter().enumerate().skip(cursor.first_shown).take(rows).map(
        |(index, spelling)| {
            let (sign, style) = match (
                state.chosen.contains(&spelling.text),
                state.struck.contains(&spelling.text),
            ) {
                (true, _) => ("+", Style::new().bold()),
                (_, true) => ("-", Style::new().crossed_out().dim()),
                _ => (" ", Style::new()),
            };
            let row = Row::from(vec![
                format!("{sign}{:>digits$} ", spelling.count).into(),
                Span::styled(format!("{} ", spelling.cost), theme.coloured(Color::Cyan)),
                Span::styled(harmless(spelling.text.as_bytes()), style),
            ]);
            if state.is_in_panel && index == cursor.index { row.reversed() } else { row }
        },
    );
    let rows: Vec<_> = [Row::from(format!(" {heading}")).dim()].into_iter().chain(shown).collect();
    frame.render_widget(block, area);
    frame.render_widget(Paragraph::new(rows), inner);
}

/// Draws the lines around the selected line, which is in the middle if enough lines come before it.
fn draw_preview(frame: &mut Frame, area: Rect, state: &ScreenState, theme: Theme) {
    // The previous preview stays until the next has been read, which avoids a flicker.
    let preview = if state.selected().is_some() { state.preview.as_ref() } else { None };
    let title = match preview {
        Some(preview) => {
            let name = harmless(preview.of.input.to_string().as_bytes());
            format!("─ {} ", tail(&name, usize::from(area.width).saturating_sub(4)))
        }
        None => String::new(),
    };
    let block = Block::new().borders(Borders::TOP).border_style(Style::new().dim()).title(title);
    let inner = block.inner(area);
    frame.render_widget(block, area);
    let Some(preview) = preview else { return };
    let selected_index =
        preview.lines.iter().position(|&(number, _)| number == preview.of.number).unwrap_or(0);
    let digits = match preview.lines.last() {
        Some((number, _)) => number.to_string().len(),
        None => 0,
    };
    let lines = preview
        .lines
        .iter()
        .skip(selected_index.saturating_sub(usize::from(inner.height) / 2))
        .take(inner.height.into());
    let rows = lines.map(|(number, text)| {
        let label = format!("{number:>digits$} ");
        if *number != preview.of.number || preview.of.is_whole_file {
            return Row::from(vec![label.dim(), harmless(text.trim_ascii_end()).into()]);
        }
        let text = styled_line(
            &preview.of,
            usize::from(inner.width).saturating_sub(digits + 1),
            theme,
            false,
        );
        [Span::styled(label, theme.coloured(Color::Green).bold())].into_iter().chain(text).collect()
    });
    frame.render_widget(Paragraph::new(rows.collect::<Vec<_>>()), inner);
}
