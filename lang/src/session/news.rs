//! Cues and settings on their way between languages.

use std::sync::Arc;

use dacapo_runtime::Samples;

use super::{Performance, Work};
use crate::Value;

pub(crate) struct News {
    /// A name, or a path that starts with `/`.
    pub name: Arc<str>,
    pub value: Value,
    pub is_setting: bool,
    pub time: Samples,
}

impl Performance {
    /// A cue or a setting from anywhere but Sonic Pi, at the present logical time. A cue's value is a list.
    pub fn announce(&mut self, name: &str, value: Value, is_setting: bool) {
        if let Some(news) = &mut self.news {
            news.push(News { name: name.into(), value: value.clone(), is_setting, time: self.scheduler.now() });
        }
        self.tell_others(name, value, is_setting);
    }

    /// A cue or a setting of Sonic Pi's, for the other languages.
    pub fn tell_others(&mut self, name: &str, value: Value, is_setting: bool) {
        self.share_cue(name, &value, is_setting);
        self.wake_scheme(name, &value, is_setting);
        if is_setting {
            self.state.insert(name.into(), value);
        }
    }

    pub(super) fn wake_scheme(&mut self, name: &str, value: &Value, is_setting: bool) {
        let values = match value {
            Value::List(values) if !is_setting => values,
            Value::Nothing if !is_setting => &[][..],
            one => std::slice::from_ref(one),
        };
        self.cues.cue(&mut self.scheduler, name, |work| {
            if let Work::Scheme(call) = work {
                call.hear(values);
            }
        });
    }
}
