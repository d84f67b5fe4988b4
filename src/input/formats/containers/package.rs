//! A document that is stored as XML files in a zip file.

use std::fs::File;
use std::io::{self, BufReader, Read};

use foldhash::HashMap;
use zip::ZipArchive;
use zip::result::ZipError;

use super::xml::{Node, Xml};
use crate::input::error::ErrorKind;
use crate::input::formats::container::Members;

pub struct Document {
    pub recognises: fn(&mut Package) -> bool,
    pub unpack: fn(&mut Package, &mut Members) -> io::Result<()>,
}

pub struct Package(pub ZipArchive<BufReader<File>>);

impl Package {
    pub fn has(&self, path: &str) -> bool {
        self.0.index_for_name(path).is_some()
    }

    pub fn paths(&self) -> Vec<String> {
        self.0.file_names().filter_map(|name| Some(name.ok()?.into_owned())).collect()
    }

    /// The media type that OpenDocument files and books state of themselves.
    pub fn media_type(&mut self) -> String {
        let mut media_type = String::new();
        let read = |entry: zip::read::ZipFile<_>| entry.take(256).read_to_string(&mut media_type);
        self.0.by_name("mimetype").map(read).map_or_else(|_| String::new(), |_| media_type)
    }

    pub fn xml(&mut self, path: &str) -> io::Result<Xml<'_>> {
        match self.0.by_name(path) {
            Ok(entry) => Ok(Xml::new(entry)),
            Err(ZipError::FileNotFound) => {
                Err(io::Error::other(format!("it lacks its part {path}")))
            }
            Err(error) => Err(describe(error)),
        }
    }

    /// The values of two attributes for each element with this `name` in a part. An attribute that
    /// is missing reads as empty.
    pub fn list(
        &mut self,
        path: &str,
        name: &str,
        keys: [&str; 2],
    ) -> io::Result<Vec<[String; 2]>> {
        const LIMIT: usize = 1 << 20;
        let mut xml = self.xml(path)?;
        let mut list = Vec::new();
        while let Some(node) = xml.next()? {
            if let Node::Start(element) = node
                && element.name() == name
            {
                list.push(keys.map(|key| element.attribute(key).unwrap_or_default()));
            }
            if list.len() > LIMIT {
                return Err(ErrorKind::Limit.because("it has more than a million parts"));
            }
        }
        Ok(list)
    }

    /// The paths of the parts that a part of an Office file refers to, by their identifiers.
    pub fn relations(&mut self, path: &str) -> io::Result<HashMap<String, String>> {
        let (folder, file) = path.rsplit_once('/').unwrap_or(("", path));
        let relations = format!("{folder}/_rels/{file}.rels");
        if !self.has(&relations) {
            return Ok(HashMap::default());
        }
        let list = self.list(&relations, "Relationship", ["Id", "Target"])?;
        Ok(list.into_iter().map(|[id, target]| (id, resolve(path, &target))).collect())
    }
}

/// The path of `target`, as the part at `from` refers to it.
pub fn resolve(from: &str, target: &str) -> String {
    let mut parts: Vec<_> =
        if target.starts_with('/') { Vec::new() } else { from.split('/').collect() };
    parts.pop();
    for part in target.split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// Sorts out what is not damage.
pub fn describe(error: ZipError) -> io::Error {
    match error {
        ZipError::Io(error) => error,
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) | ZipError::InvalidPassword => {
            ErrorKind::Unsupported.because("it is encrypted; unpack it with its password first")
        }
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            ErrorKind::Unsupported
                .because(format_args!("{error}; unpack it with 7z or unzip first"))
        }
        _ => io::Error::other(error),
    }
}
