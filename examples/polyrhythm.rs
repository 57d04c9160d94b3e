//! The scheduler on its own, with no Scheme and no sound: three against two, until a cue ends it.
//!
//! `cargo run --example polyrhythm` plays it in real time; add `-- --offline` and the same code takes no time.

use dacapo_runtime::{
    Beats, Cues, Job, Metronome, Samples, Scheduler, Settings, SystemClock, Task, Tempo, VirtualClock,
};

enum Part {
    Pulse { name: &'static str, count: u32, step: Beats },
    Conductor,
    Ending,
}

impl Job for Part {}

fn main() {
    let settings = Settings::default();
    let mut scheduler = match std::env::args().any(|argument| argument == "--offline") {
        true => Scheduler::new(settings, VirtualClock::jumping(settings.rate)),
        false => Scheduler::new(settings, SystemClock::start(settings.rate)),
    };
    let metronome = Metronome::new(settings.rate, Tempo::default());
    let time_of = |beat: f64| Samples::nearest(metronome.sample_of(Beats(beat + 0.25)));
    let mut cues = Cues::default();

    let (pulses, form) = (scheduler.recursion("pulses"), scheduler.recursion("form"));
    for (name, step) in [("three", 2.0 / 3.0), ("two", 1.0)] {
        scheduler.schedule(Task::new(time_of(0.0), pulses, Part::Pulse { name, count: 0, step: Beats(step) }));
    }
    scheduler.schedule(Task::new(time_of(4.0), form, Part::Conductor));
    cues.sync(&mut scheduler, "fine", Task::new(Samples::ZERO, form, Part::Ending));

    while let Some(next) = scheduler.next_time() {
        match scheduler.begin_next(Samples::NEVER) {
            Some(Part::Pulse { name, count, step }) => {
                println!("{:.3} s  {name}", settings.rate.seconds(scheduler.now()));
                let again = Part::Pulse { name, count: count + 1, step };
                scheduler.schedule(Task::new(time_of(f64::from(count + 1) * step.0), pulses, again));
            }
            Some(Part::Conductor) => cues.cue(&mut scheduler, "fine", |_| {}),
            Some(Part::Ending) => {
                scheduler.stop(pulses);
            }
            None => std::thread::sleep(settings.rate.duration(next - scheduler.horizon())),
        }
        scheduler.finish();
    }
    println!("{} tasks, {} late", scheduler.totals().dispatched, scheduler.totals().late);
}
