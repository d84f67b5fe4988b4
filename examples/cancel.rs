//! Counts matching lines, and cancels the search from another thread after a tenth of a second.
//!
//! Run it with `cargo run --example cancel -- PATTERN PATH`.

use std::error::Error;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use neargrep::Matcher;
use neargrep::search::{Cancel, ErrorKind, Passage, Search};

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = std::env::args().skip(1).collect();
    let [pattern, path] = &args[..] else { return Err("usage: cancel PATTERN PATH".into()) };
    let cancel = Cancel::new();
    let search = Search::new(&Matcher::new(pattern)?).cancel(&cancel);
    let (started, mut count) = (Instant::now(), 0);
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(100));
        cancel.cancel();
    });
    let result = search.path(path, &mut |_: &Passage| {
        count += 1;
        ControlFlow::Continue(())
    });
    match result {
        Ok(_) => println!("{count} lines"),
        Err(error) if error.kind() == ErrorKind::Cancelled => {
            println!("{count} lines until it was cancelled, after {:.0?}", started.elapsed());
        }
        Err(error) => return Err(error.into()),
    }
    Ok(())
}
