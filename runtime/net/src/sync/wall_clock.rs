//! A wall clock that follows another without ever jumping. The system's clock is never set.

use std::sync::{Arc, Mutex};

use dacapo_time::{Steady, WallTime};

use super::Line;
use crate::lock;

/// Seconds that are made up for in a second, at the least and at the most. In between, a gap closes in about a second.
const SLOWEST: f64 = 500e-6;
const FASTEST: f64 = 0.05;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slew {
    goal: Line,
    /// How far it was from its goal at `aimed`.
    gap: f64,
    aimed: Steady,
}

impl Slew {
    fn gap_at(&self, time: Steady) -> f64 {
        let closed = self.gap.abs().clamp(SLOWEST, FASTEST) * time.since(self.aimed).max(0.0);
        (self.gap.abs() - closed).max(0.0).copysign(self.gap)
    }

    pub fn read(&self, time: Steady) -> f64 {
        self.goal.read(time) + self.gap_at(time)
    }

    pub fn aim(&mut self, goal: Line, now: Steady) {
        *self = Self { goal, gap: self.read(now) - goal.read(now), aimed: now };
    }

    pub fn arrive(&mut self) {
        self.gap = 0.0;
    }
}

/// Clones show the same time. It starts at the system's.
#[derive(Clone, Debug)]
pub struct WallClock {
    /// What the system's clock makes of `Steady(0.0)`. Lines count their seconds from here.
    origin: WallTime,
    slew: Arc<Mutex<Slew>>,
}

impl Default for WallClock {
    fn default() -> Self {
        // The thread may be held up between two readings, so the closest of several pairs is taken.
        let pair = |_| {
            let (before, wall_time, after) = (Steady::now(), WallTime::now(), Steady::now());
            (after.since(before), wall_time.plus_seconds(-before.0.midpoint(after.0)))
        };
        let closest = (0..5).map(pair).min_by(|one, other| one.0.total_cmp(&other.0));
        Self::starting_at(closest.map_or_else(WallTime::now, |(_, origin)| origin))
    }
}

impl WallClock {
    pub(crate) fn starting_at(origin: WallTime) -> Self {
        Self { origin, slew: Arc::default() }
    }

    /// Thread: any. Real-time safe: no.
    pub fn at(&self, time: Steady) -> WallTime {
        self.origin.plus_seconds(lock(&self.slew).read(time))
    }

    /// When it will show `time`, as far as that can be told now.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn when(&self, time: WallTime) -> Steady {
        let now = Steady::now();
        now.plus(time.seconds_since(self.at(now)))
    }

    /// Seconds that it is ahead of the clock that it follows, and has yet to make up for.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn gap(&self) -> f64 {
        lock(&self.slew).gap_at(Steady::now())
    }

    /// Jumps to the clock that it follows. For when nothing plays.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn step(&self) {
        lock(&self.slew).arrive();
    }

    pub(crate) fn origin(&self) -> WallTime {
        self.origin
    }

    /// What the clock that it follows shows.
    pub(crate) fn goal_at(&self, time: Steady) -> WallTime {
        self.origin.plus_seconds(lock(&self.slew).goal.read(time))
    }

    /// Follows a clock that shows the seconds since `epoch`.
    pub(crate) fn aim(&self, goal: Line, epoch: WallTime, now: Steady) {
        lock(&self.slew).aim(Line { offset: goal.offset + epoch.seconds_since(self.origin), ..goal }, now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_is_closed_without_a_jump_and_time_never_goes_back() {
        let (mut slew, goal) = (Slew::default(), Line { at: Steady(0.0), offset: -2.0, skew: 1e-4 });
        let mut last = slew.read(Steady(0.0));
        for tick in 1..1000 {
            let now = Steady(f64::from(tick) / 10.0);
            slew.aim(goal, now);
            let step = slew.read(now) - std::mem::replace(&mut last, slew.read(now));
            assert!((0.0949..0.1001).contains(&step), "{step}");
        }
        assert_eq!(slew.read(Steady(100.0)), goal.read(Steady(100.0)));
    }
}
