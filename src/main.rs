//! The `entail` command.

fn main() -> std::process::ExitCode {
    entail::run_command_line()
}
