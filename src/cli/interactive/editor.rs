//! Opening a result in the person's editor.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::results::Line;
use super::terminal;

pub fn open(line: &Line) -> Result<()> {
    let named = ["VISUAL", "EDITOR"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|it| !it.is_empty()));
    let editor = named.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    // The lines of a member are not those of its file.
    let (number, column) =
        if line.input.members().is_empty() { (line.number, line.column) } else { (1, 1) };
    let mut command = if cfg!(windows) {
        let mut words = editor.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or_default());
        command.args(words);
        command
    } else {
        // The setting may have flags and quotes, so a shell reads it. The file is only an argument.
        let mut command = Command::new("sh");
        command.args(["-c", &format!("{editor} \"$@\""), "sh"]).stdin(terminal::device()?);
        command
    };
    command.args(arguments(&editor, line.input.path(), number, column));
    let status = command.status().with_context(|| format!("cannot run {editor}; set EDITOR"))?;
    ensure!(status.success(), "{editor} failed ({status}); is EDITOR right?");
    Ok(())
}

fn arguments(editor: &str, path: &Path, line: u64, column: usize) -> Vec<OsString> {
    // With a directory before it, no name is taken for a flag or a line number.
    let path = Path::new(".").join(path).into_os_string();
    let mut with_place = path.clone();
    with_place.push(format!(":{line}:{column}"));
    let program = editor.split_whitespace().next().unwrap_or_default().trim_matches(['"', '\'']);
    match Path::new(program).file_stem().and_then(|name| name.to_str()).unwrap_or_default() {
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
        let arguments = |editor| super::arguments(editor, "-x y".as_ref(), 7, 3);
        assert_eq!(arguments("/usr/bin/vim -u NONE"), ["+7", "./-x y"]);
        assert_eq!(arguments("code --wait"), ["--goto", "./-x y:7:3"]);
        assert_eq!(arguments("nano"), ["+7,3", "./-x y"]);
    }
}
