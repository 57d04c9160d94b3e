//! Branches, jumps and `rescue`: each way is followed from the same state, and the states are merged afterwards.

use super::store::{Changes, Mark};
use super::value::Value;
use super::{Flow, Interpreter};
use crate::Interval;
use crate::sonic_pi::plan::{Label, Length, Origin, Step, can_wait};
use dacapo_ruby::ir::{Node, Try};

pub(super) struct Scope {
    label: Label,
    mark: Mark,
}

/// A jump that is on its way to the end of a scope.
pub(super) struct Exit<'p> {
    scope: usize,
    changes: Changes<'p>,
    value: Value<'p>,
}

impl<'p> Interpreter<'p> {
    /// Follows `arm` for `truth`, or both ways if that is not known.
    pub fn either(&mut self, truth: Option<bool>, mut arm: impl FnMut(&mut Self, bool) -> Flow<'p>) -> Flow<'p> {
        match truth {
            Some(truth) => arm(self, truth),
            None => self.branch(&[true, false], |this, truth| arm(this, *truth)),
        }
    }

    pub fn branch<T>(&mut self, choices: &[T], mut arm: impl FnMut(&mut Self, &T) -> Flow<'p>) -> Flow<'p> {
        if let [only] = choices {
            return arm(self, only);
        }
        let (mark, mut arms, mut outcomes) = (self.mark(), Vec::new(), Vec::new());
        self.branches += 1;
        for choice in choices {
            let (steps, flow) = self.record(|this| arm(this, choice));
            outcomes.extend(flow.map(|value| (self.changes_since(mark), value)));
            self.store.undo(mark);
            arms.push(steps);
        }
        self.branches -= 1;
        if arms.iter().any(|steps| !steps.is_empty()) {
            self.steps.push(Step::Branch(arms));
        }
        self.meet(outcomes)
    }

    pub fn changes_since(&mut self, mark: Mark) -> Changes<'p> {
        self.spent += self.store.writes_since(mark) / 4;
        self.store.changes_since(mark)
    }

    fn meet(&mut self, outcomes: Vec<(Changes<'p>, Value<'p>)>) -> Flow<'p> {
        let (changes, values): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        self.spent += changes.iter().flat_map(Changes::values).chain(&values).map(Value::size).sum::<usize>() / 4;
        self.store.merge(changes);
        (!values.is_empty()).then(|| Value::any_of(values))
    }

    /// Follows `body`, which a jump to `label` may leave.
    pub fn scope(&mut self, label: Label, body: impl FnOnce(&mut Self) -> Flow<'p>) -> Flow<'p> {
        let (mark, first_step, first_exit) = (self.mark(), self.steps.len(), self.exits.len());
        self.thread.scopes.push(Scope { label, mark });
        let flow = body(self);
        self.thread.scopes.pop();
        let scope = self.thread.scopes.len();
        let exits = self.exits.extract_if(first_exit.., |exit| exit.scope == scope);
        let mut outcomes: Vec<_> = exits.map(|exit| (exit.changes, exit.value)).collect();
        if outcomes.is_empty() {
            return flow;
        }
        let steps = self.steps.split_off(first_step);
        self.steps.push(Step::Scope(label, steps));
        outcomes.extend(flow.map(|value| (self.changes_since(mark), value)));
        self.store.undo(mark);
        self.meet(outcomes)
    }

    pub fn jump(&mut self, label: Label, value: &'p Node) -> Flow<'p> {
        let value = self.eval(value)?;
        self.leave(label, value)
    }

    /// A jump out of its own thread is an error, which ends the thread.
    pub fn leave(&mut self, label: Label, value: Value<'p>) -> Flow<'p> {
        let Some(scope) = self.thread.scopes.iter().rposition(|scope| scope.label == label) else { return self.stop() };
        let changes = self.changes_since(self.thread.scopes[scope].mark);
        self.exits.push(Exit { scope, changes, value });
        self.steps.push(Step::Leave(label));
        None
    }

    pub fn stop(&mut self) -> Flow<'p> {
        self.steps.push(Step::Stop);
        None
    }

    pub fn attempt(&mut self, attempt: &'p Try) -> Flow<'p> {
        let body = |this: &mut Self| {
            let value = this.statement(&attempt.body)?;
            attempt.otherwise.as_ref().map_or(Some(value), |otherwise| this.statement(otherwise))
        };
        let rescue = |this: &mut Self| {
            this.branch(&attempt.rescues.iter().collect::<Vec<_>>(), |this, rescue| {
                rescue.target.as_ref().map_or(Some(()), |target| this.assign(target, Value::Unknown))?;
                this.statement(&rescue.body)
            })
        };
        let exits = self.exits.len();
        let flow = if attempt.rescues.is_empty() { body(self) } else { self.guard(body, rescue) };
        let Some(ensure) = &attempt.ensure else { return flow };
        if flow.is_none() || self.exits.len() > exits {
            // It also runs on the ways out, for which the plan has no place.
            self.spawn(ensure.span, None, Origin::Implied, |this| {
                this.thread.is_loose = true;
                this.steps.push(Step::Sleep(Length::Within(Interval::FROM_ZERO)));
                this.statement(ensure)
            });
        }
        flow.and_then(|value| self.statement(ensure).and(Some(value)))
    }

    /// Follows `body`, and `rescue` after an error anywhere in it.
    pub fn guard(
        &mut self,
        body: impl FnOnce(&mut Self) -> Flow<'p>,
        rescue: impl FnOnce(&mut Self) -> Flow<'p>,
    ) -> Flow<'p> {
        let (mark, outer) = (self.mark(), (self.thread.is_guarded, self.thread.is_loose));
        (self.thread.is_guarded, self.thread.is_loose) = (true, true);
        let (whole, flow) = self.record(body);
        (self.thread.is_guarded, self.thread.is_loose) = outer;
        let changes = self.changes_since(mark);
        self.store.undo(mark);
        let (cut_short, rescued) = self.record(|this| {
            changes.keys().for_each(|cell| this.store.set(cell.clone(), Value::Unknown));
            this.steps.extend(can_wait(&whole).then_some(Step::Sleep(Length::Within(Interval::FROM_ZERO))));
            rescue(this)
        });
        let rescued = rescued.map(|value| (self.changes_since(mark), value));
        self.store.undo(mark);
        self.steps.push(Step::Branch(vec![whole, cut_short]));
        self.meet(flow.map(|value| (changes, value)).into_iter().chain(rescued).collect())
    }
}
