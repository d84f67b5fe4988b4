//! What each key means. Editing and moving are as in readline and fzf.

use ratatui::crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers, MouseEventKind};
use tui_input::InputRequest;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Edit(InputRequest),
    Paste(String),
    /// Deletes all before the cursor.
    DeleteToStart,
    Move(isize),
    Page(isize),
    Mark,
    Accept,
    Quit,
    /// Closes the help or the panel, or else quits.
    Back,
    Suspend,
    Budget(i64),
    Toggle(Toggle),
    Redraw,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toggle {
    Case,
    Words,
    Regex,
    Loose,
    Panel,
    Preview,
    Help,
}

pub const HELP: [(&str, &str); 13] = [
    ("Up Down ^P ^N", "move; also PgUp and PgDn"),
    ("Enter", "edit; in a pipe, print"),
    ("Tab", "mark a line for that"),
    ("Alt-S", "to the spellings and back"),
    ("  Enter", "  show only this spelling"),
    ("  Tab", "  strike it out"),
    ("Alt-+ Alt--", "raise or lower the budget"),
    ("Alt-C Alt-W", "ignore case; whole words"),
    ("Alt-R Alt-L", "regex; --loose"),
    ("Alt-P", "show or hide the preview"),
    ("^A ^E ^W ^U", "edit, as in a shell"),
    ("F1 Alt-H", "this help"),
    ("Esc ^C", "leave; print the command"),
];

pub fn action(event: Event) -> Option<Action> {
    use InputRequest::*;
    let key = match event {
        Event::Key(key) if key.kind != KeyEventKind::Release => key,
        Event::Paste(text) => return Some(Action::Paste(text)),
        Event::Mouse(mouse) if mouse.kind == MouseEventKind::ScrollUp => {
            return Some(Action::Move(-1));
        }
        Event::Mouse(mouse) if mouse.kind == MouseEventKind::ScrollDown => {
            return Some(Action::Move(1));
        }
        Event::Resize(..) => return Some(Action::Redraw),
        _ => return None,
    };
    let [control, alt] =
        [KeyModifiers::CONTROL, KeyModifiers::ALT].map(|it| key.modifiers.contains(it));
    Some(match key.code {
        // Both together are how Windows reports AltGr.
        KeyCode::Char(ch) if control == alt => Action::Edit(InsertChar(ch)),
        KeyCode::Char(ch) if control => with_control(ch)?,
        KeyCode::Char(ch) => with_alt(ch.to_ascii_lowercase())?,
        KeyCode::Backspace if alt => Action::Edit(DeletePrevWord),
        KeyCode::Backspace => Action::Edit(DeletePrevChar),
        KeyCode::Delete => Action::Edit(DeleteNextChar),
        KeyCode::Left if control || alt => Action::Edit(GoToPrevWord),
        KeyCode::Right if control || alt => Action::Edit(GoToNextWord),
        KeyCode::Left => Action::Edit(GoToPrevChar),
        KeyCode::Right => Action::Edit(GoToNextChar),
        KeyCode::Home => Action::Edit(GoToStart),
        KeyCode::End => Action::Edit(GoToEnd),
        KeyCode::Up | KeyCode::BackTab => Action::Move(-1),
        KeyCode::Down => Action::Move(1),
        KeyCode::PageUp => Action::Page(-1),
        KeyCode::PageDown => Action::Page(1),
        KeyCode::Tab => Action::Mark,
        KeyCode::Enter => Action::Accept,
        KeyCode::Esc => Action::Back,
        KeyCode::F(1) => Action::Toggle(Toggle::Help),
        _ => return None,
    })
}

fn with_control(letter: char) -> Option<Action> {
    use InputRequest::*;
    Some(match letter {
        'a' => Action::Edit(GoToStart),
        'e' => Action::Edit(GoToEnd),
        'b' => Action::Edit(GoToPrevChar),
        'f' => Action::Edit(GoToNextChar),
        'h' => Action::Edit(DeletePrevChar),
        'd' => Action::Edit(DeleteNextChar),
        'w' => Action::Edit(DeletePrevWord),
        'y' => Action::Edit(Yank),
        'u' => Action::DeleteToStart,
        'p' | 'k' => Action::Move(-1),
        'n' | 'j' => Action::Move(1),
        'c' | 'g' | 'q' => Action::Quit,
        'z' => Action::Suspend,
        _ => return None,
    })
}

fn with_alt(key: char) -> Option<Action> {
    Some(match key {
        'b' => Action::Edit(InputRequest::GoToPrevWord),
        'f' => Action::Edit(InputRequest::GoToNextWord),
        'd' => Action::Edit(InputRequest::DeleteNextWord),
        '+' | '=' => Action::Budget(1),
        '-' => Action::Budget(-1),
        'c' | 'i' => Action::Toggle(Toggle::Case),
        'w' => Action::Toggle(Toggle::Words),
        'r' => Action::Toggle(Toggle::Regex),
        'l' => Action::Toggle(Toggle::Loose),
        's' => Action::Toggle(Toggle::Panel),
        'p' => Action::Toggle(Toggle::Preview),
        'h' => Action::Toggle(Toggle::Help),
        _ => return None,
    })
}
