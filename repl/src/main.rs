//! The `dacapo` program.
//!
//! Results go to standard output and logs to standard error. It exits with 0 if all went well, 1 if the program
//! that it ran had an error, and 2 on wrong usage.

mod arguments;
mod commands;
mod console;
mod control;
mod editing;
mod failure;
mod folders;
mod journal;
mod live;
mod log;
mod lsp;
mod manual;
mod offline;
mod outside;
mod ports;
mod prompt;
mod sample_set;
mod secret;
mod signals;
mod sound;
mod stage;
mod status;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::CommandLine;
use crate::failure::Failure;

fn main() -> ExitCode {
    give_steel_a_home();
    let command_line = CommandLine::parse();
    match on_a_deep_stack(move || command_line.run()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.tell(),
    }
}

/// Steel would make a folder in the user's home for modules, which dacapo never loads, or complain that it cannot.
/// It makes one in any home that it is given too, so it is given a file.
#[allow(unsafe_code)]
fn give_steel_a_home() {
    // SAFETY: there is no other thread yet that could read the environment.
    unsafe { std::env::set_var("STEEL_HOME", std::env::current_exe().unwrap_or(".".into())) };
}

fn on_a_deep_stack(work: impl FnOnce() -> Result<(), Failure> + Send + 'static) -> Result<(), Failure> {
    let thread = std::thread::Builder::new().name("scheduler".into()).stack_size(dacapo_lang::STACK_SIZE);
    thread.spawn(work)?.join().unwrap_or(Err(Failure::Told))
}
