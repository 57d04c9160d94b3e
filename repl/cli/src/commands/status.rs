//! `dacapo status`: what a running dacapo is playing, and how well it keeps time.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use clap::Args;
use dacapo_host::internal::{Failure, Request};

use crate::client::Address;
use crate::console;

const HOME_AND_CLEAR: &str = "\x1b[H\x1b[J";

#[derive(Args, Debug)]
pub struct Arguments {
    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Show it again every second
    #[arg(long)]
    watch: bool,

    #[command(flatten)]
    address: Address,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let address = arguments.address.settled()?;
    let describe = || -> Result<String, Failure> {
        let status = address.ask(&Request::Status)?.ok_or_else(|| io::Error::other("no status came back"))?;
        Ok(match arguments.json {
            true => console::json_line(&serde_json::to_value(status).map_err(io::Error::from)?) + "\n",
            false => status.to_string(),
        })
    };
    if !arguments.watch {
        return Ok(console::answer(&describe()?)?);
    }
    let (before, after) = match (arguments.json, io::stdout().is_terminal()) {
        (true, _) => ("", ""),
        (false, true) => (HOME_AND_CLEAR, ""),
        (false, false) => ("", "\n"),
    };
    while write!(io::stdout(), "{before}{}{after}", describe()?).is_ok() {
        std::thread::sleep(Duration::from_secs(1));
    }
    Ok(())
}
