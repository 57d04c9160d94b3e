//! All the parts of a session: their names, what starts and stops them, and how one version follows another.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use dacapo_core::Origin;
use dacapo_core::{Job, NotationId, PartState, PartStatus};
use dacapo_time::{Beats, Metronome, Samples, Task};

use super::parser::Order;
use super::part::Part;
use super::player::Player;
use super::walk::HAIR;
use dacapo_core::Program;
use dacapo_core::{Context, Work};

/// Nobody wants to wait for more beats than this. A longer wait ends at the next bar line.
const LONGEST_WAIT: f64 = 64.0;
const BAR: f64 = 4.0;

/// When the metronome's beat jumps by more than this, parts do not try to play what lay between.
const LARGEST_NUDGE: f64 = 0.25;

/// A player's task holds it too. So one that is held only here has ended, or has been stopped from outside.
pub(crate) type Turn = Rc<RefCell<Player>>;

/// A player's task.
pub(super) struct Due(pub Turn);

impl Job for Due {
    fn notation(&self) -> NotationId {
        NotationId::Phad
    }

    fn cues_its_name(&self) -> bool {
        true
    }

    fn waits_for_resumption(&self) -> bool {
        true
    }
}

struct NamedPart {
    name: Arc<str>,
    /// Unless it was typed: the file that it is written in, and its position among the parts there.
    file: Option<PathBuf>,
    position: Option<usize>,
    part: Arc<Part>,
    fingerprint: u64,
    /// Its versions that may still be heard, oldest first.
    players: Vec<Turn>,
    /// It has been taken out of its file.
    is_leaving: bool,
}

#[derive(Default)]
pub(super) struct Parts {
    entries: Vec<NamedPart>,
    /// The metronome that the waiting tasks were timed by.
    timed_by: Option<Metronome>,
}

impl Parts {
    pub fn names(&self) -> impl Iterator<Item = &Arc<str>> {
        self.entries.iter().map(|entry| &entry.name)
    }

    pub fn status(&self) -> Vec<PartStatus> {
        let status = |entry: &NamedPart| {
            let NamedPart { name, part, .. } = entry;
            PartStatus::new(name.clone(), part.line.clone(), part.place.clone(), part.length(), entry.state())
        };
        self.entries.iter().filter(|entry| !entry.is_leaving || entry.latest().is_some()).map(status).collect()
    }

    /// Takes the parts of a text, and gives their names. A file's parts that are no longer in it stop.
    ///
    /// If an editor has taken them out of a longer text, `written` has all the parts of that.
    pub fn update(
        &mut self,
        parts: &[(Order, Arc<Part>)],
        written: Option<&[(Order, Arc<Part>)]>,
        program: &Program,
        context: &mut Context,
    ) -> Vec<Arc<str>> {
        self.tidy(context);
        let (all, mut names) = (written.unwrap_or(parts), Vec::new());
        let is_whole = written.is_some() || program.file.is_some();
        let entries = self.entries_for(all, is_whole, program);
        for (index, entry) in self.entries.iter_mut().enumerate() {
            if program.file.is_some() && entry.belongs_to(program) && !entries.contains(&Some(index)) {
                entry.is_leaving = true;
                entry.obey(Order::STOP, context);
            }
        }
        for (position, entry) in entries.iter().enumerate().filter(|_| is_whole) {
            entry.iter().for_each(|&entry| self.entries[entry].position = Some(position));
        }
        let mut coming = all.iter().enumerate();
        for (order, part) in parts {
            let position = coming.find(|(_, (_, other))| other.is_written_as(part)).map(|(position, _)| position);
            let index = position.and_then(|position| entries[position]).unwrap_or_else(|| self.add_entry(part));
            let is_own = self.entries[index].belongs_to(program);
            if is_own && self.entries[index].part.name != part.name {
                self.entries[index].name = self.unused_name(part);
            }
            let entry = &mut self.entries[index];
            if is_own {
                (entry.part, entry.fingerprint, entry.is_leaving) = (part.clone(), part.fingerprint(), false);
            }
            if is_whole {
                (entry.file, entry.position) = (program.file.clone().or(entry.file.take()), position);
            }
            let part =
                context.scheduler.find_recursion(&entry.name).filter(|_| program.file.is_some() && order.is_start);
            if part.is_none() || !context.stays_stopped(part, &entry.origin()) {
                entry.obey(*order, context);
            }
            names.push(entry.name.clone());
        }
        names
    }

