//! From a whole definition to its graph, with the options that every synth and every effect has.

use std::collections::HashSet;
use std::sync::Arc;

use dacapo_audio::DataBlock;
use dacapo_audio::graph::{Binary, Graph, Role, Signal};

use super::Outer;
use super::definition::{Definition, Formal, Functions, malformed};
use super::evaluator::{Binding, Evaluator, Outcome, Scope};
use super::primitives::release_time;
use super::value::Value;
use crate::reader::Datum;

const SYNTH_OPTIONS: &[(&str, f64)] = &[("amp", 1.0), ("dur", -1.0)];
const EFFECT_OPTIONS: &[(&str, f64)] = &[("amp", 1.0), ("mix", 1.0), ("pre_amp", 1.0), ("pre_mix", 1.0)];

/// What a definition can see.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub sample_rate: u32,
    pub functions: &'a Functions,
    pub outer: &'a dyn Outer,
}

impl<'a> Context<'a> {
    fn evaluator(self, role: Role) -> Evaluator<'a> {
        Evaluator::new(Graph::new(role, self.sample_rate), self.functions, self.outer)
    }
}

/// The graph, and the names whose `define-dsp` would change it.
pub(super) fn sound(
    definition: &Definition,
    role: Role,
    options: &[Formal],
    context: Context,
) -> Outcome<(Graph, HashSet<Arc<str>>)> {
    let mut evaluator = context.evaluator(role);
    let place = &definition.form.place;
    let outside = evaluator.top_scope(definition.is_built_in(), place);
    let scope = evaluator.inner_scope(outside);
    for Formal { name, default } in options {
        let default = default.as_ref().unwrap_or(name);
        let value = evaluator.evaluate(default, outside)?;
        let number = evaluator.constant(&value).map_err(|error| error.at(&default.place))?;
        declare(&mut evaluator, scope, name, number)?;
    }
    for &(name, default) in if role == Role::Synth { SYNTH_OPTIONS } else { EFFECT_OPTIONS } {
        declare(&mut evaluator, scope, &Datum::symbol(name, place), default)?;
    }
    let run = if role == Role::Synth { synth } else { effect };
    let mut output = run(&mut evaluator, &definition.body, scope)?;
    if let (amp, false) = evaluator.options["amp"] {
        output = output.map(|channel| evaluator.graph.binary(Binary::Multiply, channel, amp));
    }
    evaluator.graph.set_output(output[0], output[1]);
    Ok((evaluator.graph, evaluator.mentioned))
}

fn declare(evaluator: &mut Evaluator, scope: Scope, name: &Datum, default: f64) -> Outcome<()> {
    let text = name.as_name().unwrap_or_default();
    evaluator.declare_option(text, default);
    evaluator.bind(scope, name, Binding::Option(text.into()))
}

fn channels(evaluator: &mut Evaluator, body: &[Datum], scope: Scope) -> Outcome<[Signal; 2]> {
    let value = evaluator.body(body, scope)?;
    let found = match (&value, value.list()) {
        (&Value::Signal(mono), _) => [mono; 2],
        (_, Ok(&[Value::Signal(left), Value::Signal(right)])) => [left, right],
        _ => {
            let last = body.last().expect("a body is not empty");
            return Err(value.mistaken_for("a sound: one signal, or a list of two").at(&last.place));
        }
    };
    evaluator.finish()?;
    Ok(found)
}

fn synth(evaluator: &mut Evaluator, body: &[Datum], scope: Scope) -> Outcome<[Signal; 2]> {
    let output = channels(evaluator, body, scope)?;
    if !evaluator.graph.has_lifetime() {
        let released = release_time(evaluator);
        evaluator.graph.last_until(released);
    }
    Ok(output)
}

fn effect(evaluator: &mut Evaluator, body: &[Datum], scope: Scope) -> Outcome<[Signal; 2]> {
    let [pre_amp, pre_mix, mix] = ["pre_amp", "pre_mix", "mix"].map(|name| evaluator.options[name].0);
    let graph = &mut evaluator.graph;
    let whole = graph.input().map(|channel| graph.binary(Binary::Multiply, channel, pre_amp));
    let dry = whole.map(|channel| graph.binary(Binary::Multiply, channel, pre_mix));

    evaluator.input = Some((dry, 0));
    let mut wet = channels(evaluator, body, scope)?;
    if evaluator.is_per_channel {
        evaluator.input = Some((dry, 1));
        wet[1] = channels(evaluator, body, scope)?[1];
    }
    let (is_mixed, graph) = (evaluator.options["mix"].1, &mut evaluator.graph);
    let one = graph.constant(1.0);
    let mut blend = |base, share, part, rest| {
        let (part, others) = (graph.binary(Binary::Multiply, part, share), graph.binary(Binary::Subtract, one, rest));
        let base = graph.binary(Binary::Multiply, base, others);
        graph.binary(Binary::Add, part, base)
    };
    Ok([0, 1].map(|side| {
        let mixed = if is_mixed { wet[side] } else { blend(dry[side], mix, wet[side], mix) };
        blend(whole[side], one, mixed, pre_mix)
    }))
}

/// A `(lambda (sample time channel data) ...)`, whose statements run for the left channel and then for the right.
pub(super) fn statements(lambda: &Datum, data: &DataBlock, context: Context) -> Outcome<Graph> {
    let mut evaluator = context.evaluator(Role::Effect);
    evaluator.graph.share(data);
    evaluator.guard = Some(evaluator.graph.constant(1.0));
    let scope = evaluator.top_scope(false, &lambda.place);
    let function = evaluator.evaluate(lambda, scope)?;
    if !matches!(&function, Value::Closure(closure) if closure.formals.len() == 4) {
        return Err(malformed(lambda, "(lambda (sample time channel data) body ...)"));
    }
    let (mut sound, time) = (evaluator.graph.input(), evaluator.graph.frame());
    for (channel, sample) in sound.iter_mut().enumerate() {
        let arguments = [(*sample).into(), time.into(), evaluator.number(channel as f64), Value::Data(data.len())];
        let value = evaluator.apply(&function, &arguments).and_then(|value| value.signal());
        *sample = value.map_err(|error| error.at(&lambda.place))?;
    }
    evaluator.finish()?;
    evaluator.graph.set_output(sound[0], sound[1]);
    Ok(evaluator.graph)
}
