//! What all notations share and act on: the scheduler, the metronome, cues, state, and the way out for events.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use dacapo_runtime::{Clock, Cues, Metronome, Rate, RecursionId, Samples, Scheduler, Tempo, Timeline};

use super::held_notes::HeldNotes;
use super::journal::Journal;
use super::processes::Company;
use super::samples::SampleNames;
use super::{Evaluation, Message, News, Options, Outcome, Trouble, Work};
use crate::dsp::Library;
use crate::sound::Bridge;
use crate::{Diagnostic, Event, EventKind, Node, Notation, Outlet, Severity, Value};

/// Bounds the memory that notes for the far future can take.
const MOST_WAITING_EVENTS: usize = 1_000_000;

pub(crate) struct Performance {
    pub scheduler: Scheduler<Work>,
    pub metronome: Metronome,
    pub cues: Cues,
    /// What `set` stores and `get` reads.
    pub state: HashMap<Arc<str>, Value>,
    /// Cues and settings that Sonic Pi has yet to hear of. None until it is started.
    pub news: Option<Vec<News>>,
    pub seed: u64,
    /// The evaluation whose own code is running.
    pub evaluation: Option<Evaluation>,
    /// The run time of what is typed at the prompt, or of a file.
    pub evaluation_budget: Duration,
    /// The number of the running call. One that gave way has its number again when it goes on.
    pub call: u64,
    pub(super) calls: u64,
    pub(super) samples: SampleNames,
    pub sounds: Library,
    pub(super) phad: crate::phad::Phad,
    pub(super) hmusic: crate::hmusic::Hmusic,
    pub editor: super::editor::Editor,
    /// None if events make no sound.
    pub(super) bridge: Option<Bridge>,
    pub(super) errors: u64,
    pub(super) journal: Journal,
    /// What Scheme has yet to hear of.
    pub(super) troubles: Vec<Trouble>,
    pub(super) told_of_lateness: Option<Samples>,
    pub(super) outbox: Timeline<Event>,
    pub(super) outlets: Vec<Box<dyn Outlet>>,
    pub company: Company,
    pub(super) held_notes: HeldNotes,
    pub(super) listener: Box<dyn FnMut(Message)>,
    /// The last character that was shown, if it did not end a line.
    open_line: Option<char>,
    nodes: u64,
}

impl Performance {
    pub fn new(options: &Options, clock: impl Clock + 'static, listener: Box<dyn FnMut(Message)>) -> Self {
        Self {
            scheduler: Scheduler::new(options.settings, clock),
            metronome: Metronome::new(options.settings.rate, Tempo::default()),
            cues: Cues::default(),
            state: HashMap::new(),
            news: None,
            seed: options.seed,
            evaluation: None,
            evaluation_budget: options.evaluation_budget,
            call: 0,
            calls: 0,
            samples: SampleNames::new(options.samples.clone()),
            sounds: Library::new(options.settings.rate.0),
            phad: Default::default(),
            hmusic: Default::default(),
            editor: Default::default(),
            bridge: None,
            errors: 0,
            journal: Journal::default(),
            troubles: Vec::new(),
            told_of_lateness: None,
            outbox: Timeline::default(),
            outlets: Vec::new(),
            company: Company::of_the_primary(),
            held_notes: HeldNotes::default(),
            listener,
            open_line: None,
            nodes: 0,
        }
    }

    pub fn rate(&self) -> Rate {
        self.scheduler.settings().rate
    }

    /// Moves a long text's logical time on, if it has fallen so far behind that its notes would be late.
    pub fn keep_up(&mut self) {
        let (horizon, lookahead) = (self.scheduler.horizon(), self.scheduler.settings().lookahead);
        let is_behind = self.scheduler.now() < horizon - self.rate().samples_in(lookahead / 2);
        if let Some(time) = self.delay(is_behind.then_some(horizon)) {
            self.scheduler.move_on_to(time);
        }
    }

    /// So that no two processes give a node the same number.
    pub(super) fn number_nodes_from(&mut self, first: u64) {
        self.nodes = first;
    }

    pub fn new_node(&mut self) -> Node {
        self.nodes += 1;
        Node(self.nodes)
    }

    /// An event at the present logical time, to be filled in and emitted.
    pub fn event(&self, kind: EventKind, name: impl Into<Arc<str>>) -> Event {
        Event::new(kind, name, self.scheduler.now(), self.rate())
    }

