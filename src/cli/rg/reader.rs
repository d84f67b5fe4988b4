//! Opening an input as ripgrep does.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use grep_cli::{
    CommandReader, CommandReaderBuilder, DecompressionReader, DecompressionReaderBuilder,
};
use ignore::overrides::{Override, OverrideBuilder};
use neargrep::search::Spool;

use crate::cli::args::Args;

/// The programs that a file may be piped through: the one of `--pre`, or a decompressor for `-z`.
pub struct Filters<'a> {
    /// The program, and the globs of the files that it applies to.
    preprocessor: Option<(&'a Path, Override)>,
    decompressor: Option<DecompressionReaderBuilder>,
}

/// The output of a running filter program.
pub enum Filtered {
    Preprocessed(CommandReader),
    Decompressed(DecompressionReader),
}

impl<'a> Filters<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        let mut globs = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        for glob in &args.pre_globs {
            globs.add(glob)?;
        }
        let decompressor = if args.search_zip && args.pre.is_none() {
            let mut builder = DecompressionReaderBuilder::new();
            builder.async_stderr(true);
            Some(builder)
        } else {
            None
        };
        let globs = globs.build()?;
        Ok(Self { preprocessor: args.pre.as_deref().map(|program| (program, globs)), decompressor })
    }

    /// Starts the program that applies to `path`. Returns `None` if the file is to be read
    /// directly.
    pub fn open(&self, path: &Path) -> io::Result<Option<Filtered>> {
        // A program would take a name that starts with a dash for a flag.
        let is_like_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
        let argument = &if is_like_flag { Path::new(".").join(path) } else { path.into() };
        if let Some((program, globs)) = &self.preprocessor
            && !globs.matched(path, false).is_ignore()
        {
            let mut command = Command::new(grep_cli::resolve_binary(program)?);
            command.arg(argument).stdin(File::open(path)?);
            let started = CommandReaderBuilder::new().async_stderr(true).build(&mut command);
            let name =
                |error| io::Error::other(format!("cannot run {}: {error}", program.display()));
            return started.map(|reader| Some(Filtered::Preprocessed(reader))).map_err(name);
        }
        if let Some(decompressor) = &self.decompressor
            && decompressor.get_matcher().has_command(path)
        {
            return Ok(Some(Filtered::Decompressed(decompressor.build(argument)?)));
        }
        Ok(None)
    }
}

impl Filtered {
    pub fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Preprocessed(reader) => reader,
            Self::Decompressed(reader) => reader,
        }
    }

    /// Waits for the program, and returns an error if it failed.
    pub fn close(self) -> io::Result<()> {
        match self {
            Self::Preprocessed(mut reader) => reader.close(),
            Self::Decompressed(mut reader) => reader.close(),
        }
    }
}

/// A reader of a stream that is being copied for a later guess. It frees the copy once something
/// has matched, because no guess is needed then.
pub struct UntilMatch<'a, R> {
    pub tee: R,
    pub copy: &'a Spool,
    pub has_matched: &'a AtomicBool,
}

impl<R: Read> Read for UntilMatch<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.has_matched.load(Relaxed) {
            self.copy.discard();
        }
        self.tee.read(buffer)
    }
}
