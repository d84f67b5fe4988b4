//! The files of indexes on disk. Each index has its own folder, under `neargrep` in the user's
//! cache folder.
//!
//! Every file is written under a temporary name and then renamed, and the catalog is written last.
//! So however a build ends, the previous index stays intact.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use etcetera::BaseStrategy;
use foldhash::HashSet;
use same_file::Handle;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::catalog::Catalog;
use crate::engine::ExtractedMembers;
use crate::varint::{put_bytes, take_bytes};

const CATALOG: &str = "catalog";
const LOCK: &str = "lock";
/// The name and the text of the file that tells backup programs to skip a cache.
const CACHE_TAG: (&str, &str) = (
    "CACHEDIR.TAG",
    "Signature: 8a477f597d28d172789f06886806bc55\n# This folder holds the indexes of neargrep, which can be built again.\n",
);

/// The folder that holds the files of one index. It need not exist.
#[derive(Clone)]
pub struct Store(PathBuf);

/// Returns the folder that holds all the stores. An absolute `XDG_CACHE_HOME` is heeded on every
/// system.
pub fn home() -> io::Result<PathBuf> {
    let chosen =
        std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = match chosen {
        Some(path) => path,
        None => etcetera::choose_base_strategy().map_err(io::Error::other)?.cache_dir(),
    };
    Ok(cache.join("neargrep"))
}

/// Returns a path or a file name in the form that an index stores, which has forward slashes on
/// Windows too.
pub fn bytes_of(path: &Path) -> Cow<'_, [u8]> {
    let bytes = path.as_os_str().as_encoded_bytes();
    if cfg!(windows) { bytes.replace("\\", "/").into() } else { bytes.into() }
}

/// Turns a stored canonical path into the form that people write. On Windows that has backslashes
/// and no verbatim prefix.
pub fn path_of(bytes: &[u8]) -> PathBuf {
    if !cfg!(windows) {
        return bytes.to_path_lossy().into();
    }
    let plain = bytes.to_str_lossy().replace("//?/UNC/", "//").replace("//?/", "");
    plain.replace('/', "\\").into()
}

/// Returns the name of the file or folder that `hash` identifies.
fn name_of(hash: u64) -> String {
    format!("{hash:016x}")
}

impl Store {
    /// Returns the store for the index of the folder whose canonical path is `root`.
    pub fn of(home: &Path, root: &Path) -> Self {
        Self(home.join(name_of(xxh3_64(&bytes_of(root)))))
    }

    /// Returns each store in `home`, whether or not it holds a usable index.
    pub fn all(home: &Path) -> Vec<Self> {
        let entries = fs::read_dir(home).into_iter().flatten().flatten();
        let is_store = |entry: &fs::DirEntry| {
            let name = entry.file_name();
            name.len() == name_of(0).len()
                && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit)
        };
        entries.filter(is_store).map(|entry| Self(entry.path())).collect()
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Returns whether a catalog file exists, even a damaged one.
    pub fn has_catalog(&self) -> bool {
        self.0.join(CATALOG).is_file()
    }

    /// Reads the catalog. Returns `None` if it is missing, damaged or of another version.
    pub fn catalog(&self) -> Option<Catalog> {
        Catalog::decode(fs::read(self.0.join(CATALOG)).ok()?)
    }

    /// Opens the file of a segment or of a document's text. Such files are named by the hash of
    /// their content.
    pub fn open(&self, hash: u64) -> io::Result<File> {
        File::open(self.0.join(name_of(hash)))
    }

    /// Returns whether the file named by `hash` exists and still has that hash. Reads the whole
    /// file.
    pub fn is_intact(&self, hash: u64) -> bool {
        let mut hashing = HashingWriter { out: io::sink(), hasher: Xxh3Default::new() };
        let read = self.open(hash).and_then(|file| {
            io::copy(&mut io::BufReader::with_capacity(256 << 10, file), &mut hashing)
        });
        read.is_ok() && hashing.hasher.digest() == hash
    }

    /// Reads a document's text that [`add_text`](Self::add_text) stored. Returns `None` if the file
    /// is missing or damaged.
    pub fn text(&self, hash: u64) -> Option<ExtractedMembers> {
        let mut bytes = Vec::new();
        self.open(hash).ok()?.read_to_end(&mut bytes).ok()?;
        if xxh3_64(&bytes) != hash {
            return None;
        }
        let mut rest = &bytes[..];
        let mut members = Vec::new();
        while let Some(&has_name) = rest.split_off_first() {
            let name = take_bytes(&mut rest)?.to_str_lossy().into_owned();
            let name = if has_name == 1 { Some(name) } else { None };
            members.push((name, take_bytes(&mut rest)?.into()));
        }
        Some(members)
    }

