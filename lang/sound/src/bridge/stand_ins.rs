//! Which sound plays for an event, where that is not simply the one it names.

use crate::dsp::{Library, Sound};
use dacapo_core::{Event, EventKind};

/// Sonic Pi passes over an option that it does not know. So a program that is to run there too can name the first of
/// a pair and give it the second as an option, and in dacapo the second plays.
const IN_DISGUISE: [(&str, &str); 5] =
    [("fm", "soft"), ("fm", "alien"), ("ping_pong", "pingpong"), ("flanger", "vibrato"), ("tanh", "chebyshev")];

pub(super) fn sound_for<'a>(event: &Event, library: &'a Library) -> Option<&'a Sound> {
    let meant = IN_DISGUISE.iter().find(|(known, meant)| *known == &*event.name && event.number(meant).is_some());
    let name = meant.map_or(&*event.name, |(_, meant)| meant);
    let is_drum = matches!((name, event.number("bank")), ("dls", Some(128.0)) | ("samp1", Some(3.0 | 4.0)));
    let sound = library.get(if is_drum { "kit" } else { name });
    sound.filter(|sound| sound.is_effect() == (event.kind != EventKind::Synth))
}
