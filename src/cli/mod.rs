//! The executables `neargrep` and `nrg`: flags, output, and everything else that concerns a
//! process.
//!
//! This module uses only the public API of the library. A command passes through its folders in
//! this order:
//!
//! 1. `args` parses the command line into `Args`.
//! 2. `run` picks the task. Start reading at `run/tasks.rs`.
//! 3. `query` resolves the flags into what is searched for.
//! 4. `setup` turns the flags and the query into the library's `Search` and `Walk`.
//! 5. `output` formats the results, and `console` writes them and the messages.
//!
//! `rg` is the exact search of `nrg`, and `interactive` is the screen of `--interactive`.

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

/// Runs the command line of this process as `command`, and exits with its status.
pub fn main(command: Command) -> ! {
    let status = parse::from_environment(command)
        .map(wildcards::expand)
        .and_then(|args| tasks::run(&args))
        .unwrap_or_else(|error| {
            console::say(output::describe_error(&error));
            ExitStatus::Failed
        });
    // Exiting through the console also erases the status line.
    console::exit(status)
}
