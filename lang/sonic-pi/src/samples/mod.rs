//! What is known of the sample files on this machine. The disk is asked once in a run, and only for headers.

mod onsets;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use dacapo_audio::{Sample, SampleFacts};

use dacapo_sound::{SampleFolders, samples_in};

/// Paths that a program makes up as it goes are not all remembered.
const MOST_SOURCES: usize = 4096;

pub(super) type Files = Rc<[Arc<Path>]>;

type Onsets = Arc<OnceLock<Vec<f64>>>;

pub(super) struct Library {
    folders: SampleFolders,
    /// The files of the folders, and the first of each name.
    named: Option<(Files, HashMap<String, Arc<Path>>)>,
    /// None for a path at which there is nothing.
    sources: HashMap<PathBuf, Option<Files>>,
    facts: HashMap<Arc<Path>, Result<SampleFacts, String>>,
    /// With the number of frames of the file that they were found in.
    onsets: HashMap<Arc<Path>, (usize, Onsets)>,
}

/// A file's name without its extension.
pub(super) fn name_of(file: &Path) -> &str {
    file.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
}

impl Library {
    pub fn new(folders: SampleFolders) -> Self {
        Self { folders, named: None, sources: HashMap::new(), facts: HashMap::new(), onsets: HashMap::new() }
    }

    pub fn look_afresh(&mut self) {
        self.named = None;
        self.sources.clear();
        self.facts.clear();
    }

    fn index(&mut self) -> &(Files, HashMap<String, Arc<Path>>) {
        self.named.get_or_insert_with(|| {
            let files: Files = self.folders.files().into_iter().map(Arc::from).collect();
            let by_name = files.iter().rev().map(|file| (name_of(file).to_owned(), file.clone())).collect();
            (files, by_name)
        })
    }

    /// Sonic Pi's own, if there is one.
    pub fn last_folder(&self) -> Option<&Path> {
        self.folders.folders().last().map(PathBuf::as_path)
    }

    pub fn all(&mut self) -> Files {
        self.index().0.clone()
    }

    pub fn named(&mut self, name: &str) -> Option<Arc<Path>> {
        self.index().1.get(name).cloned()
    }

    /// A file itself, the samples in a folder, or for `folder/**` those below it too.
    pub fn source(&mut self, path: PathBuf) -> Option<Files> {
        if self.sources.len() >= MOST_SOURCES {
            self.sources.clear();
        }
        let find = |path: &PathBuf| {
            let deep = path.to_str().and_then(|text| text.strip_suffix("**")).map(Path::new);
            let files = match deep.unwrap_or(path) {
                folder if folder.is_dir() => samples_in(folder, deep.is_some()),
                _ => vec![path.is_file().then(|| path.clone())?],
            };
            Some(files.into_iter().map(Arc::from).collect())
        };
        self.sources.entry(path).or_insert_with_key(find).clone()
    }

    pub fn facts(&mut self, file: &Arc<Path>) -> Result<SampleFacts, String> {
        self.facts.entry(file.clone()).or_insert_with(|| Sample::facts(file).map_err(|error| error.to_string())).clone()
    }

    pub fn is_loaded(&self, file: &Path) -> bool {
        self.facts.contains_key(file)
    }

    /// One file, or all.
    pub fn forget(&mut self, file: Option<&Path>) {
        self.facts.retain(|known, _| file.is_some_and(|file| **known != *file));
    }

    /// Where each sound in a file begins, from 0 to 1, and then 1. They are looked for on another thread.
    pub fn onsets(&mut self, file: &Arc<Path>) -> Onsets {
        let frames = self.facts(file).map_or(0, |facts| facts.frames);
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
