//! What else is playing beside the program that is checked: other files, earlier versions, and what was typed.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use dacapo_core::{NotationId, Program};

/// What one program leaves behind for others to use.
#[derive(Default)]
pub(crate) struct Summary {
    /// Functions, methods and lasting variables.
    pub names: Vec<Arc<str>>,
    pub macros: Vec<Arc<str>>,
    /// It defines names that cannot be read off its text.
    pub defines_unseen: bool,
    pub sets_the_linked_tempo: bool,
    pub cues: Vec<Cued>,
    /// Its live loops, named threads and recursions.
    pub threads: Vec<Arc<str>>,
}

/// A name that a program cues.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cued {
    /// None if it is computed.
    pub name: Option<Arc<str>>,
    /// The live loop whose text it stands in.
    pub live_loop: Option<Arc<str>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Background {
    names: FxHashMap<NotationId, FxHashSet<Arc<str>>>,
    macros: FxHashSet<Arc<str>>,
    defines_unseen: FxHashSet<NotationId>,
    pub sets_the_linked_tempo: bool,
    cues: FxHashSet<(Cued, Option<PathBuf>)>,
    threads: FxHashSet<Arc<str>>,
    /// The file that each came from.
    files: FxHashSet<Option<PathBuf>>,
}

impl Background {
    pub fn add(&mut self, program: &Program, summary: Summary) {
        self.cues = self.lasting_cues(program, &summary.threads).cloned().collect();
        self.cues.extend(summary.cues.into_iter().map(|cued| (cued, program.file.clone())));
        summary.names.iter().for_each(|name| _ = self.macros.remove(name));
        self.macros.extend(summary.macros);
        self.names.entry(program.notation).or_default().extend(summary.names);
        self.defines_unseen.extend(summary.defines_unseen.then_some(program.notation));
        self.sets_the_linked_tempo |= summary.sets_the_linked_tempo;
        self.threads.extend(summary.threads);
        self.files.insert(program.file.clone());
    }

    pub fn is_present(&self) -> bool {
        !self.files.is_empty()
    }

    pub fn defines(&self, notation: NotationId, name: &str) -> bool {
        self.defines_unseen.contains(&notation) || self.names(notation, name)
    }

    /// Whether a definition of the name has been seen.
    pub fn names(&self, notation: NotationId, name: &str) -> bool {
        self.names.get(&notation).is_some_and(|names| names.contains(name))
    }

    pub fn macros(&self) -> impl Iterator<Item = &Arc<str>> {
        self.macros.iter()
    }

    /// Whether a live loop, a recursion or a thread of this name may be running already.
    pub fn runs(&self, name: &str) -> bool {
        self.threads.contains(name)
    }

    /// The names that may still be cued once `program` has replaced its `threads`. None stands for any name.
    pub fn cues_beside(&self, program: &Program, threads: &[Arc<str>]) -> FxHashSet<Option<Arc<str>>> {
        self.lasting_cues(program, threads).map(|(cued, _)| cued.name.clone()).collect()
    }

    fn lasting_cues(&self, program: &Program, threads: &[Arc<str>]) -> impl Iterator<Item = &(Cued, Option<PathBuf>)> {
        let replaced: FxHashSet<_> = threads.iter().cloned().collect();
        let file = program.file.clone();
        self.cues.iter().filter(move |(cued, origin)| match &cued.live_loop {
            Some(live_loop) => !replaced.contains(live_loop),
            None => origin.is_none() || *origin != file,
        })
    }
}
