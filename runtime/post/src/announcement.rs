//! What one machine tells all the others.

use std::sync::Arc;

use dacapo_time::Samples;

use crate::Data;

/// A cue or a setting, at a sample of this machine's.
#[derive(Clone, Debug)]
pub struct Announcement {
    pub name: Arc<str>,
    pub value: Data,
    pub is_setting: bool,
    pub time: Samples,
}
