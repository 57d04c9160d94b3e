//! Hits and rests in a row, as a tree whose branches are shared. A repeat is a count, so it takes no memory.

use std::sync::Arc;

use dacapo_core::{Diagnostic, Place};

/// Steps are counted exactly in a double up to here.
const MOST_STEPS: u64 = 1 << 53;

/// Bounds the recursion that frees a pattern.
const DEEPEST: u32 = 250_000;

#[derive(Clone, Debug)]
pub(crate) struct Pattern(Arc<Node>);

#[derive(Debug)]
struct Node {
    form: Form,
    steps: u64,
    depth: u32,
    is_silent: bool,
}

/// No part of a `Then` or a `Repeat` is empty, and a `Repeat` has two copies or more.
#[derive(Debug)]
pub(crate) enum Form {
    Empty,
    /// With the `X` that wrote it.
    Hit(Place),
    Rest,
    Then(Pattern, Pattern),
    Repeat(u64, Pattern),
}

impl Pattern {
    fn leaf(form: Form, steps: u64) -> Self {
        Self(Arc::new(Node { is_silent: !matches!(form, Form::Hit(_)), form, steps, depth: 0 }))
    }

    fn branch(form: Form, steps: Option<u64>, depth: u32, is_silent: bool) -> Result<Self, Diagnostic> {
        match steps.filter(|steps| *steps <= MOST_STEPS) {
            None => {
                Err(Diagnostic::error("this pattern has too many steps to count")
                    .with_help("`loop` repeats it for ever."))
            }
            Some(_) if depth >= DEEPEST => {
                let error = Diagnostic::error(format!("this pattern is joined from more than {DEEPEST} pieces"));
                Err(error.with_help("A repeat of any length counts as one."))
            }
            Some(steps) => Ok(Self(Arc::new(Node { form, steps, depth: depth + 1, is_silent }))),
        }
    }

    pub fn empty() -> Self {
        Self::leaf(Form::Empty, 0)
    }

    pub fn hit(place: Place) -> Self {
        Self::leaf(Form::Hit(place), 1)
    }

    pub fn rest() -> Self {
        Self::leaf(Form::Rest, 1)
    }

    pub fn silence(steps: u64) -> Result<Self, Diagnostic> {
        Self::rest().repeated(steps)
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn steps(&self) -> u64 {
        self.0.steps
    }

    pub fn is_silent(&self) -> bool {
        self.0.is_silent
    }

    pub fn then(&self, next: &Self) -> Result<Self, Diagnostic> {
        match (self.steps(), next.steps()) {
            (0, _) => Ok(next.clone()),
            (_, 0) => Ok(self.clone()),
            (first, second) => {
                let (depth, is_silent) = (self.0.depth.max(next.0.depth), self.is_silent() && next.is_silent());
                Self::branch(Form::Then(self.clone(), next.clone()), first.checked_add(second), depth, is_silent)
            }
        }
    }

    pub fn repeated(&self, times: u64) -> Result<Self, Diagnostic> {
        match (times, self.steps()) {
            (0, _) | (_, 0) => Ok(Self::empty()),
            (1, _) => Ok(self.clone()),
            (_, steps) => Self::branch(
                Form::Repeat(times, self.clone()),
                steps.checked_mul(times),
                self.0.depth,
                self.is_silent(),
            ),
        }
    }

    /// With rests added to make it so many steps long.
    pub fn padded(&self, steps: u64) -> Result<Self, Diagnostic> {
        self.then(&Self::silence(steps.saturating_sub(self.steps()))?)
    }

    /// The two sides of its outermost `:|`.
    pub fn halves(&self) -> Option<(Self, Self)> {
        match self.form() {
            Form::Then(first, second) => Some((first.clone(), second.clone())),
            Form::Repeat(times, one) => Some((one.clone(), one.repeated(times - 1).ok()?)),
            _ => None,
        }
    }

    /// Its first steps and the others, and how many pieces had to be looked at.
    pub fn split(&self, mut steps: u64) -> Result<(Self, Self, usize), Diagnostic> {
        let (mut before, mut after, mut here) = (Vec::new(), Vec::new(), self.clone());
        while 0 < steps && steps < here.steps() {
            here = match here.form() {
                Form::Then(first, second) if steps < first.steps() => {
                    after.push(second.clone());
                    first.clone()
                }
                Form::Then(first, second) => {
                    steps -= first.steps();
                    before.push(first.clone());
                    second.clone()
                }
                Form::Repeat(times, one) => {
                    let whole = steps / one.steps();
                    steps %= one.steps();
                    before.push(one.repeated(whole)?);
                    after.push(one.repeated(times - whole - 1)?);
                    one.clone()
                }
                _ => break,
            };
        }
        if steps == 0 { &mut after } else { &mut before }.push(here);
        let first = before.iter().rev().try_fold(Self::empty(), |rest, piece| piece.then(&rest))?;
        let others = after.iter().try_fold(Self::empty(), |rest, piece| piece.then(&rest))?;
        Ok((first, others, before.len() + after.len()))
    }

    /// The step of each hit, and its place in the text.
    pub fn hits(&self) -> Hits {
        Hits { step: 0, pending: vec![(self.clone(), 1)] }
    }

    /// Whether both have the same steps. `None` if that cannot be told by looking at so many pieces or hits.
    pub fn sounds_like(&self, other: &Self, patience: usize) -> Option<bool> {
        if self.steps() != other.steps() {
            return Some(false);
        }
        if self.is_built_like(other, patience) {
            return Some(true);
        }
        let [mut own, mut others] = [self, other].map(|pattern| pattern.hits().map(|(step, _)| step));
        let mut pairs = std::iter::repeat_with(|| (own.next(), others.next())).take(patience);
        pairs.find(|(own, others)| own.is_none() || own != others).map(|(own, others)| own == others)
    }

    fn is_built_like(&self, other: &Self, patience: usize) -> bool {
        let mut pending = vec![(self, other)];
        for _ in 0..patience {
            let Some((one, other)) = pending.pop() else { return true };
            match (one.form(), other.form()) {
                _ if Arc::ptr_eq(&one.0, &other.0) => {}
                (Form::Hit(_), Form::Hit(_)) | (Form::Rest, Form::Rest) => {}
                (Form::Then(a, b), Form::Then(c, d)) => pending.extend([(b, d), (a, c)]),
                (Form::Repeat(m, a), Form::Repeat(n, b)) if m == n => pending.push((a, b)),
                _ => return false,
            }
        }
        false
    }
}

/// Holds only the path to where it is, and leaps over silence.
pub(crate) struct Hits {
    step: u64,
    /// Patterns with their numbers of copies, the next on top.
    pending: Vec<(Pattern, u64)>,
}

impl Iterator for Hits {
    type Item = (u64, Place);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (pattern, copies) = self.pending.pop()?;
            if pattern.is_silent() {
                self.step += pattern.steps() * copies;
                continue;
            }
            if copies > 1 {
                self.pending.push((pattern.clone(), copies - 1));
            }
            match pattern.form() {
                Form::Hit(place) => {
                    self.step += 1;
                    return Some((self.step - 1, place.clone()));
                }
                Form::Then(first, second) => self.pending.extend([(second.clone(), 1), (first.clone(), 1)]),
                Form::Repeat(times, one) => self.pending.push((one.clone(), *times)),
                Form::Empty | Form::Rest => {}
            }
        }
    }
}
