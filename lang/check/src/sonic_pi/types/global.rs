//! Pairs the sends with the receives, in an order that every thread can follow.
//!
//! A message passes when it is next for its senders and its receivers. Sonic Pi allows more, which is tried in this
//! order: a cue is put off behind a sync of the same instant (the paper's sub-typing, `A!.P <: P.A!`); a cue goes only
//! to those who are ready; a loop takes part again in a later pass; a cue that nobody is left to hear is lost.

use std::collections::BTreeMap;

use super::local::Participant;

/// The steps that may be spent: this many, and so many more for each action.
const FUEL: usize = 2_000_000;
const FUEL_PER_ACTION: usize = 100;

/// A role, and one of its actions.
pub(super) type Part = (usize, usize);

pub(super) struct Matching {
    pub messages: Vec<Message>,
    /// By role and action: the roles on the other side. Empty for a lost cue, or one from outside.
    pub partners: Vec<Vec<Vec<usize>>>,
    /// A receive that no order gets to.
    pub unmatched: Option<Part>,
}

pub(super) struct Message {
    /// Empty if it comes from outside.
    pub senders: Vec<Part>,
    pub receivers: Vec<Part>,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Relaxation {
    None,
    SubTyping,
    OnlyTheReady,
    LaterPass,
    LostCue,
}

/// One role's sends, or its receives, of one signal.
struct Side {
    role: usize,
    actions: Vec<usize>,
    /// How many of them are dealt with.
    done: usize,
}

#[derive(Default)]
struct Channel {
    senders: Vec<Side>,
    receivers: Vec<Side>,
}

/// None if it is too much work.
pub(super) fn pair_up(participants: &[Participant]) -> Option<Matching> {
    let mut channels = channels(participants);
    let actions: usize = participants.iter().map(|participant| participant.actions.len()).sum();
    let partners = participants.iter().map(|participant| vec![Vec::new(); participant.actions.len()]).collect();
    let mut search = Search {
        participants,
        is_done: participants.iter().map(|participant| vec![false; participant.actions.len()]).collect(),
        next: vec![0; participants.len()],
        matching: Matching { messages: Vec::new(), partners, unmatched: None },
        fuel: FUEL + FUEL_PER_ACTION * actions,
    };
    channels.iter_mut().for_each(|channel| search.lose_unheard(channel));
    'sweeps: loop {
        channels.retain(|channel| channel.senders.iter().chain(&channel.receivers).any(Side::is_owing));
        for relaxation in [
            Relaxation::None,
            Relaxation::SubTyping,
            Relaxation::OnlyTheReady,
            Relaxation::LaterPass,
            Relaxation::LostCue,
        ] {
            let mut has_moved = false;
            for channel in &mut channels {
                has_moved |= search.pass_message(channel, relaxation)?;
            }
            if has_moved {
                continue 'sweeps;
            }
        }
        return search.finish(&channels);
    }
}

/// In the order in which the roles first send on them.
fn channels(participants: &[Participant]) -> Vec<Channel> {
    let mut channels = BTreeMap::<usize, Channel>::new();
    for (role, participant) in participants.iter().enumerate() {
        for (index, action) in participant.actions.iter().enumerate() {
            let channel = channels.entry(action.signal).or_default();
            let sides = if action.is_send { &mut channel.senders } else { &mut channel.receivers };
            match sides.last_mut().filter(|side| side.role == role) {
                Some(side) => side.actions.push(index),
                None => sides.push(Side { role, actions: vec![index], done: 0 }),
            }
        }
    }
    let mut channels = Vec::from_iter(channels.into_values());
    channels.sort_by_key(|channel| channel.senders.first().map(|side| (side.role, side.actions[0])));
    channels
}

impl Side {
    fn is_owing(&self) -> bool {
        self.done < self.actions.len()
    }
}

struct Search<'p> {
    participants: &'p [Participant],
    is_done: Vec<Vec<bool>>,
    /// By role: its first action that is not done.
    next: Vec<usize>,
    matching: Matching,
    fuel: usize,
}

