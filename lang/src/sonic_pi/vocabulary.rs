//! The names that a program finds defined, for the analyzer.

use std::sync::Arc;

use super::catalogue::Catalogue;
use super::functions;
use crate::ruby::{Symbol, World};

/// All that can be called without a receiver.
pub(crate) fn function_names() -> Option<Vec<String>> {
    let world = World::new().ok()?;
    functions::install(&world).ok()?;
    let classes = world.dispatch_class(&world.main).ancestors(true);
    Some(classes.iter().flat_map(|class| class.method_names()).map(|name| name.to_string()).collect())
}

/// Those that are offered to the user.
pub(crate) fn sound_names(of_effects: bool) -> Vec<&'static str> {
    Catalogue::default().names(of_effects)
}

pub(crate) fn has_sound(name: &str, is_effect: bool) -> bool {
    let key = if is_effect { format!("fx_{name}") } else { name.to_owned() };
    Catalogue::default().sound(&Symbol::new(&key)).is_some()
}

/// The name that a synth has in a trace, and the note that it plays unless it is given one.
pub(crate) fn synth_as_played(name: &str) -> Option<(Arc<str>, f64)> {
    let mut catalogue = Catalogue::default();
    let sound = catalogue.sound(&Symbol::new(name))?;
    Some((sound.name.clone(), catalogue.usual_note(&sound).as_f64()?))
}

/// Whether Sonic Pi has this synth, and holds its notes for as long as `sustain:` says.
pub(crate) fn synth_sustains(name: &str) -> bool {
    Catalogue::default().sound(&Symbol::new(name)).is_some_and(|sound| sound.option(&Symbol::new("sustain")).is_some())
}
