//! Joins the node, the post and the network, on the threads of each.
//!
//! Whoever has something to say queues it. One thread seals and sends, and keeps the node ticking; Zenoh's threads
//! deliver. The node's lock is never held while anything else is called.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};

use super::message::{MemberId, Message};
use super::network::Network;
use super::node::Node;
use super::seal::{Admitted, Gate, Key};
use super::witness::Witness;
use crate::post::{Caller, Undelivered};
use crate::spaces::Note;
use crate::{Card, Data, Errand, Fate, Letter, NtpClient, Post, Samples, Steady, Tally, WallClock, lock};

/// Bytes that may wait to be sent.
const ROOM: usize = 32 << 20;

pub(super) enum Outgoing {
    /// With its recipient and its weight.
    Message(Option<MemberId>, Message, usize),
    End,
}

pub(crate) struct Shared {
    pub(super) node: Mutex<Node>,
    pub(super) gate: Mutex<Gate>,
    pub(super) post: Post,
    pub(super) card: Card,
    pub(super) wall_clock: WallClock,
    pub(super) ntp: Option<NtpClient>,
    pub(super) witness: Witness,
    pub(super) tally: Tally,
    pub(super) queue: Sender<Outgoing>,
    pub(super) queued_bytes: AtomicUsize,
    /// Wakes the host.
    pub(super) ring: Box<dyn Fn() + Send + Sync>,
}

impl Shared {
    /// Acts on the node, and sends what it has to say.
    pub(super) fn with_node<T>(&self, act: impl FnOnce(&mut Node) -> T) -> T {
        let mut node = lock(&self.node);
        let result = act(&mut node);
        node.outbox.drain(..).for_each(|(to, message)| _ = self.send(to, message));
        result
    }

    /// False if there is no room.
    pub(super) fn send(&self, to: Option<MemberId>, message: Message) -> bool {
        let weight = size_of::<Outgoing>() + message.weight();
        let with_it = |bytes: usize| Some(bytes + weight).filter(|bytes| *bytes <= ROOM);
        self.queued_bytes.fetch_update(Relaxed, Relaxed, with_it).is_ok()
            && self.queue.send(Outgoing::Message(to, message, weight)).is_ok()
    }

