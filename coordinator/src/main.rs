//! The `coordinator` program: the command line, and the service that leases a search to workers.

mod cli;
mod client;
mod local;
mod serve;

fn main() -> std::process::ExitCode {
    cli::main()
}
