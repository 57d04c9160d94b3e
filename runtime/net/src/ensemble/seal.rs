//! Proves that a message comes from one who has the secret, whatever routers it has passed. It hides nothing.
//!
//! A sealed message is an HMAC-SHA3-256 of the rest; the sender, the recipient (0 for all) and the sender's count of
//! its messages, as eight big-endian bytes each; and JSON.

use std::collections::HashMap;

use dacapo_post::Data;
use dacapo_post::relay::MemberId;
use dacapo_time::Steady;
use hmac::{Hmac, Mac};
use sha3::Sha3_256;

use super::message::Message;
use crate::{MessageOutcome, RateLimit};

const TAG: usize = 32;
const HEADER: usize = TAG + 24;
/// JSON may take six bytes for one of a text.
pub(super) const LONGEST: usize = 7 * Data::HEAVIEST;
/// From one member in a second.
const MESSAGES: f64 = 20_000.0;
const BYTES: f64 = 2.0 * LONGEST as f64;
const MOST_SENDERS: usize = 16_384;

#[derive(Clone)]
pub(super) struct Key(Hmac<Sha3_256>);

impl Key {
    /// Keys for different purposes tell nothing of each other, or of the secret.
    pub fn derive(secret: &[u8], purpose: &str) -> Self {
        let keyed = |key: &[u8]| Hmac::<Sha3_256>::new_from_slice(key).expect("HMAC takes a key of any length");
        Self(keyed(&keyed(secret).chain_update(purpose).finalize().into_bytes()))
    }

    pub fn password(&self) -> String {
        self.0.clone().finalize().into_bytes().iter().map(|byte| format!("{byte:02x}")).collect()
    }

    pub fn seal(&self, from: MemberId, to: Option<MemberId>, count: u64, message: &Message) -> Vec<u8> {
        self.seal_bytes(from, to, count, &serde_json::to_vec(message).unwrap_or_default())
    }

    fn seal_bytes(&self, from: MemberId, to: Option<MemberId>, count: u64, json: &[u8]) -> Vec<u8> {
        let header = [from.0, to.map_or(0, |to| to.0), count].map(u64::to_be_bytes);
        let tag = self.0.clone().chain_update(header.as_flattened()).chain_update(json).finalize().into_bytes();
        [&tag[..], header.as_flattened(), json].concat()
    }
}

/// Lets through what is sealed, meant for this member, new, and not too much.
pub(super) struct Verifier {
    key: Key,
    id: MemberId,
    senders: HashMap<MemberId, Sender>,
}

struct Sender {
    count: u64,
    heard: Steady,
    messages: RateLimit,
    bytes: RateLimit,
}

pub(super) struct Admitted {
    pub from: MemberId,
    pub is_for_us_alone: bool,
    pub message: Message,
}

impl Verifier {
    pub fn new(key: Key, id: MemberId) -> Self {
        Self { key, id, senders: HashMap::new() }
    }

    pub fn admit(&mut self, bytes: &[u8], now: Steady) -> Result<Admitted, MessageOutcome> {
        if !(HEADER..=LONGEST).contains(&bytes.len()) {
            return Err(if bytes.len() > LONGEST { MessageOutcome::Oversized } else { MessageOutcome::Malformed });
        }
        let (numbers, _) = bytes[TAG..HEADER].as_chunks();
        let [from, to, count] = [0, 1, 2].map(|index| u64::from_be_bytes(numbers[index]));
        let from = MemberId(from);
        let is_stale = self.senders.get(&from).is_some_and(|sender| count <= sender.count);
        if is_stale || [MemberId::HERE, self.id].contains(&from) || ![0, self.id.0].contains(&to) {
            return Err(MessageOutcome::Refused);
        }
        self.key
            .0
            .clone()
            .chain_update(&bytes[TAG..])
            .verify_slice(&bytes[..TAG])
            .map_err(|_| MessageOutcome::Refused)?;
        let sender = self.sender(from);
        (sender.count, sender.heard) = (count, now);
        if !sender.messages.spend(1.0, now) || !sender.bytes.spend(bytes.len() as f64, now) {
            return Err(MessageOutcome::Flooding);
        }
        let message = serde_json::from_slice(&bytes[HEADER..]).map_err(|_| MessageOutcome::Malformed)?;
        Ok(Admitted { from, is_for_us_alone: to != 0, message })
    }

    fn sender(&mut self, id: MemberId) -> &mut Sender {
        if self.senders.len() >= MOST_SENDERS && !self.senders.contains_key(&id) {
            let stalest = self.senders.iter().min_by(|one, other| one.1.heard.0.total_cmp(&other.1.heard.0));
            stalest.map(|(id, _)| *id).inspect(|id| _ = self.senders.remove(id));
        }
        let (messages, bytes) = (RateLimit::per_second(MESSAGES), RateLimit::per_second(BYTES));
        self.senders.entry(id).or_insert(Sender { count: 0, heard: Steady(0.0), messages, bytes })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const US: MemberId = MemberId(1);
    const THEM: MemberId = MemberId(2);

    fn key() -> Key {
        Key::derive(b"secret", "band")
    }

    fn outcome(verifier: &mut Verifier, bytes: &[u8]) -> MessageOutcome {
        verifier.admit(bytes, Steady(0.0)).err().unwrap_or(MessageOutcome::Accepted)
    }

    #[test]
    fn only_what_is_sealed_for_us_is_admitted_and_only_once() {
        let (mut verifier, sealed) = (Verifier::new(key(), US), key().seal(THEM, Some(US), 1, &Message::Farewell));
        for index in 0..sealed.len() {
            let mut changed = sealed.clone();
            changed[index] ^= 1;
            assert_eq!(outcome(&mut verifier, &changed), MessageOutcome::Refused, "with byte {index} changed");
        }
        for other in [Key::derive(b"secret?", "band"), Key::derive(b"secret", "choir")] {
            assert_eq!(
                outcome(&mut verifier, &other.seal(THEM, Some(US), 1, &Message::Farewell)),
                MessageOutcome::Refused
            );
        }
        assert_eq!(
            outcome(&mut verifier, &key().seal(THEM, Some(MemberId(3)), 1, &Message::Farewell)),
            MessageOutcome::Refused
        );
        assert_eq!(
            [outcome(&mut verifier, &sealed), outcome(&mut verifier, &sealed)],
            [MessageOutcome::Accepted, MessageOutcome::Refused]
        );
    }

    #[test]
    fn a_members_bad_messages_are_told_apart() {
        let (mut verifier, mut count) = (Verifier::new(key(), US), 0);
        let mut send = |json: &[u8]| {
            count += 1;
            outcome(&mut verifier, &key().seal_bytes(THEM, None, count, json))
        };
        let deep = format!(r#"{{"bequest":[{}"#, r#"{"list":["#.repeat(10_000));
        let unreadable = r#"{"note":{"want":{"search":1,"takes":true,"pattern":[[{"expression":"("}]]}}}"#;
        for json in ["", "{", r#"{"ping":{}}"#, &deep, unreadable] {
            assert_eq!(send(json.as_bytes()), MessageOutcome::Malformed);
        }
        let fates: Vec<_> = (0..MESSAGES as usize).map(|_| send(br#""farewell""#)).collect();
        assert_eq!((fates[0], fates[fates.len() - 1]), (MessageOutcome::Accepted, MessageOutcome::Flooding));
        assert_eq!(outcome(&mut verifier, &vec![0; LONGEST + 1]), MessageOutcome::Oversized);
    }
}
