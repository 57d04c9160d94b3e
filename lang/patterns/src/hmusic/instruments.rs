//! What an instrument's name stands for: a sample by its name or path, a common name for one, or a synth.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::Effect;
use super::score::Action;
use super::track::Lane;
use crate::loops::OwnOptions;
use dacapo_core::Context;
use dacapo_core::Severity;
use dacapo_core::text::did_you_mean;
use dacapo_core::{Diagnostic, Entry, EntryKind, NotationId};
use dacapo_sound::dsp::Library;
use dacapo_sound::{Pending, Sounding, catalogue};

const MOST_DOUBTS: usize = 16;

pub(super) struct Alias {
    /// Without capitals, spaces or dashes.
    names: &'static str,
    /// One of Sonic Pi's.
    pub sample: &'static str,
    /// The synth and the note for where that is missing.
    pub stand_in: (&'static str, u8),
}

const fn drum(names: &'static str, sample: &'static str, note: u8) -> Alias {
    Alias { names, sample, stand_in: ("kit", note) }
}

/// The paper's names, those of General MIDI's drum kit, and Phad's.
static ALIASES: [Alias; 19] = [
    drum("kick k bd bassdrum bassdrum1 kickdrum", "drum_bass_hard", 36),
    drum("acousticbassdrum", "drum_bass_soft", 35),
    drum("snare s sn acousticsnare snaredrum", "drum_snare_hard", 38),
    drum("electricsnare", "elec_snare", 40),
    drum("hihat h hh hat closedhihat", "drum_cymbal_closed", 42),
    drum("pedalhihat", "drum_cymbal_pedal", 44),
    drum("openhihat oh openhat", "drum_cymbal_open", 46),
    drum("crash cr cymbal crashcymbal crashcymbal1 crashcymbal2 chinesecymbal", "drum_splash_hard", 49),
    drum("splash splashcymbal", "drum_splash_soft", 55),
    drum("ride r ridecymbal ridecymbal1 ridecymbal2", "drum_cymbal_soft", 51),
    drum("ridebell be", "drum_cymbal_hard", 53),
    drum("hightom t1 hitom", "drum_tom_hi_hard", 50),
    drum("tom t2 midtom himidtom lowmidtom", "drum_tom_mid_hard", 47),
    drum("lowtom t3 t4 floortom lowfloortom highfloortom", "drum_tom_lo_hard", 43),
    drum("cowbell", "drum_cowbell", 56),
    drum("handclap snap", "perc_snap", 39),
    drum("sidestick rimshot claves woodblock", "elec_wood", 37),
    Alias { names: "guitar guitarsample", sample: "guit_e_fifths", stand_in: ("pluck", 52) },
    Alias { names: "organ orgsample organsample", sample: "ambi_drone", stand_in: ("pad", 48) },
];

pub(super) enum Instrument {
    File(Arc<Path>),
    /// A file that the disk has yet to find, or not.
    Awaited(Arc<Path>),
    Alias(&'static Alias),
    /// One of Sonic Pi's, with the name and the note that it has there.
    Synth(Arc<str>, f64),
    OwnSynth,
    Unknown,
}

impl Instrument {
    pub fn of(lane: &Lane, context: &mut Context) -> Self {
        let name = bare(&lane.instrument);
        let plain: String = name.chars().filter(|c| !" -_".contains(*c)).flat_map(char::to_lowercase).collect();
        let (piece, synth) =
            (lane.place.source().name(), context.library().get(name).filter(|it| !it.is_effect()).cloned());
        if let Some(own) = synth.as_ref().filter(|synth| !synth.is_built_in()) {
            return Self::synth(own.name());
        }
        let found = context.samples().find(name, piece);
        let alias = ALIASES.iter().find(|alias| alias.sample == name || alias.names.split(' ').any(|it| it == plain));
        match (found, alias, synth) {
            (Ok(Some(file)), ..) => Self::File(file),
            (_, Some(alias), _) => Self::Alias(alias),
            (_, _, Some(synth)) => Self::synth(synth.name()),
            (Err(Pending), ..) => Self::Awaited(context.sample_to_come(name, piece)),
            (Ok(None), ..) => {
                let now = context.rate().seconds(context.now());
                context.samples().look_again(now);
                Self::Unknown
            }
        }
    }

