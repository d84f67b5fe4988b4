//! Sparse files in tar archives of the pax format, which the `tar` crate takes for ordinary files.
//!
//! Only the *runs* of such a file that hold data are stored, one after the other. A map gives the
//! offset and the length of each. It is among the attributes, or in version 1.0 before the data.

use std::collections::VecDeque;
use std::io::{self, Read};

use tar::Entry;

const BLOCK_BYTES: usize = 512;
/// The most numbers in a map.
const MAX_MAP_LEN: u64 = 1 << 21;

/// What the attributes of an entry say about the sparse file that it holds.
#[derive(Default)]
pub struct SparseFile {
    /// The file's true name, if the entry's own is a stand-in.
    pub name: Option<String>,
    len: u64,
    /// The offset and then the length of each run.
    map: VecDeque<u64>,
    is_map_in_data: bool,
}

fn bad_map() -> io::Error {
    io::Error::other("the map of a sparse file is damaged")
}

impl SparseFile {
    /// Returns the description of `entry`, or `None` if it is not sparse.
    pub fn of(entry: &mut Entry<impl Read>) -> io::Result<Option<Self>> {
        if !entry.header().entry_type().is_file() {
            return Ok(None);
        }
        let mut file = None::<Self>;
        for attribute in entry.pax_extensions()?.into_iter().flatten().flatten() {
            let Some(key) = attribute.key_bytes().strip_prefix(b"GNU.sparse.") else { continue };
            let value = String::from_utf8_lossy(attribute.value_bytes());
            let file = file.get_or_insert_default();
            match key {
                b"name" => file.name = Some(value.into()),
                b"major" => file.is_map_in_data = value == "1",
                b"size" | b"realsize" => file.len = value.parse().map_err(|_| bad_map())?,
                b"map" | b"offset" | b"numbytes" => {
                    for number in value.split(',').filter(|number| !number.is_empty()) {
                        file.map.push_back(number.parse().map_err(|_| bad_map())?);
                    }
                }
                _ => {}
            }
        }
        Ok(file)
    }

    /// Returns a reader of the whole file, with NULs in its holes. `stored` reads the entry's data.
    pub fn expand(mut self, mut stored: impl Read) -> io::Result<impl Read> {
        if self.is_map_in_data {
            self.map = read_map(&mut stored)?;
        }
        self.map.extend([self.len, 0]);
        Ok(Expansion { stored, map: self.map, offset: 0 })
    }
}

/// Reads a map from the start of the data: the count of runs and then their numbers, each on a line,
/// padded to whole blocks.
fn read_map(stored: &mut impl Read) -> io::Result<VecDeque<u64>> {
    let mut numbers = VecDeque::<u64>::new();
    let mut number = 0_u64;
    loop {
        let mut block = [0; BLOCK_BYTES];
        stored.read_exact(&mut block)?;
        for byte in block {
            if byte != b'\n' {
                let digit = char::from(byte).to_digit(10).ok_or_else(bad_map)?;
                number = number.saturating_mul(10).saturating_add(digit.into());
                continue;
            }
            numbers.push_back(std::mem::take(&mut number));
            if numbers[0] > MAX_MAP_LEN / 2 {
                return Err(bad_map());
            }
            if numbers.len() as u64 == 1 + 2 * numbers[0] {
                return Ok(numbers.split_off(1));
            }
        }
    }
}

struct Expansion<R> {
    stored: R,
    /// The offset and the length of each run that has not been read to its end.
    map: VecDeque<u64>,
    offset: u64,
}

impl<R: Read> Read for Expansion<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let (Some(&start), Some(&len)) = (self.map.front(), self.map.get(1)) {
            let end = start.saturating_add(len);
            if self.offset >= end {
                self.map.drain(..2);
                continue;
            }
            let count = match start.checked_sub(self.offset) {
                Some(hole @ 1..) => io::repeat(0).take(hole).read(buffer)?,
                _ => (&mut self.stored).take(end - self.offset).read(buffer)?,
            };
            if count == 0 && !buffer.is_empty() {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            self.offset += count as u64;
            return Ok(count);
        }
        Ok(0)
    }
}
