//! A part that plays pass after pass on the shared metronome. It is all that a simple notation needs.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use dacapo_time::{Beats, RecursionId, Samples, Task};

use crate::context::{Context, Job, TempoChange, Work};
use crate::part::{Origin, PartState, Version};
use crate::{Diagnostic, Event, EventKind, MetronomeId, NotationId, Place, Placement, Value, reuse};

/// In beats. A pass that is shorter would never let time go on.
const SHORTEST_PASS: f64 = 1.0 / 1024.0;

type Body = Box<dyn Fn(&mut Pass) -> Result<Beats, Diagnostic>>;

/// One time through a loop.
pub struct Pass<'a> {
    context: &'a mut Context,
    place: &'a Place,
    beat: Beats,
    number: u64,
}

impl Pass<'_> {
    /// How many passes the loop has made before, in any version.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Plays a synth of the library, so many beats into the pass.
    pub fn play(&mut self, after: Beats, synth: &str, options: &[(&str, f64)]) -> Result<(), Diagnostic> {
        let beat = Beats(self.beat.0 + after.0);
        let (time, rate) = (self.context.time_of(beat), self.context.rate());
        let mut event =
            Event::new(EventKind::Synth, reuse::name(synth), time, rate).with_numbers(options.iter().copied());
        event.placement = Some(Placement::on(MetronomeId::SHARED, beat));
        let node = self.context.new_node();
        self.context.emit(event.at(self.place.clone()).with_node(node))
    }
}

struct Loop {
    /// An edit puts another in its place while the task waits.
    version: RefCell<Rc<Version>>,
    beat: Beats,
    passes: u64,
}

impl Job for Loop {
    fn notation(&self) -> NotationId {
        self.version.borrow().notation()
    }

    fn follow(&mut self, time: Samples, change: &TempoChange) -> Option<f64> {
        change.moves(&Placement::on(MetronomeId::SHARED, self.beat), time)
    }

    fn cues_its_name(&self) -> bool {
        true
    }

    fn waits_for_resumption(&self) -> bool {
        true
    }
}

impl Loop {
    fn schedule(self: Box<Self>, context: &mut Context) {
        let time = context.time_of(self.beat).max(context.scheduler.now());
        let part = self.version.borrow().part();
        context.scheduler.schedule(Task::new(time, part, Work::of(self)));
    }

    fn play(mut self: Box<Self>, context: &mut Context) {
        if context.time_of(self.beat) > context.scheduler.now() {
            return self.schedule(context);
        }
        loop {
            let version = self.version.borrow().clone();
            version.set_state(PartState::Playing);
            match self.pass(&version, context) {
                Ok(length) => {
                    version.pass();
                    (self.beat, self.passes) = (Beats(self.beat.0 + length.0), self.passes + 1);
                    return self.schedule(context);
                }
                Err(error) => match context.fall_back(&version, error) {
                    Some(earlier) => self.version = earlier.into(),
                    None => return,
                },
            }
        }
    }

    fn pass(&self, version: &Version, context: &mut Context) -> Result<Beats, Diagnostic> {
        let (place, name) = (&version.place(), context.name_of(version.part()).clone());
        let Some(body) = version.body::<Body>() else { return Err(Diagnostic::error("this is no loop")) };
        context.emit(context.event(EventKind::Cue, name.clone()).at(place.clone()))?;
        let length =
            body(&mut Pass { context, place, beat: self.beat, number: self.passes }).map_err(|it| it.at(place))?;
        if !(SHORTEST_PASS..f64::INFINITY).contains(&length.0) {
            return Err(Diagnostic::error(format!("a pass of {name} cannot last {} beats", length.0)).at(place));
        }
        context.announce(&name, Value::List([].into()), false);
        Ok(length)
    }
}

impl Context {
    /// Runs a task: a loop's by itself, and any other by its notation's player.
    #[doc(hidden)]
    #[inline]
    pub fn resume(&mut self, job: Box<dyn Job>) {
        if (&*job as &dyn Any).is::<Loop>() {
            (job as Box<dyn Any>).downcast::<Loop>().into_iter().for_each(|running| running.play(self));
        } else if let Some(player) = self.player(job.notation()) {
            player.borrow_mut().resume(job, self);
        }
    }

    /// Loops `body`, which plays one pass and gives its length. A new part begins on the next beat, and cues its name
    /// at each pass. If it is playing already, this version takes over at its next pass; and should it fail, the last
    /// good one plays on.
    pub fn play_loop(
        &mut self,
        name: &str,
        origin: Origin,
        body: impl Fn(&mut Pass) -> Result<Beats, Diagnostic> + 'static,
    ) {
        let (part, body): (_, Body) = (self.scheduler.recursion(name), Box::new(body));
        if let Some(playing) = self.loop_of(part, &origin).map(|running| running.version.borrow().clone()) {
            let (origin, version) = (origin.clone(), self.replace_version(&playing, origin, body));
            return self.loop_of(part, &origin).into_iter().for_each(|it| *it.version.borrow_mut() = version.clone());
        }
        if self.stays_stopped(Some(part), &origin) {
            return;
        }
        let beat = self.metronome().beat_at(self.scheduler.now().0 as f64 - 0.5);
        let version = self.start_version(part, origin, body).into();
        Box::new(Loop { version, beat: Beats(beat.0.ceil()), passes: 0 }).schedule(self);
    }

    fn loop_of(&self, part: RecursionId, origin: &Origin) -> Option<&Loop> {
        let mut loops = self.scheduler.jobs().filter(|(id, _)| *id == part).filter_map(|(_, work)| work.job::<Loop>());
        loops.find(|running| running.notation() == origin.notation)
    }

    fn time_of(&self, beat: Beats) -> Samples {
        Samples::nearest(self.metronome().sample_of(beat))
    }
}
