//! The synths and effects that Sonic Pi knows, with their options. The table itself is `catalogue.txt`.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, OnceLock};

const TABLE: &str = include_str!("catalogue.txt");

pub struct Sound {
    /// Without `fx_`, and for an alias the name that it stands for.
    pub name: Arc<str>,
    pub options: Vec<SoundOption>,
    /// Whether it came with a release after 3.2.2.
    pub is_later: bool,
}

pub struct SoundOption {
    pub name: String,
    pub default: Preset,
    pub range: Range,
    pub is_in_beats: bool,
    pub is_note: bool,
    pub is_fixed: bool,
}

/// What an option is unless it is given.
pub enum Preset {
    Number(f64),
    /// The same as the option of this name.
    Follows(String),
}

/// The values that an option may have, as the table writes them.
#[derive(Clone, Copy, Default)]
pub struct Range(&'static str);

/// A sound's words are read when it is first used.
#[derive(Default)]
struct Line {
    words: Vec<&'static str>,
    is_later: bool,
    read: OnceLock<Sound>,
}

static LINES: LazyLock<BTreeMap<&str, Line>> = LazyLock::new(|| {
    let (mut lines, mut current, mut is_later) = (BTreeMap::<_, Line>::new(), "", false);
    for text in TABLE.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        is_later |= text == "later:";
        let mut words = text.split_ascii_whitespace();
        if !text.ends_with(':') {
            current = if text.starts_with(' ') { current } else { words.next().unwrap_or_default() };
            let line = lines.entry(current).or_default();
            line.words.extend(words);
            line.is_later = is_later;
        }
    }
    lines
});

/// An effect's name starts with `fx_`.
pub fn sound(name: &str) -> Option<&'static Sound> {
    let line = LINES.get(name).filter(|_| is_offered(name))?;
    Some(line.read.get_or_init(|| {
        let real_name = line.words.first().and_then(|word| word.strip_prefix('=')).unwrap_or(name);
        let options = words(real_name).into_iter().flat_map(options).collect();
        Sound { name: real_name.trim_start_matches("fx_").into(), options, is_later: is_later(real_name) }
    }))
}

pub fn find(name: &str, is_effect: bool) -> Option<&'static Sound> {
    if is_effect { sound(&format!("fx_{name}")) } else { sound(name) }
}

pub fn is_later(name: &str) -> bool {
    LINES.get(name).is_some_and(|line| line.is_later)
}

/// Those that are offered to the user, in alphabetical order.
pub fn names(of_effects: bool) -> Vec<&'static str> {
    let is_listed = |name: &&str| is_offered(name) && !name.ends_with("_player") && !name.starts_with("live_audio");
    let own = |name: &'static str| {
        if of_effects { name.strip_prefix("fx_") } else { (!name.starts_with("fx_")).then_some(name) }
    };
    LINES.keys().copied().filter(is_listed).filter_map(own).collect()
}

impl Sound {
    pub fn option(&self, name: &str) -> Option<&SoundOption> {
        self.options.iter().find(|option| option.name == name)
    }

    /// The note that it plays unless it is given one.
    pub fn usual_note(&self) -> f64 {
        match self.option("note").filter(|_| self.is_later).map(|note| &note.default) {
            Some(Preset::Number(note)) => *note,
            _ => 52.0,
        }
    }
}

/// With those that it inherits.
fn words(name: &str) -> Vec<&'static str> {
    let mut all: Vec<&str> = Vec::new();
    for &word in LINES.get(name).into_iter().flat_map(|line| &line.words) {
        all.retain(|known| known.split('=').next() != word.split('=').next());
        all.extend(word.strip_prefix('<').map_or_else(|| vec![word], words));
    }
    all
}

fn is_offered(name: &str) -> bool {
    !name.starts_with('_') && name != "fx__"
}

/// The option that a word describes, and its slide time if it has one.
fn options(word: &'static str) -> Vec<SoundOption> {
    let (word, flags) = word.split_once(':').unwrap_or((word, ""));
    let (name, rest) = word.split_once('=').unwrap_or_default();
    let (default, range) = rest.split_at(rest.find(['[', '(', '{']).unwrap_or(rest.len()));
    let option = |name: String, default, range, flags: &str| {
        let [is_in_beats, is_note, is_fixed] = ['b', 'n', 'f'].map(|flag| flags.contains(flag));
        SoundOption { name, default, range: Range(range), is_in_beats, is_note, is_fixed }
    };
    let (number, slide_flags) = (default.parse::<f64>().ok(), if flags.contains('s') { "b" } else { "" });
    let slide_default = number.map_or_else(|| Preset::Follows(format!("{default}_slide")), |_| Preset::Number(0.0));
    let slide = flags.contains(['s', 'r']).then(|| option(format!("{name}_slide"), slide_default, "[0,)", slide_flags));
    let default = number.map_or_else(|| Preset::Follows(default.into()), Preset::Number);
    [option(name.into(), default, range, flags)].into_iter().chain(slide).collect()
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
pub(crate) fn allowed_values(values: &[f64]) -> BTreeMap<String, Vec<(String, Vec<f64>)>> {
    let allowed = |option: &SoundOption| {
        (option.name.clone(), values.iter().copied().filter(|&value| option.range.allows(value)).collect())
    };
    let sounds =
        [false, true].into_iter().flat_map(|kind| names(kind).into_iter().filter_map(move |it| find(it, kind)));
    let options = |sound: &Sound| sound.options.iter().filter(|it| !it.name.ends_with("_slide")).map(allowed).collect();
    sounds.map(|sound| (sound.name.to_string(), options(sound))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_that_names_an_option_names_one_of_the_same_sound() {
        for name in LINES.keys().filter(|name| is_offered(name)) {
            let sound = sound(name).unwrap();
            assert!(sound.option("amp").is_some(), "{name}");
            for option in &sound.options {
                assert!(!matches!(&option.default, Preset::Follows(other) if sound.option(other).is_none()), "{name}");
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
