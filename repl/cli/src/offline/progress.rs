//! A bar on the terminal that shows how far a rendering has got. Elsewhere it shows nothing.

use std::time::{Duration, Instant};

use dacapo_host::internal::harmless_name;
use dacapo_lang::Message;
use dacapo_runtime::{Rate, Samples};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressState, ProgressStyle};

use crate::console;
use crate::log::Log;

/// A rendering that is over by then shows no bar.
const DELAY: Duration = Duration::from_millis(250);

/// Dropping it takes the bar away.
pub struct Progress {
    bar: ProgressBar,
    /// None once the bar is shown, or if it never will be.
    shows_at: Option<Instant>,
}

impl Progress {
    pub fn new(rate: Rate) -> Self {
        let time = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
            let clock =
                |frames: u64| format!("{}:{:02}", frames / u64::from(rate.0) / 60, frames / u64::from(rate.0) % 60);
            let length = state.len().map_or_else(String::new, |length| format!(" of {}", clock(length)));
            let _ = write!(out, "{}{length}", clock(state.pos()));
        };
        let style = ProgressStyle::with_template("{msg} [{wide_bar}] {time}").expect("the template is well formed");
        let bar = ProgressBar::hidden().with_style(style.progress_chars("=> ").with_key("time", time));
        Self { bar, shows_at: (!console::is_json()).then(|| Instant::now() + DELAY) }
    }

    /// A session's listener, whose lines go above the bar.
    pub fn listener(&self) -> impl FnMut(Message) + use<> {
        let (bar, mut write) = (self.bar.clone(), Log::writer(|_| true));
        move |message| bar.suspend(|| write(message))
    }

    pub fn begin(&self, name: &str, length: Option<Samples>) {
        self.bar.set_message(harmless_name(name));
        self.bar.set_position(0);
        length.map_or_else(|| self.bar.unset_length(), |length| self.bar.set_length(length.0 as u64));
    }

    pub fn reach(&mut self, position: Samples) {
        if self.shows_at.take_if(|time| *time <= Instant::now()).is_some() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        // Tails outlast the last event.
        if self.bar.length().is_some_and(|length| length < position.0 as u64) {
            self.bar.set_length(position.0 as u64);
        }
        self.bar.set_position(position.0 as u64);
    }

    pub fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
