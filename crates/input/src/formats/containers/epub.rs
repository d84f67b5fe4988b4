//! EPUB books. Each chapter is a member, named by its file, and they come in reading order.

use std::io;

use foldhash::HashMap;

use super::html;
use super::package::{Document, Package, encrypted, resolve};
use crate::formats::container::{Member, Members};

pub const FORMAT: Document = Document {
    recognises: |package| {
        package.media_type().starts_with("application/epub+zip")
            && package.find(CONTAINER).is_some()
    },
    unpack,
};

const CONTAINER: &str = "META-INF/container.xml";

/// It lists what is locked by rights management, and fonts that are only disguised.
const LOCKS: &str = "META-INF/encryption.xml";

fn unpack(package: &mut Package, members: &mut Members) -> io::Result<()> {
    let indexes = package.list(CONTAINER, "rootfile", ["full-path"])?;
    let [index] =
        indexes.first().ok_or_else(|| io::Error::other("it names no list of chapters"))?;
    let files = package.list(index, "item", ["id", "href"])?;
    let mut files: HashMap<_, _> = files.into_iter().map(|[id, link]| (id, link)).collect();
    let locked = package.list(LOCKS, "CipherReference", ["URI"]).unwrap_or_default();
    for [id] in package.list(index, "itemref", ["idref"])? {
        let Some(link) = files.remove(&id) else { continue };
        let path = resolve(index, &link);
        members.add(Member::text(Some(path.clone())), |out| {
            if locked.iter().any(|[link]| resolve("", link) == path) {
                return Err(encrypted());
            }
            html::write(&mut package.xml(&path)?, out)
        })?;
    }
    Ok(())
}
