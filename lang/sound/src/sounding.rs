//! What a notation can do about sound, beyond making events.

use std::path::Path;
use std::sync::Arc;

use dacapo_audio::DataBlock;
use dacapo_core::reader::Datum;
use dacapo_core::{Context, Diagnostic, Place, Work};
use dacapo_time::{Samples, Scheduler};

use crate::bridge::{Order, Slot};
use crate::dsp::{Library, Outer};
use crate::sample_files::SampleFiles;
use crate::sounds::{Sounds, may_wait};

const MADE_BY_OPTIONS: &str = "every context is made by Options, with Sounds for its engine";

fn parts(context: &mut Context) -> (&mut Sounds, &Scheduler<Work>) {
    context.engine_mut().expect(MADE_BY_OPTIONS)
}

pub trait Sounding {
    fn sounds(&self) -> &Sounds;

    fn sounds_mut(&mut self) -> &mut Sounds;

    fn library(&self) -> &Library {
        &self.sounds().library
    }

    /// Takes a `define-synth`, `define-fx`, `define-kit` or `define-dsp`, and gives its name. Whatever plays the old
    /// sound changes over at the present logical time.
    fn define_sound(&mut self, form: &Datum, outer: &dyn Outer) -> Result<Arc<str>, Diagnostic>;

    /// Makes a `(lambda (sample time channel data) ...)` the effect of a slot.
    fn load_code(
        &mut self,
        slot: Slot,
        name: &str,
        lambda: &Datum,
        data: &DataBlock,
        outer: &dyn Outer,
    ) -> Result<(), Diagnostic>;

    /// Writes when the sound reaches the present logical time; without an engine, at once.
    fn write_data(&mut self, data: &DataBlock, index: usize, value: f64);

    /// Whether the engine, if there is one, has got past `time`.
    fn has_sounded(&self, time: Samples) -> bool {
        self.sounds().status().is_none_or(|status| status.frames() as i64 > time.0)
    }

    /// Gives the engine an order, after the events that have been made up to its time.
    fn order(&mut self, time: Samples, order: Order);

    /// Passes on what has loaded meanwhile, and tells the user what the engine has to say.
    fn attend_to_sound(&mut self);

    fn samples(&mut self) -> &mut SampleFiles;

    /// Follows a [`find`](SampleFiles::find) that was pending. An event can carry what this gives as its file, and then
    /// sounds once that has been found.
    fn sample_to_come(&mut self, name: &str, piece: &str) -> Arc<Path>;

    /// Says, once, that synths play the drums.
    fn miss_sonic_pis_samples(&mut self);

    /// Warns, once, that there is no such sample.
    fn miss_sample(&mut self, name: &str, place: Option<&Place>);
}

impl Sounding for Context {
    #[inline]
    fn sounds(&self) -> &Sounds {
        self.engine().expect(MADE_BY_OPTIONS)
    }

    fn sounds_mut(&mut self) -> &mut Sounds {
        parts(self).0
    }

    fn define_sound(&mut self, form: &Datum, outer: &dyn Outer) -> Result<Arc<str>, Diagnostic> {
        let defined = self.sounds_mut().library.define(form, outer)?;
        self.order(self.now(), Order::Redefine(defined.sounds));
        self.sounds().relay.iter().for_each(|relay| relay.share_definition(&defined.name, self.library()));
        Ok(defined.name)
    }

    fn load_code(
        &mut self,
        slot: Slot,
        name: &str,
        lambda: &Datum,
        data: &DataBlock,
        outer: &dyn Outer,
    ) -> Result<(), Diagnostic> {
        let kernel = self.sounds_mut().library.compile_code(name, lambda, data, outer)?;
        self.order(self.now(), Order::Load(slot, kernel));
        Ok(())
    }

    fn write_data(&mut self, data: &DataBlock, index: usize, value: f64) {
        if self.sounds().bridge.is_some() || self.sounds().has_an_engine_behind_it {
            self.order(self.now(), Order::Write(data.clone(), index, value));
        } else {
            data.set(index, value);
        }
    }

    fn order(&mut self, time: Samples, order: Order) {
        if matches!(order, Order::Hush) {
            return self.hush(time);
        }
        self.catch_sound_up(time);
        let (sounds, scheduler) = parts(self);
        sounds.order(time, order, scheduler);
    }

    fn attend_to_sound(&mut self) {
        let (sounds, scheduler) = parts(self);
        sounds.samples.set_live(sounds.is_live(scheduler));
        let diagnostics = match &mut sounds.bridge {
            Some(bridge) => {
                bridge.pass_on(may_wait(bridge, scheduler));
                bridge.poll()
            }
            None => sounds.option_check.take_warnings(),
        };
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
    }

    fn samples(&mut self) -> &mut SampleFiles {
        let (sounds, scheduler) = parts(self);
        sounds.samples.set_live(sounds.is_live(scheduler));
        &mut sounds.samples
    }

    fn sample_to_come(&mut self, name: &str, piece: &str) -> Arc<Path> {
        // Outlets see it before it has been found, so it is where a file of that name is likeliest to be.
        let folder = Path::new(piece).parent().filter(|_| name.contains('.') && !name.starts_with('~'));
        let (written, sounds) = (Arc::<Path>::from(folder.unwrap_or(Path::new("")).join(name)), self.sounds_mut());
        if let Some((bridge, search)) = sounds.bridge.as_mut().zip(sounds.samples.search(name, piece)) {
            bridge.follow(written.clone(), search);
        }
        written
    }

    fn miss_sonic_pis_samples(&mut self) {
        self.sounds_mut().samples.miss_sonic_pis().into_iter().for_each(|note| self.report(note));
    }

    fn miss_sample(&mut self, name: &str, place: Option<&Place>) {
        let now = self.rate().seconds(self.now());
        self.samples().look_again(now);
        if let Some(warning) = self.samples().miss(name) {
            self.report(place.into_iter().fold(warning, Diagnostic::at));
        }
    }
}
