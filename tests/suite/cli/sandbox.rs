//! A temporary directory of files, and helpers that run programs in it.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const NEARGREP: &str = env!("CARGO_BIN_EXE_neargrep");

pub struct Sandbox(tempfile::TempDir);

pub struct Run {
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
    pub status: i32,
}

/// Splits a command line at spaces, except between single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    let split = |(index, part): (usize, _)| {
        if index % 2 == 1 { vec![part] } else { str::split_whitespace(part).collect() }
    };
    parts.flat_map(split).collect()
}

/// Runs neargrep with `input` on its standard input.
pub fn piped(input: impl AsRef<[u8]>, line: &str) -> Run {
    Sandbox::new().pipe(input, line)
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Returns a command for `program` that ignores the user's settings and has neargrep on its
    /// `PATH`.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let own = Path::new(NEARGREP).parent().map(PathBuf::from);
        let path = std::env::join_paths(own.into_iter().chain(std::env::split_paths(&inherited)));
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null()).env("PATH", path.unwrap());
        command.env("XDG_CACHE_HOME", self.path(".cache"));
        command.env("HOME", self.0.path()).env("TERM", "xterm").env("LC_ALL", "C.UTF-8");
        command.env("TZ", "UTC");
        for name in [
            "NEARGREP_CONFIG_PATH",
            "NRG_CONFIG_PATH",
            "RIPGREP_CONFIG_PATH",
            "NRG_SUGGEST",
            "NO_COLOR",
            "XDG_CONFIG_HOME",
        ] {
            command.env_remove(name);
        }
        command
    }

    pub fn neargrep(&self, line: &str) -> Command {
        let mut command = self.command(NEARGREP);
        command.args(words(line));
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.neargrep(line))
    }

    pub fn pipe(&self, input: impl AsRef<[u8]>, line: &str) -> Run {
        Run::fed(&mut self.neargrep(line), [input.as_ref()])
    }

    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.command("sh").args(["-c", script]))
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap_or_else(|error| panic!("{command:?}: {error}")).into()
    }

    /// Gives the command each of `parts` in a write of its own.
    pub fn fed<'a>(
        command: &mut Command,
        parts: impl IntoIterator<Item = &'a [u8]> + Send,
    ) -> Self {
        let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                // The pause lets the reader take each part alone; no result may depend on it.
                let pause = || std::thread::sleep(std::time::Duration::from_micros(300));
                parts.into_iter().try_for_each(|part| stdin.write_all(part).map(|()| pause()))
            });
            child.wait_with_output().unwrap().into()
        })
    }

    /// Checks that the run succeeded with this output, and printed no message.
    #[track_caller]
    pub fn prints(&self, expected: &str) {
        assert_eq!((&self.out[..], &self.err[..], self.status), (expected, "", 0));
    }

    #[track_caller]
    pub fn finds_nothing(&self) {
        assert_eq!((&self.out[..], &self.err[..], self.status), ("", "", 1));
    }

    /// Checks that the run ended with an error whose message contains all of `parts`.
    #[track_caller]
    pub fn fails(&self, parts: &[&str]) {
        assert_eq!(self.status, 2, "{}", self.err);
        for part in parts {
            assert!(self.err.contains(part), "no {part:?} in {:?}", self.err);
        }
    }

    pub fn json(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Returns the data of each JSON message of the type `match`.
    pub fn matches(&self) -> Vec<Value> {
        let matches = self.json().into_iter().filter(|message| message["type"] == "match");
        matches.map(|message| message["data"].clone()).collect()
    }
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        Self {
            out: String::from_utf8_lossy(&output.stdout).into(),
            err: String::from_utf8_lossy(&output.stderr).into(),
            status: output.status.code().unwrap_or(-1),
            bytes: output.stdout,
        }
    }
}
