//! What processes tell each other, and what is done about it.

use std::sync::Arc;

use dacapo_runtime::{Announcement, Beats, Letter, Metronome, Samples, Tempo, WallTime};

use super::mailbox::Mailbox;
use crate::dsp::Additions;
use crate::session::{Input, Performance, Session};
use crate::sound::Order;
use crate::{Evaluation, Event, EventKind, Message, Outlet, Program, Value};

pub(super) enum Mail {
    Letter(Letter),
    /// These go both ways. A name is that of the process where it happened.
    Sounds(Arc<str>, Additions),
    StopAll(Arc<str>, Samples),
    Stop(Arc<str>, Arc<str>),
    Metronome(Metronome, bool),
    /// These go from the primary to another.
    Evaluate(Evaluation, Program, Samples),
    Interrupt,
    Input(Input, Samples),
    Confirmation(Arc<str>),
    WallOrigin(WallTime),
    /// These go to the primary.
    Event(Arc<str>, Box<Event>),
    Order(Samples, Order),
    Message(Message),
    Cue(Arc<str>, Input, Samples),
    TempoChange(Beats, Tempo),
    /// Its thread has ended through a fault of dacapo's.
    Died(Arc<str>),
}

/// The outlet of a process that is not the primary.
pub(super) struct Uplink(pub Arc<str>, pub Mailbox);

impl Outlet for Uplink {
    fn take(&mut self, event: &Event) {
        self.1.post(Mail::Event(self.0.clone(), Box::new(event.clone())));
    }
}

impl Session {
    /// Whether there was any.
    pub(super) fn read_mail(&mut self) -> bool {
        self.start_newcomers();
        self.performance.borrow_mut().share_metronome();
        let all = self.performance.borrow().company.mailbox.take();
        let has_any = !all.is_empty();
        for mail in all {
            match mail {
                Mail::Evaluate(evaluation, program, time) => {
                    let time = self.performance.borrow().first_that_can_be_met(time);
                    self.queue_evaluation(evaluation, program, time);
                }
                Mail::Interrupt => _ = self.interrupt(),
                mail => self.performance.borrow_mut().read(mail),
            }
        }
        self.performance.borrow_mut().share_metronome();
        has_any
    }
}

impl Performance {
    fn read(&mut self, mail: Mail) {
        match mail {
            Mail::Letter(letter) => self.read_letter(letter),
            Mail::Sounds(from, additions) => {
                self.catch_sound_up(self.scheduler.now());
                self.sounds.adopt(&additions);
                self.tell_children(Some(&from), || Mail::Sounds(from.clone(), additions.clone()));
            }
            Mail::StopAll(from, time) => {
                self.tell_children(Some(&from), || Mail::StopAll(from.clone(), time));
                self.stop_own(time);
            }
            Mail::Stop(from, name) => {
                self.tell_children(Some(&from), || Mail::Stop(from.clone(), name.clone()));
                self.stop_named(&name);
            }
            Mail::Metronome(metronome, is_led) if !self.company.is_primary() => {
                self.company.metronome = Some(metronome.clone());
                self.company.is_led = is_led;
                self.adopt_metronome(metronome, self.time_of_the_mail());
            }
            Mail::Metronome(metronome, _) => self.adopt_metronome(metronome, self.time_of_the_mail()),
            Mail::TempoChange(beat, tempo) => self.bend(beat, tempo),
            Mail::WallOrigin(origin) => self.scheduler.set_wall_origin(origin, self.scheduler.horizon()),
            // The primary has yet to hear of our own value, so that is the later one.
            Mail::Input(Input::Cue { name, is_setting: true, .. }, _)
                if self.company.unconfirmed.contains_key(&name) => {}
            Mail::Input(input, time) => self.take_in(input, time),
            Mail::Confirmation(name) => {
                self.company.unconfirmed.entry(name).and_modify(|count| *count -= 1);
                self.company.unconfirmed.retain(|_, count| *count > 0);
            }
            Mail::Cue(from, input, time) => {
                self.pass_down(&input, time, Some(&from));
                self.pass_out(&input, time);
                self.take_in(input, time);
            }
            Mail::Event(from, mut event) => {
                match self.company.children.get_mut(&from) {
                    Some(child) if event.kind == EventKind::Midi => child.held_notes.watch(&event),
                    // It has been killed since, and nobody would end the note.
                    None if event.kind == EventKind::Midi && &*event.name == "note_on" => return,
                    _ => {}
                }
                event.call = 0;
                self.expect_sound(&mut event);
                self.outbox.push(event.time, *event);
            }
            Mail::Order(time, order) => self.order(time, order),
            Mail::Message(message) => self.relay(message),
            Mail::Died(name) => self.mourn(&name),
            Mail::Evaluate(..) | Mail::Interrupt => {}
        }
    }

