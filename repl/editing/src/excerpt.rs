//! The part of a text that a key press is meant for, and what evaluates or stops it.

use std::ops::Range;

use dacapo_core::syntax::Passage;
use dacapo_lang::{Form, Program};

pub struct Excerpt {
    file: Program,
    forms: Vec<Form>,
    pub bytes: Range<usize>,
    /// Of the recursions and loops that belong to it.
    names: Vec<String>,
}

pub enum Stop {
    Names(Vec<String>),
    /// In a language that has its own words for it.
    Order(Program),
}

impl Excerpt {
    /// The selection; or if that is empty, the form around the cursor, or else the nearest on its line or above it.
    pub fn of(file: &Program, selection: Range<usize>) -> Option<Self> {
        let (forms, cursor) = (file.notation.forms(&file.source), selection.start);
        if !selection.is_empty() {
            let is_selected = |(_, at): &&(String, Range<usize>)| at.start < selection.end && cursor < at.end;
            let names = forms.iter().flat_map(|form| &form.names).filter(is_selected).map(|it| it.0.clone()).collect();
            return Some(Self { file: file.clone(), forms, bytes: selection, names });
        }
        let is_on_its_line = |between: Range<usize>| !file.source.text()[between].contains('\n');
        let (before, after) = forms.split_at(forms.partition_point(|form| form.bytes.start <= cursor));
        let touched = before.last().filter(|form| is_on_its_line(form.bytes.end.min(cursor)..cursor));
        let coming = after.first().filter(|form| is_on_its_line(cursor..form.bytes.start));
        let Form { bytes, names, .. } = touched.or(coming).or(before.last())?;
        let innermost = names.iter().rfind(|(_, at)| (at.start..=at.end).contains(&cursor));
        let names = innermost.map_or(&names[..], std::slice::from_ref).iter().map(|it| it.0.clone()).collect();
        Some(Self { file: file.clone(), bytes: bytes.clone(), names, forms })
    }

    /// If it `is_forced`, a part that would wait for its turn starts at once.
    pub fn program(&self, is_forced: bool) -> Program {
        self.file.notation.syntax().evaluation(&self.passage(), is_forced)
    }

    /// None if nothing that plays belongs to it. If it `is_forced`, a part that would finish its pass does not.
    pub fn stop(&self, is_forced: bool) -> Option<Stop> {
        let order = self.file.notation.syntax().stop_order(&self.passage(), is_forced);
        order.map(Stop::Order).or_else(|| (!self.names.is_empty()).then(|| Stop::Names(self.names.clone())))
    }

    fn passage(&self) -> Passage<'_> {
        Passage { file: &self.file, forms: &self.forms, bytes: &self.bytes }
    }
}