    fn synth(name: &Arc<str>) -> Self {
        let listed = catalogue::find(name, false).filter(|listed| listed.name == *name);
        listed.map_or(Self::OwnSynth, |listed| Self::Synth(name.clone(), listed.usual_note()))
    }

    /// Adds the note that Sonic Pi would play, unless there is one.
    pub fn complete(&self, options: &mut OwnOptions) {
        if let Self::Synth(_, note) = self
            && options.iter().all(|(option, _)| &**option != "note")
        {
            options.push(("note".into(), *note));
        }
    }
}

pub(super) fn reference() -> impl Iterator<Item = Entry> {
    ALIASES.iter().map(|Alias { names, sample, .. }| {
        let name = names.split(' ').next().unwrap_or_default();
        let help = format!("Sonic Pi's sample `{sample}`, or a synth where that is missing.");
        let example = format!("play 240 (MakeTrack \"{name}\" (X :| O :| X))");
        let words = [name.into(), names.replace(' ', ", ").into(), help.into(), example.into()];
        Entry::new(NotationId::Hmusic, "hmusic", "Instruments", words).of_kind(EntryKind::Instrument)
    })
}

/// A colon before a name or a path makes no difference.
pub(super) fn bare(name: &str) -> &str {
    name.strip_prefix(':').unwrap_or(name)
}

/// A warning for each of the first few instruments that there is no sound for, and effects or options that are not there.
pub(super) fn doubts(actions: &[Action], context: &mut Context) -> Vec<Diagnostic> {
    let songs = actions.iter().filter_map(|action| match action {
        Action::Play(song) | Action::Loop(song) => Some(song),
        _ => None,
    });
    let mut seen = HashSet::new();
    let is_new = |lane: &Lane| {
        let named = lane.effects.iter().filter(|effect| !matches!(effect, Effect::Plain(..)));
        seen.insert((lane.instrument.clone(), named.map(Effect::to_string).collect::<String>()))
    };
    let doubt = |lane| match Instrument::of(&lane, context) {
        Instrument::Unknown => Some(unknown(&lane, context)),
        instrument => check_effects(&lane, &instrument, context.library())
            .err()
            .map(|lack| lack.with_severity(Severity::Warning).at(&lane.place)),
    };
    songs.flat_map(|song| song.track.lanes()).filter(is_new).filter_map(doubt).take(MOST_DOUBTS).collect()
}

fn check_effects(lane: &Lane, instrument: &Instrument, sounds: &Library) -> Result<(), Diagnostic> {
    lane.effects.iter().try_for_each(|effect| match (effect, instrument) {
        (Effect::Fx(name, options), _) => {
            sounds.check(name, true, None)?;
            options.iter().try_for_each(|(option, _)| sounds.check(name, true, Some(option)))
        }
        (Effect::With(option, _), Instrument::Synth(..) | Instrument::OwnSynth) => {
            sounds.check(bare(&lane.instrument), false, Some(option))
        }
        _ => Ok(()),
    })
}

fn unknown(lane: &Lane, context: &mut Context) -> Diagnostic {
    let mut known = context.samples().names();
    known.extend(ALIASES.iter().flat_map(|alias| alias.names.split(' ')).map(String::from));
    let usual = "Use kick, snare or hihat, a sample that `dacapo samples` lists, the path of a sound file, or a synth.";
    let message = format!("there is no instrument {}, so its lane is silent", super::grid::quoted(&lane.instrument));
    let guess = did_you_mean(&bare(&lane.instrument).to_lowercase(), known);
    Diagnostic::warning(message).at(&lane.place).with_help(guess.unwrap_or(usual.into()))
}
