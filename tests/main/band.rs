//! Several dacapos in one home, each with a name.

use std::net::{Ipv4Addr, TcpListener};
use std::process::Command;

use serde_json::Value as Json;

use crate::home::{DACAPO, Home, LIVE, Running, eventually};

pub struct Band {
    pub home: Home,
}

impl Band {
    pub fn new() -> Self {
        let home = Home::with("secret", "the quick brown fox jumps\n");
        home.write("empty.scm", "");
        Self { home }
    }

    /// `entry` is the words that lead to a machine, if it is not this one.
    pub fn command(&self, entry: &str, program: &str, line: &str) -> Command {
        let mut words = entry.split_whitespace().chain([program]).chain(line.split_whitespace());
        let mut command = self.home.command(words.next().unwrap());
        command.args(words).env("PATH", crate::lan::path());
        command
    }

    /// Plays `line`, and returns once it answers.
    pub fn start(&self, entry: &str, name: &str, line: &str) -> Running {
        let running =
            Running::start(&mut self.command(entry, DACAPO, &format!("play {line} {LIVE} --socket {name}.sock")));
        eventually(&format!("{name} answers"), || {
            assert!(!running.log().contains("error"), "{}", running.log());
            self.home.run(&format!("status --socket {name}.sock")).code == Some(0)
        });
        running
    }

    pub fn member(&self, entry: &str, name: &str, line: &str) -> Running {
        self.start(entry, name, &format!("{line} --ensemble band --secret-file secret --member {name}"))
    }

    pub fn status(&self, name: &str) -> Json {
        serde_json::from_str(&self.home.run(&format!("status --json --socket {name}.sock")).succeeded().out).unwrap()
    }

    /// The value of some Scheme.
    #[track_caller]
    pub fn eval(&self, name: &str, code: &str) -> String {
        let mut command = self.home.dacapo(&format!("eval --lang scheme --socket {name}.sock"));
        Running::start(command.arg(code)).wait().succeeded().out.trim().into()
    }

    pub fn members(&self, name: &str) -> Vec<Json> {
        self.status(name)["ensemble"]["members"].as_array().unwrap().clone()
    }

    #[track_caller]
    pub fn await_members(&self, name: &str, count: usize) {
        eventually(&format!("{name} counts {count} members"), || self.members(name).len() == count);
    }
}

pub fn free_port() -> u16 {
    TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port()
}

/// The port in a note such as "OSC is received at 127.0.0.1:4560".
pub fn port_after(words: &str, log: &str) -> u16 {
    let address = log.split_once(words).unwrap().1.split_whitespace().next().unwrap();
    address.rsplit_once(':').unwrap().1.parse().unwrap()
}

impl crate::lan::Lan {
    /// Packets to and from a host that is cut off vanish, and nobody is told.
    pub fn cut(&self, host: usize, is_cut: bool) {
        self.configure_switch(&format!("link set port{host} {}", if is_cut { "nomaster" } else { "master switch" }));
    }
}
