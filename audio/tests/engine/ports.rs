use dacapo_audio::graph::Role;
use dacapo_audio::{BusId, Config, Group, Input, Notice, Patch, Sample};

use crate::{Desk, RATE, click, kernel, sounding};

fn with_channels(channels: usize) -> Desk {
    let mut config = Config::new(RATE);
    config.channels = channels;
    Desk::with(config)
}

#[test]
fn synths_and_effects_hear_the_channel_that_they_name_on_the_exact_frame() {
    let ramp: Vec<_> = (0..500).map(|frame| frame as f32 / 1024.0).collect();
    let recording = Sample::new(RATE, vec![0.125; 500], Some(ramp.clone()));
    for role in [Role::Synth, Role::Effect] {
        let ear = kernel("ear", role, |graph| {
            let channel = graph.parameter("input", 2.0);
            graph.listen(channel).unwrap()
        });
        let mut desk = Desk::new();
        desk.controller.listen(0, Input::sample(&recording, RATE));
        let node = desk.start(70, Patch::kernel(&ear));
        desk.controller.control(300, node, "input", 1.0, Default::default());
        desk.controller.control(400, node, "input", 99.0, Default::default());
        assert_eq!(desk.left(500), [&[0.0; 70], &ramp[70..300], &[0.125; 100], &[0.0; 100]].concat());
    }
}

#[test]
fn an_effect_sends_to_any_output_and_one_that_is_missing_is_named_once() {
    let send = kernel("send", Role::Effect, |graph| {
        let ([left, _], channel) = (graph.input(), graph.parameter("output", 1.0));
        assert!(graph.send(channel, left));
        graph.constant(0.0)
    });
    let mut desk = with_channels(5);
    for (at, output) in [(10, 5.0), (100, 2.0), (200, 6.0), (300, 6.0)] {
        let bus = desk.controller.add_bus(0, BusId::MASTER, Group(0));
        desk.controller.start(0, Patch::kernel(&send).with("output", output), bus, Group(0));
        desk.controller.start(at, Patch::kernel(&click()), bus, Group(0));
    }
    desk.start(20, Patch::kernel(&click()));
    assert_eq!(sounding(&desk.frames(400)), [5 * 10 + 4, 5 * 20, 5 * 20 + 1, 5 * 100 + 1].map(|index| (index, 0.5)));
    assert_eq!(desk.controller.poll(), [Notice::NoOutput { channel: 6, channels: 5 }]);
}

#[test]
fn one_channel_gets_the_mean_of_left_and_right() {
    let mut desk = with_channels(1);
    desk.start(3, Patch::sample(&Sample::new(RATE, vec![0.5], Some(vec![0.0]))).with("pan", -1.0));
    assert_eq!(sounding(&desk.frames(100)), [(3, 0.25)]);
}
