//! Word files. The body has no name; notes, comments, headers, footers and charts are members.

use std::io;

use super::office::{self, MARKUP};
use super::package::{Document, Package};
use crate::formats::container::{Member, Members};

pub const FORMAT: Document = Document { recognises: |package| body(package).is_some(), unpack };

fn body(package: &mut Package) -> Option<String> {
    office::main_part(package, "document", "word/document.xml")
}

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let mut parts = vec![(None, body(package).unwrap_or_default())];
    for path in package.paths() {
        let name =
            path.strip_prefix("word/").and_then(|name| name.strip_suffix(".xml")).unwrap_or("");
        let kind = name.trim_end_matches(|ch: char| ch.is_ascii_digit());
        if matches!(kind, "footnotes" | "endnotes" | "comments" | "header" | "footer") {
            parts.push((Some(name.into()), path.clone()));
        }
    }
    for (name, path) in &parts {
        package.is_new(path);
        members.add(Member::text(name.clone()), |out| {
            MARKUP.write(&mut package.xml(path)?, "", out, &mut io::sink())
        })?;
    }
    parts.iter().try_for_each(|(_, path)| office::add_related(package, path, "", members))
}
