use dacapo_runtime::{Samples, VirtualClock};
use midly::{MetaMessage, MidiMessage, Smf, TrackEventKind};

use crate::{Notation, Program, Score, Session, Source};

fn score(text: &str) -> Score {
    let options = crate::tests::options();
    let rate = options.settings.rate;
    let (score, mut session) = (Score::new(rate), Session::new(options, VirtualClock::jumping(rate), |_| {}).unwrap());
    session.add_outlet(score.clone());
    session.eval(Program::typed(Source::new("piece.rb", text), Notation::SonicPi));
    session.run_until(rate.samples(30.0));
    assert_eq!(session.report().errors, 0);
    score
}

/// A line for each track, with each message's tick and channel.
fn midi(text: &str) -> Vec<String> {
    let mut bytes = Vec::new();
    score(text).write_midi(Samples::NEVER, &mut bytes).unwrap();
    let line = |track: &Vec<midly::TrackEvent>| {
        let mut tick = 0;
        let words = track.iter().filter_map(|event| {
            tick += event.delta.as_int();
            Some(match event.kind {
                TrackEventKind::Meta(MetaMessage::Tempo(microseconds)) => format!("tempo {microseconds}"),
                TrackEventKind::Meta(MetaMessage::TrackName(name)) => String::from_utf8_lossy(name).into(),
                TrackEventKind::Midi { channel, message } => match message {
                    MidiMessage::NoteOn { key, vel } => format!("{tick}/{channel} on {key} {vel}"),
                    MidiMessage::NoteOff { key, .. } => format!("{tick}/{channel} off {key}"),
                    MidiMessage::ProgramChange { program } => format!("{tick}/{channel} program {program}"),
                    MidiMessage::Controller { controller, value } => {
                        format!("{tick}/{channel} cc {controller} {value}")
                    }
                    other => panic!("{other:?}"),
                },
                _ => return None,
            })
        });
        words.collect::<Vec<_>>().join(", ")
    };
    Smf::parse(&bytes).unwrap().tracks.iter().map(line).collect()
}

#[test]
fn each_loop_has_a_track_and_beats_fall_on_the_grid() {
    let tracks = midi(
        "use_bpm 120
         live_loop(:tune) { synth :piano, note: 60, release: 0.5; sleep 1; synth :piano, note: 64, amp: 0.166; stop }
         live_loop(:drum) { sleep 0.5; synth :sc808_snare; stop }",
    );
    assert_eq!(tracks[0], "tempo 500000");
    assert_eq!(tracks[1], "tune, 0/0 program 0, 0/0 on 60 127, 480/0 off 60, 960/0 on 64 80, 1920/0 off 64");
    assert_eq!(tracks[2], "drum, 480/9 on 38 127, 672/9 off 38");
}

#[test]
fn control_kill_and_a_repeated_key_end_notes() {
    let glide = midi("s = play 60, sustain: 8; sleep 1; control s, note: 62; sleep 1; kill s");
    assert!(glide[1].ends_with("0/0 on 60 127, 960/0 off 60, 960/0 on 62 127, 1920/0 off 62"), "{glide:?}");
    let repeated = midi("play 60, release: 2; play 60; sleep 1; play 60, release: 2");
    assert!(repeated[1].ends_with("79, 0/0 on 60 127, 960/0 off 60, 960/0 on 60 127, 2880/0 off 60"), "{repeated:?}");
}

#[test]
fn midi_that_the_piece_sends_keeps_its_channel() {
    let tracks = midi("midi_note_on 50, 90, channel: 1; midi_cc 7, 99, channel: 1; play 60; sleep 2; midi_note_off 50");
    let expected = "0/0 cc 7 99, 0/0 on 50 90, 0/1 program 79, 0/1 on 60 127, 960/1 off 60, 1920/0 off 50";
    assert!(tracks[1].ends_with(expected), "{tracks:?}");
}

#[test]
fn a_piano_roll_has_a_box_for_each_note_and_names_stay_text() {
    let mut bytes = Vec::new();
    let text = "live_loop('<b>&') { play 72; sleep 1; play 60; synth :sc808_clap; stop }";
    score(text).write_piano_roll(Samples::NEVER, &mut bytes).unwrap();
    let picture = String::from_utf8(bytes).unwrap();
    let number = |line: &str, name| line.split_once(name).unwrap().1.split('"').next().unwrap().parse::<f64>().unwrap();
    let notes = picture.lines().filter(|line| line.contains(r#"class="note""#));
    let places: Vec<_> = notes.map(|line| (number(line, " x=\""), number(line, " y=\""))).collect();
    assert_eq!((places.len(), (places[1].0 - places[0].0).round(), places[1].1 - places[0].1), (3, 360.0, 120.0));
    assert!(picture.contains("&lt;b&gt;&amp;") && !picture.contains("<b>") && picture.contains(">sc808_clap</text>"));
}

#[test]
fn parts_that_hit_one_drum_at_once_each_keep_their_note() {
    let hits = |name| {
        format!("in_thread(name: :{name}) {{ 2.times {{ synth :kit, note: 36 }}; sleep 1; synth :kit, note: 36 }}\n")
    };
    let tracks = midi(&["a", "b", "c"].map(hits).concat());
    let notes = "0/9 on 36 127, 96/9 off 36, 960/9 on 36 127, 1056/9 off 36";
    assert_eq!(tracks[1..], ["a", "b", "c"].map(|name| format!("{name}, {notes}")));
}
