//! Opening a file, a pipe or standard input, perhaps through a program.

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

/// A preprocessor may be as slow as character recognition.
const PREPROCESSOR_TIMEOUT: Duration = Duration::from_secs(120);

/// A program that turns files into text.
pub struct Preprocessor {
    program: PathBuf,
    globs: Override,
}

impl Preprocessor {
    /// With no `globs`, it gets every file.
    pub fn new(program: &Path, globs: &[String]) -> Result<Self, Error> {
        let mut builder = OverrideBuilder::new(std::env::current_dir().unwrap_or_default());
        let added = globs.iter().try_for_each(|glob| builder.add(glob).map(drop));
        let globs = added.and_then(|()| builder.build());
        let globs = globs.map_err(|error| Error::from_source(ErrorKind::Options, error))?;
        Ok(Self { program: program.into(), globs })
    }

    fn run(&self, path: &Path, file: File) -> io::Result<ChildOutput> {
        let could_be_option = path.as_os_str().as_encoded_bytes().starts_with(b"-");
        let argument = if could_be_option { Path::new(".").join(path) } else { path.into() };
        ChildOutput::spawn(
            Command::new(&self.program).arg(argument).stdin(file),
            PREPROCESSOR_TIMEOUT,
        )
    }
}

#[derive(Clone, Copy)]
pub struct Opener<'a> {
    pub cancel: &'a Cancel,
    pub preprocessor: Option<&'a Preprocessor>,
    /// Whether the file that standard output goes to is refused.
    pub skips_stdout: bool,
    pub replay: Option<&'a Replay>,
}

impl Opener<'_> {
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
        // A walk has looked at its files already.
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

    /// Fails as opening a named file would, if that is the one that the output goes to.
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

    /// `source`, which can be read only once, in a form that a second pass can open again.
    pub fn kept<'s>(self, input: &Input, source: Source<'s>) -> io::Result<Source<'s>> {
        match self.replay {
            Some(replay) => replay.keep(input, source),
            None => Ok(source),
        }
    }
}

fn stdin_as_file() -> Option<File> {
    cfg_select! {
        unix => std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().ok().map(File::from),
        _ => None,
    }
}
