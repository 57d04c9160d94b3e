//! How an event's options map on to a sound's parameters, and how they slide.

use std::sync::{Arc, LazyLock};

use dacapo_audio::{Patch, Sample, Shape, Slide, SoundFont};
use dacapo_time::Rate;

use super::sample_effects;
use crate::dsp::{Library, OptionIds, Prepared, Sound, no_such_option, unknown_option};
use dacapo_core::{Diagnostic, Event, Value};

/// A sample that took more than this many seconds too long to load joins in where it would have got to.
const TOO_LATE_TO_BEGIN: f64 = 0.03;

const SAMPLE_PLAYER: &str = "the sample player";

static OF_A_SAMPLE: LazyLock<OptionIds> = LazyLock::new(|| OptionIds::of(Patch::OF_A_SAMPLE.iter().copied()));
static OF_A_FONT: LazyLock<OptionIds> = LazyLock::new(|| OptionIds::of(Patch::OF_A_SOUND_FONT.iter().copied()));

fn is_about_sliding(name: &str) -> bool {
    name == "slide" || ["_slide", "_slide_shape", "_slide_curve"].iter().any(|suffix| name.ends_with(suffix))
}

fn numbers(event: &Event) -> impl Iterator<Item = (&Arc<str>, f64)> + Clone {
    let number = |value: &Value| match *value {
        Value::Bool(truth) => Some(f64::from(truth)),
        _ => value.as_f64(),
    };
    event.args.iter().filter_map(move |(name, value)| Some((name, number(value)?)))
}

/// The options that set a parameter.
pub(super) fn values(event: &Event) -> impl Iterator<Item = (&str, f64)> + Clone {
    numbers(event).map(|(name, value)| (&**name, value)).filter(|(name, _)| !is_about_sliding(name))
}

/// Whether the option only served to pick `sound` in place of the one that is named.
pub(super) fn has_chosen_a_substitute(option: &str, event: &Event, sound: Option<&Sound>) -> bool {
    sound.is_some_and(|sound| *sound.name() != event.name && (option == "bank" || option == &**sound.name()))
}

pub(super) fn is_of_a_font(option: &str) -> bool {
    OF_A_FONT.get(option).is_some()
}

/// Refuses one that neither the player nor its effects have.
pub(super) fn check_sample_option(option: &str) -> Result<(), Diagnostic> {
    let is_known = OF_A_SAMPLE.get(option).is_some() || sample_effects::is_their_option(option);
    if is_known { Ok(()) } else { Err(no_such_option(SAMPLE_PLAYER, Patch::OF_A_SAMPLE.iter().copied(), option)) }
}

pub(super) fn kernel_patch(event: &Event, sound: &Sound, library: &Library) -> Result<Prepared, Diagnostic> {
    let is_spent =
        |option: &str| has_chosen_a_substitute(option, event, Some(sound)) && sound.default_of(option).is_none();
    library.prepare(sound, values(event).filter(|(option, _)| !is_spent(option)))
}

pub(super) fn font_patch(event: &Event, font: &SoundFont) -> Prepared {
    with_values(Patch::sound_font(font), &OF_A_FONT, &event.name, values(event))
}

/// `player` is its name in messages.
fn with_values<'a>(
    mut patch: Patch,
    ids: &OptionIds,
    player: &str,
    values: impl Iterator<Item = (&'a str, f64)>,
) -> Prepared {
    let mut unknown_options = Vec::new();
    for (name, value) in values {
        if !ids.set(&mut patch, name, value) {
            unknown_options.push(unknown_option(player, &patch, name));
        }
    }
    Prepared { patch, unknown_options }
}

/// `late_by` is in seconds.
pub(super) fn sample_patch(event: &Event, sample: &Sample, late_by: f64) -> Prepared {
    let own = values(event).filter(|(name, _)| !sample_effects::is_their_option(name));
    let Prepared { mut patch, unknown_options } = with_values(Patch::sample(sample), &OF_A_SAMPLE, SAMPLE_PLAYER, own);
    if late_by > TOO_LATE_TO_BEGIN {
        let number = |name, default| event.number(name).unwrap_or(default);
        let (start, finish, rate) = (number("start", 0.0), number("finish", 1.0), number("rate", 1.0));
        let missed = (late_by * rate.abs() / sample.seconds()).min((finish - start).abs()).copysign(finish - start);
        // A negative rate plays from the finish.
        _ = if rate < 0.0 { patch.set("finish", finish - missed) } else { patch.set("start", start + missed) };
    }
    Prepared { patch, unknown_options }
}

/// The seconds that a sample is to sound for.
pub(super) fn sample_length(event: &Event, sample: &Sample) -> f64 {
    let number = |name, default| event.number(name).unwrap_or(default);
    let whole = sample.seconds() * ((number("finish", 1.0) - number("start", 0.0)) / number("rate", 1.0)).abs();
    let envelope = ["attack", "decay", "sustain", "release"].map(|stage| number(stage, 0.0)).iter().sum();
    if number("sustain", -1.0) < 0.0 { whole } else { whole.min(envelope) }
}

/// What a voice or an effect has been told about sliding: `cutoff_slide`, `cutoff_slide_shape` and so on. As in
/// Sonic Pi, each holds until it is given again.
#[derive(Default)]
pub(super) struct Slides(Vec<(Arc<str>, f64)>);

impl Slides {
    pub fn learn(&mut self, event: &Event) {
        for (name, value) in numbers(event).filter(|(name, _)| is_about_sliding(name) && &***name != "slide") {
            self.0.retain(|(known, _)| known != name);
            self.0.push((name.clone(), value));
        }
    }

    /// How a `control` event moves an option. Its own `slide` is for all that it gives no other time.
    pub fn of(&self, option: &str, control: &Event, rate: Rate) -> Slide {
        let is_named = |name: &str, suffix| name.strip_prefix(option) == Some(suffix);
        let known = |suffix| self.0.iter().find(|(name, _)| is_named(name, suffix)).map(|&(_, value)| value);
        let given = numbers(control).find(|(name, _)| is_named(name, "_slide")).map(|(_, value)| value);
        let seconds = given.or(control.number("slide")).or(known("_slide")).unwrap_or(0.0);
        let shape =
            known("_slide_shape").and_then(|shape| Shape::numbered(shape, known("_slide_curve").unwrap_or(0.0)));
        Slide { frames: rate.samples(seconds).0.max(0) as u64, shape: shape.unwrap_or_default() }
    }
}
