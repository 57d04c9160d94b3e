//! Time as a signal, and functions of time that are computed once a tick and joined by straight lines.

use std::collections::{BTreeSet, HashMap};

use super::{Binary, Graph, Input, Node, Rate, STEP, Signal, TICK};

impl Graph {
    /// The note's age in seconds.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn time(&mut self) -> Signal {
        let start = self.add(Node::Input(Input::TickTime));
        let frame_length = self.constant(1.0 / f64::from(self.sample_rate));
        self.ramp(start, frame_length)
    }

    /// The engine's frame number.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn frame(&mut self) -> Signal {
        let (start, one) = (self.add(Node::Input(Input::TickFrame)), self.constant(1.0));
        self.ramp(start, one)
    }

    /// The note's age in seconds when it was released; until then [`NEVER`](super::NEVER).
    ///
    /// Thread: any. Real-time safe: no.
    pub fn released(&mut self) -> Signal {
        self.add(Node::Input(Input::Released))
    }

    /// The signal at control rate, if it is a function of [`time`](Self::time) and of parameters. Any other signal
    /// is returned as it is.
    ///
    /// Thread: any. Real-time safe: no.
    pub fn slowly(&mut self, signal: Signal) -> Signal {
        let Some(steps) = self.steps_from_time(signal) else { return signal };
        let tick_start = self.add(Node::Input(Input::TickTime));
        let tick_length = self.constant(TICK as f64 / f64::from(self.sample_rate));
        let tick_end = self.binary(Binary::Add, tick_start, tick_length);
        let [from, to] = [tick_start, tick_end].map(|time| self.at_time(signal, &steps, time));
        let (rise, frames) = (self.binary(Binary::Subtract, to, from), self.constant(TICK as f64));
        let slope = self.binary(Binary::Divide, rise, frames);
        let line = self.ramp(from, slope);
        if line > signal && line != self.time() {
            self.interpolated.insert(line, signal);
        }
        line
    }

    fn ramp(&mut self, from: Signal, slope: Signal) -> Signal {
        let step = self.previous(STEP);
        let rise = self.binary(Binary::Multiply, step, slope);
        self.binary(Binary::Add, from, rise)
    }

    /// The audio-rate signals that lead from time to `signal`, in order. `None` if anything else at that rate does.
    fn steps_from_time(&mut self, signal: Signal) -> Option<BTreeSet<Signal>> {
        let time = self.time();
        let (mut steps, mut open) = (BTreeSet::new(), vec![signal]);
        while let Some(next) = open.pop() {
            if next == time || self.rate(next) <= Rate::Note || !steps.insert(next) {
                continue;
            }
            match self.interpolated.get(&next) {
                Some(&exact) => open.push(exact),
                None if self.node(next).own_rate() == Rate::Constant => open.extend(self.node(next).operands()),
                None => return None,
            }
        }
        (!steps.is_empty()).then_some(steps)
    }

    fn at_time(&mut self, signal: Signal, steps: &BTreeSet<Signal>, time: Signal) -> Signal {
        let mut copies = HashMap::from([(self.time(), time)]);
        for &step in steps {
            let copy = |signal| copies.get(&signal).copied().unwrap_or(signal);
            let made = match (self.interpolated.get(&step), self.node(step)) {
                (Some(&exact), _) => copy(exact),
                (_, Node::Unary(operation, x)) => self.unary(operation, copy(x)),
                (_, Node::Binary(operation, a, b)) => self.binary(operation, copy(a), copy(b)),
                (_, Node::Select(condition, yes, no)) => self.select(copy(condition), copy(yes), copy(no)),
                (_, Node::Lookup(table, index)) => self.add(Node::Lookup(table, copy(index))),
                _ => step,
            };
            copies.insert(step, made);
        }
        copies[&signal]
    }
}
