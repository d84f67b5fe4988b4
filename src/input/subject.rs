//! One thing to search.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default)]
pub struct Subject {
    /// As it is printed.
    pub path: PathBuf,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Origin {
    #[default]
    Stdin,
    Named,
    Walked,
}

/// An open subject.
pub enum Reader {
    /// A regular file, which can also be read at any offset.
    File(File),
    Other(Box<dyn Read + Send>),
}

impl Subject {
    /// The subject of a command-line argument, where `-` is standard input.
    pub fn named(path: &Path, stdin_label: &Path) -> Self {
        if path == Path::new("-") {
            Self { path: stdin_label.into(), origin: Origin::Stdin }
        } else {
            Self { path: path.into(), origin: Origin::Named }
        }
    }

    pub(super) fn open(&self) -> io::Result<Reader> {
        let file = match self.origin {
            Origin::Walked => return File::open(&self.path).map(Reader::File),
            Origin::Named => File::open(&self.path)?,
            Origin::Stdin => match stdin_as_file() {
                Some(file) => file,
                None => return Ok(Reader::Other(Box::new(io::stdin()))),
            },
        };
        if !file.metadata()?.is_file() {
            // A larger pipe lets the writer run ahead. The default size works too.
            #[cfg(target_os = "linux")]
            let _ = rustix::pipe::fcntl_setpipe_size(&file, 1 << 20);
            return Ok(Reader::Other(Box::new(file)));
        }
        let input = same_file::Handle::from_file(file.try_clone()?)?;
        if same_file::Handle::stdout().is_ok_and(|output| output == input) {
            return Err(io::Error::other("not searched, because the output goes to it"));
        }
        Ok(Reader::File(file))
    }
}

#[cfg(unix)]
fn stdin_as_file() -> Option<File> {
    use std::os::fd::AsFd;
    io::stdin().as_fd().try_clone_to_owned().ok().map(File::from)
}

#[cfg(not(unix))]
fn stdin_as_file() -> Option<File> {
    None
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Other(reader) => reader.read(buffer),
        }
    }
}
