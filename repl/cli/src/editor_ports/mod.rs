//! Ports that speak other systems' protocols, so that their editors and clients play a dacapo unchanged.

mod extempore;
mod sonic_pi;

use std::io;
use std::net::{Ipv4Addr, SocketAddr};

use clap::Args;
use dacapo_host::internal::{Failure, Remote, log};
use dacapo_lang::Diagnostic;

use crate::address::address;

#[derive(Args, Clone, Debug)]
pub struct EditorPorts {
    /// Evaluate Scheme from Extempore's editors on this TCP port of loopback; theirs is 7099
    #[arg(long, value_name = "N")]
    extempore_port: Option<u16>,

    /// Take Sonic Pi's /run-code and /stop-all-jobs on this UDP port of loopback, or at HOST:PORT
    #[arg(long, value_name = "N", value_parser = address)]
    sonic_pi_port: Option<SocketAddr>,

    /// The first argument that each message to the Sonic Pi port must have; needed beyond loopback
    #[arg(long, value_name = "SECRET", env = "DACAPO_SONIC_PI_TOKEN", hide_env_values = true)]
    #[arg(allow_negative_numbers = true, value_parser = clap::builder::NonEmptyStringValueParser::new())]
    sonic_pi_token: Option<String>,
}

impl EditorPorts {
    pub fn open(&self, remote: &Remote) -> Result<(), Failure> {
        if let Some(port) = self.extempore_port {
            // The protocol has no place for a secret, so it is never offered to another machine.
            let address = (Ipv4Addr::LOCALHOST, port).into();
            announce("Extempore's editors", address, extempore::serve(address, remote.clone()))?;
        }
        if let Some(address) = self.sonic_pi_port {
            if !address.ip().is_loopback() && self.sonic_pi_token.is_none() {
                let message = format!("any machine that reaches {address} could run code as you");
                return Err(Failure::usage(message, "Give --sonic-pi-token SECRET, or a port alone for loopback."));
            }
            let served = sonic_pi::serve(address, self.sonic_pi_token.clone(), remote.clone());
            announce("Sonic Pi's clients", address, served)?;
        }
        Ok(())
    }
}

fn announce(who: &str, wanted: SocketAddr, served: io::Result<SocketAddr>) -> Result<(), Failure> {
    let refuse = |error| Failure::listening(wanted, error);
    log(&Diagnostic::note(format!("{who} can connect to {}", served.map_err(refuse)?)));
    Ok(())
}
