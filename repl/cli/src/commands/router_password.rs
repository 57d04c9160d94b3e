//! `dacapo router-password`: what a Zenoh router needs to let an ensemble's members in.

use std::path::PathBuf;

use clap::Args;
use dacapo_host::internal::Failure;
use dacapo_runtime::Membership;

use crate::arguments::read_secret;
use crate::console;

#[derive(Args, Debug)]
pub struct Arguments {
    /// Holds the ensemble's secret
    #[arg(value_name = "FILE")]
    secret_file: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (user, password) = Membership::link_password(&read_secret(&arguments.secret_file)?);
    Ok(console::answer(&format!("{user}:{password}\n"))?)
}
