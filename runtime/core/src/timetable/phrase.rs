//! Reads a timetable from words.

use std::fmt;
use std::str::FromStr;

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use super::{Days, Timetable};

const WEEK: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const FILLERS: [&str; 8] = ["at", "every", "day", "daily", "from", "on", "in", "and"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimetableError(String);

impl fmt::Display for TimetableError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for TimetableError {}

enum Word {
    /// Counted from Monday.
    Day(usize),
    Date(Date),
    Time(Time),
    To,
    Zone(TimeZone),
}

impl FromStr for Timetable {
    type Err = TimetableError;

    fn from_str(phrase: &str) -> Result<Self, TimetableError> {
        let refuse = |cause: &str| Err(TimetableError(format!("\"{phrase}\" {cause}")));
        let (mut week, mut date, mut times, mut zone) = ([false; 7], None, None, None);
        let words = words(phrase).map_err(TimetableError)?;
        let mut rest = &words[..];
        while !rest.is_empty() {
            let (length, is_repeated) = match *rest {
                [Word::Day(first), Word::To, Word::Day(last), ..] => {
                    (0..=(last + 7 - first) % 7).for_each(|offset| week[(first + offset) % 7] = true);
                    (3, false)
                }
                [Word::Day(day), ..] => {
                    week[day] = true;
                    (1, false)
                }
                [Word::Time(start), Word::To, Word::Time(end), ..] => (3, times.replace((start, Some(end))).is_some()),
                [Word::Time(start), ..] => (1, times.replace((start, None)).is_some()),
                [Word::Date(only), ..] => (1, date.replace(only).is_some()),
                [Word::Zone(ref named), ..] => (1, zone.replace(named.clone()).is_some()),
                _ => return refuse("has a \"to\" that is not between two times or two days of the week"),
            };
            if is_repeated {
                return refuse("has more than one time, date or zone");
            }
            rest = &rest[length..];
        }
        let Some((start, end)) = times else { return refuse("has no time of day, such as 15:00") };
        let days = match (date, week.contains(&true)) {
            (Some(_), true) => return refuse("has both a date and a day of the week"),
            (Some(date), false) => Days::Once(date),
            (None, has_days) => Days::Weekly(if has_days { week } else { [true; 7] }),
        };
        Ok(Self { days, start, end, zone: zone.unwrap_or_else(TimeZone::system) })
    }
}

fn words(phrase: &str) -> Result<Vec<Word>, String> {
    let mut words = Vec::new();
    for written in phrase.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()) {
        if written.contains('/') || written.eq_ignore_ascii_case("utc") {
            let unknown = |_| format!("there is no time zone called {written}");
            words.push(Word::Zone(TimeZone::get(written).map_err(unknown)?));
        } else if written.bytes().take_while(u8::is_ascii_digit).count() == 4 && !written.contains(':') {
            let unknown = |_| format!("{written} is neither a date such as 2030-12-31 nor a time such as 15:00");
            words.push(Word::Date(written.parse().map_err(unknown)?));
        } else {
            for word in written.to_lowercase().replace(['-', '–'], " to ").split_whitespace() {
                read_word(word, &mut words)?;
            }
        }
    }
    Ok(words)
}

fn read_word(word: &str, words: &mut Vec<Word>) -> Result<(), String> {
    let singular = word.strip_suffix('s').unwrap_or(word);
    match singular {
        _ if FILLERS.contains(&word) => {}
        "to" | "until" => words.push(Word::To),
        "weekday" => words.extend((0..5).map(Word::Day)),
        "weekend" => words.extend((5..7).map(Word::Day)),
        _ if word.starts_with(|c: char| c.is_ascii_digit()) => {
            let unknown = || format!("{word} is not a time of day on the 24-hour clock, such as 15:00");
            words.push(Word::Time(time_of_day(word).ok_or_else(unknown)?));
        }
        _ => {
            let day = WEEK.iter().position(|day| singular.len() >= 3 && day.starts_with(singular));
            let unknown = || format!("{word} is not a day, a time such as 15:00, or a zone such as Europe/Berlin");
            words.push(Word::Day(day.ok_or_else(unknown)?));
        }
    }
    Ok(())
}

fn time_of_day(word: &str) -> Option<Time> {
    let parts: Option<Vec<i8>> = word.split(':').map(|part| part.parse().ok()).collect();
    match parts?[..] {
        [24, 0] | [24, 0, 0] => Some(Time::midnight()),
        [hour, minute] => Time::new(hour, minute, 0, 0).ok(),
        [hour, minute, second] => Time::new(hour, minute, second, 0).ok(),
        _ => None,
    }
}
