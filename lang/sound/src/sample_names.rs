//! Finds the file that a sample's name or path stands for.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use dacapo_core::Diagnostic;
use dacapo_core::text::did_you_mean;

use crate::sample_folders::SampleFolders;

/// Names that a program makes up as it goes are not all warned of.
const MOST_MISSED: usize = 256;

pub struct SampleNames {
    folders: SampleFolders,
    /// The first file of each name. The folders are read when a sample is first asked for.
    files: Option<HashMap<String, Arc<Path>>>,
    missed: HashSet<String>,
}

impl SampleNames {
    pub fn new(folders: SampleFolders) -> Self {
        Self { folders, files: None, missed: HashSet::new() }
    }

    fn files(&mut self) -> &HashMap<String, Arc<Path>> {
        self.files.get_or_insert_with(|| {
            let files = self.folders.files().into_iter().rev();
            files.filter_map(|file| Some((file.file_stem()?.to_str()?.to_owned(), file.into()))).collect()
        })
    }

    pub fn folders(&self) -> &SampleFolders {
        &self.folders
    }

    /// The sample called `name` in the sample folders, or else the file at `path`.
    pub fn find(&mut self, name: &str, path: &Path) -> Option<Arc<Path>> {
        self.called(name).or_else(|| path.is_file().then(|| path.into()))
    }

    pub fn called(&mut self, name: &str) -> Option<Arc<Path>> {
        self.files().get(name).cloned()
    }

    pub fn names(&mut self) -> Vec<String> {
        self.files().keys().cloned().collect()
    }

    /// The first time, a note that synths play the drums.
    pub(crate) fn miss_sonic_pis(&mut self) -> Option<Diagnostic> {
        let note = || Diagnostic::note("Sonic Pi's samples were not found, so synths stand in for them");
        self.missed.insert(String::new()).then(|| note().with_help("Get them with dacapo samples install."))
    }

    /// The first time, a warning that there is no such sample.
    pub(crate) fn miss(&mut self, name: &str) -> Option<Diagnostic> {
        (self.missed.len() < MOST_MISSED && self.missed.insert(name.into())).then(|| {
            let advice = "Check the path, name a folder with --samples, or get Sonic Pi's with dacapo samples install.";
            let help = did_you_mean(name, self.files().keys()).unwrap_or(advice.into());
            Diagnostic::warning(format!("there is no sample {name}, so it is left out")).with_help(help)
        })
    }
}