impl Search<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.fuel.checked_sub(steps).map(|left| self.fuel = left)
    }

    /// A thread sends nothing to itself.
    fn lose_unheard(&mut self, channel: &mut Channel) {
        for sender in &mut channel.senders {
            while sender.is_owing() && channel.receivers.iter().all(|receiver| receiver.role == sender.role) {
                self.complete(sender);
            }
        }
    }

    fn is_ready(&self, side: &Side, relaxation: Relaxation) -> bool {
        let Some(&index) = side.actions.get(side.done) else { return false };
        let (actions, next) = (&self.participants[side.role].actions, self.next[side.role]);
        let can_wait = |earlier: usize| {
            self.is_done[side.role][earlier]
                || actions[earlier].is_send && actions[earlier].instant == actions[index].instant
        };
        index == next || relaxation >= Relaxation::SubTyping && (next..index).all(can_wait)
    }

    /// Whether anything was done.
    fn pass_message(&mut self, channel: &mut Channel, relaxation: Relaxation) -> Option<bool> {
        self.spend(channel.senders.len() + channel.receivers.len())?;
        let ready =
            |sides: &[Side]| Vec::from_iter((0..sides.len()).filter(|&it| self.is_ready(&sides[it], relaxation)));
        let (senders, mut receivers) = (ready(&channel.senders), ready(&channel.receivers));
        // Sub-typing can make one role ready on both sides, and its cue comes first.
        receivers.retain(|&it| {
            senders.binary_search_by_key(&channel.receivers[it].role, |&it| channel.senders[it].role).is_err()
        });
        let owing = |sides: &[Side]| sides.iter().filter(|side| side.is_owing()).count();
        let (owed_sends, owed_receives) = (owing(&channel.senders), owing(&channel.receivers));
        let again = |sides: &[Side]| {
            let parts = sides.iter().filter_map(|side| Some((side.role, side.actions[side.done.checked_sub(1)?])));
            Vec::from_iter(parts.filter(|&(role, index)| self.participants[role].actions[index].repeats))
        };
        let is_open = receivers.first().is_some_and(|&it| {
            let side = &channel.receivers[it];
            self.participants[side.role].actions[side.actions[side.done]].is_open
        });
        let mut message = Message { senders: Vec::new(), receivers: Vec::new() };
        let passes = match (senders.is_empty(), receivers.is_empty()) {
            (true, true) => false,
            (false, false) => {
                relaxation >= Relaxation::OnlyTheReady
                    || (senders.len(), receivers.len()) == (owed_sends, owed_receives)
            }
            (true, false) if is_open && (owed_sends == 0 || relaxation == Relaxation::LostCue) => true,
            (true, false) => {
                message.senders = again(&channel.senders);
                message.senders.retain(|(role, _)| receivers.iter().all(|&it| channel.receivers[it].role != *role));
                relaxation >= Relaxation::LaterPass && !message.senders.is_empty()
            }
            (false, true) => {
                message.receivers = again(&channel.receivers);
                message.receivers.retain(|&(role, _)| {
                    self.participants[role].actions.len() == 1
                        || self.next[role] == self.participants[role].actions.len()
                });
                message.receivers.retain(|(role, _)| senders.iter().all(|&it| channel.senders[it].role != *role));
                owed_receives == 0
                    && relaxation
                        >= if message.receivers.is_empty() { Relaxation::LostCue } else { Relaxation::LaterPass }
            }
        };
        if passes {
            message.senders.extend(senders.iter().map(|&it| self.complete(&mut channel.senders[it])));
            message.receivers.extend(receivers.iter().map(|&it| self.complete(&mut channel.receivers[it])));
            self.introduce(&message)?;
            self.matching.messages.extend((!message.receivers.is_empty()).then_some(message));
        }
        Some(passes)
    }

    fn complete(&mut self, side: &mut Side) -> Part {
        let (role, index) = (side.role, side.actions[side.done]);
        (side.done, self.is_done[role][index]) = (side.done + 1, true);
        while self.is_done[role].get(self.next[role]) == Some(&true) {
            self.next[role] += 1;
        }
        (role, index)
    }

    /// An action keeps the partners of its first message.
    fn introduce(&mut self, message: &Message) -> Option<()> {
        self.spend(message.senders.len() * message.receivers.len())?;
        for (own, others) in [(&message.senders, &message.receivers), (&message.receivers, &message.senders)] {
            for &(role, index) in own {
                let partners = &mut self.matching.partners[role][index];
                if partners.is_empty() {
                    partners.extend(others.iter().map(|(role, _)| role));
                }
            }
        }
        Some(())
    }

    /// What is left over has everyone on the other side of its channel for a partner.
    fn finish(mut self, channels: &[Channel]) -> Option<Matching> {
        for channel in channels {
            for (own, others) in [(&channel.senders, &channel.receivers), (&channel.receivers, &channel.senders)] {
                for (side, &index) in
                    own.iter().flat_map(|side| side.actions[side.done..].iter().map(move |it| (side, it)))
                {
                    self.spend(others.len())?;
                    let roles = others.iter().map(|other| other.role);
                    self.matching.partners[side.role][index] =
                        roles.filter(|role| *role != side.role || others.len() == 1).collect();
                }
            }
        }
        let owed = channels.iter().flat_map(|channel| &channel.receivers).filter(|side| side.is_owing());
        self.matching.unmatched = owed.map(|side| (side.role, side.actions[side.done])).min();
        Some(self.matching)
    }
}
