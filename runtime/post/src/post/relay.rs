//! How a network is plugged into the post: a [`Relay`] takes what leaves this machine, and an [`Inbox`] what arrives.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};

use dacapo_time::{Samples, Steady};

pub use super::request::Caller;
use super::{Errand, Letter, Post};
pub use super::{NAMES, Undelivered, is_a_name};
pub use crate::member::MemberId;
pub use crate::spaces::Note;
use crate::{Data, lock};

/// The way to the other members of an ensemble. No method may wait for the network, or call the post.
pub trait Relay: Send + Sync {
    /// Sends an errand to a process of another member.
    ///
    /// Thread: any. Real-time safe: no.
    fn call(&self, member: MemberId, process: Arc<str>, errand: Errand, caller: Caller) -> Result<(), Undelivered>;

    /// Answers the call with this number.
    ///
    /// Thread: any. Real-time safe: no.
    fn reply(&self, member: MemberId, process: Arc<str>, number: u64, outcome: Result<Data, String>);

    /// To one member, or to all.
    ///
    /// Thread: any. Real-time safe: no.
    fn send_note(&self, to: Option<MemberId>, note: Note);

    /// Tells the others which processes this member has.
    ///
    /// Thread: any. Real-time safe: no.
    fn set_processes(&self, processes: Vec<Arc<str>>);

    /// The member and the process that an address stands for.
    ///
    /// Thread: any. Real-time safe: no.
    fn resolve(&self, address: &str) -> Option<(MemberId, Arc<str>)>;

    /// This member's name and then the others'.
    ///
    /// Thread: any. Real-time safe: no.
    fn members(&self) -> Vec<Arc<str>>;

    /// Those of the other members, as `member/process`.
    ///
    /// Thread: any. Real-time safe: no.
    fn processes(&self) -> Vec<String>;
}

/// The network's side of a post.
pub struct Inbox(pub Post);

impl Inbox {
    /// From now on the post sends by `relay`, for as long as that lives.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn attach(&self, relay: Weak<dyn Relay>) {
        *lock(&self.0.0.ensemble) = Some(relay);
        self.0.tell_of_processes();
    }

    /// Thread: any. Real-time safe: no.
    pub fn deliver_call(&self, process: &str, errand: Errand, caller: Caller) -> Result<(), Undelivered> {
        self.0.deliver_request(process, errand, caller)
    }

    /// Thread: any. Real-time safe: no.
    pub fn deliver_reply(&self, process: &str, number: u64, outcome: Result<Data, String>) {
        self.0.deliver(process, Letter::Reply { number, outcome, time: Samples::ZERO });
    }

    /// Thread: any. Real-time safe: no.
    pub fn deliver_note(&self, from: MemberId, note: Note, now: Steady) {
        self.0.in_space(Samples::ZERO, |space, effects| space.hear(from, note, now, effects));
    }

    /// Repeats the notes that may have been lost. Returns the members for whom a tuple is set aside.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn tick(&self, now: Steady) -> BTreeSet<MemberId> {
        self.0.in_space(Samples::ZERO, |space, effects| {
            space.tick(now, effects);
            space.store.takers()
        })
    }

    /// Takes back the tuples that were set aside for a member that is certain to have ended.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn reclaim_from(&self, member: MemberId) {
        self.0.in_space(Samples::ZERO, |space, effects| space.store.reclaim_from(member, effects));
    }

    /// Stores a tuple of a member that leaves.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn adopt(&self, tuple: Data) -> Result<(), String> {
        self.0.in_space(Samples::ZERO, |space, effects| space.store.write(tuple, effects))
    }

    /// Gives up the tuples that are free, for another member to [`adopt`](Self::adopt).
    ///
    /// Thread: any. Real-time safe: no.
    pub fn take_tuples(&self) -> Vec<Data> {
        self.0.in_space(Samples::ZERO, |space, _| space.store.empty())
    }

    /// The tuples on this machine that are free, and those that are set aside for a taker.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn tuple_counts(&self) -> (usize, usize) {
        lock(&self.0.0.space).store.counts()
    }
}
