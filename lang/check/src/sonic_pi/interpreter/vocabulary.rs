//! Sonic Pi's functions, as far as they bear on time. This file sorts them, and knows those that only make values.

use super::calls::Request;
use super::number::Number;
use super::store::Cell;
use super::value::{LARGEST, MOST_ALTERNATIVES, Value};
use super::{Flow, Interpreter};
use crate::Interval;
use crate::sonic_pi::names;
use crate::sonic_pi::plan::{Label, Origin};
use dacapo_ruby::ir::Name;

impl<'p> Interpreter<'p> {
    /// None if nothing is known of the function.
    pub fn built_in(&mut self, request: &Request<'p>) -> Option<Flow<'p>> {
        self.thread_function(request)
            .or_else(|| self.time_function(request))
            .or_else(|| self.block_function(request))
            .or_else(|| self.counter_function(request).map(Some))
            .or_else(|| {
                let value = request.is_counted.then(|| self.value_function(request))??;
                self.spent += value.size() / 4;
                Some(Some(value))
            })
    }

    fn block_function(&mut self, request: &Request<'p>) -> Option<Flow<'p>> {
        Some(match (request.name, &request.block) {
            ("raise" | "fail", _) if self.thread.is_supervised => self.opaque(request.span),
            ("stop" | "raise" | "fail" | "exit", _) => self.stop(),
            ("throw", _) => self.opaque(request.span),
            ("comment" | "ndefine", _) => Some(Value::Nil),
            ("define", Some(Value::Closure(closure))) => Some(match request.argument(0).name() {
                Some(name) => self.define(name, super::Closure { is_lambda: true, ..*closure }),
                None => Value::Unknown,
            }),
            ("defonce", _) => self.spawn(request.span, None, Origin::Implied, |this| this.run_block(request, None)),
            ("lambda", Some(Value::Closure(closure))) => {
                Some(Value::Closure(super::Closure { is_lambda: true, ..*closure }))
            }
            ("proc", block) => Some(block.clone().unwrap_or_default()),
            // An enumerator that has run out ends the loop.
            ("loop", Some(Value::Closure(block))) if self.survey.steps_enumerators => {
                self.endless(request.span, true, &mut |this| {
                    this.either(None, |this, goes_on| match goes_on {
                        true => this.run_block(request, Some(&[])),
                        false => this.leave(Label::Break(block.function.span), Value::Unknown),
                    })
                })
            }
            ("loop", _) => self.endless(request.span, true, &mut |this| this.run_block(request, Some(&[]))),
            ("on", _) => self.either(is_on(&request.argument(0)), |this, holds| match holds {
                true => this.run_block(request, Some(&[])),
                false => Some(Value::Nil),
            }),
            ("assert_error", _) => self.guard(|this| this.run_block(request, None), |_| Some(Value::Nil)),
            ("with_fx", _) => {
                if request.option(1, "on") == Value::Nil && request.argument(0) != Value::Symbol("none".into()) {
                    self.check_sound(&request.argument(0), true, request.span);
                }
                let count = request.option_or(1, "reps", Value::whole(1));
                let count = count.number().map_or(Interval::FROM_ZERO, |count| count.bounds);
                let body = &mut |this: &mut Self, _| this.run_block(request, None);
                self.counted(request.span, count, false, body).map(|_| Value::Unknown)
            }
            ("block_duration" | "block_slept?", _) => self.run_block(request, None).map(|_| Value::Unknown),
            ("use_synth" | "with_synth", block) => {
                let synth = match request.argument(0) {
                    Value::Symbol(name) if !names::sounds(false).contains(&&*name) => Value::Chosen(name, request.span),
                    _ => Value::Unknown,
                };
                if block.is_some() {
                    return Some(self.with(Cell::Synth, synth, |this| this.run_block(request, None)));
                }
                if self.store.get(&Cell::Synth) != synth {
                    self.store.set(Cell::Synth, synth);
                }
                Some(Value::Unknown)
            }
            (name, Some(_)) if name == "uncomment" || name.starts_with("with_") && names::is_built_in(name) => {
                self.run_block(request, None).map(|_| Value::Unknown)
            }
            _ => return None,
        })
    }

    fn counter_function(&mut self, request: &Request<'p>) -> Option<Value<'p>> {
        let names: Vec<Name> = match request.name {
            "tick" | "look" => return Some(self.tick_or_look(request)),
            "tick_reset_all" => self.thread.ticks.iter().cloned().collect(),
            "tick_reset" => self.counter(request.given(0)).into_iter().collect(),
            "tick_set" => self.counter(request.given(1).and(request.given(0))).into_iter().collect(),
            "reset" | "clear" => {
                [Cell::Beat, Cell::Synth].into_iter().for_each(|cell| self.store.set(cell, Value::Unknown));
                self.counter(Some(Value::Unknown)).into_iter().collect()
            }
            _ => return None,
        };
        let value =
            request.arguments.last().filter(|_| request.name == "tick_set").map_or(Value::whole(0), Value::clone);
        for name in names {
            self.store.set(Cell::Look(self.thread.number, name.clone()), value.clone());
            self.store.set(Cell::Tick(self.thread.number, name), value.clone());
        }
        Some(Value::Unknown)
    }

    /// The name of a counter. If it is not known, then none of the thread's counters is from here on.
    fn counter(&mut self, key: Option<Value<'p>>) -> Option<Name> {
        let name = match key {
            Some(Value::Symbol(name)) => Some(name),
            Some(_) => None,
            None => Some("".into()),
        };
        self.thread.has_lost_ticks |= name.is_none();
        self.thread.ticks.extend(name.clone());
        name.filter(|_| !self.thread.has_lost_ticks)
    }

    pub fn tick_or_look(&mut self, request: &Request<'p>) -> Value<'p> {
        let Some(name) = self.counter(request.given(0)) else { return Value::Unknown };
        let (look, next) = (Cell::Look(self.thread.number, name.clone()), Cell::Tick(self.thread.number, name));
        if request.name == "tick" {
            let after =
                self.plain_method(&self.store.get(&next), "+", &[request.option_or(0, "step", Value::whole(1))]);
            let seen = self.plain_method(&after, "-", &[Value::whole(1)]);
            self.store.set(look.clone(), seen);
            self.store.set(next, after);
        }
        self.plain_method(&self.store.get(&look), "+", &[request.option_or(0, "offset", Value::whole(0))])
    }

    fn value_function(&mut self, request: &Request<'p>) -> Option<Value<'p>> {
        let (arguments, first) = (&request.arguments[..], request.argument(0));
        let bounds = |index: usize| request.arguments.get(index)?.number().map(|number| number.bounds);
        let wholes =
            |bounds: Interval| Number::wholes(Interval { min: bounds.min.floor(), max: bounds.max.ceil() }, 1.0);
        let one_of = |number: Number| match number.each(MOST_ALTERNATIVES) {
            Some(each) => Value::any_of(each.map(|value| Value::Number(Number::whole(value)))),
            None => Value::Number(number),
        };
        let is_whole = |value: &Value| value.number().is_some_and(|it| it.class == super::number::Class::Whole);
        Some(match (request.name, arguments.len()) {
            ("ring", _) => Value::list(arguments.to_vec(), true),
            ("bools", _) => Value::list(arguments.iter().map(|it| Value::truth(is_on(it))).collect(), true),
            ("knit" | "stretch", _) => {
                let mut items = Vec::new();
                for pair in arguments.chunks(2) {
                    let spread = pair[0].items().filter(|_| request.name == "stretch");
                    if request.name == "stretch" && matches!(pair[0], Value::Unknown | Value::Either(_)) {
                        return None;
                    }
                    for item in spread.unwrap_or_else(|| vec![pair[0].clone()]) {
                        items.extend(std::iter::repeat_n(item, pair.get(1)?.count()?.min(LARGEST - items.len())));
                    }
                }
                Value::list(items, true)
            }
            ("choose" | "shuffle" | "pick", 1..) => self.plain_method(&first, request.name, &arguments[1..]),
            ("rand" | "rand_look", 0) => Value::between(Interval { min: 0.0, max: 1.0 }),
            ("rand" | "rand_look", 1) => Value::between(bounds(0)?.hull(Interval::ZERO)),
            ("rand_i" | "rand_i_look", 0) => one_of(wholes(Interval { min: 0.0, max: 1.0 })),
            ("rand_i" | "rand_i_look", 1) if bounds(0)?.min >= 1.0 => {
                one_of(wholes(Interval { min: 0.0, max: bounds(0)?.max - 1.0 }))
            }
            ("rrand", 2) if arguments.iter().all(is_numeric) && first != arguments[1] => {
                Value::between(bounds(0)?.hull(bounds(1)?))
            }
            ("rrand", 3) if arguments[..2].iter().all(is_numeric) => {
                let step = request.option(2, "step").exact()?;
                let range = bounds(0)?.hull(bounds(1)?);
                let steps = wholes(Interval::around([range.min, range.max].map(|end| (end / step).round())));
                self.plain_method(&one_of(steps), "*", &[request.option(2, "step")])
            }
            ("rrand_i", 2) if arguments.iter().all(|it| is_whole(it) && is_numeric(it)) => {
                one_of(wholes(bounds(0)?.hull(bounds(1)?)))
            }
            ("rdist", 1) => Value::between(bounds(0)?.hull(-bounds(0)?)),
            ("rdist", 2) => Value::between(bounds(0)?.hull(-bounds(0)?) + bounds(1)?),
            ("dice", 0) => one_of(wholes(Interval { min: 1.0, max: 6.0 })),
            ("dice", 1) => one_of(wholes(bounds(0)?.hull(Interval::exactly(1.0)))),
            ("one_in", 1) => Value::truth(first.exact().filter(|odds| *odds < 2.0).map(|odds| odds >= 1.0)),
            ("inc", 1) => self.plain_method(&first, "+", &[Value::whole(1)]),
            ("dec", 1) => self.plain_method(&first, "-", &[Value::whole(1)]),
            ("factor?", 2) if bounds(1)?.min > 0.0 => {
                Value::truth(self.plain_method(&first, "%", &arguments[1..]).equals(&Value::whole(0)))
            }
            ("quantise", 2) => {
                let steps = self.plain_method(&Value::between(bounds(0)? / bounds(1)?), "round", &[]);
                self.plain_method(&steps, "*", &arguments[1..])
            }
            _ => return super::lists::ring_function(request),
        })
    }
}

fn is_numeric(value: &Value) -> bool {
    value.alternatives().iter().all(|value| matches!(value, Value::Number(_)))
}

/// Sonic Pi's own truth, in which 0 is false.
fn is_on(value: &Value) -> Option<bool> {
    super::value::agreed(value.alternatives().iter().map(|value| match value {
        Value::Number(_) => value.equals(&Value::whole(0)).map(|is_zero| !is_zero),
        Value::Nil | Value::Bool(_) => value.is_truthy(),
        _ => None,
    }))
}
