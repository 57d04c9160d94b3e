//! The names that a program finds defined, for the analyzer.

use super::functions;
use dacapo_ruby::World;

/// All that can be called without a receiver.
pub fn function_names() -> Option<Vec<String>> {
    let world = World::new().ok()?;
    functions::install(&world).ok()?;
    let classes = world.dispatch_class(&world.main).ancestors(true);
    Some(classes.iter().flat_map(|class| class.method_names()).map(|name| name.to_string()).collect())
}
