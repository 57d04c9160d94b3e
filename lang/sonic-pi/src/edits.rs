//! What can be read off the text of running threads: whether their file still has them, and what they may cue.

use std::rc::Rc;
use std::sync::{Arc, Weak};

use dacapo_core::{Context, Cueing, NotationId, Program, Source};

use crate::SonicPi;
use crate::history::words;
use crate::thread::Thread;

/// The names of the loops and threads in the texts that are still in use, so that none is parsed for them twice.
#[derive(Default)]
pub(crate) struct Written(Vec<(Weak<Source>, Rc<[String]>)>);

impl Written {
    pub fn note(&mut self, source: &Arc<Source>, names: Vec<String>) -> Rc<[String]> {
        self.0.retain(|(source, _)| source.strong_count() > 0);
        let names = Rc::<[String]>::from(names);
        self.0.push((Arc::downgrade(source), names.clone()));
        names
    }

    fn names_in(&mut self, source: &Arc<Source>) -> Rc<[String]> {
        let known =
            self.0.iter().find(|(known, _)| known.as_ptr() == Arc::as_ptr(source)).map(|(_, names)| names.clone());
        known.unwrap_or_else(|| self.note(source, names_in(source)))
    }
}

pub(crate) fn names_in(source: &Arc<Source>) -> Vec<String> {
    dacapo_ruby::forms(source).into_iter().flat_map(|form| form.names).map(|name| name.0).collect()
}

impl SonicPi {
    /// Of the live loops and named threads that an earlier version of the file has named, and this one does not.
    pub(crate) fn tell_of_lost_loops(&mut self, context: &mut Context, program: &Program) {
        let Some(file) = program.file.as_deref() else { return };
        let is_its = |version: &dacapo_core::Version| {
            let is_written_here = version.place().source().name() == program.source.name();
            version.notation() == NotationId::SonicPi && version.file().as_deref() == Some(file) && is_written_here
        };
        let mut names_in = |source: Arc<Source>| self.written.names_in(&source);
        let mut present = None;
        for version in context.versions().filter(|version| is_its(version)).collect::<Vec<_>>() {
            let (name, place) = (context.name_of(version.part()).to_string(), version.place());
            if !present.get_or_insert_with(|| names_in(program.source.clone())).contains(&name)
                && names_in(place.source().clone()).contains(&name)
            {
                context.lose_from_its_file(&version);
            }
        }
    }

    pub(crate) fn cueing_of(&self, Thread { state, .. }: &Thread, name: &str) -> Cueing {
        let block = state.life.live_loop.borrow().as_ref().map(|live_loop| live_loop.latest.place());
        let block = block.or_else(|| state.origin.as_ref().map(|origin| origin.place.clone()));
        let code = block.as_ref().map_or(state.run.source.text(), |block| block.text());
        let functions = self.world.classes.top_level.ruby_methods();
        let (mut reached, mut cueing) = (vec![code.to_owned()], Cueing::Never);
        let mut unreached: Vec<_> = functions.into_iter().collect();
        while let Some(code) = reached.pop() {
            cueing = cueing.max(cues(&code, name));
            let called = unreached.extract_if(.., |(name, _)| words(&code).any(|word| word == &**name));
            reached.extend(called.map(|(_, function)| function.place().text().to_owned()));
        }
        cueing
    }
}

fn cues(code: &str, name: &str) -> Cueing {
    let cueing = |(line, word): (&str, &str)| match word {
        "cue" | "set" | "live_loop" => {
            let after = &line[word.as_ptr() as usize - line.as_ptr() as usize + word.len()..];
            let written = after.trim_start_matches([' ', '(']).strip_prefix(':').and_then(|rest| words(rest).next());
            written.map_or(Cueing::Perhaps, |written| if written == name { Cueing::ByName } else { Cueing::Never })
        }
        "run_code" | "run_file" | "eval_file" | "eval" | "send" | "call" => Cueing::Perhaps,
        _ => Cueing::Never,
    };
    let lines = code.lines().filter(|line| !line.trim_start().starts_with('#'));
    lines.flat_map(|line| words(line).map(move |word| (line, word))).map(cueing).max().unwrap_or_default()
}
