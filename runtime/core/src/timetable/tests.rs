use super::Occasion::{Closed, Open, Start};
use super::*;
use crate::{Rate, Samples, Scheduler, Settings, Task, VirtualClock};

fn utc(text: &str) -> WallTime {
    WallTime::from_unix_seconds(format!("{text}Z").parse::<Timestamp>().unwrap().as_second() as f64)
}

fn written(time: WallTime) -> String {
    Timestamp::from_second(time.unix_seconds().round() as i64).unwrap().strftime("%F %T").to_string()
}

fn next(phrase: &str, occasion: Occasion, now: &str) -> String {
    phrase.parse::<Timetable>().unwrap().next(occasion, utc(now)).map_or("never".into(), written)
}

#[test]
fn a_time_of_day_stays_put_across_daylight_saving() {
    let berlin = "at 15:00 in Europe/Berlin";
    assert_eq!(next(berlin, Start, "2027-03-27 00:00"), "2027-03-27 14:00:00");
    assert_eq!(next(berlin, Start, "2027-03-27 14:00"), "2027-03-28 13:00:00");
    assert_eq!(next("9:00 Australia/Lord_Howe", Start, "2027-04-03 00:00"), "2027-04-03 22:30:00");
}

#[test]
fn a_skipped_time_comes_an_hour_on_and_a_doubled_one_comes_once() {
    let night = "02:30 Europe/Berlin";
    assert_eq!(next(night, Start, "2027-03-28 00:00"), "2027-03-28 01:30:00");
    assert_eq!(next(night, Start, "2027-10-31 00:00"), "2027-10-31 00:30:00");
    assert_eq!(next(night, Start, "2027-10-31 00:30"), "2027-11-01 01:30:00");
}

#[test]
fn hours_open_and_close_on_their_days_and_may_pass_midnight() {
    // 2027-01-04 is a Monday.
    let gallery = "Tuesday to Sunday from 10:00 to 18:00 UTC";
    assert_eq!(next(gallery, Open, "2027-01-04 12:00"), "2027-01-05 10:00:00");
    assert_eq!(next(gallery, Open, "2027-01-05 12:00"), "2027-01-05 12:00:00");
    assert_eq!(next(gallery, Closed, "2027-01-05 12:00"), "2027-01-05 18:00:00");
    assert_eq!(next(gallery, Closed, "2027-01-05 18:00"), "2027-01-05 18:00:00");
    assert_eq!(next("fri, sat 22:00–4:00 UTC", Closed, "2027-01-10 01:00"), "2027-01-10 04:00:00");
    assert_eq!(next("weekends 0:00-24:00 UTC", Closed, "2027-01-09 01:00"), "2027-01-11 00:00:00");
    assert_eq!(next("2027-01-01 0:00:30 UTC", Start, "2026-06-01 00:00"), "2027-01-01 00:00:30");
    assert_eq!(next("2027-01-01 0:00:30 UTC", Start, "2027-06-01 00:00"), "never");
}

#[test]
fn a_phrase_that_cannot_be_read_is_refused_with_the_word_at_fault() {
    let faults = [
        ("15:00 Europe/Atlantis", "no time zone called Europe/Atlantis"),
        ("25:00", "25:00 is not a time"),
        ("3pm", "3pm is not a time"),
        ("1500", "1500 is neither"),
        ("someday 15:00", "someday is not a day"),
        ("monday", "no time of day"),
        ("10:00 to", "\"to\""),
        ("10:00 and 12:00", "more than one"),
        ("2027-02-30 10:00", "2027-02-30 is neither"),
    ];
    for (phrase, words) in faults {
        let error = phrase.parse::<Timetable>().unwrap_err().to_string();
        assert!(error.contains(words), "{phrase}: {error}");
    }
}

