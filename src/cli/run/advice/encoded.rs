//! The formats that are searched as they are stored, although their text may be encoded.

use std::fs::File;
use std::io::{IsTerminal, Read, stderr};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::OnceLock;
use std::time::Duration;

use bstr::ByteSlice;
use neargrep::search::{Input, Origin};

use crate::cli::args::Args;
use crate::cli::query::CommandQuery;
use crate::cli::run::trial::within;
use crate::cli::{console, setup};

/// The time allowed for looking for such a file.
const WALK_TIME: Duration = Duration::from_millis(100);

/// Tells a terminal if the search has met mail, RTF or HTML, and how those can be decoded.
pub fn hint(args: &Args, query: &CommandQuery) {
    let (Ok(walk), None, true) =
        (setup::walk(args, &query.paths), &args.pre, stderr().is_terminal())
    else {
        return;
    };
    let first = OnceLock::new();
    within(WALK_TIME, |cancel| {
        let look = |input: Input| {
            if let Some(format) = format_of(&input) {
                first.get_or_init(|| (input, format));
            }
            if first.get().is_some() || cancel.is_cancelled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let _ = walk.visit(1, || look, drop);
    });
    if let Some((input, format)) = first.get() {
        let name = input.to_string().replace('\n', " ");
        console::hint(format_args!(
            "{format}, as in {name}, is searched as it is stored, where its text may be encoded; decode it with --pre, as docs/inputs.md shows"
        ));
    }
}

/// Returns the name of the format of `input` by its extension or, if it was named, by its first bytes.
fn format_of(input: &Input) -> Option<&'static str> {
    let extension = input.path().extension().unwrap_or_default().to_ascii_lowercase();
    match extension.as_encoded_bytes() {
        b"eml" | b"mbox" | b"mht" | b"mhtml" => Some("mail"),
        b"rtf" => Some("RTF"),
        b"html" | b"htm" | b"xhtml" => Some("HTML"),
        _ if input.origin() == Origin::Named || is_in_maildir(input.path()) => {
            format_by_content(input.path())
        }
        _ => None,
    }
}

fn is_in_maildir(path: &Path) -> bool {
    path.parent().is_some_and(|folder| folder.ends_with("cur") || folder.ends_with("new"))
}

fn format_by_content(path: &Path) -> Option<&'static str> {
    let mut head = Vec::new();
    File::open(path).ok()?.take(16 << 10).read_to_end(&mut head).ok()?;
    head.make_ascii_lowercase();
    let has_header = |name: &str| head.lines().any(|line| line.starts_with_str(name));
    if head.starts_with(b"{\\rtf") {
        Some("RTF")
    } else if has_header("mime-version:") && has_header("from:") {
        Some("mail")
    } else if has_header("<!doctype html") || has_header("<html") {
        Some("HTML")
    } else {
        None
    }
}