    /// Sends an event out when its time nears, unless it is a new sound of a late task.
    pub fn emit(&mut self, mut event: Event) -> Result<(), Diagnostic> {
        if event.starts_a_sound() && self.scheduler.mutes(event.time) {
            return Ok(());
        }
        if self.outbox.len() >= MOST_WAITING_EVENTS {
            let message = format!("{MOST_WAITING_EVENTS} events are waiting for their time already");
            return Err(Diagnostic::error(message).with_help("Let a recursion make them as they are needed."));
        }
        event.call = self.call;
        if event.notation != Notation::SonicPi {
            event.bpm = self.metronome.tempo().bpm();
        }
        self.expect_sound(&mut event);
        event.recursion = self.scheduler.running().map(|id| self.scheduler.describe(id).name.clone());
        if event.kind == EventKind::Midi {
            self.held_notes.watch(&event);
        }
        self.outbox.push(event.time, event);
        Ok(())
    }

    /// Takes back the events of the running call that have not gone out.
    pub fn withdraw_events(&mut self) {
        self.outbox
            .retain(|event| event.call != self.call || matches!(event.kind, EventKind::Print | EventKind::FxEnd));
    }

    /// Takes back the sounds from `time` on that a recursion has made and that have not gone out.
    pub fn withdraw_sounds(&mut self, recursion: RecursionId, time: Samples) {
        let name = Some(&self.scheduler.describe(recursion).name);
        self.outbox.retain(|event| event.time < time || event.recursion.as_ref() != name || !event.starts_a_sound());
    }

    /// Shows `text` at once, and traces it at the present logical time. A line that is left open is ended for the
    /// task when it finishes.
    pub fn print(&mut self, text: String) -> Result<(), Diagnostic> {
        let traced = text.strip_suffix('\n').unwrap_or(&text);
        if !traced.is_empty() {
            self.emit(self.event(EventKind::Print, traced))?;
        }
        self.show(text);
        Ok(())
    }

    /// Shows `text` without tracing it.
    pub fn show(&mut self, text: String) {
        if !text.is_empty() {
            self.open_line = text.chars().next_back().filter(|last| *last != '\n');
            (self.listener)(Message::Print { text, from: self.evaluation });
        }
    }

    /// Keeps what is shown next from running into what was shown last.
    pub fn end_word(&mut self) {
        if self.open_line.is_some_and(|last| !last.is_whitespace()) {
            self.show(" ".into());
        }
    }

    pub(super) fn end_line(&mut self) {
        if self.open_line.is_some() {
            self.show("\n".into());
        }
    }

    /// Tells the user. An error is also counted, and traced at the present logical time.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report_at(diagnostic, self.scheduler.now());
    }

    pub fn report_at(&mut self, diagnostic: Diagnostic, time: Samples) {
        if diagnostic.severity() == Severity::Error {
            self.errors += 1;
            self.note_error(&diagnostic);
            let mut event = Event::new(EventKind::Error, diagnostic.message(), time, self.rate());
            event.place = diagnostic.place().cloned();
            self.outbox.push(event.time, event);
        }
        self.end_line();
        (self.listener)(Message::Diagnostic { diagnostic, from: self.evaluation });
    }

    /// Traces that the running task has spent its budget.
    pub fn trace_overrun(&mut self) {
        if let Some(id) = self.scheduler.running() {
            let event = self.event(EventKind::Overrun, self.scheduler.describe(id).name.clone());
            self.outbox.push(event.time, event);
        }
    }

    /// Tells whoever asked for `evaluation` how it went.
    pub fn conclude(&mut self, evaluation: Evaluation, outcome: Outcome) {
        self.end_line();
        self.note_conclusion(evaluation, matches!(outcome, Outcome::Done(_)));
        (self.listener)(Message::Evaluated { evaluation, outcome });
    }

    pub fn abandon(&mut self, evaluation: Evaluation, error: Diagnostic) {
        self.report(error);
        self.conclude(evaluation, Outcome::Failed);
    }

    /// Hands the events up to `latest` to the outlets.
    pub(super) fn send_through(&mut self, latest: Samples) {
        while let Some((_, event)) = self.outbox.pop_through(latest) {
            self.outlets.iter_mut().for_each(|outlet| outlet.take(&event));
            self.sound(event);
        }
        self.outlets.iter_mut().for_each(|outlet| outlet.reach(latest));
    }
}
