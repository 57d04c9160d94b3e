//! The way to the other members: an embedded Zenoh router, and the only file that talks to Zenoh.
//!
//! Every member routes, so any chain of `listen` and `join` makes one network, and so does a router that is no member.

use std::io::Write;
use std::net::SocketAddr;

use dacapo_post::relay::MemberId;
use serde_json::json;
use zenoh::qos::CongestionControl;
use zenoh::sample::{Locality, Sample};
use zenoh::{Config, Session, Wait};

use super::Membership;
use super::seal::LONGEST;

/// Of the messages. Members with different versions do not hear each other.
const VERSION: u32 = 1;

pub(super) struct Network {
    session: Session,
    prefix: String,
}

impl Network {
    pub fn open(membership: &Membership) -> Result<Self, String> {
        // Zenoh reads the passwords that it accepts from a file, and only while it opens.
        let (user, password) = Membership::link_password(&membership.secret);
        let write = |mut file: tempfile::NamedTempFile| writeln!(file, "{user}:{password}").map(|()| file);
        let passwords = tempfile::NamedTempFile::new().and_then(write);
        let passwords = passwords.map_err(|error| format!("cannot write a temporary file: {error}"))?;

        let mut listen: Vec<_> = membership.listen.iter().map(|address| format!("tcp/{address}")).collect();
        if membership.discovers && listen.is_empty() {
            listen.push(format!("tcp/{}", SocketAddr::from(([0; 4], 0))));
        }
        let join: Vec<_> = membership.join.iter().map(|address| format!("tcp/{address}")).collect();
        let routers = json!({ "router": ["router"] });
        let config = json!({
            "mode": "router",
            "listen": { "endpoints": listen },
            "connect": { "endpoints": join, "retry": { "period_init_ms": 100, "period_max_ms": 400 } },
            "open": { "return_conditions": { "connect_scouted": false, "declares": false } },
            "scouting": {
                "delay": 0,
                "multicast": { "enabled": membership.discovers, "autoconnect": routers },
                "gossip": { "enabled": membership.discovers, "autoconnect": routers },
            },
            "timestamping": { "enabled": false },
            "transport": {
                "auth": { "usrpwd": { "user": user, "password": password, "dictionary_file": passwords.path() } },
                "unicast": { "open_timeout": 3000 },
                "link": {
                    "tx": {
                        "lease": 5000,
                        "queue": {
                            "size": { "data": 16 },
                            "congestion_control": {
                                "drop": { "wait_before_drop": 200_000, "max_wait_before_drop_fragments": 500_000 },
                            },
                        },
                    },
                    "rx": { "max_message_size": 2 * LONGEST },
                },
            },
        });
        let session = Config::from_json5(&config.to_string()).and_then(|config| zenoh::open(config).wait());
        Ok(Self { session: session.map_err(explain)?, prefix: format!("dacapo/{VERSION}/{}", membership.ensemble) })
    }

    fn key(&self, member: Option<MemberId>) -> String {
        format!("{}/{}", self.prefix, member.map_or("all".into(), |member| format!("{:016x}", member.0)))
    }

    /// `hear` is called on Zenoh's threads with what others send to all, or to `id`.
    pub fn listen(&self, id: MemberId, hear: impl Fn(&[u8]) + Clone + Send + Sync + 'static) -> Result<(), String> {
        [None, Some(id)].into_iter().try_for_each(|recipient| {
            let (hear, subscriber) = (hear.clone(), self.session.declare_subscriber(self.key(recipient)));
            let callback = move |sample: Sample| hear(&sample.payload().to_bytes());
            subscriber.allowed_origin(Locality::Remote).callback(callback).background().wait().map_err(explain)
        })
    }

    /// A link that is blocked holds this up for a moment, once, and then loses what is sent to it.
    pub fn send(&self, to: Option<MemberId>, bytes: Vec<u8>) {
        let _ = self.session.put(self.key(to), bytes).congestion_control(CongestionControl::Drop).express(true).wait();
    }

    /// How many others it is directly connected to.
    pub fn links(&self) -> usize {
        self.session.info().routers_zid().wait().count()
    }

    pub fn close(&self) {
        let _ = self.session.close().wait();
    }
}

/// Zenoh's errors name the places in its source that they passed.
fn explain(error: zenoh::Error) -> String {
    let text = error.to_string();
    let first = text.split(" at /").next().unwrap_or_default();
    first.replace(['[', ']'], "").trim_end_matches(['.', '!']).into()
}
