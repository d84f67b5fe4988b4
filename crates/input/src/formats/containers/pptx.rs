//! PowerPoint files. Each slide is a member, and so are its notes, comments and charts.

use std::io;

use super::office::{self, MARKUP};
use super::package::{Document, Package};
use crate::formats::container::{Member, Members};

pub const FORMAT: Document = Document { recognises: |package| index(package).is_some(), unpack };

fn index(package: &mut Package) -> Option<String> {
    office::main_part(package, "presentation", "ppt/presentation.xml")
}

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    for (number, slide) in (1..).zip(slides(package)?) {
        let relations = package.relations(&slide).unwrap_or_default();
        let notes = relations.iter().find(|it| it.kind == "notesSlide").map(|it| &it.path);
        for (name, path) in [("slide", Some(&slide)), ("notes", notes)] {
            let Some(path) = path else { continue };
            let member = Member::text(Some(format!("{name} {number}")));
            members.add(member, |out| {
                MARKUP.write(&mut package.xml(path)?, "", out, &mut io::sink())
            })?;
        }
        office::add_related(package, &slide, &format!("slide {number} "), members)?;
    }
    Ok(())
}

/// The paths of the slides in the order of the show, or failing that of their names.
fn slides(package: &mut Package) -> io::Result<Vec<String>> {
    let index = index(package).unwrap_or_default();
    let relations = package.relations(&index)?;
    let order = package.list(&index, "sldId", [":id"])?;
    let path_of = |[id]: &[String; 1]| Some(relations.iter().find(|it| it.id == *id)?.path.clone());
    let mut slides: Vec<_> = order.iter().filter_map(path_of).collect();
    if slides.is_empty() {
        slides = package.paths();
        slides.retain(|path| path.starts_with("ppt/slides/slide"));
        slides.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    }
    Ok(slides)
}
