//! What has been `set` anywhere in the ensemble. Of two values for one name, the later holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use dacapo_post::Data;
use dacapo_post::relay::MemberId;
use serde::{Deserialize, Serialize};

const MOST_BYTES: usize = 4 << 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Setting {
    pub value: Data,
    /// Its time in microseconds, or more if that is needed to come after the value that it replaced; and its author.
    pub stamp: (i64, MemberId),
}

#[derive(Default)]
pub(super) struct Settings {
    all: BTreeMap<Arc<str>, Setting>,
    bytes: usize,
    digest: u64,
}

impl Settings {
    /// Members that have the same settings have the same digest.
    pub fn digest(&self) -> u64 {
        self.digest
    }

    /// A setting that is made here, and that comes after all that are known.
    pub fn stamp(&self, name: &str, value: Data, time: f64, author: MemberId) -> Setting {
        let earliest = self.all.get(name).map_or(i64::MIN, |known| known.stamp.0.saturating_add(1));
        Setting { value, stamp: (earliest.max((time * 1e6) as i64), author) }
    }

    /// Whether it now holds. It does not if a later one does, or if there is no room.
    pub fn merge(&mut self, name: &Arc<str>, setting: &Setting) -> bool {
        let known = self.all.get(name);
        let bytes = self.bytes + weight(name, setting) - known.map_or(0, |known| weight(name, known));
        if known.is_some_and(|known| known.stamp >= setting.stamp) || bytes > MOST_BYTES {
            return false;
        }
        self.digest ^= known.map_or(0, |known| fingerprint(name, known)) ^ fingerprint(name, setting);
        self.bytes = bytes;
        self.all.insert(name.clone(), setting.clone());
        true
    }

    /// All of them, in parts that each fit into a message.
    pub fn parts(&self) -> Vec<Vec<(Arc<str>, Setting)>> {
        let all = self.all.iter().map(|(name, setting)| (name.clone(), setting.clone()));
        super::in_parts(all, |(name, setting)| weight(name, setting))
    }
}

fn weight(name: &str, setting: &Setting) -> usize {
    size_of::<Setting>() + name.len() + setting.value.weight()
}

/// FNV-1a, which is the same on every machine and in every version.
fn fingerprint(name: &str, Setting { stamp: (time, author), .. }: &Setting) -> u64 {
    let bytes = time.to_le_bytes().into_iter().chain(author.0.to_le_bytes()).chain(name.bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}
