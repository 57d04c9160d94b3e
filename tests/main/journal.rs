//! The journal: `dacapo replay`, and `play --resume`.

use std::net::UdpSocket;

use crate::desk::{Desk, LIVE, assert_same_sound, eventually, notes};
use crate::play::pulse;

fn melody(lowest: u32) -> String {
    format!(
        "(define (melody time)
           (play-note time keys (random {lowest} 80) 80 6000)
           (schedule (+ time 9000) melody (+ time 9000)))
         (melody (now))"
    )
}

#[test]
fn a_replay_has_the_samples_that_were_recorded() {
    let desk = Desk::with("melody.scm", &melody(60));
    let playing = desk.start(&format!("play melody.scm {LIVE} --seed 5 --rate 44100 --watch --record live.wav"));
    let edits = [
        ("scheme", "(define-synth hum ((hz 110)) (* 0.2 (sin (* 2 pi (phasor hz))))) (play-synth (now) 'hum 'dur 30)"),
        (
            "sonic-pi",
            "with_fx(:echo) { live_loop(:bass) { synth :saw, note: rrand_i(30, 45), release: 0.2; sleep 0.3 } }",
        ),
        ("scheme", "(define-synth hum ((hz 110)) (* 0.1 (sin (* 4 pi (phasor hz)))))"),
        ("phad", r#""rand(c e g) _ g" >> duration 1/4 >> saw > pingpong 0.25"#),
        ("hmusic", r#"loop (480 + 0 * sum [1 .. 5000]) (MakeTrackE "pluck" [Echo] (X :| O :| X))"#),
        ("scheme", "(*metro* 'set-tempo 150)"),
        ("phad", r#"force start "c5 d5" >> duration 1/3 >> saw"#),
        ("hmusic", r#"applyToMusic (:|| MakeTrack "beep" X)"#),
        ("scheme", "(schedule (wall-time (+ (clock:clock) 0.25)) (lambda () (play-note (now) keys 90 80 4000)))"),
    ];
    for (language, code) in edits {
        desk.pipe(&format!("eval --lang {language}"), code).succeeded();
        desk.let_play(0.15);
    }
    desk.eval("(a mistake)").ended_with(1, "error");
    desk.write("melody.scm", melody(70));
    eventually("the file is reloaded", || playing.log().contains("reloading"));
    desk.let_play(0.4);
    desk.run("stop bass").succeeded();
    desk.let_play(0.4);
    playing.terminate();

    std::fs::remove_file(desk.path("melody.scm")).unwrap();
    desk.run("replay -o again.wav").succeeded();
    assert_same_sound(&desk.sound("live.wav"), &desk.sound("again.wav"));
}

#[test]
fn after_kill_9_the_code_that_was_playing_comes_back_and_the_run_can_be_replayed() {
    let desk = Desk::with("piece.rb", &(pulse(60) + "live_loop(:gone) { play 30; sleep 0.25 }"));
    let playing = desk.start(&format!("play piece.rb {LIVE} --journal night.jsonl"));
    desk.run("stop gone").succeeded();
    desk.eval(&pulse(62)).succeeded();
    eventually("the edit is in the journal", || desk.read("night.jsonl").contains("play 62"));
    playing.signal("KILL");
    playing.wait();
    desk.write("night.jsonl", desk.read("night.jsonl") + r#"{"at":99999,"kind":"evalu"#);

    desk.run("replay night.jsonl --seconds 0.5 -o night.wav").ended_with(0, "cut off");
    for line in ["--resume=night.jsonl", "--resume"] {
        desk.run(&format!("play {line} {LIVE} --seconds 1 --trace trace --record resumed.wav")).succeeded();
        assert_eq!(notes(&desk.lines("trace"))[1..], [(0.25, 62.0), (0.5, 62.0), (0.75, 62.0)]);
    }
    desk.run("replay -o again.wav").succeeded();
    assert_same_sound(&desk.sound("resumed.wav"), &desk.sound("again.wav"));
}

#[test]
fn a_long_run_goes_on_in_a_new_file_that_is_enough_to_resume_from() {
    let desk = Desk::with("piece.scm", &melody(60));
    let playing = desk.start(&format!("play piece.scm {LIVE} --record live.wav"));
    // Each of these characters takes six in JSON.
    desk.write("large.scm", format!(";{}\n1", "\x01".repeat(1_500_000)));
    for _ in 0..2 {
        desk.run("eval large.scm").succeeded();
    }
    playing.terminate().succeeded();
    let mut files: Vec<_> =
        desk.path("state/dacapo/journals").read_dir().unwrap().flatten().map(|it| it.path()).collect();
    files.sort();
    assert_eq!(files.len(), 2);
    desk.run("replay -o again.wav").succeeded();
    assert_same_sound(&desk.sound("live.wav"), &desk.sound("again.wav"));

    std::fs::remove_file(&files[0]).unwrap();
    desk.run("replay -o again.wav").ended_with(2, "an earlier part of this run");
    desk.run(&format!("play --resume {LIVE} --seconds 0.5 --trace trace --journal none")).succeeded();
    assert_eq!(notes(&desk.lines("trace")).len(), 3);
}

#[test]
fn what_is_not_a_journal_of_this_version_is_refused_and_an_old_one_is_not_written_over() {
    let desk = Desk::with("piece.rb", "puts 1");
    desk.run("play --resume").ended_with(2, "no journal of an earlier run");
    desk.run("replay piece.rb -o out.wav").ended_with(2, "it is not a journal");
    desk.run(&format!("play piece.rb {LIVE} --journal first")).succeeded();
    let first = desk.read("first");
    desk.write("newer", first.replace("\"version\":1", "\"version\":2"));
    desk.run("replay newer -o out.wav").ended_with(2, "version 2");
    desk.write("damaged", first.replace("\"evaluate\"", "\"evaluate"));
    desk.run("replay damaged -o out.wav").ended_with(2, "line 3 is damaged");
    desk.run(&format!("play piece.rb {LIVE} --journal first")).succeeded();
    assert_eq!(desk.read("first~"), first);
}

/// Such an answer skips the lookahead, so it sounds before the logical time at which its message was taken in.
#[test]
fn a_replay_has_the_answers_to_osc_and_what_another_process_played() {
    let desk = Desk::with("piece.rb", r#"live_loop(:answer) { note, = sync "/osc*/n"; sleep 0.7; play note }"#);
    let playing = desk.start(&format!("play piece.rb {LIVE} --osc-port 0 --record live.wav --journal journal"));
    let log = playing.log();
    let address = log.split("OSC is received at ").nth(1).unwrap().trim();
    UdpSocket::bind("127.0.0.1:0").unwrap().send_to(b"/n\0\0,i\0\0\0\0\0\x3c", address).unwrap();
    eventually("the message is in the journal", || desk.read("journal").contains(r#""kind":"hear""#));
    desk.let_play(1.0);
    desk.pipe("eval --lang scheme", r#"(ipc:new "second")"#).succeeded();
    desk.pipe("eval --lang scheme --process second", "(car 1)").ended_with(1, "error");
    desk.pipe("eval --lang scheme --process second", "(play-note (+ (now) 24000) keys 72 80 4000)").succeeded();
    desk.let_play(1.7);
    playing.terminate();
    desk.run("replay journal -o again.wav").succeeded();
    assert_same_sound(&desk.sound("live.wav"), &desk.sound("again.wav"));
    desk.run(&format!("play --resume=journal {LIVE} --seconds 0.2")).succeeded();
}