    /// The entry that each part has had. One that is unchanged is found first, so that it keeps its entry if lines move.
    fn entries_for(&self, parts: &[(Order, Arc<Part>)], is_whole: bool, program: &Program) -> Vec<Option<usize>> {
        let fingerprints: Vec<_> = parts.iter().map(|(_, part)| part.fingerprint()).collect();
        let (mut entries, mut is_taken) = (vec![None; parts.len()], vec![false; self.entries.len()]);
        let mut match_by = |fits: &dyn Fn(usize, usize) -> bool| {
            for (part, found) in entries.iter_mut().enumerate().filter(|(_, found)| found.is_none()) {
                *found = (0..self.entries.len()).find(|&entry| !is_taken[entry] && fits(entry, part));
                found.iter().for_each(|&entry| is_taken[entry] = true);
            }
        };
        let is_own: Vec<_> = self.entries.iter().map(|entry| entry.belongs_to(program)).collect();
        let is_unchanged = |entry: usize, part: usize| self.entries[entry].fingerprint == fingerprints[part];
        let is_namesake =
            |entry: usize, part: usize| is_own[entry] && self.entries[entry].part.name == parts[part].1.name;
        let position =
            |entry: usize| self.entries[entry].position.filter(|_| is_own[entry] && !self.entries[entry].is_leaving);
        match_by(&|entry, part| is_own[entry] && is_unchanged(entry, part));
        if is_whole {
            match_by(&is_namesake);
            // A part that has appeared takes over from one that has gone from the same position.
            match_by(&|entry, part| position(entry) == Some(part));
            return entries;
        }
        // An editor sends a part of its file on the lines that it has there. At a prompt, every entry is on line 1.
        let is_on_its_line =
            |entry: usize, part: usize| self.entries[entry].part.line_number == parts[part].1.line_number;
        match_by(&|entry, part| is_unchanged(entry, part) && !self.entries[entry].is_leaving);
        match_by(&|entry, part| is_namesake(entry, part) && is_on_its_line(entry, part));
        match_by(&|entry, part| position(entry).is_some() && is_on_its_line(entry, part));
        entries
    }

    fn unused_name(&self, part: &Part) -> Arc<str> {
        let taken: HashSet<&str> = self.names().map(|name| &**name).collect();
        dacapo_core::unused_name(&part.name, |name| taken.contains(name))
    }

    fn add_entry(&mut self, part: &Arc<Part>) -> usize {
        let (name, part) = (self.unused_name(part), part.clone());
        self.entries.push(NamedPart {
            name,
            file: None,
            position: None,
            fingerprint: 0,
            part,
            players: Vec::new(),
            is_leaving: false,
        });
        self.entries.len() - 1
    }

    /// `is_meant` is asked with each part's name.
    pub fn obey(&mut self, order: Order, is_meant: impl Fn(&str) -> bool, is_typed: bool, context: &mut Context) {
        self.tidy(context);
        for entry in &mut self.entries {
            if is_meant(&entry.name) && !(order.is_start && entry.is_leaving) {
                if let Some(part) = context.scheduler.find_recursion(&entry.name).filter(|_| is_typed) {
                    if order.is_start { context.forget_stop(part) } else { context.keep_stopped(part) }
                }
                entry.obey(order, context);
            }
        }
    }

    fn tidy(&mut self, context: &mut Context) {
        let now = context.scheduler.now();
        for entry in &mut self.entries {
            entry.players.iter().filter(|player| !is_alive(player)).for_each(|over| over.borrow_mut().finish(context));
            entry.players.retain(|player| is_alive(player) || player.borrow().version.is_sounding(now));
        }
        self.entries.retain(|entry| !entry.is_leaving || entry.latest().is_some());
    }

    /// Times the waiting tasks afresh if the metronome has changed.
    pub fn follow_the_metronome(&mut self, context: &mut Context) {
        if self.timed_by.as_ref() == Some(context.metronome()) {
            return;
        }
        let Some(before) = self.timed_by.replace(context.metronome().clone()) else { return };
        let (beat, alive) =
            (beat_now(context), self.entries.iter().flat_map(|entry| &entry.players).filter(|it| is_alive(it)));
        let alive: Vec<_> = alive.cloned().collect();
        let jump = beat - before.beat_at(context.scheduler.now().0 as f64).0;
        context.cancel(|_, work| work.job::<Due>().is_some());
        for player in alive {
            if jump.abs() > LARGEST_NUDGE {
                player.borrow_mut().rejoin(beat, jump);
            }
            schedule(player, context);
        }
    }
}