    /// The sending thread.
    pub(super) fn speak(&self, network: &Network, key: &Key, queue: &Receiver<Outgoing>) {
        let (id, mut count, mut next_tick) = (lock(&self.node).id, 0, Steady::now());
        loop {
            if Steady::now() >= next_tick {
                next_tick = Steady::now().plus(self.tick());
            }
            match queue.recv_timeout(next_tick.time_left()) {
                Ok(Outgoing::Message(to, mut message, weight)) => {
                    // Stamped as late as can be, so that the wait in the queue is not taken for the network's.
                    match &mut message {
                        Message::Ping { sent } => *sent = Steady::now().0,
                        Message::Pong { left, .. } => *left = lock(&self.node).time(Steady::now()),
                        _ => {}
                    }
                    count += 1;
                    network.send(to, key.seal(id, to, count, &message));
                    self.queued_bytes.fetch_sub(weight, Relaxed);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Ok(Outgoing::End) | Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    pub(super) fn tick(&self) -> f64 {
        let (now, has_ntp) = (Steady::now(), self.ntp.as_ref().is_some_and(NtpClient::has_the_time));
        let wall_time = self.wall_clock.goal_at(now);
        let (pause, goal, has_news) = self.with_node(|node| {
            let pause = node.tick(now, wall_time, has_ntp);
            (pause, node.own.standing.map(|_| (node.clock.line, node.epoch())), node.has_news())
        });
        if let Some((line, epoch)) = goal.filter(|_| !has_ntp) {
            self.wall_clock.aim(line, epoch, now);
        }
        if has_news {
            (self.ring)();
        }
        let debtors = self.post.in_space(Samples::ZERO, |space, effects| {
            space.tick(now, effects);
            space.shelf.debtors()
        });
        for debtor in debtors.into_iter().filter(|&id| id != MemberId::HERE && !self.knows(id)) {
            match self.witness.knows_to_be_dead(debtor) {
                true => self.bury(debtor),
                false => _ = self.send(None, Message::Inquest(debtor)),
            }
        }
        pause
    }

    fn knows(&self, id: MemberId) -> bool {
        lock(&self.node).roster.members.contains_key(&id)
    }

    fn bury(&self, id: MemberId) {
        self.post.in_space(Samples::ZERO, |space, effects| space.shelf.bury(id, effects));
    }

    pub(super) fn hear(&self, bytes: &[u8]) {
        let now = Steady::now();
        let admitted = lock(&self.gate).admit(bytes, now);
        self.tally.count(admitted.map_or_else(|fate| fate, |admitted| self.obey(admitted, now)));
    }

    fn obey(&self, Admitted { from, is_for_us_alone, message }: Admitted, now: Steady) -> Fate {
        if message.weight() > Data::HEAVIEST + (1 << 17) {
            return Fate::Oversized;
        }
        if message.is_for_the_node() {
            if matches!(message, Message::Farewell) && self.knows(from) {
                self.bury(from);
            }
            let (fate, has_news) =
                self.with_node(|node| (node.hear(from, is_for_us_alone, message, now), node.has_news()));
            if has_news {
                (self.ring)();
            }
            return fate;
        }
        if !is_for_us_alone && !self.knows(from) {
            return Fate::Refused;
        }
        match message {
            Message::Call { process, work, time, budget, caller, number } => {
                let at = time.map(|time| self.sample_of(time));
                let errand = Errand { work, time: at.unwrap_or(Samples::ZERO), is_punctual: at.is_some(), budget };
                return self.take_call(&process, errand, Caller { member: from, process: caller, number });
            }
            Message::Reply { process, number, outcome } => {
                self.post.deliver(&process, Letter::Reply { number, outcome, time: Samples::ZERO });
            }
            Message::Note(note) => {
                self.post.in_space(Samples::ZERO, |space, effects| space.hear(from, note, now, effects))
            }
            Message::Inquest(id) if self.witness.knows_to_be_dead(id) => _ = self.send(Some(from), Message::Dead(id)),
            Message::Dead(id) if id != MemberId::HERE => self.bury(id),
            Message::Bequest(tuples) => {
                let write =
                    |tuple| self.post.in_space(Samples::ZERO, |space, effects| space.shelf.write(tuple, effects));
                return tuples.into_iter().try_for_each(write).map_or(Fate::Flooding, |()| Fate::Accepted);
            }
            _ => {}
        }
        Fate::Accepted
    }

    fn take_call(&self, process: &str, errand: Errand, caller: Caller) -> Fate {
        let Err(cause) = self.post.deliver_request(process, errand, caller.clone()) else { return Fate::Accepted };
        if let Some(number) = caller.number {
            let address = format!("{}/{process}", lock(&self.node).own.name);
            self.reply(caller.member, caller.process, number, Err(cause.explain(&address)));
        }
        if matches!(cause, Undelivered::NoRoom) { Fate::Flooding } else { Fate::Refused }
    }

    /// The ensemble's time at which a sample is heard.
    pub(super) fn time_of(&self, sample: Samples) -> f64 {
        let time = self.card.time_of(sample.0 as f64);
        lock(&self.node).time(time)
    }

    pub(super) fn sample_of(&self, time: f64) -> Samples {
        let time = lock(&self.node).clock.line.when(time);
        Samples::nearest(self.card.sample_at(time))
    }

    pub fn call(&self, member: MemberId, process: Arc<str>, errand: Errand, caller: Caller) -> Result<(), Undelivered> {
        let Errand { work, time, is_punctual, budget } = errand;
        let (time, Caller { process: caller, number, .. }) = (is_punctual.then(|| self.time_of(time)), caller);
        let is_sent = self.send(Some(member), Message::Call { process, work, time, budget, caller, number });
        is_sent.then_some(()).ok_or(Undelivered::NoRoom)
    }

    pub fn reply(&self, member: MemberId, process: Arc<str>, number: u64, outcome: Result<Data, String>) {
        self.send(Some(member), Message::Reply { process, number, outcome });
    }

    pub fn send_note(&self, to: Option<MemberId>, note: Note) {
        self.send(to, Message::Note(note));
    }

    pub fn set_processes(&self, processes: Vec<Arc<str>>) {
        self.with_node(|node| {
            node.own.processes = processes;
            node.greet_all(Steady::now());
        });
    }

    pub fn resolve(&self, address: &str) -> Option<(MemberId, Arc<str>)> {
        let node = lock(&self.node);
        node.roster.resolve(address, &node.own.name)
    }

    pub fn members(&self) -> Vec<Arc<str>> {
        let node = lock(&self.node);
        let others = node.roster.by_seniority().into_iter().map(|(_, member)| &member.hello);
        [&node.own]
            .into_iter()
            .chain(others.filter(|hello| hello.standing.is_some()))
            .map(|it| it.name.clone())
            .collect()
    }

    pub fn processes(&self) -> Vec<String> {
        let node = lock(&self.node);
        let hellos = node.roster.by_seniority().into_iter().map(|(_, member)| &member.hello);
        hellos.flat_map(|hello| hello.processes.iter().map(|process| format!("{}/{process}", hello.name))).collect()
    }
}
