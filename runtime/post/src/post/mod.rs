//! Carries calls and tuples between processes, on this machine or in its ensemble. Nothing here waits.
//!
//! A process opens a [`Postbox`] under its name, and is handed [`Letter`]s on whatever thread they arrive.

pub mod relay;
mod request;
mod tuples;

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Weak};

use dacapo_time::Samples;

use self::relay::Relay;
use self::request::Caller;
pub use self::request::{Errand, Request};
pub use self::tuples::Search;
use crate::member::MemberId;
use crate::spaces::Space;
use crate::{Data, Delivery, lock};

/// The process that every run has.
pub const PRIMARY: &str = "primary";

const MOST_PROCESSES: usize = 64;
/// Bytes of requests that one process may have yet to finish, and what the least of them counts for.
const ROOM: usize = 32 << 20;
const LIGHTEST: usize = 2 << 10;

#[non_exhaustive]
pub enum Letter {
    Request(Request),
    /// What has come of the call with this number, and the logical time at which it ended.
    Reply {
        number: u64,
        outcome: Result<Data, String>,
        time: Samples,
    },
    /// What the search with this number has found, and the logical time of the write if that was on this machine.
    Tuple {
        number: u64,
        delivery: Delivery,
        time: Samples,
    },
}

/// Clones are the same post.
#[derive(Clone, Default)]
pub struct Post(Arc<State>);

#[derive(Default)]
struct State {
    slots: Mutex<BTreeMap<Arc<str>, Arc<Slot>>>,
    space: Mutex<Space>,
    /// Who began each search.
    searchers: Mutex<HashMap<u64, Arc<str>>>,
    ensemble: Mutex<Option<Weak<dyn Relay>>>,
    numbers: AtomicU64,
}

struct Slot {
    deliver: Box<dyn Fn(Letter) + Send + Sync>,
    load: Arc<AtomicUsize>,
}

/// A process's place at the post. Dropping it frees the name.
pub struct Postbox {
    post: Post,
    name: Arc<str>,
    slot: Weak<Slot>,
}

/// A request that cannot be delivered.
pub enum Undelivered {
    NoSuchProcess,
    NoRoom,
}

