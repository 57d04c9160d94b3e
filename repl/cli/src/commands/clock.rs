//! `dacapo clock`: how far an NTP server's time is from this machine's.

use clap::Args;
use dacapo_host::internal::Failure;
use dacapo_lang::Diagnostic;
use dacapo_runtime::NtpClient;

use crate::console;

#[derive(Args, Debug)]
pub struct Arguments {
    /// An NTP server, or a dacapo with --ntp-port
    #[arg(value_name = "HOST[:PORT]")]
    server: String,

    /// Print {"offset", "delay"}, in seconds
    #[arg(long)]
    json: bool,

    /// Ask this many times, two seconds apart, and take the quickest answer
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=6))]
    count: u32,
}

pub fn run(Arguments { server, json, count }: Arguments) -> Result<(), Failure> {
    let failure = |cause| Failure::Error(Diagnostic::error(format!("there is no time from {server}: {cause}")));
    let reading = NtpClient::ask(&server, count).map_err(failure)?;
    let line = match json {
        true => serde_json::json!({ "offset": reading.offset, "delay": reading.delay }).to_string(),
        false => format!("offset {:+.6} s, delay {:.6} s", reading.offset, reading.delay),
    };
    Ok(console::answer(&(line + "\n"))?)
}
