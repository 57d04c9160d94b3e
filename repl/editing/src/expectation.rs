//! What kind of word a language expects at a place, going by the text before it.

use dacapo_lang::{Entry, Notation};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Expectation {
    Anything,
    /// Any built-in but a sound.
    Code,
    /// A name that the user has made up.
    OwnName,
    Sample,
    Synth,
    Effect,
    /// Of an HMusic lane.
    Instrument,
    /// Between Phad's quotes.
    Item,
    /// After Phad's `>>`.
    Step,
    /// One of these subjects of the reference.
    Among(&'static [&'static str]),
    /// One of these words.
    Choice(&'static [&'static str]),
}

impl Expectation {
    /// `before` ends where the word begins.
    pub fn after(before: &str, notation: Notation) -> Self {
        let line = before.rsplit('\n').next().unwrap_or_default();
        match notation {
            Notation::SonicPi => in_sonic_pi(line),
            Notation::Phad => in_phad(before, line),
            Notation::Hmusic if line.matches('"').count() % 2 == 1 => Self::Instrument,
            Notation::Hmusic => Self::Code,
            _ => Self::Anything,
        }
    }

    pub fn is_met_by(self, entry: &Entry) -> bool {
        let is_sound = entry.page == "sounds";
        let is_effect = entry.signature.contains("(pre_mix ");
        // Phad's instruments share their subjects with drums and attributes. Their examples end with them.
        let is_phad_instrument = entry.example.ends_with(&format!(">> {}", entry.name)) || entry.name == "synth";
        match self {
            Self::Anything => true,
            Self::Code => !is_sound && entry.subject != "Instruments",
            Self::Synth => is_sound && !is_effect,
            Self::Effect => is_sound && is_effect,
            Self::Instrument => Self::Synth.is_met_by(entry) || entry.subject == "Instruments",
            Self::Item => entry.subject == "Groups" || entry.subject == "Drums" && !is_phad_instrument,
            Self::Step => entry.subject == "Modifiers" || is_phad_instrument,
            Self::Among(subjects) => subjects.contains(&entry.subject) && !is_phad_instrument && entry.name != "&",
            Self::OwnName | Self::Sample | Self::Choice(_) => false,
        }
    }
}

fn last_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').rfind(|word| !word.is_empty()).unwrap_or_default()
}

fn in_sonic_pi(line: &str) -> Expectation {
    match last_word(line) {
        _ if !line.ends_with(':') => Expectation::Code,
        "with_fx" => Expectation::Effect,
        "use_synth" | "with_synth" | "synth" => Expectation::Synth,
        call if call.contains("sample") => Expectation::Sample,
        _ => Expectation::OwnName,
    }
}

fn in_phad(before: &str, line: &str) -> Expectation {
    let code: String = before.lines().flat_map(|line| [line.split("//").next().unwrap_or_default(), " "]).collect();
    let (earlier, step) = code.rsplit_once('>').unwrap_or(("", &code));
    if step.matches('"').count() % 2 == 1 {
        return if before.ends_with('!') { Expectation::OwnName } else { Expectation::Item };
    }
    match Vec::from_iter(step.split_whitespace())[..] {
        [] if earlier.ends_with('>') => Expectation::Step,
        [] if !earlier.is_empty() => Expectation::Among(&["Filters"]),
        _ if matches!(line.trim(), "" | "force") => Expectation::Among(&["Orders"]),
        ["scale"] | ["scale", _] => Expectation::Among(&["Scales"]),
        ["synth"] => Expectation::Synth,
        ["effect"] => Expectation::Effect,
        ["copy"] => Expectation::Choice(&["seq", "chord", "rand"]),
        [.., "wave"] => Expectation::Choice(&["sine", "triangle", "square", "sawtooth"]),
        ["save"] | [.., "start" | "stop"] => Expectation::OwnName,
        _ => Expectation::Among(&["Synths"]),
    }
}
