//! Finds the file that a sample's name or path stands for.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::Performance;
use crate::text::did_you_mean;
use crate::{Diagnostic, Place, SampleFolders};

/// Names that a program makes up as it goes are not all warned of.
const MOST_MISSED: usize = 256;

pub(super) struct SampleNames {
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
}

impl Performance {
    /// The sample called `name` in the sample folders, or else the file at `path`.
    pub fn find_sample(&mut self, name: &str, path: &Path) -> Option<Arc<Path>> {
        self.samples.files().get(name).cloned().or_else(|| path.is_file().then(|| path.into()))
    }

    pub fn sample_called(&mut self, name: &str) -> Option<Arc<Path>> {
        self.samples.files().get(name).cloned()
    }

    pub fn sample_names(&mut self) -> Vec<String> {
        self.samples.files().keys().cloned().collect()
    }

    /// Says, once, that synths play the drums.
    pub fn miss_sonic_pis_samples(&mut self) {
        if self.samples.missed.insert(String::new()) {
            let note = Diagnostic::note("Sonic Pi's samples were not found, so synths stand in for them");
            self.report(note.with_help("Get them with dacapo samples install."));
        }
    }

    /// Warns, once, that there is no such sample.
    pub fn miss_sample(&mut self, name: &str, place: Option<&Place>) {
        if self.samples.missed.len() < MOST_MISSED && self.samples.missed.insert(name.into()) {
            let advice = "Check the path, name a folder with --samples, or get Sonic Pi's with dacapo samples install.";
            let help = did_you_mean(name, self.samples.files().keys()).unwrap_or(advice.into());
            let warning = Diagnostic::warning(format!("there is no sample {name}, so it is left out")).with_help(help);
            self.report(place.into_iter().fold(warning, Diagnostic::at));
        }
    }
}
