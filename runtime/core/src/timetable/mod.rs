//! Times of day in a time zone: "at 15:00", "every day from 10:00 to 18:00".
//!
//! A time that daylight saving skips comes as much later as the clocks went forward. One that comes twice counts the
//! first time.

mod phrase;
#[cfg(test)]
mod tests;

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

pub use self::phrase::TimetableError;
use crate::WallTime;

/// Made from words, with [`str::parse`]: days or a date, a time or two, and a zone such as `Europe/Berlin`. Without
/// days it holds for every day, and without a zone it is in the system's.
#[derive(Clone, Debug, PartialEq)]
pub struct Timetable {
    days: Days,
    start: Time,
    /// On the next day, unless it is later than the start.
    end: Option<Time>,
    zone: TimeZone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Days {
    /// From Monday on.
    Weekly([bool; 7]),
    Once(Date),
}

/// What a task can wait for in a timetable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Occasion {
    /// The next time that it starts.
    Start,
    /// The first moment, from now on, within its hours.
    Open,
    /// The first moment, from now on, outside them.
    Closed,
}

impl Timetable {
    /// Whether it has an end as well as a start.
    ///
    /// Thread: any. Real-time safe: yes.
    pub fn has_hours(&self) -> bool {
        self.end.is_some()
    }

    /// Thread: any. Real-time safe: no.
    pub fn is_open(&self, now: WallTime) -> bool {
        self.spans_around(now).any(|(start, end)| start <= now && now < end)
    }

    /// None if it never comes.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn next(&self, occasion: Occasion, now: WallTime) -> Option<WallTime> {
        let mut spans = self.spans_around(now);
        match occasion {
            Occasion::Start => spans.map(|(start, _)| start).find(|&start| start > now),
            Occasion::Open => spans.find(|&(start, end)| end > now.max(start)).map(|(start, _)| start.max(now)),
            // One day's hours may run into the next's.
            Occasion::Closed => Some(spans.fold(now, |at, (start, end)| if start <= at { end.max(at) } else { at })),
        }
    }

    /// In order, from yesterday's to those of two weeks on.
    fn spans_around(&self, now: WallTime) -> impl Iterator<Item = (WallTime, WallTime)> {
        let today = Timestamp::from_second(now.unix_seconds() as i64).ok().map(|now| self.zone.to_datetime(now).date());
        let (first, count) = match self.days {
            Days::Weekly(_) => (today.and_then(|today| today.yesterday().ok()), 16),
            Days::Once(date) => (Some(date), 1),
        };
        let dates = first.into_iter().flat_map(|first| first.series(1.day())).take(count);
        dates.filter(|&date| self.holds_on(date)).filter_map(|date| {
            let start = self.moment(date, self.start)?;
            let Some(end) = self.end else { return Some((start, start)) };
            Some((start, self.moment(if end > self.start { date } else { date.tomorrow().ok()? }, end)?))
        })
    }

    fn holds_on(&self, date: Date) -> bool {
        match self.days {
            Days::Weekly(days) => days[date.weekday().to_monday_zero_offset() as usize],
            Days::Once(only) => date == only,
        }
    }

    fn moment(&self, date: Date, time: Time) -> Option<WallTime> {
        let moment = self.zone.to_timestamp(date.to_datetime(time)).ok()?;
        Some(WallTime::from_unix_seconds(moment.as_second() as f64))
    }
}
