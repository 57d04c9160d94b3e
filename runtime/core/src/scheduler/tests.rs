use std::time::Duration;

use crate::*;

const RATE: Rate = Rate(1000);

/// A recursion that works for `cost` and comes again after `period`, both in milliseconds.
#[derive(Clone, Copy, Debug)]
struct Beat {
    name: &'static str,
    period: i64,
    cost: i64,
}

impl Job for Beat {}

struct Live {
    scheduler: Scheduler<Beat>,
    clock: VirtualClock,
    heard: Vec<(&'static str, i64)>,
}

impl Live {
    fn new(on_late: OnLate) -> Self {
        let clock = VirtualClock::driven(RATE);
        let settings = Settings { rate: RATE, on_late, most_tasks: 1000, ..Settings::default() };
        Self { scheduler: Scheduler::new(settings, clock.clone()), clock, heard: Vec::new() }
    }

    fn start(&mut self, name: &'static str, start: impl Into<Start>, period: i64, cost: i64) {
        let recursion = self.scheduler.recursion(name);
        self.scheduler.schedule(Task::new(start, recursion, Beat { name, period, cost }));
    }

    fn run_until(&mut self, end: i64) {
        while self.clock.now().0 < end {
            let Some(beat) = self.scheduler.begin_next(Samples::NEVER) else {
                self.clock.advance(Samples(1));
                continue;
            };
            let now = self.scheduler.now();
            if !self.scheduler.mutes(now) {
                self.heard.push((beat.name, now.0));
            }
            self.clock.advance(Samples(beat.cost));
            self.start(beat.name, now + Samples(beat.period), beat.period, beat.cost);
            self.scheduler.finish();
        }
    }

    fn onsets(&self, name: &str) -> Vec<i64> {
        self.heard.iter().filter(|heard| heard.0 == name).map(|heard| heard.1).collect()
    }

    fn late(&self, name: &str) -> u64 {
        self.scheduler.describe(self.scheduler.find_recursion(name).unwrap()).late
    }

    fn stopped(&mut self) -> Vec<(String, Cause)> {
        let stop = |incident| match incident {
            Incident::Stopped { recursion, cause } => Some((recursion, cause)),
            _ => None,
        };
        let stops: Vec<_> = self.scheduler.take_incidents().into_iter().filter_map(stop).collect();
        stops.into_iter().map(|(id, cause)| (self.scheduler.describe(id).name.to_string(), cause)).collect()
    }

