//! The texts that an editor shows, which programs can read and rewrite.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::{Message, Performance, Session};
use crate::{Place, Source};

#[derive(Default)]
pub(crate) struct Editor {
    /// By their files' names, without the folder.
    texts: HashMap<String, Arc<Source>>,
    pub auto_debugs: bool,
}

impl Editor {
    pub fn show(&mut self, source: Arc<Source>) {
        self.texts.insert(file_name(source.name()).into(), source);
    }

    pub fn text(&self, name: &str) -> Option<&Arc<Source>> {
        self.texts.get(file_name(name))
    }
}

fn file_name(name: &str) -> &str {
    Path::new(name).file_name().and_then(|name| name.to_str()).unwrap_or(name)
}

impl Place {
    /// The whole text, with `text` in the stead of this.
    pub(crate) fn replaced_by(&self, text: &str) -> Arc<Source> {
        let mut whole = self.source().text().to_owned();
        whole.replace_range(self.bytes(), text);
        Source::new(self.source().name(), whole)
    }
}

impl Performance {
    /// Asks whoever edits the text for a change.
    pub fn rewrite(&mut self, place: Place, text: String, is_repair: bool) {
        (self.listener)(Message::Edit { place, text, is_repair });
    }
}

impl Session {
    /// Gives programs the present text of a file that is being edited. Without this they see it as it was evaluated.
    pub fn show_text(&mut self, source: Arc<Source>) {
        self.performance.borrow_mut().editor.show(source);
    }

    /// While it is on, a name that a running recursion lacks is replaced, and the listener hears a [`Message::Edit`].
    pub fn set_auto_debug(&mut self, is_on: bool) {
        self.performance.borrow_mut().editor.auto_debugs = is_on;
    }

    pub fn is_auto_debugging(&self) -> bool {
        self.performance.borrow().editor.auto_debugs
    }
}
