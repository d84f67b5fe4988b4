//! Maps keys to actions. The keys for editing and moving are those of readline and fzf.

use ratatui::crossterm::event::{Event, KeyCode, KeyEventKind, KeyModifiers, MouseEventKind};
use tui_input::InputRequest;

/// What a key, or another event of the terminal, asks for. `ScreenState::update` carries it out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeyAction {
    /// Edits the pattern, or moves the cursor within it.
    Edit(InputRequest),
    Paste(String),
    /// Deletes the part of the pattern before the cursor.
    DeleteToStart,
    /// Moves the selection down by this many rows, or up if the number is negative.
    Move(isize),
    /// Moves the selection down by this many pages, or up if the number is negative.
    Page(isize),
    /// Marks or unmarks the selected line. In the panel, strikes out the selected spelling.
    Mark,
    /// Opens or prints the marked lines, or else the selected one. In the panel, chooses the
    /// selected spelling.
    Accept,
    Quit,
    /// Closes the help or leaves the panel. If neither has the focus, quits.
    Back,
    Suspend,
    /// Adds this number to the budget.
    Budget(i64),
    Toggle(Toggle),
    Redraw,
}

/// An option of the search, or a part of the screen, that a key turns on and off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toggle {
    Case,
    Words,
    Regex,
    Loose,
    /// Whether the names of files are searched, in place of their text.
    Names,
    /// Whether the panel of spellings has the focus.
    Panel,
    Preview,
    Help,
}

/// The rows of the help screen: keys, and what they do.
pub const HELP: [(&str, &str); 14] = [
    ("Up Down ^P ^N", "move; also PgUp and PgDn"),
    ("Enter", "edit; in a pipe, print"),
    ("Tab", "mark a line for that"),
    ("Alt-S", "to the spellings and back"),
    ("  Enter", "  show only this spelling"),
    ("  Tab", "  strike it out"),
    ("Alt-+ Alt--", "raise or lower the budget"),
    ("Alt-C Alt-W", "ignore case; whole words"),
    ("Alt-R Alt-L", "regex; --loose"),
    ("Alt-N", "file names; their text"),
    ("Alt-P", "show or hide the preview"),
    ("^A ^E ^W ^U", "edit, as in a shell"),
    ("F1 Alt-H", "this help"),
    ("Esc ^C", "leave; print the command"),
];

/// Returns the action for `event`, or `None` if the event has no meaning here.
pub fn action(event: Event) -> Option<KeyAction> {
    use InputRequest::*;
    let key = match event {
        Event::Key(key) if key.kind != KeyEventKind::Release => key,
        Event::Paste(text) => return Some(KeyAction::Paste(text)),
        Event::Mouse(mouse) if mouse.kind == MouseEventKind::ScrollUp => {
            return Some(KeyAction::Move(-1));
        }
        Event::Mouse(mouse) if mouse.kind == MouseEventKind::ScrollDown => {
            return Some(KeyAction::Move(1));
        }
        Event::Resize(..) => return Some(KeyAction::Redraw),
        _ => return None,
    };
    let [control, alt] =
        [KeyModifiers::CONTROL, KeyModifiers::ALT].map(|modifier| key.modifiers.contains(modifier));
    Some(match key.code {
        // A character with neither modifier is typed, and so is one with both, because Windows
        // reports AltGr as Control and Alt.
        KeyCode::Char(ch) if control == alt => KeyAction::Edit(InsertChar(ch)),
        KeyCode::Char(ch) if control => with_control(ch)?,
        KeyCode::Char(ch) => with_alt(ch.to_ascii_lowercase())?,
        KeyCode::Backspace if alt => KeyAction::Edit(DeletePrevWord),
        KeyCode::Backspace => KeyAction::Edit(DeletePrevChar),
        KeyCode::Delete => KeyAction::Edit(DeleteNextChar),
        KeyCode::Left if control || alt => KeyAction::Edit(GoToPrevWord),
        KeyCode::Right if control || alt => KeyAction::Edit(GoToNextWord),
        KeyCode::Left => KeyAction::Edit(GoToPrevChar),
        KeyCode::Right => KeyAction::Edit(GoToNextChar),
        KeyCode::Home => KeyAction::Edit(GoToStart),
        KeyCode::End => KeyAction::Edit(GoToEnd),
        KeyCode::Up | KeyCode::BackTab => KeyAction::Move(-1),
        KeyCode::Down => KeyAction::Move(1),
        KeyCode::PageUp => KeyAction::Page(-1),
        KeyCode::PageDown => KeyAction::Page(1),
        KeyCode::Tab => KeyAction::Mark,
        KeyCode::Enter => KeyAction::Accept,
        KeyCode::Esc => KeyAction::Back,
        KeyCode::F(1) => KeyAction::Toggle(Toggle::Help),
        _ => return None,
    })
}

fn with_control(letter: char) -> Option<KeyAction> {
    use InputRequest::*;
    Some(match letter {
        'a' => KeyAction::Edit(GoToStart),
        'e' => KeyAction::Edit(GoToEnd),
        'b' => KeyAction::Edit(GoToPrevChar),
        'f' => KeyAction::Edit(GoToNextChar),
        'h' => KeyAction::Edit(DeletePrevChar),
        'd' => KeyAction::Edit(DeleteNextChar),
        'w' => KeyAction::Edit(DeletePrevWord),
        'y' => KeyAction::Edit(Yank),
        'u' => KeyAction::DeleteToStart,
        'p' | 'k' => KeyAction::Move(-1),
        'n' | 'j' => KeyAction::Move(1),
        'c' | 'g' | 'q' => KeyAction::Quit,
        'z' => KeyAction::Suspend,
        _ => return None,
    })
}

fn with_alt(key: char) -> Option<KeyAction> {
    Some(match key {
        'b' => KeyAction::Edit(InputRequest::GoToPrevWord),
        'f' => KeyAction::Edit(InputRequest::GoToNextWord),
        'd' => KeyAction::Edit(InputRequest::DeleteNextWord),
        '+' | '=' => KeyAction::Budget(1),
        '-' => KeyAction::Budget(-1),
        'c' | 'i' => KeyAction::Toggle(Toggle::Case),
        'w' => KeyAction::Toggle(Toggle::Words),
        'r' => KeyAction::Toggle(Toggle::Regex),
        'l' => KeyAction::Toggle(Toggle::Loose),
        'n' => KeyAction::Toggle(Toggle::Names),
        's' => KeyAction::Toggle(Toggle::Panel),
        'p' => KeyAction::Toggle(Toggle::Preview),
        'h' => KeyAction::Toggle(Toggle::Help),
        _ => return None,
    })
}
