//! A gain that moves in a straight line, frame by frame.

/// How long a voice takes to go when it is killed: too long to click, too short to notice.
pub(super) const KILL_SECONDS: f64 = 0.005;

/// How long one kernel takes to give way to another.
pub(super) const SWAP_SECONDS: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fade {
    from: f32,
    to: f32,
    start: u64,
    end: u64,
}

impl Fade {
    pub const FULL: Self = Self { from: 1.0, to: 1.0, start: 0, end: 0 };

    pub fn rising(start: u64, frames: u64) -> Self {
        Self { from: 0.0, to: 1.0, start, end: start + frames }
    }

    /// Falls from where it is, unless it is to reach silence sooner anyway.
    pub fn fall(&mut self, now: u64, frames: u64) {
        let end = now.saturating_add(frames);
        if !self.is_falling() || end < self.end {
            *self = Self { from: self.gain(now), to: 0.0, start: now, end };
        }
    }

    pub fn gain(&self, frame: u64) -> f32 {
        if frame >= self.end {
            self.to
        } else if frame <= self.start {
            self.from
        } else {
            self.from + (self.to - self.from) * ((frame - self.start) as f32 / (self.end - self.start) as f32)
        }
    }

    pub fn is_falling(&self) -> bool {
        self.to == 0.0
    }

    pub fn is_full_from(&self, frame: u64) -> bool {
        !self.is_falling() && frame >= self.end
    }

    pub fn is_silent_from(&self, frame: u64) -> bool {
        self.is_falling() && frame >= self.end
    }
}
