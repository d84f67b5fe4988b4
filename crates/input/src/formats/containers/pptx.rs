//! PowerPoint files (pptx). Each slide is a member, and so are its notes, comments and charts.

use std::io;

use super::office::{self, MARKUP};
use super::package::{Package, ZippedDocument};
use crate::formats::container::{Member, MemberWriter};

pub const FORMAT: ZippedDocument =
    ZippedDocument { recognises: |package| index(package).is_some(), unpack };

/// Returns the path of the part that lists the slides, or `None` if the package is no presentation.
fn index(package: &mut Package) -> Option<String> {
    office::main_part(package, "presentation", "ppt/presentation.xml")
}

fn unpack(package: &mut Package, members: &mut MemberWriter) -> io::Result<()> {
    for (number, slide) in (1..).zip(slides(package)?) {
        let relations = package.relations(&slide).unwrap_or_default();
        let notes = relations
            .iter()
            .find(|relation| relation.kind == "notesSlide")
            .map(|relation| &relation.path);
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

/// Returns the paths of the slides in the order of the show. If the file gives no order, the slides
/// are sorted by the numbers in their names.
fn slides(package: &mut Package) -> io::Result<Vec<String>> {
    let index = index(package).unwrap_or_default();
    let relations = package.relations(&index)?;
    let order = package.list(&index, "sldId", [":id"])?;
    let path_of = |[id]: &[String; 1]| {
        Some(relations.iter().find(|relation| relation.id == *id)?.path.clone())
    };
    let mut slides: Vec<_> = order.iter().filter_map(path_of).collect();
    if slides.is_empty() {
        slides = package.paths();
        slides.retain(|path| path.starts_with("ppt/slides/slide"));
        slides.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    }
    Ok(slides)
}