impl NamedPart {
    fn belongs_to(&self, program: &Program) -> bool {
        match (&self.file, &program.file) {
            (Some(own), Some(file)) => own == file,
            _ => self.part.line.source().name() == program.source.name(),
        }
    }

    fn origin(&self) -> Origin {
        Origin::new(NotationId::Phad, self.part.line.clone(), self.file.as_deref())
    }

    /// The version that is playing, or that is to.
    fn latest(&self) -> Option<&Turn> {
        self.players.iter().rfind(|player| is_alive(player))
    }

    fn state(&self) -> PartState {
        self.latest().map_or(PartState::Stopped, |player| player.borrow().version.state())
    }

    fn obey(&mut self, order: Order, context: &mut Context) {
        let now = beat_now(context);
        let is_current = |player: &Turn| {
            let playing = player.borrow();
            is_alive(player) && *playing.name() == self.name && playing.part.fingerprint() == self.fingerprint
        };
        let kept = self.players.iter().find(|player| order.is_start && is_current(player) && player.borrow().has_begun);
        let kept = kept.cloned();
        // Whatever has yet to begin is planned afresh.
        let is_dropped = |player: &Turn| {
            !kept.as_ref().is_some_and(|kept| Rc::ptr_eq(kept, player))
                && (order.is_forced || !player.borrow().has_begun)
        };
        for player in self.players.extract_if(.., |player| is_dropped(player)).collect::<Vec<_>>() {
            unschedule(&player, context);
            player.borrow_mut().cut(context);
        }
        if let Some(player) = kept {
            // The same notes, but they may have moved in the text.
            context.move_version(&player.borrow().version, self.origin());
            player.borrow_mut().go_on_with(self.part.clone());
            unschedule(&player, context);
            return schedule(player, context);
        }
        let end = self.latest().map(|playing| {
            let mut playing = playing.borrow_mut();
            let end = within_patience(playing.end_of_pass().max(now), now);
            playing.end_by(end);
            playing.ends.max(now)
        });
        if order.is_start {
            let handover = end;
            let next_pass = || within_patience(next_multiple(self.part.length(), now), now);
            let begins = handover.unwrap_or_else(|| if order.is_forced { now } else { next_pass() });
            let player =
                Player::new(self.name.clone(), self.part.clone(), begins, handover.is_some(), self.origin(), context);
            let player = Rc::new(RefCell::new(player));
            self.players.push(player.clone());
            schedule(player, context);
        }
    }
}

fn is_alive(player: &Turn) -> bool {
    Rc::strong_count(player) > 1
}

/// Half a sample early, so that a beat that was rounded to this sample is not missed.
fn beat_now(context: &Context) -> f64 {
    context.metronome().beat_at(context.scheduler.now().0 as f64 - 0.5).0
}

fn next_multiple(length: f64, beat: f64) -> f64 {
    ((beat - HAIR) / length).ceil() * length
}

fn within_patience(beat: f64, now: f64) -> f64 {
    if beat - now > LONGEST_WAIT { next_multiple(BAR, now) } else { beat }
}

fn unschedule(player: &Turn, context: &mut Context) {
    if is_alive(player) {
        context.cancel(|_, work| work.job::<Due>().is_some_and(|other| Rc::ptr_eq(&other.0, player)));
    }
}

/// A player that has played its last note stays until its pass is over, so that the next version knows when to begin.
fn schedule(player: Turn, context: &mut Context) {
    let (recursion, beat) = {
        let player = player.borrow();
        (player.version.part(), player.next_beat().unwrap_or(player.ends))
    };
    let time = Samples::nearest(context.metronome().sample_of(Beats(beat))).max(context.scheduler.now());
    context.scheduler.schedule(Task::new(time, recursion, Work::of(Box::new(Due(player)))));
}

/// Runs a player's task.
pub(crate) fn take_turn(player: Turn, context: &mut Context) {
    let (next, ends) = (player.borrow().next_beat(), player.borrow().ends);
    let is_due = |beat| Samples::nearest(context.metronome().sample_of(Beats(beat))) <= context.scheduler.now();
    match next {
        Some(beat) if is_due(beat) => player.borrow_mut().play(beat, context),
        None if is_due(ends) => return player.borrow_mut().finish(context),
        _ => {}
    }
    schedule(player, context);
}
