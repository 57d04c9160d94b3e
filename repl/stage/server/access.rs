//! Who may do what. A token in the address decides it, and another site's page is refused even with one.

use std::io;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use dacapo_host::internal::is_same_secret;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Performer,
    /// Sees and hears, and changes nothing.
    Audience,
}

pub struct Access {
    address: SocketAddr,
    /// The name by which the user gave the address, if not by number.
    name: Option<String>,
    performer: String,
    audience: String,
}

impl Access {
    pub fn new(address: SocketAddr, name: Option<String>) -> io::Result<Self> {
        Ok(Self { address, name, performer: new_token()?, audience: new_token()? })
    }

    pub fn link(&self) -> String {
        self.link_with(&self.performer)
    }

    pub fn audience_link(&self) -> String {
        self.link_with(&self.audience)
    }

    pub(super) fn audience_token(&self) -> &str {
        &self.audience
    }

    fn link_with(&self, token: &str) -> String {
        let ip = if self.address.ip().is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { self.address.ip() };
        match &self.name {
            Some(name) => format!("http://{name}:{}/?token={token}", self.address.port()),
            None => format!("http://{}/?token={token}", SocketAddr::new(ip, self.address.port())),
        }
    }

    pub(super) fn role(&self, token: &str) -> Option<Role> {
        let roles = [(&self.performer, Role::Performer), (&self.audience, Role::Audience)];
        roles.into_iter().find(|(secret, _)| is_same_secret(token, secret)).map(|(_, role)| role)
    }

    /// A site can make its own name lead here, so only numbers and the names that we know are taken. The port may be
    /// any, as it is through a tunnel.
    pub(super) fn is_own_site(&self, host: &str, origin: Option<&str>) -> bool {
        let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |it| it.0);
        let is_own_host = match name.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(ip) => ip.is_loopback() || ip == self.address.ip() || self.address.ip().is_unspecified(),
            Err(_) => self.name.as_deref().into_iter().chain(["localhost"]).any(|own| own.eq_ignore_ascii_case(name)),
        };
        is_own_host && origin.is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
    }
}

fn new_token() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|error| io::Error::other(format!("cannot make a token: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_names_and_our_own_page_are_taken() {
        let access = Access::new((Ipv4Addr::LOCALHOST, 7000).into(), None).unwrap();
        for host in ["127.0.0.1:7000", "localhost:8080", "[::1]:7000", "LOCALHOST"] {
            assert!(access.is_own_site(host, None) && access.is_own_site(host, Some(&format!("http://{host}"))));
        }
        for host in ["", "site.example:7000", "localhost.site.example", "127.0.0.1.site.example", "192.0.2.1:7000"] {
            assert!(!access.is_own_site(host, None), "{host}");
        }
        for origin in ["null", "http://site.example", "http://127.0.0.1:7001", "http://127.0.0.1"] {
            assert!(!access.is_own_site("127.0.0.1:7000", Some(origin)), "{origin}");
        }
    }
}
