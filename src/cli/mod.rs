//! The executables: all that knows there is a process. It uses only the public API of the library.

mod args;
mod conflicts;
mod console;
mod flags;
mod foreign;
mod help;
mod hints;
mod layout;
mod output;
mod parse;
mod patterns;
mod setup;
mod tasks;
mod value;

use console::Status;

pub fn main() -> ! {
    let status = parse::from_environment().and_then(tasks::run).unwrap_or_else(|error| {
        console::say(format_args!("{error:#}"));
        Status::Failed
    });
    // This also takes the status line away for good.
    console::exit(status)
}
