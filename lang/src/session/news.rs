//! Cues and settings on their way between languages.

use std::sync::Arc;

use dacapo_runtime::Samples;

use super::Performance;
use crate::Value;

pub(crate) struct News {
    /// A name, or a path that starts with `/`.
    pub name: Arc<str>,
    pub value: Value,
    pub is_setting: bool,
    pub time: Samples,
}

impl Performance {
    /// A cue or a setting of Sonic Pi's, for the other languages.
    pub fn tell_others(&mut self, name: &str, value: Value, is_setting: bool) {
        self.cues.cue(&mut self.scheduler, name, |_| {});
        if is_setting {
            self.state.insert(name.into(), value);
        }
    }
}
