//! EPUB books. Each chapter is a member, named by its path, and the chapters come in reading order.

use std::io;

use foldhash::HashMap;

use super::html;
use super::package::{Package, ZippedDocument, encrypted, resolve};
use crate::formats::container::{Member, MemberWriter};

pub const FORMAT: ZippedDocument = ZippedDocument {
    recognises: |package| {
        package.media_type().starts_with("application/epub+zip")
            && package.find(CONTAINER).is_some()
    },
    unpack,
};

/// The part that says where the list of chapters is.
const CONTAINER: &str = "META-INF/container.xml";

/// The part that lists encrypted parts. Besides chapters locked by rights management, it lists
/// fonts that are only obfuscated, so its presence alone does not make a book unreadable.
const ENCRYPTION_LIST: &str = "META-INF/encryption.xml";

fn unpack(package: &mut Package, members: &mut MemberWriter) -> io::Result<()> {
    let indexes = package.list(CONTAINER, "rootfile", ["full-path"])?;
    let [index] =
        indexes.first().ok_or_else(|| io::Error::other("it names no list of chapters"))?;
    let files = package.list(index, "item", ["id", "href"])?;
    let mut files: HashMap<_, _> = files.into_iter().map(|[id, link]| (id, link)).collect();
    let locked = package.list(ENCRYPTION_LIST, "CipherReference", ["URI"]).unwrap_or_default();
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
