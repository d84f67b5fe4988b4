//! The executables: all that knows there is a process. It uses only the public API of the library.

mod args;
mod conflicts;
mod console;
mod flags;
mod foreign;
pub mod fuzzing;
mod groups;
mod help;
mod hints;
mod interactive;
mod layout;
mod output;
mod parse;
mod patterns;
mod rg;
mod search;
mod setup;
mod tasks;
mod value;
mod wildcards;

pub use args::Command;
use console::Status;

pub fn main(command: Command) -> ! {
    let status = parse::from_environment(command)
        .map(wildcards::expand)
        .and_then(tasks::run)
        .unwrap_or_else(|error| {
            console::say(format_args!("{error:#}"));
            Status::Failed
        });
    // This also takes the status line away for good.
    console::exit(status)
}
