//! The texts that an editor shows, which programs can read and rewrite.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::Context;
use crate::{Message, Place, Source};

#[derive(Default)]
pub struct Editor {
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
    #[doc(hidden)]
    pub fn replaced_by(&self, text: &str) -> Arc<Source> {
        let mut whole = self.source().text().to_owned();
        whole.replace_range(self.bytes(), text);
        Source::new(self.source().name(), whole)
    }
}

#[doc(hidden)]
impl Context {
    /// Asks whoever edits the text for a change.
    pub fn rewrite(&mut self, place: Place, text: String, is_repair: bool) {
        self.tell(Message::Edit { place, text, is_repair });
    }
}
