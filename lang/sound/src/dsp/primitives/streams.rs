//! Time, memory, noise and the other ways in which a signal is more than a number.

use dacapo_audio::graph::Binary::{Add, Less, Max, Min, Multiply, Subtract};
use dacapo_audio::graph::{Graph, Line, NEVER, Role, Signal, Unary};

use super::Action::{self, Form, Function};
use super::arithmetic::each;
use super::syntax::choose;
use super::{Primitive, misused};
use crate::dsp::evaluator::{Evaluator, Memory, Outcome, Scope};
use crate::dsp::value::Value;
use dacapo_core::reader::Datum;
use dacapo_core::text::Diagnostic;

pub(super) const PRIMITIVES: &[Primitive] = &[
    Primitive::new(
        "(pre x)",
        "What x was one frame ago, and 0 in the first frame. A signal may use its own past through it.",
        "(define rumble (+ (* 0.1 (noise)) (* 0.95 (pre rumble))))\nrumble",
        Form(|e, operands, scope| {
            let cell = e.graph.cell();
            e.unfed.push_back((Memory::Cell(cell), operands[0].clone(), scope));
            Ok(e.graph.previous(cell).into())
        }),
    ),
    Primitive::new(
        "(-> first rest)",
        "The signal first in the first frame, and rest from then on.",
        "(define level (-> 1 (* 0.9998 (pre level))))\n(* level (sine-wave 440))",
        Function(|e, values| {
            let (cell, one) = (e.graph.cell(), e.graph.constant(1.0));
            e.graph.feed_cell(cell, one);
            let has_begun = e.graph.previous(cell);
            choose(e, has_begun, &values[1], &values[0])
        }),
    ),
    Primitive::new(
        "(delay x seconds [longest])",
        "What x was that long ago, at least one frame, read between frames by a straight line. If the time changes \
         while a note sounds, longest says how much memory it needs, up to 60 seconds. Feedback may pass through it. \
         A list of times gives a list of taps on one line.",
        "(define ring (+ (* (noise) (< time 0.005)) (* 0.98 (delay ring 0.005))))\nring",
        Form(|e, operands, scope| delay(e, operands, scope, f64::from(e.graph.sample_rate()), true)),
    ),
    Primitive::new(
        "(delay-frames x frames [longest])",
        "Like delay, by a whole number of frames, which leaves the sound exactly as it was.",
        "(define hiss (noise))\n(* 0.5 (+ hiss (delay-frames hiss 100)))",
        Form(|e, operands, scope| delay(e, operands, scope, 1.0, false)),
    ),
    Primitive::new(
        "time",
        "The note's age in seconds.",
        "(sine-wave (+ 220 (* 440 time)))",
        Action::Value(|e| Ok(e.graph.time().into())),
    ),
    Primitive::new(
        "released",
        "The note's age when its release begins: dur, or the moment at which it is released. Until one of those is \
         known, it is 1e30.",
        "(end-after (+ released 0.2))\n(sine-wave (if (< time released) 440 330))",
        Action::Value(|e| Ok(release_time(e).into())),
    ),
    Primitive::new(
        "sample-rate",
        "Frames to a second.",
        "(sine-wave (/ sample-rate 100))",
        Action::Value(|e| Ok(e.number(e.graph.sample_rate().into()))),
    ),
    Primitive::new(
        "(slowly x)",
        "Computes x at control rate, every 64 frames with straight lines between, if it is a function of time and of \
         options. Any other x is left as it is.",
        "(* (sine-wave 440) (slowly (exp (* -8 time))))",
        Function(|e, values| {
            let unused = e.number(0.0);
            each(e, &values[0], &unused, &|graph, x, _| graph.slowly(x))
        }),
    ),
    Primitive::new(
        "(end-after seconds)",
        "Keeps the voice until it is this old; of several such times the latest counts. Envelopes say this \
         themselves. Without it, a voice ends when it is released.",
        "(end-after 0.1)\n(sine-wave 880)",
        Function(|e, values| match e.graph.last_until(values[0].signal()?) {
            true => Ok(Value::Nothing),
            false => {
                Err(Diagnostic::error("the length of a note can depend on its options, but not on a changing signal"))
            }
        }),
    ),
    Primitive::new(
        "(option name default)",
        "The value of an option, which the sound is given if it does not have it yet. With this, a function can bring \
         its options along.",
        "(sine-wave (option hz 440))",
        Form(|e, operands, scope| {
            let name = operands[0].as_name().ok_or_else(|| misused("option"))?;
            let default = e.evaluate(&operands[1], scope)?;
            let default = e.constant(&default)?;
            Ok(e.use_option(name, default).into())
        }),
    ),
    Primitive::new(
        "(noise)",
        "White noise, from -1 to 1. Each call is a new source.",
        "(noise)",
        Function(|e, _| Ok(e.graph.noise().into())),
    ),
    Primitive::new(
        "(random)",
        "A number from 0 up to 1, drawn when the note starts. In a kernel for au:code:load it is drawn at each call.",
        "(sine-wave (+ 220 (* 440 (random))))",
        Function(|e, _| {
            let draw = if e.guard.is_some() { e.graph.noise() } else { e.graph.random() };
            Ok(e.graph.unary(Unary::Abs, draw).into())
        }),
    ),
    Primitive::new(
        "(sound-in channel)",
        "A channel of the audio input, counted from 1. One that is not there is silent.",
        "(* (+ 0.1 (sound-in 1)) (sine-wave 440))",
        Function(|e, values| e.graph.listen(values[0].signal()?).map(Value::from).ok_or_else(changing_channel)),
    ),
    Primitive::new(
        "(sound-out channel x)",
        "In an effect, adds x to an output channel, counted from 1, past all later effects.",
        "(define-fx monitor ()\n  (sound-out 2 left)\n  (list left right))",
        Function(|e, values| {
            if e.graph.role() != Role::Effect {
                return Err(
                    Diagnostic::error("only an effect can send to an output").with_help("Use define-fx to make one.")
                );
            }
            let is_sent = e.graph.send(values[0].signal()?, values[1].signal()?);
            is_sent.then_some(Value::Nothing).ok_or_else(changing_channel)
        }),
    ),
    Primitive::new(
        "in",
        "The sound that enters an effect, in the channel that is being computed.",
        "(define-fx tremble ((hz 6))\n  (* in (+ 0.5 (* 0.5 (lfo hz)))))",
        Action::Value(|e| own_channel(e).map(|(sound, channel)| sound[channel].into())),
    ),
    Primitive::new(
        "channel",
        "The channel of an effect that is being computed: 0 for the left and 1 for the right.",
        "(define-fx widen ()\n  (if (= channel 0) in (delay in 0.012)))",
        Action::Value(|e| own_channel(e).map(|(_, channel)| e.number(channel as f64))),
    ),
    Primitive::new(
        "left",
        "The left channel of the sound that enters an effect.",
        "(define-fx left-only ()\n  (list left left))",
        Action::Value(|e| input(e).map(|(sound, _)| sound[0].into())),
    ),
    Primitive::new(
        "right",
        "The right channel of the sound that enters an effect.",
        "(define-fx mirror ()\n  (list right left))",
        Action::Value(|e| input(e).map(|(sound, _)| sound[1].into())),
    ),
];

