//! The thread of a live process.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use dacapo_sound::EngineClock;
use dacapo_time::Samples;

use super::children::{Child, Launch};
use super::mailbox::Mail;

/// The engine's clock moves a buffer at a time, so a shorter sleep would often find it where it was.
const SHORTEST_SLEEP: Duration = Duration::from_millis(1);
/// Also how old its figures may be.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);

/// It ends when its mailbox is closed, and nobody waits for that.
pub(super) fn start(launch: Launch, clock: EngineClock) -> io::Result<()> {
    let (name, primary) = (launch.child.postbox.name().clone(), launch.child.primary.clone());
    let thread = std::thread::Builder::new().name(name.to_string());
    let live = move || {
        if !catch_unwind(AssertUnwindSafe(|| launch.into_child(clock).map(Child::play)))
            .is_ok_and(|ended| ended.is_ok())
        {
            primary.post(Mail::Died(name));
        }
    };
    thread.spawn(live).map(drop)
}

impl Child {
    fn play(mut self) {
        let (mut published, mut pause) = (Instant::now(), Duration::ZERO);
        while self.mailbox.wait(pause) {
            self.session.run_until(Samples::NEVER);
            let is_done = self.session.has_nothing_of_its_own();
            pause = match self.session.idle_for() {
                Some(Duration::ZERO) => Duration::ZERO,
                idle => idle.unwrap_or(LONGEST_SLEEP).clamp(SHORTEST_SLEEP, LONGEST_SLEEP),
            };
            if is_done || published.elapsed() >= LONGEST_SLEEP {
                self.publish_figures();
                published = Instant::now();
            }
            if is_done {
                self.mailbox.rest();
            }
        }
    }
}
