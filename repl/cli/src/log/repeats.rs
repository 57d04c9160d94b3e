//! Turns a session's messages into the lines that are shown, and sums up those that repeat.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use dacapo_lang::{Diagnostic, Message};

use crate::console;

/// After a message is shown, its repeats are only counted for this long.
const QUIET: Duration = Duration::from_secs(10);
/// While it goes on repeating, that time doubles up to this.
const LONGEST_QUIET: Duration = Duration::from_secs(3600);
const MOST_REMEMBERED: usize = 1000;

#[derive(Debug, PartialEq, Eq)]
pub enum Line {
    /// For standard output, with its own line ends.
    Result(String),
    /// For standard error, with no line end.
    Log(String),
}

impl Line {
    /// If the stream is closed there is nobody left to tell, and the music goes on.
    pub fn write(self) {
        let _ = match self {
            Self::Result(text) => io::stdout().write_all(text.as_bytes()),
            Self::Log(text) => io::stderr().write_all((text + "\n").as_bytes()),
        };
    }
}

#[derive(Default)]
pub struct Log {
    repeats: HashMap<Likeness, Repeats>,
    /// Printed text whose line has not ended yet.
    open_line: String,
}

/// What is the same in two messages that say the same: all but the figures. An edit makes a new place.
#[derive(PartialEq, Eq, Hash)]
struct Likeness {
    words: String,
    place: Option<(usize, usize)>,
}

struct Repeats {
    latest: Diagnostic,
    count: u64,
    since: Instant,
    quiet: Duration,
}

impl Log {
    pub fn hear(&mut self, message: Message, now: Instant) -> Option<Line> {
        match message {
            Message::Print { text, .. } => {
                let Some(end) = text.rfind('\n') else {
                    self.open_line += &text;
                    return None;
                };
                let lines = std::mem::replace(&mut self.open_line, text[end + 1..].into()) + &text[..=end];
                Some(Line::Result(console::printed(&lines)))
            }
            Message::Diagnostic { diagnostic, .. } if self.is_repeat(&diagnostic, now) => None,
            Message::Diagnostic { diagnostic, .. } => Some(Line::Log(console::entry(&diagnostic, 0))),
            _ => None,
        }
    }

    fn is_repeat(&mut self, diagnostic: &Diagnostic, now: Instant) -> bool {
        let words = diagnostic.message().split(' ').filter(|word| word.parse::<f64>().is_err()).collect();
        let place = diagnostic.place().map(|place| (Arc::as_ptr(place.source()) as usize, place.bytes().start));
        let (likeness, latest) = (Likeness { words, place }, diagnostic.clone());
        if let Some(repeats) = self.repeats.get_mut(&likeness) {
            (repeats.latest, repeats.count) = (latest, repeats.count + 1);
            return true;
        }
        if self.repeats.len() < MOST_REMEMBERED {
            self.repeats.insert(likeness, Repeats { latest, count: 0, since: now, quiet: QUIET });
        }
        false
    }

    /// The sums whose time has come.
    pub fn sums_due(&mut self, now: Instant) -> Vec<Line> {
        let mut lines = Vec::new();
        self.repeats.retain(|_, repeats| {
            if now.saturating_duration_since(repeats.since) < repeats.quiet {
                return true;
            }
            let count = std::mem::take(&mut repeats.count);
            (repeats.since, repeats.quiet) = (now, LONGEST_QUIET.min(2 * repeats.quiet));
            lines.extend((count > 0).then(|| Line::Log(console::entry(&repeats.latest, count))));
            count > 0
        });
        lines
    }

    /// All that is still held back.
    pub fn rest(&mut self) -> Vec<Line> {
        self.sums_due(Instant::now() + LONGEST_QUIET)
    }

    /// For a run that is not live, and so may wait for the terminal. Dropping it writes what is held back.
    pub fn writer(mut wanted: impl FnMut(&Message) -> bool) -> impl FnMut(Message) {
        let mut log = Self::default();
        move |message| {
            if wanted(&message) {
                log.hear(message, Instant::now()).into_iter().for_each(Line::write);
            }
        }
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.rest().into_iter().for_each(Line::write);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warning(text: &str) -> Message {
        Message::Diagnostic { diagnostic: Diagnostic::warning(text), from: None }
    }

    #[test]
    fn a_message_that_differs_only_in_its_figures_is_counted_and_summed_up_ever_more_rarely() {
        let (mut log, start) = (Log::default(), Instant::now());
        let after = |seconds| start + Duration::from_secs(seconds);
        assert!(log.hear(warning("bass1 is 2.5 ms late"), start).is_some());
        assert!(log.hear(warning("bass2 is 2.5 ms late"), start).is_some());
        assert!(log.hear(warning("bass1 is 3.0 ms late"), start).is_none());
        assert!(log.hear(warning("bass1 is 7.1 ms late"), start).is_none());
        assert_eq!(log.sums_due(after(9)), []);
        let sums = log.sums_due(after(10));
        assert!(matches!(&sums[..], [Line::Log(sum)] if sum.ends_with("bass1 is 7.1 ms late (2 more times)")));

        assert!(log.hear(warning("bass2 is 1.5 ms late"), after(11)).is_some());
        assert!(log.hear(warning("bass1 is 1.5 ms late"), after(11)).is_none());
        assert_eq!(log.sums_due(after(29)), []);
        assert_eq!(log.sums_due(after(30)).len(), 1);
    }
}
