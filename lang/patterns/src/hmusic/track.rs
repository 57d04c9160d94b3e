//! Tracks: lanes that play together, and the algebra that repeats and joins them.

use std::sync::Arc;

use super::{Effect, Pattern};
use dacapo_core::{Diagnostic, Place};

/// Lanes and masters together.
const MOST_PIECES: usize = 1024;

/// On one lane, with those of its masters.
const MOST_EFFECTS: usize = 32;

type Made<T = Track> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub(crate) struct Track(Arc<Node>);

#[derive(Debug)]
struct Node {
    layout: Layout,
    steps: u64,
    pieces: usize,
    most_effects: usize,
}

#[derive(Debug)]
pub(crate) enum Layout {
    Lane(Lane),
    Both(Track, Track),
    Master(Master),
}

#[derive(Clone, Debug)]
pub(crate) struct Lane {
    pub instrument: Arc<str>,
    pub effects: Vec<Effect>,
    pub pattern: Pattern,
    /// Where it was made.
    pub place: Place,
}

/// Effects for all the lanes of a track.
#[derive(Clone, Debug)]
pub(crate) struct Master {
    pub label: Option<Arc<str>>,
    pub effects: Vec<Effect>,
    pub track: Track,
}

impl Track {
    pub fn new(layout: Layout) -> Made {
        let (steps, pieces, most_effects) = match &layout {
            Layout::Lane(lane) => (lane.pattern.steps(), 1, lane.effects.len()),
            Layout::Both(Self(a), Self(b)) => {
                (a.steps.max(b.steps), a.pieces + b.pieces, a.most_effects.max(b.most_effects))
            }
            Layout::Master(Master { effects, track: Self(inner), .. }) => {
                (inner.steps, inner.pieces + 1, inner.most_effects + effects.len())
            }
        };
        if pieces > MOST_PIECES {
            return Err(Diagnostic::error(format!("a track can have {MOST_PIECES} lanes at most")));
        }
        if most_effects > MOST_EFFECTS {
            return Err(Diagnostic::error(format!(
                "a lane can have {MOST_EFFECTS} effects at most, with those of its masters"
            )));
        }
        Ok(Self(Arc::new(Node { layout, steps, pieces, most_effects })))
    }

    pub fn layout(&self) -> &Layout {
        &self.0.layout
    }

    /// Those of its longest lane.
    pub fn steps(&self) -> u64 {
        self.0.steps
    }

    pub fn pieces(&self) -> usize {
        self.0.pieces
    }

    /// `:||`
    pub fn beside(&self, other: &Self) -> Made {
        Self::new(Layout::Both(self.clone(), other.clone()))
    }

    /// `|*`
    pub fn repeated(&self, times: u64) -> Made {
        self.with_patterns(&|pattern| pattern.padded(self.steps())?.repeated(times))
    }

    /// `|+`
    pub fn then(&self, next: &Self) -> Made {
        self.then_at(self.steps(), next)
    }

    fn then_at(&self, step: u64, next: &Self) -> Made {
        let (mut later, mut joined) = (next.members(), Vec::new());
        for member in self.members() {
            let partner = later.iter().position(|other| member.pairs_with(other)).map(|index| later.remove(index));
            joined.push(match (member.layout(), partner.as_ref().map(Self::layout)) {
                (Layout::Lane(lane), Some(Layout::Lane(next))) => Self::new(Layout::Lane(Lane {
                    pattern: lane.pattern.padded(step)?.then(&next.pattern)?,
                    ..lane.clone()
                }))?,
                (Layout::Master(master), Some(Layout::Master(next))) => {
                    let added = next.effects.iter().filter(|_| master.label.is_some());
                    let effects = master.effects.iter().chain(added).cloned().collect();
                    let track = master.track.then_at(step, &next.track)?;
                    Self::new(Layout::Master(Master { label: master.label.clone(), effects, track }))?
                }
                _ => member,
            });
        }
        let wait = Pattern::silence(step)?;
        for member in later {
            joined.push(member.with_patterns(&|pattern| wait.then(pattern))?);
        }
        let last = joined.pop().unwrap_or_else(|| self.clone());
        joined.iter().rev().try_fold(last, |others, member| member.beside(&others))
    }

    fn pairs_with(&self, other: &Self) -> bool {
        let voices = |track: &Self| track.lanes().into_iter().map(|lane| (lane.instrument, lane.effects));
        match (self.layout(), other.layout()) {
            (Layout::Lane(one), Layout::Lane(other)) => {
                one.instrument == other.instrument && one.effects == other.effects
            }
            (Layout::Master(one), Layout::Master(two)) => {
                one.label == two.label
                    && (one.label.is_some() || one.effects == two.effects && voices(self).eq(voices(other)))
            }
            _ => false,
        }
    }

    fn with_patterns(&self, change: &dyn Fn(&Pattern) -> Made<Pattern>) -> Made {
        self.with_lanes(&|lane| Ok(Lane { pattern: change(&lane.pattern)?, ..lane.clone() }))
    }

    /// Changes every lane, those inside masters too.
    pub fn with_lanes(&self, change: &dyn Fn(&Lane) -> Made<Lane>) -> Made {
        Self::new(match self.layout() {
            Layout::Lane(lane) => Layout::Lane(change(lane)?),
            Layout::Both(one, other) => Layout::Both(one.with_lanes(change)?, other.with_lanes(change)?),
            Layout::Master(master) => {
                Layout::Master(Master { track: master.track.with_lanes(change)?, ..master.clone() })
            }
        })
    }

    pub fn with_instrument(&self, old: &str, new: &Arc<str>) -> Made {
        self.with_lanes(&|lane| {
            let instrument = if *lane.instrument == *old { new } else { &lane.instrument }.clone();
            Ok(Lane { instrument, ..lane.clone() })
        })
    }

    /// Its outermost lanes and masters, in order.
    pub fn members(&self) -> Vec<Self> {
        let (mut members, mut pending) = (Vec::new(), vec![self]);
        while let Some(track) = pending.pop() {
            match track.layout() {
                Layout::Both(one, other) => pending.extend([other, one]),
                _ => members.push(track.clone()),
            }
        }
        members
    }

    /// Every lane in order, with the effects of its masters before its own.
    pub fn lanes(&self) -> Vec<Lane> {
        let of_member = |member: Self| match member.layout() {
            Layout::Lane(lane) => vec![lane.clone()],
            Layout::Master(master) => {
                let enclosed = |lane: Lane| Lane { effects: [&master.effects[..], &lane.effects].concat(), ..lane };
                master.track.lanes().into_iter().map(enclosed).collect()
            }
            Layout::Both(..) => Vec::new(),
        };
        self.members().into_iter().flat_map(of_member).collect()
    }

    /// Whether both have the same lanes in the same order. `None` if a pattern is too long to tell.
    pub fn sounds_like(&self, other: &Self, patience: usize) -> Option<bool> {
        let (own, others) = (self.lanes(), other.lanes());
        own.iter().zip(&others).try_fold(own.len() == others.len(), |so_far, (one, other)| {
            let is_alike = so_far && one.instrument == other.instrument && one.effects == other.effects;
            Some(is_alike && one.pattern.sounds_like(&other.pattern, patience / own.len())?)
        })
    }
}