    fn with_a_pause(on_late: OnLate) -> Self {
        let mut live = Self::new(on_late);
        live.start("pulse", Samples(100), 100, 0);
        live.run_until(200);
        live.clock.advance(Samples(250));
        live.run_until(600);
        live
    }
}

#[test]
fn a_task_is_released_one_lookahead_before_its_time() {
    let mut live = Live::new(OnLate::Mute);
    live.start("once", Samples(100), 1000, 0);
    live.run_until(50);
    assert_eq!(live.heard, []);
    live.run_until(51);
    assert_eq!(live.heard, [("once", 100)]);
}

#[test]
fn the_earliest_runs_first_and_equals_run_as_they_were_scheduled() {
    let mut live = Live::new(OnLate::Mute);
    for (name, time) in [("c", 30), ("a", 20), ("d", 30), ("b", 20)] {
        live.start(name, Samples(time), 1000, 0);
    }
    live.run_until(1);
    assert_eq!(live.heard, [("a", 20), ("b", 20), ("c", 30), ("d", 30)]);
}

#[test]
fn late_tasks_are_muted_and_their_recursion_stays_in_phase() {
    let live = Live::with_a_pause(OnLate::Mute);
    assert_eq!((live.onsets("pulse"), live.late("pulse")), (vec![100, 200, 500, 600], 2));
}

#[test]
fn a_late_task_can_be_dropped() {
    let live = Live::with_a_pause(OnLate::Drop);
    assert_eq!((live.onsets("pulse"), live.late("pulse")), (vec![100, 200], 1));
}

#[test]
fn a_late_task_can_be_played_late() {
    let live = Live::with_a_pause(OnLate::Run);
    assert_eq!((live.onsets("pulse"), live.late("pulse")), (vec![100, 200, 300, 400, 500, 600], 2));
}

#[test]
fn a_task_within_the_tolerance_or_an_essential_one_is_not_late() {
    let mut live = Live::new(OnLate::Drop);
    let recursion = live.scheduler.recursion("off");
    live.scheduler.schedule(Task::new(Samples(0), recursion, Beat { name: "off", period: 999, cost: 0 }).essential());
    live.start("near", Samples(99), 999, 0);
    live.start("far", Samples(98), 999, 0);
    live.clock.advance(Samples(100));
    live.run_until(101);
    assert_eq!(live.heard, [("off", 0), ("near", 99)]);
}

#[test]
fn a_recursion_slower_than_its_period_makes_no_other_late_and_is_stopped_by_name() {
    for (period, cost) in [(10, 11), (10, 20), (10, 45), (1, 30), (0, 5)] {
        let mut live = Live::new(OnLate::Mute);
        live.start("pulse", Samples(100), 7, 1);
        live.start("hog", Samples(200), period, cost);
        live.run_until(20_000);
        assert_eq!(live.late("pulse"), 0, "a hog of {cost} ms every {period} ms");
        assert!(matches!(&live.stopped()[..], [(name, Cause::TooSlow { .. })] if name == "hog"));
    }
}

#[test]
fn a_call_known_to_outlast_the_lookahead_lets_the_others_run_ahead() {
    let mut live = Live::new(OnLate::Mute);
    live.start("pulse", Samples(100), 10, 0);
    live.start("planner", Samples(200), 1000, 120);
    live.run_until(1000);
    let before_it_was_known = live.late("pulse");
    live.run_until(10_000);
    assert_eq!((live.late("pulse"), live.late("planner"), live.stopped()), (before_it_was_known, 0, vec![]));
}

#[test]
fn when_all_together_are_too_much_the_heaviest_is_stopped() {
    let mut live = Live::new(OnLate::Mute);
    for (name, cost) in [("a", 3), ("b", 6), ("c", 3)] {
        live.start(name, Samples(100), 10, cost);
    }
    live.run_until(20_000);
    assert_eq!(live.stopped().into_iter().map(|stop| stop.0).collect::<Vec<_>>(), ["b"]);
    assert!(live.onsets("a").last() > Some(&20_000));
}

#[test]
fn pauses_of_the_whole_process_stop_nothing() {
    let mut live = Live::new(OnLate::Mute);
    live.start("pulse", Samples(100), 10, 1);
    for pause in [600, 700, 2000, 3000] {
        live.run_until(live.clock.now().0 + 100);
        live.clock.advance(Samples(pause));
    }
    live.run_until(10_000);
    assert_eq!((live.stopped(), live.onsets("pulse").last()), (vec![], Some(&10_040)));
}

#[test]
fn a_recursion_that_lets_no_time_pass_is_stopped() {
    let mut live = Live::new(OnLate::Mute);
    live.start("spin", Samples(100), 0, 0);
    live.run_until(200);
    assert_eq!(live.stopped(), [("spin".into(), Cause::Standstill)]);
}

#[test]
fn the_recursion_that_fills_the_queue_is_stopped() {
    let mut live = Live::new(OnLate::Mute);
    live.start("pulse", Samples(100), 100, 0);
    (0..1000).for_each(|_| live.start("swarm", Samples(100), 100, 0));
    live.run_until(100);
    assert_eq!(live.stopped(), [("swarm".into(), Cause::Multiplied { tasks: 999 })]);
    assert_eq!(live.heard, [("pulse", 100)]);
}

#[test]
fn a_long_task_gives_way_and_ends_when_its_budget_is_spent() {
    let mut live = Live::new(OnLate::Mute);
    let endless = Beat { name: "endless", period: 0, cost: 0 };
    let recursion = live.scheduler.recursion("endless");
    live.scheduler.schedule(Task::new(Samples(50), recursion, endless).with_budget(Duration::from_millis(200)));
    live.start("pulse", Samples(60), 10, 0);
    let overrun = 'run: loop {
        let beat = live.scheduler.begin_next(Samples::NEVER).unwrap();
        if beat.name == "pulse" {
            live.start("pulse", live.scheduler.now() + Samples(10), 10, 0);
            continue;
        }
        assert_eq!(live.scheduler.now(), Samples(50));
        loop {
            live.clock.advance(Samples(1));
            match live.scheduler.check_in() {
                Verdict::GoOn => {}
                Verdict::GiveWay => break live.scheduler.suspend(beat),
                Verdict::Overrun(budget) => break 'run budget,
            }
        }
    };
    assert_eq!((overrun, live.clock.now()), (Duration::from_millis(200), Samples(201)));
    assert_eq!((live.scheduler.totals().overruns, live.scheduler.totals().late), (1, 0));
}

#[test]
fn a_wall_time_follows_a_correction_of_the_wall_clock() {
    let mut live = Live::new(OnLate::Mute);
    let in_ten_seconds = live.scheduler.wall_time_of(Samples(10_000));
    live.start("chime", in_ten_seconds, 99_000, 0);
    live.run_until(5000);
    live.scheduler.set_wall_offset(2.0);
    live.run_until(12_000);
    assert_eq!(live.heard, [("chime", 8000)]);
}

#[test]
fn a_cue_starts_those_that_wait_at_its_own_time_unless_they_were_stopped() {
    let (mut live, mut cues) = (Live::new(OnLate::Mute), Cues::default());
    for name in ["first", "stopped", "second"] {
        let task = Task::new(Samples(0), live.scheduler.recursion(name), Beat { name, period: 999, cost: 0 });
        cues.sync(&mut live.scheduler, "go", task);
    }
    assert_eq!(live.scheduler.stop(live.scheduler.find_recursion("stopped").unwrap()), 1);
    live.start("leader", Samples(300), 999, 0);
    live.run_until(260);
    cues.cue(&mut live.scheduler, "go", |_| {});
    live.run_until(300);
    assert_eq!(live.heard, [("leader", 300), ("first", 300), ("second", 300)]);
}

#[test]
fn a_recursion_that_stops_itself_stays_stopped() {
    let mut live = Live::new(OnLate::Mute);
    live.start("pulse", Samples(0), 10, 0);
    live.scheduler.begin_next(Samples::NEVER).unwrap();
    live.scheduler.stop(live.scheduler.running().unwrap());
    live.start("pulse", Samples(10), 10, 0);
    assert_eq!(live.scheduler.next_time(), None);
}

#[test]
fn recursions_are_numbered_without_gaps_in_the_order_in_which_they_were_named() {
    let mut scheduler = Scheduler::<()>::new(Settings::default(), VirtualClock::jumping(Rate::default()));
    let named = ["bass", "drums", "bass", "lead"].map(|name| scheduler.recursion(name));
    assert_eq!(named.map(RecursionId::index), [0, 1, 0, 2]);
    assert_eq!(Vec::from_iter(scheduler.recursion_ids()), [named[0], named[1], named[3]]);
}
