//! The catalogue's synths and effects, with Ruby's own symbols and numbers for their options.

use std::rc::Rc;
use std::sync::Arc;

use dacapo_ruby::{Symbol, Table, Value};
use dacapo_sound::catalogue::{self, Entry, Meaning, Preset};
use dacapo_sound::dsp::Library;

pub(crate) struct Sound {
    /// For an alias, the name that it stands for.
    pub name: Arc<str>,
    pub usual_note: f64,
    /// Those whose times the tempo scales.
    pub in_beats: Vec<Rc<SoundOption>>,
    options: Table<Rc<SoundOption>>,
}

pub(crate) struct SoundOption {
    pub name: Symbol,
    /// A number, or the symbol of another option.
    pub default: Value,
    pub meaning: Meaning,
}

impl Sound {
    fn new(entry: &Entry) -> Self {
        let option = |option: &catalogue::SoundOption| {
            let default = match &option.default {
                Preset::Number(number) => (*number).into(),
                Preset::Follows(other) => Value::symbol(other),
            };
            Rc::new(SoundOption { name: Symbol::new(&option.name), default, meaning: option.meaning.clone() })
        };
        let all: Vec<_> = entry.options().iter().map(option).collect();
        Self {
            name: entry.name.clone(),
            usual_note: entry.usual_note(),
            in_beats: all.iter().filter(|option| option.meaning.is_in_beats).cloned().collect(),
            // Of two with one name, the first counts.
            options: all.into_iter().rev().map(|option| (option.name.clone(), option)).collect(),
        }
    }

    pub fn option(&self, name: &Symbol) -> Option<&SoundOption> {
        self.options.get(name).map(|option| &**option)
    }
}

/// The synths and the effects that have been used since a sound was last defined.
#[derive(Default)]
pub(crate) struct Catalogue {
    used: [Table<Rc<Sound>>; 2],
    revision: u64,
}

impl Catalogue {
    pub fn sound(&mut self, name: &Symbol, is_effect: bool, library: &Library) -> Option<Rc<Sound>> {
        if self.revision != library.revision() {
            *self = Self { revision: library.revision(), ..Self::default() };
        }
        let used = &mut self.used[usize::from(is_effect)];
        if let Some(sound) = used.get(name) {
            return Some(sound.clone());
        }
        let sound = Rc::new(Sound::new(&*catalogue::describe(name, is_effect, library)?));
        used.insert(name.clone(), sound.clone());
        Some(sound)
    }
}
