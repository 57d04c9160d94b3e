//! Machines on a network of their own, which reaches nothing else. It needs no rights, and goes when it is dropped.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// A process that does nothing but keep a network namespace in being.
struct Namespace(Child);

pub struct Lan {
    switch: Namespace,
    hosts: Vec<Namespace>,
}

impl Namespace {
    /// It ends when its standard input does, even if the test is killed.
    fn start(mut unshare: Command) -> Self {
        let child = unshare.args(["--net", "cat"]).stdin(Stdio::piped()).spawn().expect("util-linux is installed");
        let mut namespace = Self(child);
        while std::fs::read_to_string(format!("/proc/{}/comm", namespace.0.id())).unwrap_or_default() != "cat\n" {
            assert!(
                namespace.0.try_wait().unwrap().is_none(),
                "this system does not allow user and network namespaces"
            );
            std::thread::sleep(Duration::from_millis(2));
        }
        namespace
    }

    fn entry(&self) -> String {
        format!("nsenter --target {} --user --net --preserve-credentials", self.0.id())
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new("nsenter");
        command.args(self.entry().split(' ').skip(1).chain(line.split_whitespace())).env("PATH", path());
        command
    }

    fn ip(&self, lines: &str) {
        for line in lines.split(';') {
            assert!(self.command(&format!("ip {line}")).status().unwrap().success(), "ip {line}");
        }
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// With the folders of the system's own tools.
pub fn path() -> String {
    std::env::var("PATH").unwrap_or_default() + ":/usr/sbin:/sbin"
}

impl Lan {
    pub fn of(count: usize) -> Self {
        let mut unshare = Command::new("unshare");
        unshare.args(["--user", "--map-root-user"]);
        let switch = Namespace::start(unshare);
        switch.ip("link add switch type bridge mcast_snooping 0; link set switch up");
        let host = |index| {
            let host = Namespace::start(switch.command("unshare"));
            switch.ip(&format!("link add port{index} up master switch type veth peer name eth0 netns {}", host.0.id()));
            host.ip(&format!("link set lo up; address add {}/24 dev eth0; link set eth0 up", Self::address(index)));
            host
        };
        Self { hosts: (0..count).map(host).collect(), switch }
    }

    pub fn address(host: usize) -> String {
        format!("10.77.0.{}", host + 1)
    }

    /// The words before a command that run it on a host, or on the switch.
    pub fn entry(&self, host: Option<usize>) -> String {
        host.map_or(&self.switch, |host| &self.hosts[host]).entry()
    }

    /// Runs `ip` on the switch with each of the lines between semicolons.
    pub fn configure_switch(&self, lines: &str) {
        self.switch.ip(lines);
    }
}