fn changing_channel() -> Diagnostic {
    Diagnostic::error("the number of a channel can depend on options, but not on a changing signal")
}

fn input(evaluator: &Evaluator) -> Outcome<([Signal; 2], usize)> {
    evaluator
        .input
        .ok_or_else(|| Diagnostic::error("only an effect has an input").with_help("Use define-fx to make one."))
}

fn own_channel(evaluator: &mut Evaluator) -> Outcome<([Signal; 2], usize)> {
    evaluator.is_per_channel = true;
    input(evaluator)
}

pub(in crate::dsp) fn release_time(evaluator: &mut Evaluator) -> Signal {
    let released = evaluator.graph.released();
    if evaluator.graph.role() == Role::Effect {
        return released;
    }
    let (dur, graph) = (evaluator.use_option("dur", -1.0), &mut evaluator.graph);
    let [zero, never] = [0.0, NEVER].map(|number| graph.constant(number));
    let is_open = graph.binary(Less, dur, zero);
    let dur = graph.select(is_open, never, dur);
    graph.binary(Min, dur, released)
}

fn delay(
    evaluator: &mut Evaluator,
    operands: &[Datum],
    scope: Scope,
    frames_to_a_unit: f64,
    is_smooth: bool,
) -> Outcome {
    let times = evaluator.evaluate(&operands[1], scope)?;
    let longest = match operands.get(2) {
        Some(longest) => evaluator.signal(longest, scope)?,
        None => times.signal().map_err(|error| error.with_help("With a list of times, give the longest as well."))?,
    };
    let graph = &mut evaluator.graph;
    let [scale, one] = [frames_to_a_unit, 1.0].map(|number| graph.constant(number));
    let longest = graph.binary(Multiply, longest, scale);
    let room = if is_smooth { graph.binary(Add, longest, one) } else { longest };
    let line = graph.line(room).ok_or_else(|| {
        Diagnostic::error("the longest time of a delay must be known when the note starts")
            .with_help("Give it as a third argument, made of numbers and options.")
    })?;
    if !graph.has_room_for_its_lines() {
        let error = Diagnostic::error("this delay asks for too much memory");
        return Err(error.with_help("One may be 60 seconds long, and all those of a sound may take 128 MB."));
    }
    evaluator.unfed.push_back((Memory::Line(line), operands[0].clone(), scope));
    each(evaluator, &times, &scale.into(), &|graph, time, scale| {
        let frames = graph.binary(Multiply, time, scale);
        if is_smooth { tap_between(graph, line, frames) } else { graph.tap(line, frames) }
    })
}

fn tap_between(graph: &mut Graph, line: Line, frames: Signal) -> Signal {
    let one = graph.constant(1.0);
    let frames = graph.binary(Max, frames, one);
    let whole = graph.unary(Unary::Floor, frames);
    let (fraction, further) = (graph.binary(Subtract, frames, whole), graph.binary(Add, whole, one));
    let (newer, older) = (graph.tap(line, whole), graph.tap(line, further));
    let difference = graph.binary(Subtract, older, newer);
    let part = graph.binary(Multiply, difference, fraction);
    graph.binary(Add, newer, part)
}
