//! The names that Sonic Pi knows before a program has defined any.

use std::sync::LazyLock;

use dacapo_core::Notation;
use dacapo_sound::catalogue;
use rustc_hash::{FxHashMap, FxHashSet};

use dacapo_sonic_pi::{self as sonic_pi};
use dacapo_sound::dsp::Library;

/// Each with whether a program can replace it.
static DOCUMENTED: LazyLock<FxHashMap<String, bool>> = LazyLock::new(|| {
    let entries = sonic_pi::SonicPiNotation.reference().into_iter();
    entries.map(|entry| (entry.name.into_owned(), sonic_pi::is_replaceable(entry.subject))).collect()
});

/// Finding these starts Ruby, so they are asked for only if a name is not among the documented ones.
static ALL: LazyLock<Option<FxHashSet<String>>> =
    LazyLock::new(|| Some(FxHashSet::from_iter(sonic_pi::function_names()?)));

static SOUNDS: LazyLock<[Vec<&str>; 2]> = LazyLock::new(|| {
    [false, true]
        .map(|of_effects| [catalogue::names(of_effects), Library::built_in_names(of_effects).collect()].concat())
});

/// Sonic Pi's own functions, which a program cannot replace.
pub(super) fn is_fixed(name: &str) -> bool {
    DOCUMENTED.get(name) == Some(&false)
}

pub(super) fn documented() -> impl Iterator<Item = &'static String> {
    DOCUMENTED.keys()
}

/// Ruby's own included.
pub(super) fn is_built_in(name: &str) -> bool {
    DOCUMENTED.contains_key(name) || ALL.as_ref().is_none_or(|all| all.contains(name))
}

pub(super) fn sounds(of_effects: bool) -> &'static [&'static str] {
    &SOUNDS[usize::from(of_effects)]
}

pub(super) fn is_sound(name: &str, is_effect: bool) -> bool {
    sounds(is_effect).contains(&name) || catalogue::find(name, is_effect).is_some()
}
