//! The command line. Results go to stdout, and everything else to stderr.

mod args;
mod console;
mod lines;
mod load;
mod materialize;
mod output;
mod rules;
mod stream;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

use crate::Error;
use args::{Arguments, Command};
use console::Console;

/// The `entail` binary's `main`. Not part of the library's API.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    let console = Console::new(arguments.quiet, arguments.stats);
    let outcome = match &arguments.command {
        Command::Materialize(options) => materialize::run(options, &console),
        Command::Stream(options) => stream::run(options, &console),
        Command::Rules(options) => rules::run(options, &console),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever was reading has seen enough.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(error) => {
            console.error(&error);
            ExitCode::from(2)
        }
    }
}
