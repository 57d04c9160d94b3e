//! `dacapo play`: a piece in real time.

use std::path::PathBuf;

use clap::Args;

use crate::failure::Failure;
use crate::live::{Host, LiveArguments, Readout, Role};

#[derive(Args, Debug)]
pub struct Arguments {
    #[arg(value_name = "FILE", required_unless_present = "resume")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    live: LiveArguments,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let mut host = Host::open(&arguments.live, &arguments.files, Role::Player)?;
    let readout = Readout::new(&host.remote());
    host.spawn("log", || readout.write_all())?;
    arguments.live.piece.conclude(&host.play()?)
}
