//! The state, on the screen.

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
use super::results::{Grounds, Line};
use super::state::State;
use crate::cli::console::harmless::stand_in;
use crate::cli::output::Ink;

const PANEL_COLUMNS: u16 = 28;

/// The panel stands beside the lines from this width on, and the preview below them from this height.
const WIDE: u16 = 80;
const TALL: u16 = 16;

/// The styles. They use only the terminal's own colours, so they suit a light theme too.
#[derive(Clone, Copy)]
struct Theme {
    is_colourful: bool,
}

impl Theme {
    fn coloured(self, colour: Color) -> Style {
        if self.is_colourful { Style::new().fg(colour) } else { Style::new() }
    }

    fn of(self, ink: Ink) -> Style {
        let hit = self.coloured(Color::Red).bold();
        match ink {
            Ink::Hit => hit,
            Ink::BesideGap => hit.underlined(),
            Ink::Edit if self.is_colourful => Style::new().black().on_yellow(),
            Ink::Edit => hit.reversed(),
        }
    }
}

pub fn screen(frame: &mut Frame, state: &mut State, is_colourful: bool) {
    let theme = Theme { is_colourful };
    let [prompt, status, body] =
        Layout::vertical([Constraint::Length(1), Constraint::Length(1), Constraint::Fill(1)])
            .areas(frame.area());
    let has_preview = state.shows_preview && frame.area().height >= TALL;
    let [upper, lower] = Layout::vertical([
        Constraint::Fill(1),
        Constraint::Percentage(if has_preview { 40 } else { 0 }),
    ])
    .areas(body);
    let panel_columns = match frame.area().width {
        WIDE.. => PANEL_COLUMNS,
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

/// `bytes` in a form that cannot command the terminal.
fn harmless(bytes: &[u8]) -> String {
    bytes.chars().map(|ch| if ch == '\t' { ' ' } else { stand_in(ch) }).collect()
}

/// The end of `text`, in at most `columns` columns.
fn tail(text: &str, columns: usize) -> String {
    if text.width() <= columns {
        return text.into();
    }
    let starts = text.char_indices().map(|(at, _)| at).rev();
    let start = starts.take_while(|&at| text[at..].width() < columns).last().unwrap_or(text.len());
    format!("…{}", &text[start..])
}

fn draw_prompt(frame: &mut Frame, area: Rect, state: &State) {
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

fn status_row(state: &State, theme: Theme, columns: usize) -> Row<'static> {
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
        flags.into_iter().filter_map(|(is_on, flag)| is_on.then_some(flag)).collect();
    let of_all =
        if state.is_filtered() { format!("/{}", state.all.selected) } else { String::new() };
    let plural = if shown.selected == 1 { "" } else { "s" };
    let going_on =
        if state.has_query() && (state.is_outdated || !shown.is_done) { "…" } else { "" };
    let parts = [
        Some(match shown.grounds {
            Grounds::Matches => format!("{}{of_all} line{plural}{going_on}", shown.selected),
            Grounds::Guess => {
                format!("no match; a guess has {} line{plural}{going_on}", shown.selected)
            }
            Grounds::Suggestions => "no match; did you mean one of these?".into(),
        }),
        given
            .or(shown.budget)
            .map(|budget| format!("-k{budget}{flags}"))
            .or(Some(flags.trim().into())),
        Some(format!("{} marked", state.marked.len())).filter(|_| !state.marked.is_empty()),
        Some("F1 help".into()),
        state.has_query().then(|| {
            let megabytes = format!("{:.1} MB", shown.progress.bytes() as f64 / 1e6);
            if state.shows_paths() {
                format!("{} files, {megabytes}", shown.progress.inputs())
            } else {
                megabytes
            }
        }),
        shown.trouble.as_ref().map(|trouble| harmless(trouble.as_bytes())),
    ];
    let mut text = String::new();
    for (index, part) in parts.into_iter().flatten().filter(|part| !part.is_empty()).enumerate() {
        // The message of an error is worth showing in part.
        if text.width() + part.width() + 2 <= columns || index > 3 && shown.trouble.is_some() {
            text += &format!("  {part}");
        }
    }
    match shown.grounds {
        Grounds::Matches => Row::styled(text, Style::new().dim()),
        Grounds::Guess | Grounds::Suggestions => Row::styled(text, theme.coloured(Color::Yellow)),
    }
}

/// The line of the first hit in about `columns` columns, starting late if that brings the hit into view.
fn inked(line: &Line, columns: usize, theme: Theme, trims: bool) -> Vec<Span<'static>> {
    let Range { mut start, end } = line.shown.clone();
    let hit = line.inks.first().map_or(start, |(span, _)| span.start.clamp(start, end));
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
        spans.push(Span::styled(harmless(&line.text[from..to]), theme.of(*ink)));
        done = to;
    }
    spans.push(Span::raw(harmless(&line.text[done..end])));
    spans
}

fn draw_lines(frame: &mut Frame, area: Rect, state: &mut State, theme: Theme) {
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
        if shows_paths || !line.input.members().is_empty() {
            let name = tail(&harmless(line.input.to_string().as_bytes()), columns * 2 / 5);
            spans.push(Span::styled(name + ":", theme.coloured(Color::Magenta).patch(emphasis)));
        }
        spans.extend([
            Span::styled(line.number.to_string(), theme.coloured(Color::Green).patch(emphasis)),
            " ".into(),
        ]);
        let used: usize = spans.iter().map(Span::width).sum();
        spans.extend(inked(line, columns.saturating_sub(used), theme, true));
        Row::from(spans)
    });
    frame.render_widget(Paragraph::new(rows.collect::<Vec<_>>()), area);
}

fn draw_panel(frame: &mut Frame, area: Rect, state: &mut State, theme: Theme) {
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

fn draw_preview(frame: &mut Frame, area: Rect, state: &State, theme: Theme) {
    // The last preview stays until the next has been read, which spares the eye a flicker.
    let preview = state.preview.as_ref().filter(|_| state.selected().is_some());
    let name = preview.map(|preview| harmless(preview.of.input.to_string().as_bytes()));
    let title = name.map_or(String::new(), |name| {
        format!("─ {} ", tail(&name, usize::from(area.width).saturating_sub(4)))
    });
    let block = Block::new().borders(Borders::TOP).border_style(Style::new().dim()).title(title);
    let inner = block.inner(area);
    frame.render_widget(block, area);
    let Some(preview) = preview else { return };
    let own =
        preview.lines.iter().position(|&(number, _)| number == preview.of.number).unwrap_or(0);
    let digits = preview.lines.last().map_or(0, |(number, _)| number.to_string().len());
    let lines = preview
        .lines
        .iter()
        .skip(own.saturating_sub(usize::from(inner.height) / 2))
        .take(inner.height.into());
    let rows = lines.map(|(number, text)| {
        let label = format!("{number:>digits$} ");
        if *number != preview.of.number {
            return Row::from(vec![label.dim(), harmless(text.trim_ascii_end()).into()]);
        }
        let text =
            inked(&preview.of, usize::from(inner.width).saturating_sub(digits + 1), theme, false);
        [Span::styled(label, theme.coloured(Color::Green).bold())].into_iter().chain(text).collect()
    });
    frame.render_widget(Paragraph::new(rows.collect::<Vec<_>>()), inner);
}
