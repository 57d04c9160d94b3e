//! Relates clocks that drift apart: this machine's steady clock, its sound card, and the clocks of others.
//!
//! Each other clock is a [`Line`] over the [`Steady`] one, which a [`Tracker`] estimates. An estimate may jump.
//! What is heard or read goes through a [`Follower`] or a [`WallClock`], which do not.

mod card;
mod follower;
mod line;
mod steady;
mod tracker;
mod wall_clock;

pub use card::Card;
pub use follower::Follower;
pub(crate) use line::Line;
pub use steady::Steady;
pub(crate) use tracker::{Exchange, Tracker};
#[cfg(test)]
pub(crate) use wall_clock::Slew;
pub use wall_clock::WallClock;
