//! Word files (docx). The body is a member with no name. Notes, comments, headers, footers and
//! charts are named members.

use std::io;

use super::office::{self, MARKUP};
use super::package::{Package, ZippedDocument};
use crate::formats::container::{Member, MemberWriter};

pub const FORMAT: ZippedDocument =
    ZippedDocument { recognises: |package| body(package).is_some(), unpack };

/// Returns the path of the part with the body, or `None` if the package is not a Word file.
fn body(package: &mut Package) -> Option<String> {
    office::main_part(package, "document", "word/document.xml")
}

fn unpack(package: &mut Package, members: &mut MemberWriter) -> io::Result<()> {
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
        // Marking the part as read keeps `add_related` from adding it again.
        package.mark_as_read(path);
        members.add(Member::text(name.clone()), |out| {
            MARKUP.write(&mut package.xml(path)?, "", out, &mut io::sink())
        })?;
    }
    for (_, path) in &parts {
        office::add_related(package, path, "", members)?;
    }
    Ok(())
}
