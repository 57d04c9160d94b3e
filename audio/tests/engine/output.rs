use std::thread::sleep;
use std::time::{Duration, Instant};

use dacapo_audio::{Controller, DeviceError, Output, Patch};

use crate::{Desk, RATE, rustle};

/// The limit is only there to end a test that has failed.
fn wait_until(mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < Duration::from_secs(60));
        sleep(Duration::from_millis(2));
    }
}

#[test]
fn an_output_waits_at_frame_zero_and_then_plays_what_rendering_gives() {
    let rustle = rustle();
    // More than the ring holds, so that the sender has to wait for the audio thread.
    let send = |controller: &mut Controller| {
        for at in 0..5000 {
            controller.start(
                at,
                Patch::kernel(&rustle).with("length", 0.0),
                dacapo_audio::BusId::MASTER,
                Default::default(),
            );
        }
    };
    let (Desk { mut controller, renderer }, mut output) = (Desk::new(), Output::none(RATE));
    let mut recording = output.attach_and_record(renderer);
    recording.end_at(5003);
    send(&mut controller);
    wait_until(|| controller.status().largest_callback() > 0);
    assert_eq!(controller.status().frames(), 0);

    let (began, mut recorded) = (Instant::now(), Vec::new());
    output.go();
    wait_until(|| {
        recording.read(&mut recorded);
        recording.is_finished()
    });
    assert!(began.elapsed() > Duration::from_millis(50), "it does not run ahead of the clock");

    let mut offline = Desk::new();
    send(&mut offline.controller);
    assert_eq!(recorded, offline.frames(5003));
}

#[test]
fn a_device_that_does_not_exist_is_an_error() {
    assert!(matches!(Output::device(Some("no such thing"), None, 2), Err(DeviceError::Unknown(_))));
}

#[test]
fn an_output_asks_for_a_buffer_at_a_time_and_refuses_one_that_could_not_keep_the_time() {
    let (Desk { controller, renderer }, mut output) = (Desk::new(), Output::none_with_buffer(RATE, Some(96)).unwrap());
    output.attach(renderer);
    wait_until(|| controller.status().largest_callback() > 0);
    assert_eq!(controller.status().largest_callback(), 96);
    for frames in [0, 15, RATE / 2 + 1] {
        assert!(matches!(Output::none_with_buffer(RATE, Some(frames)), Err(DeviceError::Buffer { .. })));
    }
}