    fn time_of_the_mail(&self) -> Samples {
        if self.scheduler.clock().is_running() { self.scheduler.horizon() } else { self.company.floor }
    }

    /// Tells the primary; or in the primary, all the others but one.
    pub(super) fn tell_relatives(&self, but: Option<&str>, mail: impl Fn() -> Mail) {
        self.company.primary.iter().for_each(|primary| primary.post(mail()));
        self.tell_children(but, mail);
    }

    fn tell_children(&self, but: Option<&str>, mail: impl Fn() -> Mail) {
        let children = self.company.children.iter().filter(|(name, _)| Some(&***name) != but);
        children.for_each(|(_, child)| child.mailbox.post(mail()));
    }

    fn has_relatives(&self) -> bool {
        !self.company.is_primary() || !self.company.children.is_empty()
    }

    pub(super) fn share_metronome(&mut self) {
        let company = &mut self.company;
        if let Some(primary) = company.primary.as_ref().filter(|_| company.is_led) {
            company.tempo_changes.drain(..).for_each(|(beat, tempo)| primary.post(Mail::TempoChange(beat, tempo)));
        } else if self.has_relatives() && self.company.metronome.as_ref() != Some(&self.metronome) {
            self.company.metronome = Some(self.metronome.clone());
            self.tell_relatives(None, || Mail::Metronome(self.metronome.clone(), self.company.is_led));
        }
    }

    /// Lets the other processes and members hear of a cue or a setting that was made here.
    pub(in crate::session) fn share_cue(&mut self, name: &str, value: &Value, is_setting: bool) {
        if !self.has_relatives() && self.company.announcements.is_none() {
            return;
        }
        let (input, time) = (Input::Cue { name: name.into(), value: value.clone(), is_setting }, self.scheduler.now());
        self.pass_down(&input, time, None);
        self.pass_out(&input, time);
        if let Some(primary) = &self.company.primary {
            primary.post(Mail::Cue(self.company.postbox.name().clone(), input, time));
            if is_setting {
                *self.company.unconfirmed.entry(name.into()).or_default() += 1;
            }
        }
    }

    pub(in crate::session) fn pass_down(&self, input: &Input, time: Samples, from: Option<&str>) {
        self.tell_children(from, || Mail::Input(input.clone(), time));
        if let (Input::Cue { name, is_setting: true, .. }, Some(child)) =
            (input, from.and_then(|it| self.company.children.get(it)))
        {
            child.mailbox.post(Mail::Confirmation(name.clone()));
        }
    }

    fn pass_out(&mut self, input: &Input, time: Samples) {
        if let (Input::Cue { name, value, is_setting }, Some(announcements)) = (input, &mut self.company.announcements)
        {
            announcements.push(Announcement { name: name.clone(), value: value.into(), is_setting: *is_setting, time });
        }
    }

    /// Lets the other processes play the sound or use the function that has just been defined.
    pub(in crate::session) fn share_sound(&self, name: &str) {
        self.tell_relatives(None, || {
            Mail::Sounds(self.company.postbox.name().clone(), self.sounds.additions(Some(name)))
        });
    }

    pub(in crate::session) fn share_wall_origin(&self) {
        self.tell_children(None, || self.wall_origin());
    }

    pub(super) fn wall_origin(&self) -> Mail {
        Mail::WallOrigin(self.scheduler.wall_time_of(Samples::ZERO).plus_seconds(-self.scheduler.wall_offset()))
    }

    pub(in crate::session) fn share_stop_all(&self, time: Samples) {
        self.tell_relatives(None, || Mail::StopAll(self.company.postbox.name().clone(), time));
    }

    /// Whether it is known to be running in another process.
    pub(in crate::session) fn share_stop(&self, name: &str) -> bool {
        self.tell_relatives(None, || Mail::Stop(self.company.postbox.name().clone(), name.into()));
        self.company.children.values().any(|child| child.is_running(name))
    }

    /// Gives an order back if this is the primary, whose engine it is for.
    pub(in crate::session) fn send_up(&mut self, time: Samples, order: Order) -> Option<Order> {
        let Some(primary) = self.company.primary.clone() else { return Some(order) };
        self.send_through(time);
        primary.post(Mail::Order(time, order));
        None
    }
}
