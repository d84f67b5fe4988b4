//! The executables: all that knows there is a process. It uses only the public API of the library.

mod args;
mod console;
mod interactive;
mod output;
mod query;
mod rg;
mod run;
mod setup;

pub use args::Command;
use args::{parse, wildcards};
use console::ExitStatus;
pub use run::fuzzing;
use run::tasks;

pub fn main(command: Command) -> ! {
    let status = parse::from_environment(command)
        .map(wildcards::expand)
        .and_then(|args| tasks::run(&args))
        .unwrap_or_else(|error| {
            console::say(output::describe_error(&error));
            ExitStatus::Failed
        });
    // This also takes the status line away for good.
    console::exit(status)
}
