//! A document that is stored as a zip file of XML files, which are called its *parts*.

use std::fs::File;
use std::io::{self, BufReader, Read};

use foldhash::{HashMap, HashSet};
use zip::ZipArchive;
use zip::result::ZipError;

use super::xml::{Xml, XmlNode};
use crate::error::{ErrorKind, ErrorKindInternals};
use crate::formats::container::MemberWriter;

/// A format of document that is stored as a zip file.
pub struct ZippedDocument {
    /// Returns whether the package is a document of this format.
    pub recognises: fn(&mut Package) -> bool,
    /// Adds the texts of the document as members.
    pub unpack: fn(&mut Package, &mut MemberWriter) -> io::Result<()>,
}

/// An open zip file, with the means to find and parse the parts of a document in it.
pub struct Package {
    pub archive: ZipArchive<BufReader<File>>,
    /// The stored name of each part, keyed by its [`plain_name`]. The map is built the first time
    /// that a path is not found exactly.
    by_plain_name: Option<HashMap<String, String>>,
    /// The plain names of the parts that have been read for their text.
    read: HashSet<String>,
}

/// A reference from one part of an Office file to another.
pub struct Relation {
    /// The identifier by which the referring part names the reference.
    pub id: String,
    /// The last segment of the URI that gives the type of the reference, such as `chart`.
    pub kind: String,
    /// The path of the target, from the root of the package.
    pub path: String,
}

/// Normalises the path of a part, so that paths that differ only in case, slashes or percent
/// escapes compare equal.
fn plain_name(path: &str) -> String {
    unescape(path).to_lowercase().replace('\\', "/").trim_start_matches('/').into()
}

impl Package {
    pub fn new(archive: ZipArchive<BufReader<File>>) -> Self {
        Self { archive, by_plain_name: None, read: HashSet::default() }
    }

    /// Returns the name under which the part at `path` is stored, or `None` if there is no such
    /// part.
    pub fn find(&mut self, path: &str) -> Option<String> {
        if self.archive.index_for_name(path).is_some() {
            return Some(path.into());
        }
        if self.by_plain_name.is_none() {
            self.by_plain_name =
                Some(self.paths().into_iter().map(|name| (plain_name(&name), name)).collect());
        }
        self.by_plain_name.as_ref()?.get(&plain_name(path)).cloned()
    }

    /// Marks the part at `path` as read. Returns true if it had not been marked before.
    pub fn mark_as_read(&mut self, path: &str) -> bool {
        self.read.insert(plain_name(path))
    }

    /// Returns the stored name of the part that an Office file names as its main document.
    pub fn main_part(&mut self) -> Option<String> {
        let relations = self.relations("").ok()?;
        self.find(&relations.iter().find(|relation| relation.kind == "officeDocument")?.path)
    }

    /// Returns the stored names of all parts.
    pub fn paths(&self) -> Vec<String> {
        self.archive.file_names().filter_map(|name| Some(name.ok()?.into_owned())).collect()
    }

    /// Returns the media type that OpenDocument files and EPUB books state in their part
    /// `mimetype`, or an empty string if there is no such part.
    pub fn media_type(&mut self) -> String {
        let mut media_type = String::new();
        if let Ok(entry) = self.archive.by_name("mimetype") {
            let _ = entry.take(256).read_to_string(&mut media_type);
        }
        media_type
    }

    pub fn open(&mut self, path: &str) -> io::Result<impl Read + '_> {
        let name =
            self.find(path).ok_or_else(|| io::Error::other(format!("it lacks its part {path}")))?;
        self.archive.by_name(&name).map_err(convert_zip_error)
    }

    pub fn xml<'a>(&'a mut self, path: &str) -> io::Result<Xml<'a>> {
        Xml::new(self.open(path)?)
    }

    /// Returns the values of the attributes `keys` for each element called `name` in the part at
    /// `path`. A missing attribute gives an empty string.
    pub fn list<const N: usize>(
        &mut self,
        path: &str,
        name: &str,
        keys: [&str; N],
    ) -> io::Result<Vec<[String; N]>> {
        const MAX_ELEMENTS: usize = 1 << 20;
        let mut xml = self.xml(path)?;
        let mut list = Vec::new();
        while let Some(node) = xml.next()? {
            if let XmlNode::Start(element) = node
                && element.name() == name
            {
                list.push(keys.map(|key| element.attribute(key).unwrap_or_default()));
            }
            if list.len() > MAX_ELEMENTS {
                return Err(ErrorKind::Limit.because(
                    "it has more parts than the limit of a million; convert it to text first",
                ));
            }
        }
        Ok(list)
    }

    /// Returns the references of the part at `path` of an Office file. An empty path stands for the
    /// package itself.
    pub fn relations(&mut self, path: &str) -> io::Result<Vec<Relation>> {
        let (folder, file) = path.rsplit_once('/').unwrap_or(("", path));
        let Some(list) = self.find(&format!("{folder}/_rels/{file}.rels")) else {
            return Ok(Vec::new());
        };
        let relation = |[id, kind, target]: [String; 3]| Relation {
            id,
            kind: kind.rsplit('/').next().unwrap_or_default().into(),
            path: resolve(path, &target),
        };
        Ok(self
            .list(&list, "Relationship", ["Id", "Type", "Target"])?
            .into_iter()
            .map(relation)
            .collect())
    }
}

/// Decodes the percent escapes in `link`, such as `%20`.
fn unescape(link: &str) -> String {
    let mut parts = link.split('%');
    let mut bytes = Vec::from(parts.next().unwrap_or_default());
    for part in parts {
        match part.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Resolves the link `target` in the part at `from` to a path from the root of the package.
pub fn resolve(from: &str, target: &str) -> String {
    let mut parts: Vec<_> =
        if target.starts_with('/') { Vec::new() } else { from.split('/').collect() };
    parts.pop();
    let target = unescape(target);
    for part in target.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

const ENCRYPTED_MESSAGE: &str =
    "it is encrypted; unpack it, or save a copy, with its password first";

const UNSUPPORTED_ADVICE: &str = "unpack it with 7z or unzip first";

/// Returns the error for a file or member that needs a password.
pub fn encrypted() -> io::Error {
    ErrorKind::Unsupported.because(ENCRYPTED_MESSAGE)
}

/// Does what [`encrypted`] does, and keeps the error that revealed the encryption as the source.
pub fn encrypted_because_of(source: impl std::error::Error + Send + Sync + 'static) -> io::Error {
    ErrorKind::Unsupported.because_of(ENCRYPTED_MESSAGE, source)
}

/// Returns the error for a zip file or entry that is stored in a way that cannot be read here.
pub fn unsupported(why: &str) -> io::Error {
    ErrorKind::Unsupported.because(format_args!("{why}; {UNSUPPORTED_ADVICE}"))
}

/// Does what [`unsupported`] does, with `source` as both the reason and the source of the error.
fn unsupported_because_of(source: impl std::error::Error + Send + Sync + 'static) -> io::Error {
    ErrorKind::Unsupported.because_of(format!("{source}; {UNSUPPORTED_ADVICE}"), source)
}

/// Converts an error of the `zip` crate. Encryption and unsupported features get messages of their
/// own, so that they are not later reported as damage.
pub fn convert_zip_error(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) if error.kind() == io::ErrorKind::Unsupported => {
            unsupported_because_of(error)
        }
        ZipError::Io(error) => error,
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) | ZipError::InvalidPassword => {
            encrypted_because_of(error)
        }
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            unsupported_because_of(error)
        }
        _ => io::Error::other(error),
    }
}