/// When a task that waits from noon runs, by the wall clock and in seconds of the sample clock, if after a minute
/// the wall clock is stepped to `stepped_to`.
fn after_a_step(phrase: &str, occasion: Occasion, stepped_to: &str) -> (String, f64) {
    let rate = Rate::default();
    let mut scheduler = Scheduler::new(Settings::default(), VirtualClock::jumping(rate));
    scheduler.set_wall_origin(utc("2027-01-05 12:00"), Samples::ZERO);
    let waiter = scheduler.recursion("waiter");
    scheduler.schedule_by(phrase.parse().unwrap(), occasion, Task::new(Samples::NEVER, waiter, ()));
    assert!(scheduler.begin_next(rate.samples(60.0)).is_none());
    scheduler.set_wall_origin(utc(stepped_to).plus_seconds(-60.0), rate.samples(60.0));
    scheduler.begin_next(Samples::NEVER).unwrap();
    (written(scheduler.wall_time_of(scheduler.now())), rate.seconds(scheduler.now()))
}

#[test]
fn a_start_follows_a_stepped_clock_and_is_skipped_if_it_is_long_past() {
    let step = |to| after_a_step("15:00 UTC", Start, to);
    assert_eq!(step("2027-01-05 14:59"), ("2027-01-05 15:00:00".into(), 120.0));
    assert_eq!(step("2027-01-05 15:00:20"), ("2027-01-05 15:00:20".into(), 60.0));
    assert_eq!(step("2027-01-05 19:00").0, "2027-01-06 15:00:00");
    assert_eq!(step("2020-06-01 10:00").0, "2020-06-01 15:00:00");
    assert_eq!(after_a_step("2026-01-01 9:00 UTC", Start, "2025-12-31 10:00").0, "2026-01-01 09:00:00");
}

#[test]
fn a_clock_that_is_put_back_a_little_does_not_bring_a_start_twice() {
    assert_eq!(after_a_step("11:59 UTC", Start, "2027-01-05 11:58").0, "2027-01-06 11:59:00");
}

#[test]
fn after_a_suspend_hours_are_as_the_wall_clock_says() {
    let (morning, evening) = ("10:00-13:00 UTC", "18:00-20:00 UTC");
    assert_eq!(after_a_step(morning, Closed, "2027-01-05 22:00"), ("2027-01-05 22:00:00".into(), 60.0));
    assert_eq!(after_a_step(morning, Closed, "2027-01-06 11:00").0, "2027-01-06 13:00:00");
    assert_eq!(after_a_step(evening, Open, "2027-01-05 19:00"), ("2027-01-05 19:00:00".into(), 60.0));
    assert_eq!(after_a_step(evening, Open, "2027-01-05 21:00").0, "2027-01-06 18:00:00");
}

#[test]
fn fuzz_timetables() {
    let examples = [
        "at 15:00 in Europe/Berlin",
        "every day from 10:00 to 18:00 UTC",
        "fri, sat 22:00–4:00 America/New_York",
        "Tuesday to Sunday 2:30-2:45 Australia/Lord_Howe",
        "weekends 0:00 until 24:00 Europe/Berlin",
        "2027-03-28 2:00:30 to 3:00 Europe/Berlin",
    ];
    // The nights on which the clocks change in those zones.
    let moments = ["2027-03-14 06:59", "2027-03-28 00:59", "2027-10-02 15:20", "2027-10-31 00:45"].map(utc);
    dacapo_fuzz::text("timetable", 3000, &examples, |phrase| {
        let Ok(timetable) = phrase.parse::<Timetable>() else { return false };
        for now in moments {
            let [start, open, closed] = [Start, Open, Closed].map(|occasion| timetable.next(occasion, now));
            assert!(start.is_none_or(|start| start > now), "the next start is past");
            assert!(start.is_some() || matches!(timetable.days, Days::Once(_)), "a weekly start never comes");
            assert!(open.is_none_or(|open| open >= now && timetable.is_open(open)), "it is not open when it opens");
            assert_eq!([open == Some(now), closed > Some(now)], [timetable.is_open(now); 2], "it is open and closed");
        }
        true
    });
}
