//! The `coordinator` program: the command line, and the service that leases a search to workers.

mod access;
mod choices;
mod cli;
mod client;
mod error;
mod ledger;
mod local;
mod page;
mod results;
mod serve;
mod service;
mod store;

fn main() -> std::process::ExitCode {
    cli::main()
}
