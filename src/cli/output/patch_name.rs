//! Names a file in a patch, so that `git apply` and `patch -p1` change that file and no other when
//! they are run in the current directory.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use neargrep::search::{Input, Origin};

/// Returns the path of `input` relative to the current directory, with symbolic links resolved. An
/// error gives the reason why the input cannot be patched.
pub fn resolve(input: &Input) -> Result<PathBuf, &'static str> {
    if input.origin() == Origin::Stdin {
        return Ok(input.path().into());
    }
    const IS_GONE: &str = "it cannot be found again";
    let kind = input.path().symlink_metadata().map_err(|_| IS_GONE)?.file_type();
    if kind.is_symlink() {
        return Err("it is a symbolic link; name the file that it points to");
    } else if !kind.is_file() {
        return Err("it is not a regular file");
    }
    let [path, here] = [input.path(), Path::new(".")].map(Path::canonicalize);
    let relative =
        path.map_err(|_| IS_GONE)?.strip_prefix(here.map_err(|_| IS_GONE)?).map(PathBuf::from);
    relative.map_err(|_| "it is outside the current directory; run this from a directory above it")
}

/// Returns the `---` and `+++` lines that start the patch of `path`, without line ends.
pub fn headers(path: &Path) -> [Vec<u8>; 2] {
    // In a subdirectory of a repository, git guesses whether the names in a patch are relative to
    // the top. It takes them to be if both start with the path of that subdirectory. An old name
    // with no directory in it prevents the guess.
    let is_ambiguous = repository_prefix().is_some_and(|prefix| {
        [Path::new("b").join(path).as_path(), path].iter().any(|name| name.starts_with(&prefix))
    });
    let old = if is_ambiguous { b"original".into() } else { name("a", path) };
    [[b"--- ", &old[..]].concat(), [b"+++ ", &name("b", path)[..]].concat()]
}

/// Returns the current directory relative to the top of the git repository that contains it, or
/// `None` if it is the top itself or is in no repository.
fn repository_prefix() -> Option<PathBuf> {
    let here = std::env::current_dir().ok()?;
    let top =
        here.ancestors().find(|folder| folder.join(".git").exists()).filter(|&top| top != here)?;
    here.strip_prefix(top).ok().map(PathBuf::from)
}

/// Returns `path` under the directory `side` (`a` or `b`), quoted where needed in a form that both
/// `git apply` and `patch` read.
fn name(side: &str, path: &Path) -> Vec<u8> {
    let mut name = side.as_bytes().to_vec();
    for component in path.components() {
        if matches!(component, Component::Normal(_) | Component::ParentDir) {
            name.push(b'/');
            name.extend_from_slice(component.as_os_str().as_encoded_bytes());
        }
    }
    let needs_escape = |byte: u8| byte < b' ' || matches!(byte, b'"' | b'\\' | 0x7F);
    if name.iter().copied().any(needs_escape) || name.ends_with(b" ") {
        let mut quoted = vec![b'"'];
        for byte in name {
            let _ = if needs_escape(byte) {
                write!(quoted, "\\{byte:03o}")
            } else {
                quoted.write_all(&[byte])
            };
        }
        quoted.push(b'"');
        return quoted;
    }
    // Unless a tab marks its end, a name is taken to end at its first space.
    if name.contains(&b' ') {
        name.push(b'\t');
    }
    name
}
