//! The methods that run code: `each` and its kin, `call`, and `tick`.

use super::calls::Request;
use super::lists::item;
use super::number::{Class, Number};
use super::value::Value;
use super::{Flow, Interpreter};
use crate::Interval;
use dacapo_core::NotationId;

/// What an iterator goes through.
enum Series<'p> {
    Items(Vec<Value<'p>>),
    Numbers { first: Number, step: Number, count: Interval },
}

impl<'p> Interpreter<'p> {
    pub fn method(&mut self, receiver: &Value<'p>, request: &Request<'p>) -> Flow<'p> {
        let arguments = request.is_counted.then_some(&request.arguments[..]);
        let own = if request.name == "new" { "initialize" } else { request.name };
        match request.name {
            _ if self.survey.methods.contains(own) => self.opaque(request.span),
            name if *receiver == Value::Unknown && self.background.defines(NotationId::SonicPi, name) => {
                self.opaque(request.span)
            }
            name if *receiver == Value::Unknown && self.survey.may_hide_code_behind(name) => self.opaque(request.span),
            "call" | "yield" => self.call_value(receiver, arguments, request.span),
            "[]" if matches!(receiver, Value::Closure(_)) => self.call_value(receiver, arguments, request.span),
            "tick" | "look" => {
                let index = self.tick_or_look(request);
                let index =
                    if index == Value::Unknown { Value::Number(Number::wholes(Interval::ANY, 1.0)) } else { index };
                let is_ring = matches!(receiver, Value::List(list) if list.is_ring);
                let ring = if is_ring { receiver.clone() } else { self.plain_method(receiver, "ring", &[]) };
                Some(self.plain_method(&ring, "[]", &[index]))
            }
            _ if request.block.is_some() => match receiver.number() {
                Some(count) if request.name == "times" => self.iterate(&Value::Number(count), request),
                _ => self.branch(receiver.alternatives(), |this, receiver| this.iterate(receiver, request)),
            },
            name => Some(arguments.map_or(Value::Unknown, |arguments| self.plain_method(receiver, name, arguments))),
        }
    }

    fn iterate(&mut self, receiver: &Value<'p>, request: &Request<'p>) -> Flow<'p> {
        match request.name {
            "tap" => return self.run_block(request, Some(std::slice::from_ref(receiver))).map(|_| receiver.clone()),
            "then" => return self.run_block(request, Some(std::slice::from_ref(receiver))),
            _ => {}
        }
        let Some(series) = series(receiver, request) else { return self.run_somehow(request) };
        let count = match &series {
            Series::Items(items) => Interval::exactly(items.len() as f64),
            Series::Numbers { count, .. } => *count,
        };
        self.spent += receiver.size() / 8;
        let pass = &mut |this: &mut Self, index: Number| {
            let item = match &series {
                Series::Items(items) => item(items, index, true).unwrap_or_default(),
                Series::Numbers { first, step, .. } => Value::Number(first.plus(index.times(*step))),
            };
            let arguments = [item, Value::Number(index)];
            this.run_block(request, Some(&arguments[..if request.name.ends_with("with_index") { 2 } else { 1 }]))
        };
        let maps = matches!(request.name, "map" | "collect");
        if request.name == "cycle" {
            return self.endless(request.span, false, &mut |this| {
                this.counted(request.span, count, true, pass).map(|_| Value::Nil)
            });
        }
        let results = self.counted(request.span, count, maps || request.block_arity() != Some(0), pass)?;
        Some(results.filter(|_| maps).map_or(Value::Unknown, |results| Value::list(results, false)))
    }
}

/// None if it is not known how often the method runs its block.
fn series<'p>(receiver: &Value<'p>, request: &Request<'p>) -> Option<Series<'p>> {
    let (zero, one) = (Number::whole(0.0), Number::whole(1.0));
    let up = |first: Number, end: Number| Series::Numbers { first, step: one, count: end.bounds - first.bounds };
    let visits_all = matches!(
        request.name,
        "each"
            | "each_with_index"
            | "with_index"
            | "map"
            | "collect"
            | "flat_map"
            | "select"
            | "filter"
            | "reject"
            | "each_pair"
            | "each_char"
    );
    Some(match (receiver, request.name, &request.arguments[..]) {
        (Value::Number(count), "times", []) => up(zero, *count),
        (Value::Number(first), "upto", [Value::Number(last)]) => up(*first, last.plus(one)),
        (Value::Number(first), "downto", [Value::Number(last)]) if last.class == Class::Whole => {
            Series::Numbers { first: *first, step: one.negated(), count: first.plus(one).bounds - last.bounds }
        }
        (Value::Number(first), "step", [Value::Number(last), Value::Number(step)]) => {
            let steps = (last.exact()? - first.exact()?) / step.exact().filter(|step| *step != 0.0)?;
            Series::Numbers { first: *first, step: *step, count: Interval::exactly((steps + 1e-12).floor() + 1.0) }
        }
        (Value::Range(ends), _, []) if visits_all => up(ends.0, ends.1),
        (Value::Range(ends), "step", [Value::Number(step)]) if step.class == Class::Whole && step.exact()? > 0.0 => {
            let count = ((ends.1.exact()? - ends.0.exact()?) / step.exact()?).ceil();
            Series::Numbers { first: ends.0, step: *step, count: Interval::exactly(count) }
        }
        (Value::List(list), "each_cons", [size]) => {
            let windows = list.items.windows(size.count().filter(|size| (1..=16).contains(size))?);
            Series::Items(windows.map(|window| Value::list(window.to_vec(), false)).collect())
        }
        (Value::List(list), "each_index", []) => up(zero, Number::whole(list.items.len() as f64)),
        (Value::List(list), "reverse_each", []) => Series::Items(list.items.iter().rev().cloned().collect()),
        (Value::List(list), "each_slice", [size]) => {
            let slices = list.items.chunks(size.count().filter(|size| *size > 0)?);
            Series::Items(slices.map(|slice| Value::list(slice.to_vec(), false)).collect())
        }
        (Value::List(list), "zip", [Value::List(other)]) if other.items.len() >= list.items.len() => {
            let pairs = list.items.iter().zip(&other.items);
            Series::Items(pairs.map(|(a, b)| Value::list(vec![a.clone(), b.clone()], false)).collect())
        }
        (Value::List(list), "cycle", []) if !list.items.is_empty() => Series::Items(list.items.clone()),
        (Value::List(list), _, []) if visits_all => Series::Items(list.items.clone()),
        (Value::Hash(hash), _, []) if visits_all => {
            Series::Items(hash.items.chunks(2).map(|pair| Value::list(pair.to_vec(), false)).collect())
        }
        (Value::Text(text), "each_char", []) => Series::Items(text.chars().map(|c| Value::text(c.into())).collect()),
        _ => return None,
    })
}
