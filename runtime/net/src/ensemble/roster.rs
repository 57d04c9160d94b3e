//! Who else is there, and whose clock all follow.
//!
//! Nobody is elected. Each member works the order out from the same greetings: the group that has played for longest
//! comes first, and within it the member that has been there for longest.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use dacapo_post::PRIMARY;
use dacapo_post::relay::MemberId;
use dacapo_time::Steady;

use super::message::{Hello, Standing};

/// Seconds of silence after which a member is taken to have gone.
const SILENCE: f64 = 4.0;
const MOST_MEMBERS: usize = 4096;

pub(super) struct Member {
    pub hello: Hello,
    pub heard: Steady,
    /// When it was last sent all the settings.
    pub briefed: Steady,
}

#[derive(Default)]
pub(super) struct Roster {
    pub members: BTreeMap<MemberId, Member>,
}

impl Roster {
    /// `None` if there is no room.
    pub fn enter(&mut self, id: MemberId, hello: Hello, now: Steady) -> Option<&mut Member> {
        let briefed = self.members.remove(&id).map_or(Steady(f64::MIN), |known| known.briefed);
        (self.members.len() < MOST_MEMBERS)
            .then(|| self.members.entry(id).or_insert(Member { hello, heard: now, briefed }))
    }

    /// Takes out those that have fallen silent.
    pub fn sweep(&mut self, now: Steady) -> Vec<Member> {
        self.members.extract_if(.., |_, member| now.since(member.heard) > SILENCE).map(|(_, member)| member).collect()
    }

    fn standings(&self) -> impl Iterator<Item = (MemberId, Standing)> + Clone {
        self.members.iter().filter_map(|(id, member)| Some((*id, member.hello.standing?)))
    }

    /// The first of all that have joined, this member included.
    pub fn eldest(&self, own: Option<(MemberId, Standing)>) -> Option<(MemberId, Standing)> {
        let all = self.standings().chain(own);
        let (_, first) = all.clone().max_by_key(|(_, standing)| (standing.age, Reverse(standing.founder)))?;
        all.filter(|(_, standing)| standing.founder == first.founder)
            .min_by_key(|(id, standing)| rank(*id, Some(*standing)))
    }

    /// When the latest member with this founder joined.
    pub fn latest_entry(&self, founder: MemberId) -> f64 {
        self.standings().filter(|(_, it)| it.founder == founder).fold(0.0, |latest, (_, it)| it.since.max(latest))
    }

    pub fn by_seniority(&self) -> Vec<(MemberId, &Member)> {
        let mut all: Vec<_> = self.members.iter().map(|(id, member)| (*id, member)).collect();
        all.sort_by_key(|(id, member)| rank(*id, member.hello.standing));
        all
    }

    pub fn named(&self, name: &str) -> Option<(MemberId, &Member)> {
        self.first(|hello| &*hello.name == name)
    }

    /// The eldest of those whose greeting `suits`.
    pub fn first(&self, suits: impl Fn(&Hello) -> bool) -> Option<(MemberId, &Member)> {
        let suited = self.members.iter().filter(|(_, member)| suits(&member.hello)).map(|(id, member)| (*id, member));
        suited.min_by_key(|(id, member)| rank(*id, member.hello.standing))
    }

    /// A member's name stands for its primary. Any other is looked for among their processes, eldest first.
    pub fn resolve(&self, address: &str, own_name: &str) -> Option<(MemberId, Arc<str>)> {
        let (name, process) = address.split_once('/').unwrap_or((address, PRIMARY));
        let has = |hello: &Hello, process: &str| hello.processes.iter().any(|known| &**known == process);
        match self.named(name) {
            _ if name == own_name => Some((MemberId::HERE, process.into())),
            // Its newest process may not have been announced yet. If there is none, it says so itself.
            Some((id, _)) => Some((id, process.into())),
            None => self.first(|hello| has(hello, address)).map(|(id, _)| (id, address.into())),
        }
    }
}

/// Lower is elder.
pub(super) fn rank(id: MemberId, standing: Option<Standing>) -> (i64, MemberId) {
    (standing.map_or(i64::MAX, |standing| (standing.since * 1e6) as i64), id)
}
