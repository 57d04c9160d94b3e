//! The catalogue's synths and effects, with Ruby's own symbols and numbers for their options.

use std::rc::Rc;
use std::sync::Arc;

use dacapo_ruby::{Symbol, Table, Value};
use dacapo_sound::catalogue::{self, Preset, Range};

const DEFAULT_NOTE: Value = Value::Integer(52);

pub(crate) struct Sound {
    /// Without `fx_`, and for an alias the name that it stands for.
    pub name: Arc<str>,
    pub options: Vec<SoundOption>,
}

#[derive(Clone)]
pub(crate) struct SoundOption {
    pub name: Symbol,
    /// A number, or the symbol of another option.
    pub default: Value,
    pub range: Range,
    pub is_in_beats: bool,
    pub is_note: bool,
    pub is_fixed: bool,
}

impl Sound {
    /// One that Sonic Pi does not have. Its options mean what they do in Sonic Pi's, and may have any value.
    pub fn of_the_library(sound: &dacapo_sound::dsp::Sound) -> Self {
        let described = |(name, default): (String, f64)| {
            let is_stage = ["attack", "decay", "sustain", "release", "dur"].contains(&&*name);
            let option = |name: &str, default: f64, is_in_beats| SoundOption {
                name: Symbol::new(name),
                default: default.into(),
                range: Range::default(),
                is_in_beats,
                is_note: ["note", "cutoff"].contains(&name),
                is_fixed: false,
            };
            // A default below 0 stands for "not given", which no tempo may change.
            let own = option(&name, if is_stage { default.max(0.0) } else { default }, is_stage);
            [Some(own), (!is_stage).then(|| option(&format!("{name}_slide"), 0.0, true))]
        };
        Self {
            name: sound.name().clone(),
            options: sound.options().into_iter().flat_map(described).flatten().collect(),
        }
    }

    pub fn option(&self, name: &Symbol) -> Option<&SoundOption> {
        self.options.iter().find(|option| option.name == *name)
    }
}

/// The sounds that have been used.
#[derive(Default)]
pub(crate) struct Catalogue(Table<Rc<Sound>>);

impl Catalogue {
    /// An effect's name starts with `fx_`.
    pub fn sound(&mut self, name: &Symbol) -> Option<Rc<Sound>> {
        if let Some(sound) = self.0.get(name) {
            return Some(sound.clone());
        }
        let listed = catalogue::sound(name)?;
        let option = |option: &catalogue::SoundOption| SoundOption {
            name: Symbol::new(&option.name),
            default: match &option.default {
                Preset::Number(number) => (*number).into(),
                Preset::Follows(other) => Value::symbol(other),
            },
            range: option.range,
            is_in_beats: option.is_in_beats,
            is_note: option.is_note,
            is_fixed: option.is_fixed,
        };
        let sound = Rc::new(Sound { name: listed.name.clone(), options: listed.options.iter().map(option).collect() });
        self.0.insert(name.clone(), sound.clone());
        Some(sound)
    }

    /// The synths that Sonic Pi 3.2.2 lacks, among them the drums, each have a note of their own.
    pub fn usual_note(&self, sound: &Sound) -> Value {
        let is_new = || catalogue::sound(&sound.name).is_none_or(|listed| listed.is_later);
        let own = sound.option(&Symbol::new("note")).filter(|_| is_new());
        own.map_or(DEFAULT_NOTE, |note| note.default.clone())
    }
}
