//! The command and the server. They use only the library's public API, under the name `entail`.

mod advice;
mod cli;
mod json;
#[cfg(feature = "server")]
mod live;
#[cfg(feature = "server")]
mod server;
#[cfg(feature = "server")]
mod store;
mod unused;

/// The `entail` binary's `main`. Not part of the library's API.
pub fn run_command_line() -> std::process::ExitCode {
    run_command_line_with(std::env::args_os().collect()).into()
}

/// The same for Python's package, with the program's name first. Not part of the library's API.
pub fn run_command_line_with(arguments: Vec<std::ffi::OsString>) -> u8 {
    cli::run(arguments)
}
