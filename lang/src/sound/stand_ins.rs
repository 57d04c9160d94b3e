//! What plays in place of a synth or an effect that there is no sound for.

use crate::dsp::{Library, Sound};
use crate::{Diagnostic, Event, EventKind};

/// Parts of names, and the sound that comes nearest. The first that matches is taken.
const SYNTHS: &[(&[&str], &str)] = &[
    (&["kick", "bassdrum"], "kick"),
    (&["snare", "rimshot"], "snare"),
    (&["clap"], "clap"),
    (&["tom", "conga"], "tom"),
    (&["cowbell", "claves"], "cowbell"),
    (&["open_hihat", "cymbal", "noise"], "open-hat"),
    (&["hihat", "maracas"], "hat"),
    (&["bass", "303"], "bass"),
    (&["piano", "rhodey", "bell", "kalimba"], "keys"),
    (&["pulse", "chip"], "square"),
    (&["saw", "prophet", "hoover", "blade", "lead"], "saw"),
    (&[""], "beep"),
];
const EFFECTS: &[(&[&str], &str)] =
    &[(&["verb"], "reverb"), (&["ping_pong"], "echo"), (&["lpf"], "lpf"), (&["hpf"], "hpf")];

/// The sound that an event names. Failing that, its stand-in if it has one, and a warning.
pub(super) fn sound_for<'a>(event: &Event, library: &'a Library) -> (Option<&'a Sound>, Option<Diagnostic>) {
    let (name, is_effect) = (&*event.name, event.kind != EventKind::Synth);
    let find = |name| library.get(name).filter(|sound| sound.is_effect() == is_effect);
    let is_font_drum = name == "dls" && event.number("bank") == Some(128.0);
    if let Some(sound) = find(if is_font_drum { "kit" } else { name }) {
        return (Some(sound), None);
    }
    let table = if is_effect { EFFECTS } else { SYNTHS };
    let nearest = table.iter().find(|(parts, _)| parts.iter().any(|part| name.contains(part)));
    let stand_in = nearest.and_then(|(_, other)| find(other));
    let outcome = stand_in.map_or("it is left out".into(), |sound| format!("{} stands in for it", sound.name()));
    (stand_in, Some(Diagnostic::warning(format!("there is no sound for {name}, so {outcome}"))))
}
