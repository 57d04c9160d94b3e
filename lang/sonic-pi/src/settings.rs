//! What `use_synth` and its like set, and what a new thread inherits.

use std::ops::{Index, IndexMut};

use dacapo_core::Place;
use dacapo_ruby::{Fault, Outcome, Value};

macro_rules! settings {
    ($($setting:ident $name:literal,)*) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Setting { $($setting),* }

        const NAMED: &[(Setting, &str)] = &[$((Setting::$setting, $name)),*];
    };
}

settings! {
    Synth "synth",
    SynthDefaults "synth_defaults",
    SampleDefaults "sample_defaults",
    MidiDefaults "midi_defaults",
    Transpose "transpose",
    Octave "octave",
    Cents "cent_tuning",
    Tuning "tuning",
    BpmScaling "arg_bpm_scaling",
    Checks "arg_checks",
    Silence "silence",
    Osc "osc",
    ScheduleAhead "sched_ahead_time",
}

impl Setting {
    pub fn named(name: &Value) -> Outcome<Self> {
        let found = NAMED.iter().find(|(_, known)| name.is_symbol(known));
        found.map(|(setting, _)| *setting).ok_or_else(|| Fault::argument("there is no such setting").into())
    }
}

/// Each is nil until it is set.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    values: [Value; NAMED.len()],
    /// Where the synth was chosen, to blame if there turns out to be none of that name.
    pub synth_place: Option<Place>,
}

impl Settings {
    /// As they are at the start of a run.
    pub fn initial() -> Self {
        let mut settings = Self::default();
        settings[Setting::BpmScaling] = true.into();
        settings[Setting::Checks] = true.into();
        settings
    }
}

impl Index<Setting> for Settings {
    type Output = Value;

    fn index(&self, setting: Setting) -> &Value {
        &self.values[setting as usize]
    }
}

impl IndexMut<Setting> for Settings {
    fn index_mut(&mut self, setting: Setting) -> &mut Value {
        &mut self.values[setting as usize]
    }
}
