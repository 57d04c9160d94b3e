//! `dacapo render`.

use crate::home::{Home, assert_same_sound, peak};

#[test]
fn a_render_has_exactly_the_length_asked_for_and_its_onset_on_the_sample() {
    let home = Home::with("late.rb", "sleep 0.5\nplay 69");
    home.run("render late.rb --seconds 0.75 --rate 44100 -o late.wav").succeeded();
    let sound = home.sound("late.wav");
    assert_eq!(sound.len(), 2 * 33_075);
    assert_eq!(peak(&sound[..2 * 22_050]), 0.0);
    assert!(peak(&sound[2 * 22_050..2 * 22_060]) > 0.0);
}

#[test]
fn the_seed_alone_decides_the_random_choices() {
    let home = Home::with("dice.rb", "4.times { play rrand_i(50, 90), release: 0.1; sleep 0.1 }");
    for line in ["-o one.wav", "-o two.wav", "-o other.wav --seed 7"] {
        home.run(&format!("render dice.rb --seconds 0.5 {line}")).succeeded();
    }
    assert_same_sound(&home.sound("one.wav"), &home.sound("two.wav"));
    assert!(home.sound("one.wav") != home.sound("other.wav"));
}

#[test]
fn a_render_that_fails_leaves_an_existing_file_as_it_was() {
    let home = Home::with("kept.wav", "the take from last night");
    home.write("unreadable.rb", "play 60\nend");
    home.write("midway.rb", "play 60\nsleep 0.2\nplya 62");
    home.run("render unreadable.rb -o kept.wav").ended_with(1, "unreadable.rb:2:1");
    assert!(!home.path("kept.failed.wav").exists());
    home.run("render midway.rb -o kept.wav").ended_with(1, "kept.failed.wav");
    assert_eq!(home.read("kept.wav"), "the take from last night");
    assert!(peak(&home.sound("kept.failed.wav")) > 0.1);
    assert_eq!(home.path("").read_dir().unwrap().count(), 4, "no draft is left behind");
}

#[test]
fn an_error_shows_its_whole_line_and_marks_its_place() {
    let home = Home::with("piece.scm", "(define é 1)\n(list é (car é) 3)\n");
    let excerpt = "╭─[piece.scm:2:9]\n 2 │ (list é (car é) 3)\n   ·         ───────\n";
    home.run("render piece.scm -o out.wav --seconds 1").ended_with(1, excerpt);
}

#[test]
fn wrong_usage_exits_with_2_and_names_its_cause() {
    let home = Home::with("song.rb", "play 60");
    home.write("song.abc", "play 60");
    home.run("render missing.rb -o out.wav").ended_with(2, "cannot read missing.rb");
    home.run("render song.abc -o out.wav").ended_with(2, "--lang");
    home.run("render song.rb -o out.xyz").ended_with(2, ".wav");
    home.run("render song.rb -o out.wav --seconds=-1").ended_with(2, "from 0 up");
    home.run("render song.rb -o out.wav --report song.rb").ended_with(2, "would be written over");
    home.run("play song.rb --device no-such-card").ended_with(2, "dacapo devices");
    assert_eq!(home.read("song.rb"), "play 60");
}

#[test]
fn a_call_that_takes_memory_without_end_is_stopped_and_the_rest_goes_on() {
    let greedy = "(define (hoard all) (hoard (cons (make-vector 100000 0) all)))
                  (schedule (cons 0 *minute*) hoard '())
                  (schedule 100 println 'alive)";
    let ended = Home::with("piece.scm", greedy).run("trace piece.scm --seconds 1");
    assert!(ended.out.contains("alive"));
    ended.ended_with(1, "more than 400 MB");
}

#[test]
fn saturated_feedback_in_an_effect_is_named_and_leaves_no_offset() {
    let piece = "(define-fx howl () (define out (tanh (+ in (* 1.5 (pre out))))) out)
        (define bus (start-fx (now) howl))
        (play-note (now) beep 69 80 (/ *second* 10) 'into bus)";
    let home = Home::with("howl.scm", piece);
    let log = home.run("render howl.scm --seconds 2 -o howl.wav").log;
    assert_eq!(log.matches("howl is stuck at a DC offset").count(), 1, "{log}");
    let sound = home.sound("howl.wav");
    assert!(sound[2 * 20_000].abs() > 0.85 && peak(&sound[2 * 72_000..]) < 1e-4);
}

#[test]
fn no_built_in_effect_is_taken_for_stuck_however_lopsided_its_input() {
    let piece = "(fx_names.to_a - [:record, :sound_out, :sound_out_stereo]).each do |name|
        with_fx(name) { synth :pulse, note: 30, pulse_width: 0.05, sustain: 1, release: 0.1 }
        with_fx(name) { synth :chipbass, note: 24, sustain: 1, release: 0.1, amp: 3 }
    end";
    let home = Home::with("all.rb", piece);
    assert_eq!(home.run("render all.rb --seconds 2.5 --rate 16000 --budget 60000 -o all.wav").succeeded().log, "");
    assert!(peak(&home.sound("all.wav")) > 0.5);
}

#[test]
fn a_damaged_sample_plays_and_is_named_once() {
    let home = Home::with("piece.rb", "2.times { sample 'long.mp3'; sleep 0.2 }");
    let mut bytes = include_bytes!("../../audio/tests/engine/tones/long.mp3").to_vec();
    bytes[9000..9400].fill(0x55);
    home.write("long.mp3", bytes);
    let log = home.run("render piece.rb --seconds 0.5 -o out.wav").succeeded().log;
    assert_eq!(log.matches("the file of long is damaged").count(), 1, "{log}");
    assert!(crate::home::peak(&home.sound("out.wav")) > 0.01);
}
