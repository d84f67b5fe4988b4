//! Naming a file in a patch so that `git apply` and `patch -p1`, run here, change that file alone.

use std::io::Write;
use std::path::{Component, Path, PathBuf};

use neargrep::search::{Input, Origin};

/// The path of `input` from the current directory, through no link; or why it cannot be patched.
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

/// The two lines that start the patch of `path`.
pub fn headers(path: &Path) -> [Vec<u8>; 2] {
    // Below the top of a repository, git takes a name that starts like the way there as one from the
    // top, if both names do. An old name with no directory keeps it from guessing.
    let is_ambiguous = way_from_repository().is_some_and(|way| {
        [Path::new("b").join(path).as_path(), path].iter().any(|name| name.starts_with(&way))
    });
    let old = if is_ambiguous { b"original".into() } else { name("a", path) };
    [[b"--- ", &old[..]].concat(), [b"+++ ", &name("b", path)[..]].concat()]
}

/// The current directory, from the top of a git repository that it is inside.
fn way_from_repository() -> Option<PathBuf> {
    let here = std::env::current_dir().ok()?;
    let top =
        here.ancestors().find(|folder| folder.join(".git").exists()).filter(|&top| top != here)?;
    here.strip_prefix(top).ok().map(PathBuf::from)
}

/// The path under `side`, in the form that both `git apply` and `patch` read.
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
    // Without a tab after it, a name ends at its first space.
    if name.contains(&b' ') {
        name.push(b'\t');
    }
    name
}
