//! A minimal grep that forgives typos, and searches a file or a directory tree.
//!
//! Run it with `cargo run --example grep -- PATTERN [PATH]`.

use std::error::Error;
use std::ops::ControlFlow;

use neargrep::Matcher;
use neargrep::search::{Passage, Search};

fn main() -> Result<(), Box<dyn Error>> {
    let mut args = std::env::args().skip(1);
    let pattern = args.next().ok_or("usage: grep PATTERN [PATH]")?;
    let path = args.next().unwrap_or_else(|| ".".into());
    // A closure serves as the sink: it gets each matching line, and says whether to go on.
    Search::new(&Matcher::new(&pattern)?).path(path, &mut |line: &Passage| {
        let (number, text) =
            (line.line_number().unwrap_or(0), String::from_utf8_lossy(line.text()));
        println!("{}:{number}:{}", line.input(), text.trim_end());
        ControlFlow::Continue(())
    })?;
    Ok(())
}
