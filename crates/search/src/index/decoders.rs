//! Telling whether files would still be turned into the text that an index was built from.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_64;

/// The version of our own code that turns files into text. Raise it when decoding, unpacking or
/// converting starts to give different text.
const OWN_VERSION: u8 = 2;

/// Returns a number that changes with our own decoders, and when Poppler or its data is installed,
/// updated or removed. Its lowest byte is [`OWN_VERSION`], and the others are a hash.
pub fn decoder_version() -> u64 {
    static VERSION: LazyLock<u64> = LazyLock::new(|| {
        let name = format!("pdftotext{}", std::env::consts::EXE_SUFFIX);
        let folders = std::env::var_os("PATH").unwrap_or_default();
        let program = std::env::split_paths(&folders)
            .map(|folder| folder.join(&name))
            .find(|path| path.is_file());
        let program = program.and_then(|path| path.canonicalize().ok()).unwrap_or_default();
        let data = program.with_file_name("../share/poppler/cMap");
        let poppler = xxh3_64(format!("{} {}", identity(&program), identity(&data)).as_bytes());
        poppler << u8::BITS | u64::from(OWN_VERSION)
    });
    *VERSION
}

/// Returns whether the text that the decoders of `version` gave is still to be used. If Poppler has
/// been removed or no longer runs, no better text can be had.
pub fn still_holds(version: u64) -> bool {
    static POPPLER_RUNS: LazyLock<bool> = LazyLock::new(|| {
        let answer = Command::new("pdftotext").arg("-v").stdin(Stdio::null()).output();
        // Xpdf's program of the same name prints its version and exits with 99.
        answer.is_ok_and(|answer| matches!(answer.status.code(), Some(0 | 99)))
    });
    version == decoder_version() || version as u8 == OWN_VERSION && !*POPPLER_RUNS
}

/// Returns the size and the time of a file or a folder, or nothing if it is missing.
fn identity(path: &Path) -> String {
    match path.metadata() {
        Ok(metadata) => format!("{} {:?}", metadata.len(), metadata.modified().ok()),
        Err(_) => String::new(),
    }
}
