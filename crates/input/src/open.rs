//! Opens a file, a pipe or standard input, and runs the preprocessor on it if there is one.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use ignore::overrides::{Override, OverrideBuilder};
use neargrep_matcher::cancel::Cancel;

use crate::child::ChildOutput;
use crate::error::{Error, ErrorInternals, ErrorKind};
use crate::live::Polled;
use crate::name::{Input, Origin};
use crate::replay::Replay;
use crate::source::Source;

/// How long a preprocessor may give no output before it is stopped. The time is long because the
/// program may be as slow as optical character recognition.
const PREPROCESSOR_TIMEOUT: Duration = Duration::from_secs(120);

/// A program that turns files into text.
pub struct Preprocessor {
    program: PathBuf,
    globs: Override,
}

impl Preprocessor {
    /// Makes a preprocessor that runs `program` on the files that `globs` select. With no globs,
    /// the program gets every file.
    ///
    /// # Errors
    /// Fails if a glob is not valid.
    pub fn new(program: &Path, globs: &[String]) -> Result<Self, Error> {
        let mut builder = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        let invalid = |error: ignore::Error| Error::from_source(ErrorKind::Options, error);
        for glob in globs {
            builder.add(glob).map_err(invalid)?;
        }
        let globs = builder.build().map_err(invalid)?;
        Ok(Self { program: program.into(), globs })
    }

    /// Starts the program with `path` as its argument and the open file as its standard input.
    fn run(&self, path: &Path, file: File) -> io::Result<ChildOutput> {
        let could_be_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
        let argument = if could_be_option { Path::new(".").join(path) } else { path.into() };
        ChildOutput::spawn(
            Command::new(&self.program).arg(argument).stdin(file),
            PREPROCESSOR_TIMEOUT,
        )
    }
}

/// The settings for opening the inputs of one search.
#[derive(Clone, Copy)]
pub struct Opener<'a> {
    /// The token that ends a wait for a pipe or a program.
    pub cancel: &'a Cancel,
    /// The program that converts files to text, if there is one. Standard input never goes through
    /// the program.
    pub preprocessor: Option<&'a Preprocessor>,
    /// Whether opening the file that standard output goes to is an error.
    pub skips_stdout: bool,
    /// The store for inputs that can be read only once, or `None` if there will be no second pass.
    pub replay: Option<&'a Replay>,
}

impl Opener<'_> {
    /// Opens `input`, which must be a file or standard input. On a second pass, a stream is read
    /// from the copy that the first pass kept.
    pub fn open(self, input: &Input) -> io::Result<Source<'static>> {
        if input.origin() != Origin::Walked
            && let Some(again) = self.replay.and_then(|replay| replay.again(input))
        {
            return again;
        }
        let file = match input.origin() {
            Origin::Stdin => match stdin_as_file() {
                Some(file) => file,
                None => return self.kept(input, Source::live(io::stdin(), self.cancel)),
            },
            _ => File::open(input.path())?,
        };
        // A walk yields only regular files, and has already left out the file of standard output.
        let is_regular = input.origin() == Origin::Walked || file.metadata()?.is_file();
        if is_regular && input.origin() != Origin::Walked {
            self.refuse_if_output(&file)?;
        }
        if let Some(preprocessor) = self.preprocessor
            && input.origin() != Origin::Stdin
            && !preprocessor.globs.matched(input.path(), false).is_ignore()
        {
            return Ok(Source::live(preprocessor.run(input.path(), file)?, self.cancel).extracted());
        }
        match input.origin() {
            _ if !is_regular => {
                #[cfg(target_os = "linux")]
                let file = super::pipe::Pipe::new(file);
                self.kept(input, Source::live(Polled(file), self.cancel))
            }
            Origin::Stdin => self.kept(input, Source::file(file)),
            _ => Ok(Source::file(file)),
        }
    }

    /// Fails as [`open`](Self::open) would if `input` is the file that standard output goes to. Use
    /// it for a named file that is reported without being read.
    pub fn refuse_output(self, input: &Input) -> io::Result<()> {
        self.refuse_if_output(&File::open(input.path())?)
    }

    fn refuse_if_output(self, file: &File) -> io::Result<()> {
        if self.skips_stdout {
            let own = same_file::Handle::from_file(file.try_clone()?)?;
            if same_file::Handle::stdout().is_ok_and(|output| output == own) {
                return Err(io::Error::other("not searched, because the output goes to it"));
            }
        }
        Ok(())
    }

    /// Arranges for a second pass to be able to read `source` again under the name `input`, and
    /// returns the source to read on this pass. Without a [`Replay`], `source` is returned as it
    /// is.
    pub fn kept<'s>(self, input: &Input, source: Source<'s>) -> io::Result<Source<'s>> {
        match self.replay {
            Some(replay) => replay.keep(input, source),
            None => Ok(source),
        }
    }
}

/// Returns a duplicate of standard input as a `File`, or `None` where that is not possible.
fn stdin_as_file() -> Option<File> {
    cfg_select! {
        unix => std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().ok().map(File::from),
        _ => None,
    }
}
