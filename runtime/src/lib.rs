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
mod histogram;
mod incident;
mod metronome;
mod pulse;
mod recursion;
mod samples;
mod scheduler;
mod settings;
mod task;
mod timeline;
mod timetable;
mod wall_time;

pub use beats::{Beats, Tempo};
pub use clock::{Clock, SystemClock, VirtualClock};
pub use cues::Cues;
pub use histogram::{Histogram, Timings};
pub use incident::{Cause, Incident};
pub use metronome::Metronome;
pub use pulse::Pulse;
pub use recursion::{Recursion, RecursionId, Totals};
pub use samples::{Rate, Samples};
pub use scheduler::{Scheduler, Ticket, Verdict, Wait};
pub use settings::{OnLate, Settings};
pub use task::{Job, Start, Task};
pub use timeline::Timeline;
pub use timetable::{Occasion, Timetable, TimetableError};
pub use wall_time::WallTime;
