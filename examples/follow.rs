//! Follows a growing log, like `tail -f`, and prints the lines that match a pattern. Numbers are
//! ignored, so `took 5 ms` also finds `took 120 ms`.
//!
//! Run it with `cargo run --example follow -- PATTERN FILE`.

use std::error::Error;
use std::fs::File;
use std::io::{self, Read};
use std::ops::ControlFlow;

use neargrep::search::{Passage, Search};
use neargrep::{Ignore, Matcher};

/// A reader that never reaches the end of its file. When the file has nothing new, it fails with
/// `WouldBlock`, which makes the search wait and then read again.
struct Growing(File);

impl Read for Growing {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.0.read(buffer)? {
            0 => Err(io::ErrorKind::WouldBlock.into()),
            count => Ok(count),
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [pattern, path] = &args[..] else { return Err("usage: follow PATTERN FILE".into()) };
    let matcher = Matcher::builder().ignore(Ignore::Numbers).build(pattern)?;
    Search::new(&matcher).reader(Growing(File::open(path)?), &mut |line: &Passage| {
        print!("{}", String::from_utf8_lossy(line.text()));
        ControlFlow::Continue(())
    })?;
    Ok(())
}
