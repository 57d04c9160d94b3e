//! The command line: one file for each command.

mod trace;

use clap::{Parser, Subcommand};

use crate::failure::Failure;

/// A runtime for programming with time
#[derive(Debug, Parser)]
#[command(version)]
pub struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Print a piece's events as JSON Lines, without sound
    Trace(trace::Arguments),
}

impl CommandLine {
    pub fn run(self) -> Result<(), Failure> {
        match self.command {
            Command::Trace(arguments) => trace::run(arguments),
        }
    }
}
