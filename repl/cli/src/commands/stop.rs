//! `dacapo stop`: ends one recursion or loop of a running dacapo, or all of them.

use clap::Args;
use dacapo_host::internal::{Failure, Request};

use crate::client::Address;

#[derive(Args, Debug)]
pub struct Arguments {
    /// As `dacapo status` shows it [default: all, and the sound fades]
    name: Option<String>,

    #[command(flatten)]
    address: Address,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    arguments.address.ask(&Request::Stop { name: arguments.name }).map(drop)
}
