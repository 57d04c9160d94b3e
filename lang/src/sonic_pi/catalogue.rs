//! The synths and effects that Sonic Pi knows, with their options. The table itself is `catalogue.txt`.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use crate::ruby::{Symbol, Value};

const TABLE: &str = include_str!("catalogue.txt");

const DEFAULT_NOTE: Value = Value::Integer(52);

pub(super) struct Sound {
    /// Without `fx_`, and for an alias the name that it stands for.
    pub name: Arc<str>,
    pub options: Vec<SoundOption>,
}

#[derive(Clone)]
pub(super) struct SoundOption {
    pub name: Symbol,
    /// A number, or the symbol of another option.
    pub default: Value,
    pub range: Range,
    pub is_in_beats: bool,
    pub is_note: bool,
    pub is_fixed: bool,
}

/// The values that an option may have, as the table writes them.
#[derive(Clone, Copy)]
pub(super) struct Range(&'static str);

impl Sound {
    /// One that Sonic Pi does not have. Its options mean what they do in Sonic Pi's, and may have any value.
    pub fn of_the_library(sound: &crate::dsp::Sound) -> Self {
        let described = |(name, default): (String, f64)| {
            let is_stage = ["attack", "decay", "sustain", "release", "dur"].contains(&&*name);
            let option = |name: &str, default: f64, is_in_beats| SoundOption {
                name: Symbol::new(name),
                default: default.into(),
                range: Range(""),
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

/// A sound's line is read when the sound is first used.
pub(super) struct Catalogue {
    lines: HashMap<&'static str, Vec<&'static str>>,
    read: crate::ruby::Table<Rc<Sound>>,
}

impl Default for Catalogue {
    fn default() -> Self {
        let (mut lines, mut current) = (HashMap::<_, Vec<_>>::new(), "");
        for line in TABLE.lines().filter(|line| !line.is_empty() && !line.starts_with('#') && !line.ends_with(':')) {
            let mut words = line.split_ascii_whitespace();
            if !line.starts_with(' ') {
                current = words.next().unwrap_or_default();
            }
            lines.entry(current).or_default().extend(words);
        }
        Self { lines, read: HashMap::default() }
    }
}

impl Catalogue {
    /// An effect's name starts with `fx_`.
    pub fn sound(&mut self, name: &Symbol) -> Option<Rc<Sound>> {
        if let Some(sound) = self.read.get(name) {
            return Some(sound.clone());
        }
        let words = self.lines.get(&**name).filter(|_| is_offered(name))?;
        let real_name = words.first().and_then(|word| word.strip_prefix('=')).unwrap_or(name);
        let options = self.words(real_name).into_iter().flat_map(options).collect();
        let sound = Rc::new(Sound { name: real_name.trim_start_matches("fx_").into(), options });
        self.read.insert(name.clone(), sound.clone());
        Some(sound)
    }

    /// With those that it inherits.
    fn words(&self, name: &str) -> Vec<&'static str> {
        let mut all: Vec<&str> = Vec::new();
        for &word in self.lines.get(name).into_iter().flatten() {
            all.retain(|known| known.split('=').next() != word.split('=').next());
            all.extend(word.strip_prefix('<').map_or_else(|| vec![word], |base| self.words(base)));
        }
        all
    }

    pub fn is_later(&self, name: &str) -> bool {
        TABLE.lines().skip_while(|&line| line != "later:").any(|line| line.split(' ').next() == Some(name))
    }

    /// The synths that Sonic Pi 3.2.2 lacks, among them the drums, each have a note of their own.
    pub fn usual_note(&self, sound: &Sound) -> Value {
        let is_new = || !self.lines.contains_key(&*sound.name) || self.is_later(&sound.name);
        let own = sound.option(&Symbol::new("note")).filter(|_| is_new());
        own.map_or(DEFAULT_NOTE, |note| note.default.clone())
    }

    /// In alphabetical order.
    pub fn names(&self, of_effects: bool) -> Vec<&'static str> {
        let is_listed = |name: &&str| is_offered(name) && !name.ends_with("_player") && !name.starts_with("live_audio");
        let own = |name: &'static str| {
            if of_effects { name.strip_prefix("fx_") } else { (!name.starts_with("fx_")).then_some(name) }
        };
        let mut names: Vec<_> = self.lines.keys().copied().filter(is_listed).filter_map(own).collect();
        names.sort_unstable();
        names
    }
}

fn is_offered(name: &str) -> bool {
    !name.starts_with('_') && name != "fx__"
}

/// The option that a word describes, and its slide time if it has one.
fn options(word: &'static str) -> Vec<SoundOption> {
    let (word, flags) = word.split_once(':').unwrap_or((word, ""));
    let (name, rest) = word.split_once('=').unwrap_or_default();
    let (default, range) = rest.split_at(rest.find(['[', '(', '{']).unwrap_or(rest.len()));
    let option = |name: &str, default, range, flags: &str| {
        let [is_in_beats, is_note, is_fixed] = ['b', 'n', 'f'].map(|flag| flags.contains(flag));
        SoundOption { name: Symbol::new(name), default, range: Range(range), is_in_beats, is_note, is_fixed }
    };
    let (number, slide_flags) = (default.parse::<f64>().ok(), if flags.contains('s') { "b" } else { "" });
    let slide_default = number.map_or_else(|| Value::symbol(&format!("{default}_slide")), |_| 0.0.into());
    let slide =
        flags.contains(['s', 'r']).then(|| option(&format!("{name}_slide"), slide_default, "[0,)", slide_flags));
    [option(name, number.map_or_else(|| Value::symbol(default), Value::from), range, flags)]
        .into_iter()
        .chain(slide)
        .collect()
}

impl Range {
    pub fn allows(self, value: f64) -> bool {
        let allows = |part: &str| {
            let mut numbers = part[1..part.len() - 1].split(',').map(|number| number.parse::<f64>().ok());
            if part.starts_with('{') {
                return numbers.any(|member| member == Some(value));
            }
            let (low, high) = (numbers.next().flatten(), numbers.next().flatten());
            low.is_none_or(|low| value > low || value == low && part.starts_with('['))
                && high.is_none_or(|high| value < high || value == high && part.ends_with(']'))
        };
        self.0.is_empty() || self.0.split('|').any(allows)
    }

    pub fn in_words(self) -> String {
        let in_words = |part: &str| {
            let inner = &part[1..part.len() - 1];
            let Some((low, high)) = inner.split_once(',').filter(|_| !part.starts_with('{')) else {
                return inner.replace(',', " or ");
            };
            let low = (if part.starts_with('[') { "at least" } else { "above" }, low);
            let high = (if part.ends_with(']') { "at most" } else { "below" }, high);
            let bounds = [low, high].into_iter().filter(|(_, number)| !number.is_empty());
            bounds.map(|(words, number)| format!("{words} {number}")).collect::<Vec<_>>().join(" and ")
        };
        self.0.split('|').map(in_words).collect::<Vec<_>>().join(", or ")
    }
}

/// Each synth and effect, and those of some `values` that each of its options allows. Slide times are left out.
#[cfg(test)]
pub(crate) fn allowed_values(values: &[f64]) -> std::collections::BTreeMap<String, Vec<(String, Vec<f64>)>> {
    let mut catalogue = Catalogue::default();
    let effects = catalogue.names(true).into_iter().map(|name| format!("fx_{name}"));
    let names: Vec<_> = catalogue.names(false).into_iter().map(String::from).chain(effects).collect();
    let allowed = |option: &SoundOption| {
        (option.name.to_string(), values.iter().copied().filter(|&value| option.range.allows(value)).collect())
    };
    let sounds = names.iter().filter_map(|name| catalogue.sound(&Symbol::new(name)));
    let options = |sound: &Sound| sound.options.iter().filter(|it| !it.name.ends_with("_slide")).map(allowed).collect();
    sounds.map(|sound| (sound.name.to_string(), options(&sound))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_that_names_an_option_names_one_of_the_same_sound() {
        let mut catalogue = Catalogue::default();
        for name in catalogue.lines.clone().into_keys().filter(|name| is_offered(name)) {
            let sound = catalogue.sound(&Symbol::new(name)).unwrap();
            assert!(sound.option(&Symbol::new("amp")).is_some(), "{name}");
            for option in &sound.options {
                assert!(option.default.is_number() || sound.option(&option.default.name().ok().unwrap()).is_some());
            }
        }
    }

    #[test]
    fn a_range_knows_whether_its_ends_belong_to_it() {
        assert_eq!([0.0, 130.9, 131.0].map(|value| Range("[0,131)").allows(value)), [true, true, false]);
        assert_eq!([-1.0, -0.5, 2.0].map(|value| Range("[0,)|{-1}").allows(value)), [true, false, true]);
        assert_eq!(Range("(0,1]|{2,3}").in_words(), "above 0 and at most 1, or 2 or 3");
    }
}
