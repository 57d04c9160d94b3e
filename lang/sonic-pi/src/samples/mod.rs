//! What only this notation keeps of samples: which it has loaded, and where the sounds in them begin.

mod onsets;

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::{Arc, OnceLock};

use dacapo_audio::Sample;

type Onsets = Arc<OnceLock<Vec<f64>>>;

#[derive(Default)]
pub(super) struct Loaded {
    /// Those whose headers have been read in this run.
    pub files: HashSet<Arc<Path>>,
    /// With the number of frames of the file that they were found in.
    onsets: HashMap<Arc<Path>, (usize, Onsets)>,
}

impl Loaded {
    /// Where each sound in a file begins, from 0 to 1, and then 1. They are looked for on another thread.
    pub fn onsets(&mut self, file: &Arc<Path>, frames: usize) -> Onsets {
        if let Some((_, found)) = self.onsets.get(file).filter(|(known, _)| *known == frames) {
            return found.clone();
        }
        let found = Arc::new(OnceLock::new());
        let (path, result) = (file.clone(), found.clone());
        let search = move || _ = result.set(Sample::load(&path).map_or(vec![0.0, 1.0], |sample| onsets::find(&sample)));
        if std::thread::Builder::new().name("onsets".into()).spawn(search.clone()).is_err() {
            search();
        }
        self.onsets.insert(file.clone(), (frames, found.clone()));
        found
    }
}
