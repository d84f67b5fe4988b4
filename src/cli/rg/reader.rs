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
        // A program would take such a name for a flag.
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
        let decompressor =
            self.decompressor.as_ref().filter(|it| it.get_matcher().has_command(path));
        Ok(decompressor.map(|it| it.build(argument)).transpose()?.map(Filtered::Decompressed))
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

/// Frees the copy that is being made of a stream once something has matched.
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
