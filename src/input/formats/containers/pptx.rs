//! PowerPoint files. Each slide is a member, and so are its notes.

use std::io;

use super::package::{Document, Package};
use super::paragraphs::OFFICE;
use crate::input::formats::container::{Member, Members};

pub const FORMAT: Document = Document { recognises: |package| package.has(INDEX), unpack };

const INDEX: &str = "ppt/presentation.xml";

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    for (number, slide) in (1..).zip(slides(package)?) {
        let notes =
            package.relations(&slide)?.into_values().find(|path| path.contains("notesSlides/"));
        for (name, path) in [("slide", Some(slide)), ("notes", notes)] {
            let Some(path) = path else { continue };
            let member = Member::text(Some(format!("{name} {number}")));
            members.add(member, |out| OFFICE.write(&mut package.xml(&path)?, "", out))?;
        }
    }
    Ok(())
}

/// The paths of the slides in the order of the show, or failing that of their names.
fn slides(package: &mut Package) -> io::Result<Vec<String>> {
    let mut paths = package.relations(INDEX)?;
    let order = package.list(INDEX, "sldId", [":id", ""])?;
    let mut slides: Vec<_> = order.iter().filter_map(|[id, _]| paths.remove(id)).collect();
    if slides.is_empty() {
        slides = package.paths();
        slides.retain(|path| path.starts_with("ppt/slides/slide"));
        slides.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    }
    Ok(slides)
}
