//! Time: clocks, a metronome, cues and an earliest-deadline-first scheduler. Knows no language and no sound.
//!
//! A [`Scheduler`] holds [`Task`]s that carry any kind of job, and says which one is to run and when. The caller
//! runs the job, which may schedule more:
//!
//! ```
//! use dacapo_runtime::{Samples, Scheduler, Settings, Task, VirtualClock};
//!
//! let settings = Settings::default();
//! let mut scheduler = Scheduler::new(settings, VirtualClock::jumping(settings.rate));
//! let pulse = scheduler.recursion("pulse");
//! scheduler.schedule(Task::new(Samples(0), pulse, ()));
//!
//! let mut onsets = Vec::new();
//! while let Some(()) = scheduler.begin_next(Samples(3000)) {
//!     onsets.push(scheduler.now());
//!     scheduler.schedule(Task::new(scheduler.now() + Samples(1000), pulse, ()));
//!     scheduler.finish();
//! }
//! assert_eq!(onsets, [Samples(0), Samples(1000), Samples(2000)]);
//! ```

mod beats;
mod clock;
mod cues;
mod data;
mod door;
mod ensemble;
mod histogram;
mod incident;
mod metronome;
mod ntp;
mod post;
mod pulse;
mod recursion;
mod samples;
mod scheduler;
mod settings;
mod spaces;
mod sync;
mod task;
mod timeline;
mod timetable;
mod wall_time;

pub use beats::{Beats, Tempo};
pub use clock::{Clock, SystemClock, VirtualClock};
pub use cues::Cues;
pub use data::Data;
pub use door::{Allowance, Fate, Tally, Traffic};
pub use ensemble::{Announcement, Ensemble, EnsembleStatus, Happening, MemberStatus, Membership};
pub use histogram::{Histogram, Timings};
pub use incident::{Cause, Incident};
pub use metronome::Metronome;
pub use ntp::{NtpClient, NtpError, NtpReading, NtpServer, NtpStatus};
pub use post::{Errand, Letter, PRIMARY, Post, Postbox, Request, Search};
pub use pulse::Pulse;
pub use recursion::{Recursion, RecursionId, Totals};
pub use samples::{Rate, Samples};
pub use scheduler::{Scheduler, Ticket, Verdict, Wait};
pub use settings::{OnLate, Settings};
pub use spaces::{Comparison, Delivery, Pattern, Test};
pub use sync::{Card, Follower, Steady, WallClock};
pub use task::{Job, Start, Task};
pub use timeline::Timeline;
pub use timetable::{Occasion, Timetable, TimetableError};
pub use wall_time::WallTime;

/// What is shared between threads here stays sound if one of them panics, so the others go on.
fn lock<T>(shared: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

/// One that nobody can foretell, unlike those of a piece.
fn random_number() -> u64 {
    getrandom::u64().expect("the system has a source of random numbers")
}
