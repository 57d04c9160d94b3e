//! The earlier versions of the user's functions, for a live loop that an edit of one has broken.

use std::rc::Rc;

use dacapo_ruby::{Proc, Symbol, Table, World};

const MOST_EARLIER: usize = 8;

#[derive(Default)]
pub(crate) struct FunctionHistory(Table<Versions>);

struct Versions {
    present: Rc<Proc>,
    /// Oldest first, each with the number of the run that replaced it.
    earlier: Vec<(Rc<Proc>, u32)>,
}

impl FunctionHistory {
    /// Takes note of what has been defined since the last time, as the doing of this run.
    pub fn update(&mut self, world: &World, run: u32) {
        for (name, present) in world.classes.top_level.ruby_methods() {
            let versions =
                self.0.entry(name).or_insert_with(|| Versions { present: present.clone(), earlier: Vec::new() });
            let before = std::mem::replace(&mut versions.present, present);
            if !Rc::ptr_eq(&before, &versions.present) && before.place().text() != versions.present.place().text() {
                versions.earlier.drain(..versions.earlier.len().saturating_sub(MOST_EARLIER - 1));
                versions.earlier.push((before, run));
            }
        }
    }

    /// The functions that `code` names, those that they name, and so on.
    pub fn reached_from(&self, code: &str) -> Vec<(Symbol, Rc<Proc>)> {
        let (mut reached, mut next) = (Vec::<(Symbol, Rc<Proc>)>::new(), 0);
        let mut text = code.to_owned();
        loop {
            for (name, versions) in &self.0 {
                if words(&text).any(|word| word == &**name) && reached.iter().all(|(known, _)| known != name) {
                    reached.push((name.clone(), versions.present.clone()));
                }
            }
            let Some((_, function)) = reached.get(next) else { return reached };
            (text, next) = (function.place().text().to_owned(), next + 1);
        }
    }

    /// The number of the run that last changed a function.
    pub fn edited_in(&self, name: &Symbol) -> Option<u32> {
        self.0.get(name)?.earlier.last().map(|(_, run)| *run)
    }

    /// Gives the version before the present one, which is forgotten.
    pub fn go_back(&mut self, name: &Symbol) -> Option<Rc<Proc>> {
        let versions = self.0.get_mut(name)?;
        versions.present = versions.earlier.pop()?.0;
        Some(versions.present.clone())
    }
}

pub(crate) fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| !c.is_alphanumeric() && !"_?!".contains(c)).filter(|word| !word.is_empty())
}
