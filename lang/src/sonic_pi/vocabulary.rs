//! The names that a program finds defined, for the analyzer.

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
