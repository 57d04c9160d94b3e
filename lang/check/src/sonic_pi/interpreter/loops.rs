//! Loops, as some opening passes and a cycle.
//!
//! A cycle is followed from a state that is widened until the cycle leads back into it, so it holds for every
//! later pass. Where that blurs what the single passes tell exactly, as with a ring of sleeps, the loop is followed
//! pass by pass until a rhythm shows, and the whole rhythm is taken for the cycle.

use super::number::Number;
use super::store::Cell;
use super::value::Value;
use super::{Flow, Interpreter};
use crate::Interval;
use crate::sonic_pi::plan::{Cause, Label, Loop, Step, Steps, can_idle, can_wait, contains, essence};
use crate::sonic_pi::progress::always_goes_back;
use dacapo_ruby::ir::{Node, Span};

/// The steps that may be spent on following one loop pass by pass.
const ALLOWANCE: usize = 20_000;

/// The numbers of passes after which a rhythm is looked for.
const LOOKS: [usize; 5] = [12, 48, 160, 640, 2560];

type Pass<'a, 'p> = &'a mut dyn FnMut(&mut Interpreter<'p>) -> Flow<'p>;

impl<'p> Interpreter<'p> {
    pub fn while_loop(&mut self, condition: &'p Node, body: &'p Node, runs_once_first: bool, span: Span) -> Flow<'p> {
        let test = |this: &mut Self| {
            let truth = this.eval(condition)?.is_truthy();
            this.either(
                truth,
                |this, holds| if holds { Some(Value::Nil) } else { this.leave(Label::Break(span), Value::Nil) },
            )
        };
        let work = |this: &mut Self| this.scope(Label::Next(span), |this| this.statement(body));
        let outer = std::mem::replace(&mut self.enclosing, span);
        let flow = self.scope(Label::Break(span), |this| {
            this.endless(span, false, &mut |this| match runs_once_first {
                true => work(this).and_then(|_| test(this)),
                false => test(this).and_then(|_| work(this)),
            })
        });
        self.enclosing = outer;
        flow
    }

    /// A loop that only a jump ends.
    pub fn endless(&mut self, span: Span, must_sleep: bool, body: Pass<'_, 'p>) -> Flow<'p> {
        let outer = self.unroll_until;
        let pass = &mut |this: &mut Self| {
            this.unroll_until = Some(outer.unwrap_or(usize::MAX).min(this.spent + ALLOWANCE));
            let first = this.steps.len();
            body(this)?;
            if must_sleep && !can_wait(&this.steps[first..]) && can_idle(&this.steps[first..]) {
                this.fault(span, Cause::NoSleep);
                return this.stop();
            }
            if must_sleep && always_goes_back(&[&this.steps[first..]]) {
                this.fault(span, Cause::NoProgress);
                return this.stop();
            }
            Some(Value::Nil)
        };
        let mut repeated =
            Loop { span, opening: Vec::new(), cycle: Vec::new(), count: None, any_pass: None, must_sleep };
        self.find_cycle(&mut repeated, outer, pass);
        self.unroll_until = outer;
        let ends_or_waits = |pass: &Steps| {
            can_wait(pass) || !can_idle(pass) || contains(pass, |step| matches!(step, Step::Leave(_) | Step::Stop))
        };
        if !repeated.cycle.is_empty() && !repeated.cycle.iter().any(ends_or_waits) {
            repeated.cycle = vec![self.record(|this| (this.fault(span, Cause::NoSleep), this.stop())).0];
        } else if always_goes_back(&Vec::from_iter(repeated.cycle.iter().map(Vec::as_slice))) {
            repeated.cycle = vec![self.record(|this| (this.fault(span, Cause::NoProgress), this.stop())).0];
        }
        self.steps.push(Step::Loop(repeated.into()));
        None
    }

    fn find_cycle(&mut self, repeated: &mut Loop, outer_limit: Option<usize>, pass: Pass<'_, 'p>) {
        let (first, flow) = self.record(&mut *pass);
        let mut rhythm = vec![essence(&first)];
        repeated.opening.push(first);
        if flow.is_none() {
            return;
        }
        let (mark, exits) = (self.mark(), self.exits.len());
        repeated.cycle = self.settle(1, pass);
        let limit = outer_limit.unwrap_or(usize::MAX).min(self.spent + ALLOWANCE);
        if essence(&repeated.cycle[0]) == rhythm[0] || self.spent >= limit {
            return;
        }
        self.store.undo(mark);
        self.exits.truncate(exits);
        repeated.any_pass = repeated.cycle.pop();
        for passes in LOOKS {
            while rhythm.len() < passes && self.spent < limit {
                let (steps, flow) = self.record(&mut *pass);
                rhythm.push(essence(&steps));
                repeated.opening.push(steps);
                if flow.is_none() {
                    repeated.any_pass = None;
                    return;
                }
            }
            let (mark, exits) = (self.mark(), self.exits.len());
            let tail = &rhythm[rhythm.len() / 4..];
            let length = (1..=tail.len() / 2).find(|&length| tail[length..] == tail[..tail.len() - length]);
            let is_last = self.spent >= limit || passes == LOOKS[LOOKS.len() - 1];
            if length.is_none() && !is_last {
                continue;
            }
            let cycle = self.settle(length.unwrap_or(1), pass);
            let seen = &rhythm[rhythm.len() - length.unwrap_or(1)..];
            if is_last || cycle.iter().map(|steps| essence(steps)).eq(seen.iter().cloned()) {
                repeated.cycle = cycle;
                return;
            }
            self.store.undo(mark);
            self.exits.truncate(exits);
        }
    }

    /// Widens the state until `passes` passes lead back into it, and gives those passes.
    fn settle(&mut self, passes: usize, pass: Pass<'_, 'p>) -> Vec<Steps> {
        let mut round = 0;
        loop {
            let (mark, exits, mut cycle, mut goes_on) = (self.mark(), self.exits.len(), Vec::new(), true);
            while goes_on && cycle.len() < passes {
                let (steps, flow) = self.record(&mut *pass);
                cycle.push(steps);
                goes_on = flow.is_some();
            }
            let mut changes = self.changes_since(mark);
            self.store.undo(mark);
            changes.retain(|cell, new| goes_on && !self.store.get(cell).covers(new));
            if changes.is_empty() || self.is_spent() {
                return cycle;
            }
            for (cell, new) in changes {
                let old = self.store.get(&cell);
                let wider = match round {
                    0 if !matches!(cell, Cell::Look(..) | Cell::Tick(..)) => old.or(&new),
                    0..=2 => old.widen(&new),
                    _ => Value::Unknown,
                };
                self.store.set(cell, wider);
            }
            self.exits.truncate(exits);
            round += 1;
        }
    }

    /// Runs `body` for each index below `count`. If it `uses_index`, passes may differ though they change nothing.
    /// Gives what each pass gave, if they were followed one by one.
    pub fn counted(
        &mut self,
        span: Span,
        count: Interval,
        uses_index: bool,
        body: &mut dyn FnMut(&mut Self, Number) -> Flow<'p>,
    ) -> Option<Option<Vec<Value<'p>>>> {
        let count = Interval { min: count.min.max(0.0).floor(), max: count.max.max(0.0).floor() };
        let outer = self.unroll_until;
        self.unroll_until.get_or_insert(self.spent + ALLOWANCE);
        let (mut opening, mut results, mut goes_on) = (Vec::new(), Vec::new(), true);
        while goes_on && (opening.len() as f64) < count.min {
            let (mark, index) = (self.mark(), Number::whole(opening.len() as f64));
            let (steps, flow) = self.record(|this| body(this, index));
            self.spent += 1;
            let is_like_the_rest = !uses_index
                && count.min > 2.0
                && !contains(&steps, |step| matches!(step, Step::Sync(_) | Step::Spawn(_)))
                && self.changes_since(mark).is_empty();
            opening.push(steps);
            goes_on = flow.is_some();
            results.extend(flow);
            if is_like_the_rest || Some(self.spent) > self.unroll_until {
                break;
            }
        }
        let done = opening.len() as f64;
        let (rest, mut cycle) = (count - Interval::exactly(done), Vec::new());
        if goes_on && rest.max > 0.0 {
            let index = Number::wholes(Interval { min: done, max: count.max - 1.0 }, 1.0);
            cycle = self.settle(1, &mut |this| body(this, index));
        }
        self.unroll_until = outer;
        let results = cycle.is_empty().then_some(results);
        if opening.iter().chain(&cycle).any(|steps| !steps.is_empty()) {
            let repeated = Loop { span, opening, cycle, count: Some(rest), any_pass: None, must_sleep: false };
            self.steps.push(Step::Loop(repeated.into()));
        }
        goes_on.then_some(results)
    }
}
