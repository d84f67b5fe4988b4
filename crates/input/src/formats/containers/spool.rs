//! Turns a stream into a file, for the formats that are read from their end.

use std::fs::File;
use std::io::{self, Read, Seek};

use crate::error::{ErrorKind, ErrorKindInternals};
use crate::source::SourceReader;

/// The most bytes of a stream that are copied to a temporary file.
const MAX_COPY_BYTES: u64 = 8 << 30;

/// Returns the file of `reader` if it is a regular file at its start, and otherwise a nameless
/// temporary copy of the unread bytes.
pub fn as_file(mut reader: SourceReader) -> io::Result<File> {
    if let SourceReader::File(file) = &mut reader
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
    match io::copy(&mut reader.take(MAX_COPY_BYTES + 1), &mut file) {
        Ok(..=MAX_COPY_BYTES) => file.rewind().map(|()| file),
        Ok(_) => Err(ErrorKind::Limit.because(
            "it is larger than the limit of 8 GiB on a zip file or PDF in a stream; save it to a \
             file, and search that",
        )),
        Err(error) if error.kind() == io::ErrorKind::StorageFull => Err(no_room(error)),
        Err(error) => Err(error),
    }
}
