//! Opening an input as ripgrep does.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;
use grep_cli::{
    CommandReader, CommandReaderBuilder, DecompressionReader, DecompressionReaderBuilder,
};
use ignore::overrides::{Override, OverrideBuilder};

use crate::cli::args::Args;

/// The most that is kept of a stream for a fallback.
const COPY_LIMIT: u64 = 4 << 30;

/// The programs that files may have to pass through.
pub struct Filters<'a> {
    preprocessor: Option<(&'a Path, Override)>,
    decompressor: Option<DecompressionReaderBuilder>,
}

pub enum Filtered {
    Preprocessed(CommandReader),
    Decompressed(DecompressionReader),
}

impl<'a> Filters<'a> {
    pub fn new(args: &'a Args) -> Result<Self> {
        let mut globs = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        args.pre_globs.iter().try_for_each(|glob| globs.add(glob).map(drop))?;
        let decompressor = (args.search_zip && args.pre.is_none()).then(|| {
            let mut builder = DecompressionReaderBuilder::new();
            builder.async_stderr(true);
            builder
        });
        Ok(Self { preprocessor: args.pre.as_deref().zip(Some(globs.build()?)), decompressor })
    }

    /// The output of the program that `path` has to pass through, if there is one.
    pub fn open(&self, path: &Path) -> io::Result<Option<Filtered>> {
        if let Some((program, globs)) = &self.preprocessor
            && !globs.matched(path, false).is_ignore()
        {
            let mut command = Command::new(grep_cli::resolve_binary(program)?);
            command.arg(path).stdin(File::open(path)?);
            let started = CommandReaderBuilder::new().async_stderr(true).build(&mut command);
            let name =
                |error| io::Error::other(format!("cannot run {}: {error}", program.display()));
            return started.map(|reader| Some(Filtered::Preprocessed(reader))).map_err(name);
        }
        let decompressor =
            self.decompressor.as_ref().filter(|it| it.get_matcher().has_command(path));
        Ok(decompressor.map(|it| it.build(path)).transpose()?.map(Filtered::Decompressed))
    }
}

impl Filtered {
    pub fn reader(&mut self) -> &mut dyn Read {
        match self {
            Self::Preprocessed(reader) => reader,
            Self::Decompressed(reader) => reader,
        }
    }

    /// Fails if the program did.
    pub fn close(self) -> io::Result<()> {
        match self {
            Self::Preprocessed(mut reader) => reader.close(),
            Self::Decompressed(mut reader) => reader.close(),
        }
    }
}

/// Copies what it reads of a stream to a file, for as long as nothing has matched.
pub struct Copying<'a, R> {
    pub reader: R,
    pub copy: &'a mut Option<File>,
    pub len: u64,
    pub is_needless: &'a AtomicBool,
}

impl<R: Read> Read for Copying<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.len += count as u64;
        let is_given_up = self.is_needless.load(Relaxed) || self.len > COPY_LIMIT;
        self.copy.take_if(|file| is_given_up || file.write_all(&buffer[..count]).is_err());
        Ok(count)
    }
}
