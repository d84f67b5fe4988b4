//! Reading a subject into memory, decoded as it would be for a search.

use std::io;

use super::legacy::Guesser;
use super::{Chunk, Ending, LineCutter, Reading, Stream, Subject};

pub fn read(subject: &Subject, reading: Reading) -> io::Result<Vec<u8>> {
    let (mut chunk, mut text) = (Chunk::default(), Vec::new());
    let cutter = Box::new(LineCutter { detects_binary: false });
    let mut stream = Stream::open(subject, reading, cutter, &mut chunk)?;
    loop {
        if text.len() + chunk.text().len() > reading.line_limit {
            return Err(io::Error::other(format!(
                "larger than the limit of {} bytes; raise it with --max-line-length",
                reading.line_limit
            )));
        }
        text.try_reserve(chunk.text().len())?;
        text.extend_from_slice(chunk.text());
        match std::mem::take(&mut chunk.ending) {
            Ending::More => stream.read(&mut chunk),
            Ending::Nothing => break,
            Ending::Error(error) => return Err(error),
        }
    }
    if stream.is_undeclared
        && !text.contains(&0)
        && let Some(recoded) = Guesser::default().recode(&text)
    {
        recoded.name_guess(&subject.path);
        return Ok(recoded.text);
    }
    Ok(text)
}
