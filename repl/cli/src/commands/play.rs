//! `dacapo play`: a piece in real time.

use std::path::PathBuf;

use clap::Args;
use dacapo_host::internal::{Failure, Opened};

use crate::arguments::LiveArguments;
use crate::live::{self, Role};

#[derive(Args, Debug)]
pub struct Arguments {
    #[arg(value_name = "FILE", required_unless_present = "resume")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    pub live: LiveArguments,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Opened { mut run, remote, .. } = live::open(&arguments.live, &arguments.files, Role::Player)?;
    live::write_the_log(&mut run, &remote)?;
    arguments.live.piece.conclude(&run.play()?)
}