impl Post {
    /// `deliver` must not block.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn open(&self, name: &str, deliver: impl Fn(Letter) + Send + Sync + 'static) -> Result<Postbox, String> {
        let (mut slots, name) = (lock(&self.0.slots), Arc::<str>::from(name));
        if !is_a_name(&name) {
            return Err(format!("cannot call a process {name:?}: {NAMES}"));
        } else if slots.contains_key(&name) {
            return Err(format!("cannot start a second process called {name}"));
        } else if slots.len() >= MOST_PROCESSES {
            return Err(format!("cannot start more than {MOST_PROCESSES} processes"));
        }
        let slot = Arc::new(Slot { deliver: Box::new(deliver), load: Arc::default() });
        slots.insert(name.clone(), slot.clone());
        drop(slots);
        self.tell_of_processes();
        Ok(Postbox { post: self.clone(), name, slot: Arc::downgrade(&slot) })
    }

    /// Frees the name of a process that has been told to end, and may take a while over it.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn withdraw(&self, name: &str) {
        // What the slot holds may post as it goes, so it is dropped after the lock.
        let slot = lock(&self.0.slots).remove(name);
        drop(slot);
        self.tell_of_processes();
    }

    /// Those of this machine by their names, then those of other members as `member/process`.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn processes(&self) -> Vec<String> {
        let own = self.own_processes().into_iter().map(|name| name.to_string());
        own.chain(self.ensemble().into_iter().flat_map(|ensemble| ensemble.processes())).collect()
    }

    /// This member's name and then the others'. Empty outside an ensemble.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn members(&self) -> Vec<Arc<str>> {
        self.ensemble().map(|ensemble| ensemble.members()).unwrap_or_default()
    }

    /// Whether a call to this address would find a process.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn knows(&self, address: &str) -> bool {
        self.resolve(address).is_some()
    }

    /// A name is looked for here first; then as a member's, which stands for its primary; then among the processes of
    /// the other members, eldest first. `member/process` says exactly which.
    fn resolve(&self, address: &str) -> Option<(MemberId, Arc<str>)> {
        let here = |name: &str| self.slot(name).map(|_| (MemberId::HERE, name.into()));
        here(address).or_else(|| match self.ensemble()?.resolve(address)? {
            (MemberId::HERE, name) => here(&name),
            elsewhere => Some(elsewhere),
        })
    }

    fn own_processes(&self) -> Vec<Arc<str>> {
        lock(&self.0.slots).keys().cloned().collect()
    }

    fn tell_of_processes(&self) {
        self.ensemble().inspect(|ensemble| ensemble.set_processes(self.own_processes()));
    }

    fn slot(&self, name: &str) -> Option<Arc<Slot>> {
        lock(&self.0.slots).get(name).cloned()
    }

    fn ensemble(&self) -> Option<Arc<dyn Relay>> {
        lock(&self.0.ensemble).as_ref()?.upgrade()
    }

    fn new_number(&self) -> u64 {
        self.0.numbers.fetch_add(1, Relaxed) + 1
    }

    fn deliver(&self, process: &str, letter: Letter) {
        self.slot(process).inspect(move |slot| (slot.deliver)(letter));
    }

    fn deliver_request(&self, process: &str, errand: Errand, caller: Caller) -> Result<(), Undelivered> {
        let slot = self.slot(process).ok_or(Undelivered::NoSuchProcess)?;
        let weight = errand.work.weight().max(LIGHTEST);
        let with_it = |load: usize| Some(load + weight).filter(|load| *load <= ROOM);
        slot.load.fetch_update(Relaxed, Relaxed, with_it).map_err(|_| Undelivered::NoRoom)?;
        (slot.deliver)(Letter::Request(Request::new(errand, caller, self.clone(), slot.load.clone(), weight)));
        Ok(())
    }
}

impl Postbox {
    /// Thread: any. Real-time safe: yes.
    pub fn name(&self) -> &Arc<str> {
        &self.name
    }

    /// Thread: any. Real-time safe: yes.
    pub fn post(&self) -> &Post {
        &self.post
    }

    /// Sends an errand. If it `wants_reply`, one with the number that this returns comes unless it is lost on the way.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn call(&self, address: &str, errand: Errand, wants_reply: bool) -> Result<u64, String> {
        errand.work.checked_weight()?;
        let (member, process) =
            self.post.resolve(address).ok_or_else(|| Undelivered::NoSuchProcess.explain(address))?;
        let number = self.post.new_number();
        let caller =
            Caller { member: MemberId::HERE, process: self.name.clone(), number: wants_reply.then_some(number) };
        match self.post.ensemble().filter(|_| member != MemberId::HERE) {
            Some(ensemble) => ensemble.call(member, process, errand, caller),
            None => self.post.deliver_request(&process, errand, caller),
        }
        .map(|()| number)
        .map_err(|cause| cause.explain(address))
    }
}

impl Drop for Postbox {
    fn drop(&mut self) {
        // If it was withdrawn, the name may be another's by now.
        if self.post.slot(&self.name).is_some_and(|slot| Arc::as_ptr(&slot) == self.slot.as_ptr()) {
            self.post.withdraw(&self.name);
        }
    }
}

impl Undelivered {
    /// In words for the user who called `address`.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn explain(&self, address: &str) -> String {
        match self {
            Self::NoSuchProcess => format!("there is no process called {address}"),
            Self::NoRoom => format!("{address} has too many calls waiting"),
        }
    }
}

/// The rule of [`is_a_name`], in words.
pub const NAMES: &str = "a name has 1 to 64 letters, digits, dots, dashes or underscores";

/// Of a process, a member or an ensemble.
///
/// Thread: any. Real-time safe: no.
pub fn is_a_name(name: &str) -> bool {
    (1..=64).contains(&name.chars().count()) && name.chars().all(|c| c.is_alphanumeric() || ".-_".contains(c))
}
