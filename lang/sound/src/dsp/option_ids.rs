//! Where each option of a sound is among its patch's parameters.

use dacapo_audio::Patch;
use rustc_hash::FxHashMap;

/// Made once for each kernel or player.
#[derive(Default)]
pub(crate) struct OptionIds(FxHashMap<Box<str>, usize>);

impl OptionIds {
    pub fn of<'a>(parameters: impl Iterator<Item = (&'a str, f64)>) -> Self {
        Self(parameters.enumerate().map(|(id, (name, _))| (name.into(), id)).collect())
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.0.get(name).copied()
    }

    /// False if there is no such option.
    pub fn set(&self, patch: &mut Patch, name: &str, value: f64) -> bool {
        self.get(name).map(|id| patch.set_at(id, value)).is_some()
    }
}
