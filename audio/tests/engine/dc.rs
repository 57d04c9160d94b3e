use std::f64::consts::TAU;

use dacapo_audio::graph::{Binary, Graph, Role, Signal, Unary};
use dacapo_audio::{BusId, Group, Kernel, Notice, Patch, Sample};

use crate::{Desk, RATE, click, echo, effect, kernel, largest_step, steady};

const SECOND: usize = RATE as usize;

/// Feedback with a gain above 1 that is clipped at 0.86. Once it is pushed, it stays there.
fn latch(graph: &mut Graph) -> Signal {
    let ([input, _], cell) = (graph.input(), graph.cell());
    let ([gain, most, least], before) = ([1.5, 0.86, -0.86].map(|it| graph.constant(it)), graph.previous(cell));
    let fed_back = graph.binary(Binary::Multiply, before, gain);
    let sum = graph.binary(Binary::Add, input, fed_back);
    let below = graph.binary(Binary::Min, sum, most);
    let clipped = graph.binary(Binary::Max, below, least);
    graph.feed_cell(cell, clipped);
    clipped
}

fn wave(seconds: usize, shape: impl Fn(f64) -> f64) -> Patch {
    let sound = (0..seconds * SECOND).map(|frame| shape(frame as f64 / f64::from(RATE)) as f32).collect();
    Patch::sample(&Sample::new(RATE, sound, None)).with("pan", -1.0)
}

fn through(effect: &Kernel, sound: Patch, frames: usize) -> (Vec<f32>, Vec<Notice>) {
    let mut desk = Desk::new();
    desk.start(0, Patch::kernel(effect));
    desk.start(0, sound);
    (desk.left(frames), desk.controller.poll())
}

fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

#[test]
fn saturated_feedback_is_named_once_and_fades_out_of_the_speakers() {
    let fuzz = kernel("fuzz", Role::Effect, latch);
    for level in [0.5, -0.5] {
        let (sound, notices) = through(&fuzz, Patch::kernel(&click()).with("level", level), SECOND);
        assert_eq!((sound[SECOND / 4].abs(), notices), (0.86, vec![Notice::Dc { kernel: "fuzz".into() }]));
        assert!(peak(&sound[SECOND * 3 / 4..]) < 1e-4 && largest_step(&sound[100..]) < 0.001);
    }
}

#[test]
fn what_rides_on_the_offset_is_still_heard() {
    let fuzz = kernel("fuzz", Role::Effect, |graph| {
        let ([input, _], stuck) = (graph.input(), latch(graph));
        graph.binary(Binary::Add, stuck, input)
    });
    let tone = |time: f64| 0.1 * (TAU * 1000.0 * time).sin();
    let (sound, notices) = through(&fuzz, wave(1, tone), SECOND);
    let errors = (SECOND * 3 / 4..SECOND).map(|frame| sound[frame] - tone(frame as f64 / f64::from(RATE)) as f32);
    assert!(notices.len() == 1 && peak(&errors.collect::<Vec<_>>()) < 0.001);
}

#[test]
fn an_offset_that_is_sent_to_an_output_goes_too_and_the_bus_can_end() {
    let send = kernel("send", Role::Effect, |graph| {
        let (stuck, channel) = (latch(graph), graph.constant(1.0));
        assert!(graph.send(channel, stuck));
        graph.constant(0.0)
    });
    let mut desk = Desk::new();
    let bus = desk.controller.add_bus(0, BusId::MASTER, Group(0));
    desk.controller.start(0, Patch::kernel(&send), bus, Group(0));
    desk.controller.start(0, Patch::kernel(&click()), bus, Group(0));
    let sound = desk.left(SECOND);
    assert_eq!((sound[1000], sound[SECOND - 1], desk.controller.status().is_idle()), (0.86, 0.0, true));
    assert_eq!(desk.controller.poll(), [Notice::Dc { kernel: "send".into() }]);
}

#[test]
fn lopsided_slow_and_rectified_sound_passes_bit_for_bit() {
    let pulse = wave(2, |time| if (time * 50.0).fract() < 0.05 { -0.3 } else { 0.3 });
    let [slow, tone] = [0.4, 110.0].map(|hz| wave(2, move |time| 0.3 * (TAU * hz * time).sin()));
    let constant = Patch::kernel(&steady());
    let (same, louder, rectifier) = (effect(Binary::Add, 0.0), effect(Binary::Multiply, 2.0), effect(Binary::Max, 0.0));
    for (index, patch) in [pulse, slow, tone, constant].into_iter().enumerate() {
        let mut dry = Desk::new();
        dry.start(0, patch.clone());
        let dry = dry.left(2 * SECOND);
        let changes: [fn(&f32) -> f32; 3] = [|x| *x, |x| x * 2.0, |x| x.max(0.0)];
        for (effect, change) in [&same, &louder, &rectifier].into_iter().zip(changes) {
            let (sound, notices) = through(effect, patch.clone(), 2 * SECOND);
            assert!(notices.is_empty() && sound.into_iter().eq(dry.iter().map(change)), "sound {index}");
        }
    }
}

#[test]
fn a_tail_that_dies_away_on_one_side_of_zero_is_not_stuck() {
    let (sound, notices) = through(&echo(f64::from(RATE) / 4.0), wave(1, |_| 0.4), 3 * SECOND);
    assert_eq!((notices, sound[2 * SECOND - 1]), (vec![], 0.4 * 15.0 / 128.0));
}

#[test]
fn a_filtered_rectifier_is_left_alone_and_a_plain_offset_is_found_once_the_input_rests() {
    let follower = kernel("follower", Role::Effect, |graph| {
        let ([input, _], cell, half) = (graph.input(), graph.cell(), graph.constant(0.5));
        let (size, before) = (graph.unary(Unary::Abs, input), graph.previous(cell));
        let sum = graph.binary(Binary::Add, size, before);
        let mean = graph.binary(Binary::Multiply, sum, half);
        graph.feed_cell(cell, mean);
        mean
    });
    let square = || wave(1, |time| if (time * 100.0).fract() < 0.5 { 0.25 } else { -0.25 });
    let (sound, notices) = through(&follower, square(), 2 * SECOND);
    assert_eq!((sound[SECOND - 1], notices), (0.25, vec![]));
    let (sound, notices) = through(&effect(Binary::Add, 0.5), square(), 2 * SECOND);
    assert!(sound[SECOND - 1] == 0.25 && sound[2 * SECOND - 1].abs() < 1e-4 && notices.len() == 1);
}
