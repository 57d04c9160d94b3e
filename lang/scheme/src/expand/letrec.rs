//! Sorts a body's definitions into plain bindings and groups of recursive functions.
//!
//! A function that held a reference to itself would never be freed. [`Expr::Fix`] is compiled so that none does.
//! Only a value that is computed from a function that uses that value still needs a variable to be assigned.

use std::collections::HashMap;

use super::Expander;
use crate::ir::{Expr, Var};

/// A definition, or with no variable a form that is run for its effect.
pub(super) struct Step {
    pub var: Option<Var>,
    pub value: Expr,
}

impl Expander<'_> {
    /// Runs `steps` in order, with all their variables in scope, and then `last`.
    pub(super) fn tie(&mut self, steps: Vec<Step>, last: Expr) -> Expr {
        if steps.iter().all(|step| step.var.is_none()) {
            return Expr::sequence(steps.into_iter().map(|step| step.value).chain([last]).collect());
        }
        let needs = self.needs(&steps);
        let mut steps: Vec<_> = steps.into_iter().map(Some).collect();
        components(&needs).into_iter().rfold(last, |rest, group| {
            let is_recursive = group.len() > 1 || needs[group[0]].contains(&group[0]);
            self.bind(group.into_iter().filter_map(|index| steps[index].take()).collect(), is_recursive, rest)
        })
    }

    fn is_function(&self, step: &Step) -> bool {
        matches!(step.value, Expr::Lambda(_)) && step.var.is_some_and(|var| !self.variables[var.0].is_assigned)
    }

    /// For each step, those that must come first: what it uses, and the last one before it that may have an effect.
    fn needs(&self, steps: &[Step]) -> Vec<Vec<usize>> {
        let index: HashMap<_, _> = steps.iter().enumerate().filter_map(|(at, step)| Some((step.var?, at))).collect();
        let mut last_effect = None;
        let needs_of = |(at, step): (usize, &Step)| {
            let mut needs: Vec<_> =
                if self.is_function(step) { None } else { last_effect.replace(at) }.into_iter().collect();
            step.value.walk(&mut |part| {
                if let Expr::Local(var) | Expr::SetLocal(var, _) = part {
                    needs.extend(index.get(var));
                }
            });
            needs
        };
        steps.iter().enumerate().map(needs_of).collect()
    }

    fn bind(&mut self, group: Vec<Step>, is_recursive: bool, rest: Expr) -> Expr {
        if !is_recursive {
            return group.into_iter().fold(rest, |rest, step| match step.var {
                Some(var) => Expr::Let(vec![(var, step.value)], Box::new(rest)),
                None => before(vec![step.value], rest),
            });
        }
        let (mut functions, mut blanks, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        for step in group {
            match (self.is_function(&step), step.var, step.value) {
                (true, Some(var), Expr::Lambda(lambda)) => functions.push((var, *lambda)),
                (_, Some(var), value) => {
                    self.variables[var.0].is_assigned = true;
                    blanks.push((var, Expr::VOID));
                    effects.push(Expr::SetLocal(var, Box::new(value)));
                }
                (_, None, value) => effects.push(value),
            }
        }
        let rest = before(effects, rest);
        let rest = if functions.is_empty() { rest } else { Expr::Fix(functions, Box::new(rest)) };
        if blanks.is_empty() { rest } else { Expr::Let(blanks, Box::new(rest)) }
    }
}

fn before(mut first: Vec<Expr>, rest: Expr) -> Expr {
    match rest {
        Expr::Sequence(rest) => first.extend(rest),
        rest => first.push(rest),
    }
    Expr::sequence(first)
}

/// Tarjan's strongly connected components. Each comes after those that it needs, and is in the steps' own order.
fn components(needs: &[Vec<usize>]) -> Vec<Vec<usize>> {
    struct Search<'a> {
        needs: &'a [Vec<usize>],
        /// A step's place on the stack; `usize::MAX` once its component is known.
        reached: Vec<Option<usize>>,
        stack: Vec<usize>,
        found: Vec<Vec<usize>>,
    }

    fn visit(search: &mut Search, step: usize) -> usize {
        if let Some(place) = search.reached[step] {
            return place;
        }
        let place = search.stack.len();
        search.reached[step] = Some(place);
        search.stack.push(step);
        let lowest = search.needs[step].iter().fold(place, |lowest, &need| lowest.min(visit(search, need)));
        if lowest == place {
            let mut group = search.stack.split_off(place);
            group.iter().for_each(|&member| search.reached[member] = Some(usize::MAX));
            group.sort_unstable();
            search.found.push(group);
        }
        lowest
    }

    let mut search = Search { needs, reached: vec![None; needs.len()], stack: Vec::new(), found: Vec::new() };
    (0..needs.len()).for_each(|step| _ = visit(&mut search, step));
    search.found
}
