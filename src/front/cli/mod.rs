//! The command line. Results go to stdout, and everything else to stderr.

mod args;
mod check;
mod cluster;
mod compress;
mod console;
mod draft;
mod explain;
mod files;
mod lines;
mod load;
mod materialize;
mod output;
mod prefixes;
mod proofs;
mod query;
mod rules;
#[cfg(feature = "server")]
mod serve;
mod stream;
mod validate;

use std::ffi::OsString;
use std::io::ErrorKind;

use clap::{CommandFactory, Parser};
use entail::Error;

use args::{Arguments, Command};
use console::Console;

/// How a command ended, if not with an error.
#[derive(Clone, Copy)]
enum Answer {
    Yes,
    No,
}

impl From<bool> for Answer {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

/// Returns the exit status.
pub(super) fn run(arguments: Vec<OsString>) -> u8 {
    let mut arguments = Arguments::parse_from(arguments);
    let console = Console::new(arguments.quiet, arguments.stats);
    let found = arguments.command.find_files(&console);
    let outcome = found.and_then(|()| dispatch(&arguments.command, &console));
    console.end_progress();
    match outcome {
        Ok(Answer::Yes) => 0,
        Ok(Answer::No) => 1,
        // Whoever was reading has seen enough.
        Err(Error::Io { source, .. }) if source.kind() == ErrorKind::BrokenPipe => 0,
        Err(error) => {
            console.error(&error);
            2
        }
    }
}

fn dispatch(command: &Command, console: &Console) -> Result<Answer, Error> {
    match command {
        Command::Materialize(options) => materialize::run(options, console),
        Command::Stream(options) => stream::run(options, console),
        Command::Check(options) => check::run(options, console),
        Command::Validate(options) => validate::run(options, console),
        Command::Explain(options) => explain::run(options, console),
        Command::Query(options) => query::run(options, console),
        #[cfg(feature = "server")]
        Command::Serve(options) => serve::run(options, console),
        Command::Rules(options) => rules::run(options, console),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "entail", &mut script);
            output::Output::report(None, &String::from_utf8_lossy(&script), Answer::Yes)
        }
    }
}
