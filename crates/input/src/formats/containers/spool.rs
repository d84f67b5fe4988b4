//! A stream as a file, for the formats that are read from their end.

use std::fs::File;
use std::io::{self, Read, Seek};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::source::Reader;

const LIMIT: u64 = 8 << 30;

/// `reader` itself if it is a whole file, and otherwise a nameless temporary copy.
pub fn as_file(mut reader: Reader) -> io::Result<File> {
    if let Reader::File(file) = &mut reader
        && file.stream_position()? == 0
    {
        return file.try_clone();
    }
    let no_room = |error: io::Error| {
        let message = format!(
            "cannot copy it to a temporary file: {error}; set TMPDIR to a folder with room"
        );
        ErrorKind::Limit.because_of(message, error)
    };
    let mut file = tempfile::tempfile().map_err(no_room)?;
    match io::copy(&mut reader.take(LIMIT + 1), &mut file) {
        Ok(..=LIMIT) => file.rewind().map(|()| file),
        Ok(_) => Err(ErrorKind::Limit.because(
            "it is larger than the limit of 8 GiB on a zip file or PDF in a stream; save it to a \
             file, and search that",
        )),
        Err(error) if error.kind() == io::ErrorKind::StorageFull => Err(no_room(error)),
        Err(error) => Err(error),
    }
}
