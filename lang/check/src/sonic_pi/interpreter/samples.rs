//! The lengths of samples, by which many loops keep their time. Only the files' headers are read.
//!
//! The arithmetic is in the runtime's order, since the last digit can decide whether a cue is caught.

use std::cell::{OnceCell, RefCell};
use std::path::PathBuf;

use dacapo_audio::Sample;
use rustc_hash::FxHashMap;

use super::Interpreter;
use super::calls::Request;
use super::store::Cell;
use super::value::Value;
use dacapo_ruby::ir::Name;
use dacapo_sound::SampleFolders;

/// The options that bear on a sample's length, and are not followed.
const UNFOLLOWED: [&str; 5] = ["sustain", "onset", "slice", "pitch_stretch", "rpitch"];

pub(super) struct Lengths<'p> {
    folders: &'p SampleFolders,
    files: OnceCell<Vec<PathBuf>>,
    seconds: RefCell<FxHashMap<Name, Option<f64>>>,
}

impl<'p> Lengths<'p> {
    pub fn in_folders(folders: &'p SampleFolders) -> Self {
        Self { folders, files: OnceCell::new(), seconds: RefCell::default() }
    }

    fn of(&self, name: &Name) -> Option<f64> {
        *self.seconds.borrow_mut().entry(name.clone()).or_insert_with(|| {
            let mut files = self.files.get_or_init(|| self.folders.files()).iter();
            let facts = Sample::facts(files.find(|file| file.file_stem().is_some_and(|stem| *stem == **name))?).ok()?;
            Some(facts.frames as f64 / f64::from(facts.sample_rate))
        })
    }
}

impl<'p> Interpreter<'p> {
    /// `sample_duration`, in beats.
    pub fn sample_duration(&mut self, request: &Request<'p>) -> Value<'p> {
        let seconds = self.sample_seconds(request, true).unwrap_or_default();
        self.plain_method(&seconds, "/", &[self.store.get(&Cell::Beat)])
    }

    /// The length of a beat after `use_sample_bpm` or in `with_sample_bpm`.
    pub fn sample_beat(&mut self, request: &Request<'p>) -> Value<'p> {
        let seconds = self.sample_seconds(request, request.name == "use_sample_bpm").unwrap_or_default();
        let tempo = self.plain_method(&Value::float(60.0), "/", &[seconds]);
        let tempo = self.plain_method(&tempo, "*", &[request.option_or(1, "num_beats", Value::whole(1))]);
        self.plain_method(&Value::float(60.0), "/", &[tempo])
    }

    fn sample_seconds(&mut self, request: &Request<'p>, heeds_options: bool) -> Option<Value<'p>> {
        let is_plain =
            request.given(1).is_none() && UNFOLLOWED.iter().all(|name| request.option(1, name) == Value::Nil);
        if !is_plain || self.survey.changes_sample_lengths || self.background.is_present() {
            return None;
        }
        let number = |name: &str, default: f64| match heeds_options {
            true => request.option_or(1, name, Value::float(default)).exact(),
            false => Some(default),
        };
        let part = (number("finish", 1.0)?.clamp(0.0, 1.0) - number("start", 0.0)?.clamp(0.0, 1.0)).abs();
        let (rate, stretch, beat) = (number("rate", 1.0)?, number("beat_stretch", 0.0)?, self.store.get(&Cell::Beat));
        let seconds = |name: &Value| {
            let whole = if let Value::Symbol(name) = name { self.sample_lengths.of(name)? } else { return None };
            let rate =
                if stretch > 0.0 { 1.0 / stretch * rate * (60.0 / beat.exact()? / (60.0 / whole)) } else { rate };
            Some(Value::float(whole / rate.abs() * part))
        };
        request.argument(0).alternatives().iter().map(seconds).collect::<Option<Vec<_>>>().map(Value::any_of)
    }
}
