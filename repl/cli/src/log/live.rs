//! The log of a live run, for the one thread that writes to the terminal.

use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use dacapo_host::Listener;
use dacapo_host::internal::Remote;
use dacapo_lang::{Diagnostic, Message};

use super::repeats::{Line, Log};

/// So that a flood of messages leaves the reader time for other things.
const MOST_AT_ONCE: usize = 1000;

pub struct LiveLog {
    messages: Listener<Message>,
    log: Log,
}

impl LiveLog {
    pub fn new(remote: &Remote) -> Self {
        Self { messages: remote.listen(), log: Log::default() }
    }

    /// The lines that are there or come within `patience`. None once the run has ended and all have been taken.
    pub fn lines(&mut self, mut patience: Duration) -> Option<Vec<Line>> {
        let mut lines = self.log.sums_due(Instant::now());
        for count in 0..MOST_AT_ONCE {
            match self.messages.next_within(std::mem::take(&mut patience)) {
                Ok(message) => lines.extend(self.log.hear(message, Instant::now())),
                Err(RecvTimeoutError::Disconnected) if count == 0 && lines.is_empty() => return None,
                Err(_) => {
                    lines.extend(self.missed());
                    break;
                }
            }
        }
        Some(lines)
    }

    fn missed(&mut self) -> Option<Line> {
        let missed = Some(self.messages.take_missed()).filter(|&missed| missed > 0)?;
        let diagnostic = Diagnostic::warning(format!("{missed} messages came too fast to be shown"));
        self.log.hear(Message::Diagnostic { diagnostic, from: None }, Instant::now())
    }

    /// Writes the lines as they come, until the run has ended.
    pub fn write_all(mut self) {
        while let Some(lines) = self.lines(Duration::from_secs(1)) {
            lines.into_iter().for_each(Line::write);
        }
        self.missed().into_iter().for_each(Line::write);
    }
}
