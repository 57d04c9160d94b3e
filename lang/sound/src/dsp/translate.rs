//! From a whole definition to its graph, with the options that every synth and every effect has.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Instant;

use dacapo_audio::DataBlock;
use dacapo_audio::graph::{Binary, Graph, Role, Signal, Unary};

use super::Outer;
use super::definition::{Definition, Formal, Functions, malformed};
use super::evaluator::{Binding, Evaluator, Outcome, Scope};
use super::primitives::release_time;
use super::value::Value;
use dacapo_core::reader::Datum;

const SYNTH_OPTIONS: &[(&str, f64)] = &[("amp", 1.0), ("dur", -1.0)];
const EFFECT_OPTIONS: &[(&str, f64)] = &[("amp", 1.0), ("mix", 1.0), ("pre_amp", 1.0), ("pre_mix", 1.0)];

/// What a definition can see.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub sample_rate: u32,
    pub functions: &'a Functions,
    pub outer: &'a dyn Outer,
    /// Unfolding fails if it is not over by then.
    pub deadline: Option<Instant>,
}

impl<'a> Context<'a> {
    fn evaluator(self, role: Role) -> Evaluator<'a> {
        Evaluator::new(Graph::new(role, self.sample_rate), self.functions, self.outer, self.deadline)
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
    let [zero, one] = [0.0, 1.0].map(|number| graph.constant(number));
    let pre_mix = graph.binary(Binary::Min, pre_mix, one);
    let whole = graph.input().map(|channel| graph.binary(Binary::Multiply, channel, pre_amp));
    let dry = whole.map(|channel| graph.binary(Binary::Multiply, channel, pre_mix));

    evaluator.input = Some((dry, 0));
    let mut wet = channels(evaluator, body, scope)?;
    if evaluator.is_per_channel {
        evaluator.input = Some((dry, 1));
        wet[1] = channels(evaluator, body, scope)?[1];
    }
    let (is_mixed, graph) = (evaluator.options["mix"].1, &mut evaluator.graph);
    let [mix_rest, bypassed] = [mix, pre_mix].map(|share| graph.binary(Binary::Subtract, one, share));
    let [wet_gain, dry_gain] = [mix, mix_rest].map(|share| equal_power(graph, share));
    let mut add = |sum, part, gain| {
        let part = graph.binary(Binary::Multiply, part, gain);
        graph.binary(Binary::Add, sum, part)
    };
    Ok([0, 1].map(|side| {
        let around = add(zero, whole[side], bypassed);
        if is_mixed {
            return add(around, wet[side], one);
        }
        let unchanged = add(around, dry[side], dry_gain);
        add(unchanged, wet[side], wet_gain)
    }))
}

/// The gain of a share in a crossfade that keeps the power. It is exact at both ends.
fn equal_power(graph: &mut Graph, share: Signal) -> Signal {
    let [quarter, one] = [0.25, 1.0].map(|number| graph.constant(number));
    let (angle, is_partial) = (graph.binary(Binary::Multiply, share, quarter), graph.binary(Binary::Less, share, one));
    let gain = graph.unary(Unary::Sine, angle);
    graph.select(is_partial, gain, one)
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
