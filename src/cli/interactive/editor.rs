//! Opens results in the user's editor.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use bstr::ByteSlice;

use super::results::ResultLine;
use super::terminal;

/// Opens the editor that `VISUAL` or `EDITOR` names at the positions of `lines`, and waits for it
/// to exit. Vim gets several lines as a quickfix list.
pub fn open(lines: &[&ResultLine]) -> Result<()> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|value| !value.is_empty()));
    let editor = named.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let mut command = if cfg!(windows) {
        let mut words = editor.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words);
        command
    } else {
        // The variable may hold flags and quotes, so a shell has to parse it. File names are passed
        // as arguments, which the shell does not parse.
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{editor} \"$@\""), "sh"]).stdin(terminal::device()?);
        command
    };
    let places: Vec<_> = lines.iter().map(|line| EditorPosition::of(line)).collect();
    // The quickfix file is deleted when it is dropped, so it is declared here to outlive the
    // editor.
    let mut list = None;
    if places.len() > 1 && is_vim(&editor) {
        let file = list
            .insert(tempfile::NamedTempFile::new().context("cannot write a list for the editor")?);
        for (place, line) in places.iter().zip(lines) {
            let text = line.text[line.shown.clone()].to_str_lossy();
            writeln!(file, "{}:{}:{}:{text}", place.path.display(), place.line, place.column)?;
        }
        command.arg("-q").arg(file.path());
    } else {
        command.args(places.iter().flat_map(|place| arguments(&editor, place)));
    }
    let status = command.status().with_context(|| format!("cannot run {editor}; set EDITOR"))?;
    ensure!(status.success(), "{editor} failed ({status}); is EDITOR right?");
    Ok(())
}

/// A position to open. The line and the column count from 1, and the column counts bytes.
struct EditorPosition<'a> {
    path: &'a Path,
    line: u64,
    column: usize,
}

impl<'a> EditorPosition<'a> {
    fn of(line: &'a ResultLine) -> Self {
        let path = line.input.path();
        match line.input.members() {
            [] => Self { path, line: line.number, column: line.column },
            // The editor opens the file, in which the line numbers of a member mean nothing.
            _ => Self { path, line: 1, column: 1 },
        }
    }
}

/// Returns the name of the program in the command `editor`, without its directory or extension.
fn name_of(editor: &str) -> &str {
    let program = editor.split_whitespace().next().unwrap_or_default().trim_matches(['"', '\'']);
    Path::new(program).file_stem().and_then(|name| name.to_str()).unwrap_or_default()
}

fn is_vim(editor: &str) -> bool {
    matches!(name_of(editor), "vim" | "nvim" | "gvim" | "mvim")
}

/// Returns the arguments that make `editor` open a file at a position. An unknown editor gets
/// `+LINE FILE`, which most understand.
fn arguments(
    editor: &str,
    &EditorPosition { path, line, column }: &EditorPosition,
) -> Vec<OsString> {
    // With `./` before it, a name that starts with `-` or `+` is not taken for a flag or a line
    // number.
    let path = Path::new(".").join(path).into_os_string();
    let mut with_place = path.clone();
    with_place.push(format!(":{line}:{column}"));
    match name_of(editor) {
        _ if is_vim(editor) => vec![format!("+call cursor({line}, {column})").into(), path],
        "code" | "code-insiders" | "codium" | "cursor" => vec!["--goto".into(), with_place],
        "hx" | "helix" | "subl" | "zed" => vec![with_place],
        "emacs" | "emacsclient" | "kak" | "micro" => vec![format!("+{line}:{column}").into(), path],
        "nano" => vec![format!("+{line},{column}").into(), path],
        "idea" | "kate" => vec!["--line".into(), line.to_string().into(), path],
        "notepad" => vec![path],
        _ => vec![format!("+{line}").into(), path],
    }
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    #[test]
    fn each_editor_gets_the_form_that_it_takes() {
        let arguments = |editor| {
            super::arguments(
                editor,
                &super::EditorPosition { path: "-x y".as_ref(), line: 7, column: 3 },
            )
        };
        assert_eq!(arguments("/usr/bin/vim -u NONE"), ["+call cursor(7, 3)", "./-x y"]);
        assert_eq!(arguments("ed"), ["+7", "./-x y"]);
        assert_eq!(arguments("code --wait"), ["--goto", "./-x y:7:3"]);
        assert_eq!(arguments("nano"), ["+7,3", "./-x y"]);
    }
}
