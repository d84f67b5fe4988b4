//! What the files of Word, PowerPoint and Excel share: their main part, and the parts that hang on one.

use std::io::{self, Write};

use super::html;
use super::package::Package;
use super::paragraphs::Markup;
use super::xml::Node;
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::Members;

pub const MARKUP: Markup = Markup {
    paragraphs: &["p"],
    texts: &["t"],
    characters: &[("tab", '\t'), ("ptab", '\t'), ("br", ' '), ("cr", ' '), ("noBreakHyphen", '-')],
    // Tab stops, second copies of drawings and of moved text, and guides to pronunciation.
    skipped: &["pPr", "Fallback", "moveFrom", "rPh", "rt"],
    apart: &[],
    hides_placeholders: false,
};

/// The names of its series and categories are values. Its numbers are those of a sheet.
const CHART: Markup = Markup {
    paragraphs: &["p", "v"],
    texts: &["t", "v"],
    skipped: &["pPr", "Fallback", "txPr", "numCache", "numLit", "numDim"],
    ..MARKUP
};

const COMMENTS: Markup = Markup { paragraphs: &["p", "text"], texts: &["t", "text"], ..MARKUP };

/// The prompts of a slide's layout are not shown on the slide, but the rest of it is.
const LAYOUT: Markup = Markup { hides_placeholders: true, ..MARKUP };

/// The path of the main part, if its outermost element is `root`. A file that names none may have the `usual` one.
pub fn main_part(package: &mut Package, root: &str, usual: &str) -> Option<String> {
    let named = package.main_part().filter(|path| !path.ends_with(".bin")).filter(|path| {
        let Ok(mut xml) = package.xml(path) else { return false };
        while let Ok(Some(node)) = xml.next() {
            if let Node::Start(element) = node {
                return element.name() == root;
            }
        }
        false
    });
    named.or_else(|| package.find(usual))
}

/// Adds each part with text that the one at `path` refers to, and so on, unless it has been read. Each is
/// named by its file, after a `prefix`.
pub fn add_related(
    package: &mut Package,
    path: &str,
    prefix: &str,
    members: &mut Members,
) -> io::Result<()> {
    let mut waiting = vec![path.to_string()];
    while let Some(from) = waiting.pop() {
        let relations = match package.relations(&from) {
            Ok(relations) => relations,
            Err(error) => return members.add_if_any(format!("{prefix}relations"), |_| Err(error)),
        };
        for relation in relations {
            let markup = match &relation.kind[..] {
                "header" | "footer" | "footnotes" | "endnotes" | "drawing" | "diagramData"
                | "chartUserShapes" => Some(&MARKUP),
                "comments" | "threadedComment" => Some(&COMMENTS),
                "chart" | "chartEx" => Some(&CHART),
                "slideLayout" | "slideMaster" if !from.contains("slideMaster") => Some(&LAYOUT),
                "aFChunk" => None,
                _ => continue,
            };
            let is_readable =
                !relation.path.ends_with(".bin") && package.find(&relation.path).is_some();
            if !is_readable || !package.is_new(&relation.path) {
                continue;
            }
            let file = relation.path.rsplit('/').next().unwrap_or_default();
            let name = format!("{prefix}{}", file.strip_suffix(".xml").unwrap_or(file));
            members.add_if_any(name, |out| match markup {
                Some(markup) => {
                    markup.write(&mut package.xml(&relation.path)?, "", out, &mut io::sink())
                }
                None => write_import(package, &relation.path, out),
            })?;
            waiting.push(relation.path);
        }
    }
    Ok(())
}

/// A piece of another format that Word takes in when it opens the file.
fn write_import(package: &mut Package, path: &str, out: &mut dyn Write) -> io::Result<()> {
    match path.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "html" | "htm" | "xhtml" => html::write(&mut package.xml(path)?, out),
        "txt" => io::copy(&mut package.open(path)?, out).map(drop),
        _ => Err(ErrorKind::Unsupported
            .because("this imported part is not read; open the file in Word, and save it again")),
    }
}
