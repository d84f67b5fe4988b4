//! Word files. The body has no name; notes, comments, headers and footers are members.

use std::io;

use super::package::{Document, Package};
use super::paragraphs::OFFICE;
use crate::input::formats::container::{Member, Members};

pub const FORMAT: Document = Document { recognises: |package| package.has(BODY), unpack };

const BODY: &str = "word/document.xml";

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let mut parts = vec![(None, BODY.to_string())];
    for path in package.paths() {
        let name =
            path.strip_prefix("word/").and_then(|name| name.strip_suffix(".xml")).unwrap_or("");
        let kind = name.trim_end_matches(|ch: char| ch.is_ascii_digit());
        if matches!(kind, "footnotes" | "endnotes" | "comments" | "header" | "footer") {
            parts.push((Some(name.into()), path.clone()));
        }
    }
    parts.into_iter().try_for_each(|(name, path)| {
        members.add(Member::text(name), |out| OFFICE.write(&mut package.xml(&path)?, "", out))
    })
}
