//! Who is in the ensemble, and how well each keeps its time.

use dacapo_post::relay::MemberId;
use dacapo_time::{Steady, Tempo};
use serde::{Deserialize, Serialize};

use super::Ensemble;
use super::message::Hello;
use crate::{Traffic, lock};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EnsembleStatus {
    pub name: String,
    /// In beats a minute.
    pub tempo: f64,
    pub beat: f64,
    /// This member, and then the others from the eldest down.
    pub members: Vec<MemberStatus>,
    /// On this machine: those that can be taken, and those that are set aside for a taker who has yet to answer.
    pub tuples: usize,
    pub tuples_set_aside: usize,
    pub traffic: Traffic,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MemberStatus {
    pub name: String,
    /// Whether the others follow its clock.
    pub is_source: bool,
    /// Seconds that its clock may be off the source's, by its own estimate.
    pub error: f64,
    /// Seconds to the source and back.
    pub delay: f64,
    /// Seconds that the source gains on it in a second.
    pub skew: f64,
    pub processes: Vec<String>,
}

impl EnsembleStatus {
    /// None only in a status that was read from elsewhere, with a number that is no tempo.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn tempo(&self) -> Option<Tempo> {
        Tempo::from_bpm(self.tempo)
    }
}

impl Ensemble {
    /// Thread: any. Real-time safe: no.
    pub fn status(&self) -> EnsembleStatus {
        let (tuples, tuples_set_aside) = self.shared.inbox.tuple_counts();
        let node = lock(&self.shared.node);
        let (now, source) = (node.time(Steady::now()), node.clock.source().unwrap_or(node.id));
        let describe = |(id, hello): (MemberId, &Hello)| MemberStatus {
            name: hello.name.to_string(),
            is_source: id == source,
            error: hello.error,
            delay: hello.delay,
            skew: hello.skew,
            processes: hello.processes.iter().map(ToString::to_string).collect(),
        };
        let others = node.roster.by_seniority().into_iter().map(|(id, member)| (id, &member.hello));
        let members = [(node.id, &node.own)].into_iter().chain(others).filter(|(_, hello)| hello.standing.is_some());
        let metronome = node.own.tempo.metronome(now, now, 1.0);
        EnsembleStatus {
            name: self.name.clone(),
            tempo: metronome.tempo().bpm(),
            beat: metronome.beat_at(now).0,
            members: members.map(describe).collect(),
            tuples,
            tuples_set_aside,
            traffic: self.shared.counter.traffic(),
        }
    }
}
