//! Numbers the texts that have been evaluated. A page fetches each once, and works out where its places are now.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::Arc;

use dacapo_lang::{Place, Source};
use serde_json::{Value as Json, json};

use super::songs::Folder;

const MOST_REMEMBERED: usize = 256;

struct Known {
    number: u64,
    source: Arc<Source>,
    is_ascii: bool,
    /// The song or the box that it is from.
    buffer: Option<String>,
    /// All of that buffer, where `source` has blanks around one form.
    whole: Arc<Source>,
}

pub struct Sources {
    folder: Folder,
    /// The newest first.
    known: VecDeque<Known>,
}

impl Sources {
    pub fn new(folder: Folder) -> Self {
        Self { folder, known: VecDeque::new() }
    }

    pub fn add(&mut self, source: &Arc<Source>, buffer: Option<String>, whole: Arc<Source>) {
        let number = self.known.front().map_or(0, |newest| newest.number + 1);
        self.known.truncate(MOST_REMEMBERED);
        self.known.push_front(Known {
            number,
            source: source.clone(),
            is_ascii: source.text().is_ascii(),
            buffer,
            whole,
        });
    }

    pub fn song_of(&self, place: &Place) -> Option<String> {
        self.folder.name_of(Path::new(place.source().name()))
    }

    pub fn locate(&mut self, place: &Place) -> Json {
        let source = place.source();
        let index = self.known.iter().position(|known| Arc::ptr_eq(&known.source, source)).unwrap_or_else(|| {
            self.add(source, self.song_of(place), source.clone());
            0
        });
        let Known { number, is_ascii, buffer, .. } = &self.known[index];
        let unit = |byte: usize| if *is_ascii { byte } else { source.text()[..byte].encode_utf16().count() };
        json!({"source": number, "buffer": buffer, "span": [unit(place.bytes().start), unit(place.bytes().end)]})
    }

    /// The buffer's name, and its text at the time.
    pub fn text_of(&self, number: u64) -> Option<(&str, &str)> {
        let known = self.known.iter().find(|known| known.number == number)?;
        Some((known.buffer.as_deref()?, known.whole.text()))
    }
}