    /// Creates the store's folder, for the user alone, and waits until no other build holds its
    /// lock. Dropping the returned file releases the lock.
    pub fn lock(&self) -> io::Result<File> {
        let mut builder = fs::DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        loop {
            builder.recursive(true).create(&self.0)?;
            let lock = match File::create(self.0.join(LOCK)) {
                Err(error) if error.kind() == io::ErrorKind::NotFound && !self.0.exists() => {
                    continue;
                }
                lock => lock?,
            };
            lock.lock()?;
            // Whoever held the lock may have removed the store.
            if self.is_own_lock(&lock) {
                let tag = self.0.with_file_name(CACHE_TAG.0);
                return if tag.exists() {
                    Ok(lock)
                } else {
                    fs::write(tag, CACHE_TAG.1).map(|()| lock)
                };
            }
        }
    }

    /// Takes the store's lock, or returns `None` if a build holds it.
    pub fn try_lock(&self) -> Option<File> {
        let lock = File::options().write(true).open(self.0.join(LOCK)).ok()?;
        if lock.try_lock().is_ok() && self.is_own_lock(&lock) { Some(lock) } else { None }
    }

    /// Returns whether `lock` is still the store's lock file.
    fn is_own_lock(&self, lock: &File) -> bool {
        let opened = lock.try_clone().and_then(Handle::from_file);
        matches!((opened, Handle::from_path(self.0.join(LOCK))), (Ok(opened), Ok(current)) if opened == current)
    }

    /// Adds a file whose content `write` produces. Returns the result of `write` and the hash that
    /// names the file.
    pub fn add<T>(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> io::Result<(T, u64)> {
        let file = tempfile::NamedTempFile::new_in(&self.0)?;
        let mut hashing = HashingWriter {
            out: BufWriter::with_capacity(1 << 20, file.as_file()),
            hasher: Xxh3Default::new(),
        };
        let result = write(&mut hashing)?;
        hashing.flush()?;
        let hash = hashing.hasher.digest();
        drop(hashing);
        file.persist(self.0.join(name_of(hash)))?;
        Ok((result, hash))
    }

    /// Stores the text of a document's members, and returns the hash that names the file.
    pub fn add_text(&self, members: &ExtractedMembers) -> io::Result<u64> {
        let mut bytes = Vec::new();
        for (name, text) in members {
            bytes.push(name.is_some().into());
            put_bytes(&mut bytes, name.as_deref().unwrap_or_default().as_bytes());
            put_bytes(&mut bytes, text);
        }
        Ok(self.add(|out| out.write_all(&bytes))?.1)
    }

    /// Replaces the catalog in one step, which is what makes a build take effect.
    pub fn set_catalog(&self, catalog: &Catalog) -> io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
        file.write_all(&catalog.encode())?;
        file.persist(self.0.join(CATALOG))?;
        Ok(())
    }

    /// Removes the segments, texts and temporary files that `catalog` does not name. A running
    /// search that still wants a removed file reads more of its inputs instead.
    pub fn remove_unused(&self, catalog: Option<&Catalog>) {
        let segments =
            catalog.iter().flat_map(|catalog| &catalog.segments).map(|segment| segment.hash);
        let texts =
            catalog.iter().flat_map(|catalog| catalog.all_files()).filter_map(|file| file.text);
        let kept: HashSet<_> =
            segments.chain(texts).map(name_of).chain([CATALOG.into(), LOCK.into()]).collect();
        for entry in fs::read_dir(&self.0).into_iter().flatten().flatten() {
            if !kept.contains(&*entry.file_name().to_string_lossy()) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Removes the whole store, after waiting for any build that holds its lock.
    pub fn remove(&self) -> io::Result<()> {
        self.remove_locked(self.lock()?)
    }

    /// Removes the whole store, whose `lock` the caller holds.
    pub fn remove_locked(&self, lock: File) -> io::Result<()> {
        // Windows cannot remove a folder in which a file is open.
        if cfg!(windows) {
            drop(lock);
        }
        fs::remove_dir_all(&self.0)
    }

    /// Returns the total size of the store's files in bytes.
    pub fn size(&self) -> u64 {
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        entries.filter_map(|entry| entry.metadata().ok()).map(|metadata| metadata.len()).sum()
    }
}

/// A writer that hashes the bytes that pass through it.
struct HashingWriter<W> {
    out: W,
    hasher: Xxh3Default,
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.hasher.update(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
