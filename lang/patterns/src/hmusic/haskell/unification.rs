//! Types while they are being inferred: terms with unknowns, which are made equal to each other.

use std::collections::HashMap;

use super::syntax::Name;

/// Types can double in size with each line of a program, so the work on them is bounded.
const MOST_WORK: usize = 3_000_000;

/// The level of an unknown that stands for any type, and is copied afresh for each use.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Term(usize);

#[derive(Clone)]
enum Slot {
    /// With the depth of the outermost definition that it belongs to.
    Unknown(u32),
    Same(Term),
    Known(Name, Vec<Term>),
}

#[derive(Default)]
pub(super) struct Terms {
    slots: Vec<Slot>,
    /// The depth of the definition that is being inferred.
    pub level: u32,
    work: usize,
}

impl Terms {
    fn add(&mut self, slot: Slot) -> Term {
        self.slots.push(slot);
        Term(self.slots.len() - 1)
    }

    pub fn unknown(&mut self) -> Term {
        self.add(Slot::Unknown(self.level))
    }

    pub fn any(&mut self) -> Term {
        self.add(Slot::Unknown(GENERIC))
    }

    pub fn known(&mut self, name: impl Into<Name>, arguments: Vec<Term>) -> Term {
        self.add(Slot::Known(name.into(), arguments))
    }

    /// Counts a step. Once this is true, the results mean nothing.
    pub fn is_exhausted(&mut self) -> bool {
        self.work += 1;
        self.work > MOST_WORK
    }

    fn follow(&self, mut term: Term) -> (Term, Slot) {
        while let Slot::Same(other) = self.slots[term.0] {
            term = other;
        }
        (term, self.slots[term.0].clone())
    }

    pub fn is_called(&self, term: Term, wanted: &str) -> bool {
        matches!(self.follow(term).1, Slot::Known(name, _) if *name == *wanted)
    }

    /// What a function takes and gives. None if the term is no function.
    pub fn as_function(&mut self, term: Term) -> Option<(Term, Term)> {
        let (from, to) = (self.unknown(), self.unknown());
        let function = self.known("->", vec![from, to]);
        self.unify(term, function).then_some((from, to))
    }

    pub fn unify(&mut self, one: Term, other: Term) -> bool {
        match (self.follow(one), self.follow(other)) {
            ((one, _), (other, _)) if one == other || self.is_exhausted() => true,
            ((unknown, Slot::Unknown(level)), (whole, _)) | ((whole, _), (unknown, Slot::Unknown(level))) => {
                let mut is_inside = false;
                self.for_unknowns(whole, &mut |inner, own| {
                    is_inside |= inner == unknown;
                    *own = level.min(*own);
                });
                if !is_inside {
                    self.slots[unknown.0] = Slot::Same(whole);
                }
                !is_inside
            }
            ((_, Slot::Known(a, these)), (_, Slot::Known(b, those))) => {
                a == b && these.len() == those.len() && these.into_iter().zip(those).all(|(a, b)| self.unify(a, b))
            }
            _ => false,
        }
    }

    fn for_unknowns(&mut self, term: Term, visit: &mut impl FnMut(Term, &mut u32)) {
        match self.follow(term) {
            (term, Slot::Unknown(mut level)) => {
                visit(term, &mut level);
                self.slots[term.0] = Slot::Unknown(level);
            }
            (_, Slot::Known(_, arguments)) if !self.is_exhausted() => {
                arguments.into_iter().for_each(|argument| self.for_unknowns(argument, visit));
            }
            _ => {}
        }
    }

    /// Lets the unknowns that belong to no enclosing definition stand for any type.
    pub fn generalize(&mut self, term: Term) {
        let outer = self.level;
        self.for_unknowns(term, &mut |_, level| *level = if *level > outer { GENERIC } else { *level });
    }

    /// A copy for one use.
    pub fn instantiate(&mut self, term: Term) -> Term {
        self.copy(term, &mut HashMap::new())
    }

    fn copy(&mut self, term: Term, fresh: &mut HashMap<Term, Term>) -> Term {
        match self.follow(term) {
            (generic, Slot::Unknown(GENERIC)) => *fresh.entry(generic).or_insert_with(|| self.unknown()),
            (_, Slot::Known(name, arguments)) if !arguments.is_empty() && !self.is_exhausted() => {
                let arguments = arguments.into_iter().map(|argument| self.copy(argument, fresh)).collect();
                self.known(name, arguments)
            }
            (term, _) => term,
        }
    }

    /// As Haskell writes it, cut short if it is very long. `letters` has the unknowns that have been named so far.
    pub fn show(&self, term: Term, letters: &mut Vec<Term>) -> String {
        self.write(term, 0, letters, &mut 200)
    }

    /// `tightness` is 1 left of an arrow, and 2 for an argument.
    fn write(&self, term: Term, tightness: u8, letters: &mut Vec<Term>, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let Slot::Known(name, arguments) = self.follow(term).1 else {
            let term = self.follow(term).0;
            letters.extend((!letters.contains(&term)).then_some(term));
            let index = letters.iter().position(|known| *known == term).unwrap_or(0);
            return ('a'..='z').nth(index).map_or_else(|| format!("t{index}"), String::from);
        };
        let mut part = |term: &Term, tightness| self.write(*term, tightness, letters, room);
        let (text, own) = match (&*name, &arguments[..]) {
            ("->", [from, to]) => (format!("{} -> {}", part(from, 1), part(to, 0)), 0),
            ("[]", [item]) if self.is_called(*item, "Char") => ("String".into(), 2),
            ("[]", [item]) => (format!("[{}]", part(item, 0)), 2),
            (_, []) => (name.to_string(), 2),
            _ if name.starts_with('(') => {
                (format!("({})", arguments.iter().map(|it| part(it, 0)).collect::<Vec<_>>().join(", ")), 2)
            }
            _ => (format!("{name} {}", arguments.iter().map(|it| part(it, 2)).collect::<Vec<_>>().join(" ")), 1),
        };
        if own < tightness { format!("({text})") } else { text }
    }
}
