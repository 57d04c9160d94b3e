//! What an editor tells the programs of their own text.

use std::sync::Arc;

use dacapo_core::Source;

use super::Session;

impl Session {
    /// Gives programs the present text of a file that is being edited. Without this they see it as it was evaluated.
    pub fn show_text(&mut self, source: Arc<Source>) {
        self.context.editor.show(source);
    }

    /// While it is on, a name that a running recursion lacks is replaced, and the listener hears a [`Edit`](dacapo_core::Message::Edit).
    pub fn set_auto_debug(&mut self, is_on: bool) {
        self.context.editor.auto_debugs = is_on;
    }

    pub fn is_auto_debugging(&self) -> bool {
        self.context.editor.auto_debugs
    }
}
