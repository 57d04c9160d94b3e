//! `dacapo play`, and the commands that talk to it.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::desk::{Desk, LIVE, assert_same_sound, eventually, notes, peak};

/// A note that is no part of the pulse.
pub const DRONE: f64 = 81.0;

pub fn pulse(note: u32) -> String {
    format!("live_loop :pulse do\n  play {note}, release: 0.1\n  sleep 0.25\nend\n")
}

/// Waits until the trace has this note, and checks that every note so far is on the pulse, with none left out.
pub fn await_note(desk: &Desk, note: u32) {
    eventually("the note is played", || notes(&desk.lines("trace")).iter().any(|it| it.1 == f64::from(note)));
    let times: Vec<f64> = notes(&desk.lines("trace")).iter().filter(|it| it.1 != DRONE).map(|it| it.0).collect();
    assert_eq!(times, (0..times.len()).map(|count| count as f64 / 4.0).collect::<Vec<_>>());
}

#[test]
fn a_recording_has_the_samples_of_a_render() {
    let piece = "with_fx :reverb do\n live_loop :a do\n synth :saw, note: rrand_i(50, 70)\n sleep 0.13\n end\nend";
    let desk = Desk::with("piece.rb", piece);
    desk.run(&format!("play piece.rb {LIVE} --seconds 2 --record live.wav --trace trace --report report")).succeeded();
    desk.run("render piece.rb --seconds 2 -o offline.wav").succeeded();
    assert_same_sound(&desk.sound("live.wav"), &desk.sound("offline.wav"));
    assert_eq!(desk.read("trace"), desk.run("trace piece.rb --seconds 2").succeeded().out);
    let report = &desk.lines("report")[0];
    assert_eq!((&report["late"], &report["errors"]), (&0.into(), &0.into()));
    assert_eq!((&report["recursions"][0]["name"], &report["recursions"][0]["late"]), (&"a".into(), &0.into()));
}

#[test]
fn play_ends_when_the_piece_and_its_sound_have() {
    let desk = Desk::with("short.rb", "puts :hello\nplay 60, release: 0.5");
    assert_eq!(desk.run(&format!("play short.rb {LIVE} --record out.wav")).succeeded().out, ":hello\n");
    let sound = desk.sound("out.wav");
    assert!(peak(&sound[2 * 20_000..]) > 0.01 && peak(&sound[sound.len() - 100..]) < 1e-4);
}

#[test]
fn without_an_audio_device_play_says_so_in_one_line_and_goes_on() {
    let desk = Desk::with("short.rb", "puts 1");
    desk.write("nothing.conf", "");
    let ended =
        crate::desk::Running::start(desk.dacapo("play short.rb").env("ALSA_CONFIG_PATH", "nothing.conf")).wait();
    assert_eq!(ended.log, "warning: there is no audio device; going on with --device none\n");
    assert_eq!(ended.succeeded().out, "1\n");
    assert!(desk.run("devices").succeeded().out.lines().any(|line| line.starts_with("none ")));
}

#[test]
fn eval_status_and_stop_reach_the_running_piece() {
    let desk = Desk::with("piece.rb", &pulse(60));
    desk.run("status").ended_with(1, "no dacapo is running");
    let playing = desk.start(&format!("play piece.rb {LIVE} --trace trace"));
    assert_eq!(desk.eval("puts 1\n2 + 3").succeeded().out, "1\n5\n");
    desk.eval("play 60\nend").ended_with(1, "eval:2:1");
    desk.eval(&pulse(62)).succeeded();
    await_note(&desk, 62);
    desk.write("next.rb", pulse(64));
    desk.run("eval next.rb").succeeded();
    await_note(&desk, 64);
    desk.pipe("eval", pulse(65)).succeeded();
    await_note(&desk, 65);

    assert!(desk.run("status").succeeded().out.lines().any(|line| line.starts_with("pulse ")));
    desk.run("stop pulze").ended_with(1, "did you mean pulse?");
    desk.run("stop pulse").succeeded();
    playing.wait().ended_with(1, "eval:2:1");
}

#[test]
fn the_socket_is_for_its_user_alone_and_takes_the_place_of_no_other_file() {
    let desk = Desk::with("piece.rb", &pulse(60));
    let playing = desk.start(&format!("play piece.rb {LIVE}"));
    let socket = desk.path("dacapo").read_dir().unwrap().next().unwrap().unwrap().path();
    let mode = |path: &std::path::Path| path.metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode(&desk.path("dacapo")), mode(&socket)), (0o700, 0o600));
    desk.run(&format!("play piece.rb {LIVE} --socket {}", socket.display())).ended_with(2, "another program");
    desk.run(&format!("play piece.rb {LIVE} --socket piece.rb")).ended_with(2, "not a socket");
    playing.terminate().succeeded();
    assert!(!socket.exists() && desk.read("piece.rb") == pulse(60));
}

#[test]
fn watch_follows_every_way_of_saving_and_ignores_a_half_written_file() {
    let desk = Desk::with("piece.rb", &pulse(60));
    let playing = desk.start(&format!("play piece.rb {LIVE} --watch --trace trace"));
    desk.write("piece.rb", pulse(61));
    await_note(&desk, 61);

    desk.write("piece.rb.new", pulse(62));
    fs::rename(desk.path("piece.rb.new"), desk.path("piece.rb")).unwrap();
    await_note(&desk, 62);

    fs::rename(desk.path("piece.rb"), desk.path("piece.rb~")).unwrap();
    desk.write("piece.rb", pulse(63));
    await_note(&desk, 63);

    // The first half is a program by itself.
    let mut slow = File::create(desk.path("piece.rb")).unwrap();
    slow.write_all(b"play 99").unwrap();
    desk.let_play(0.5);
    slow.write_all(format!(" if false\n{}", pulse(64)).as_bytes()).unwrap();
    drop(slow);
    await_note(&desk, 64);
    assert!(!playing.log().contains("error"), "{}", playing.log());

    desk.write("piece.rb", "live_loop :pulse do\n  play 70\n");
    eventually("a file that stays unfinished is reported", || playing.log().contains("error"));
    desk.write("piece.rb", pulse(65));
    await_note(&desk, 65);
}

#[test]
fn sighup_reloads_and_sigterm_fades_out_and_closes_the_files() {
    let desk = Desk::with("piece.rb", &pulse(60));
    let playing = desk.start(&format!("play piece.rb {LIVE} --trace trace --record out.wav --report report"));
    desk.write("piece.rb", pulse(62));
    playing.signal("HUP");
    await_note(&desk, 62);
    desk.eval("play 45, sustain: 100").succeeded();
    desk.let_play(1.5);
    playing.terminate().succeeded();

    let sound = desk.sound("out.wav");
    let levels: Vec<f32> = sound.chunks(2 * 480).map(peak).collect();
    let last_loud = levels.iter().rposition(|&level| level > 0.3).unwrap();
    assert!(levels[last_loud + 1] > 0.05, "it is cut off: {:?}", &levels[last_loud..]);
    assert!(peak(&sound[sound.len() - 16..]) < 1e-3);
    assert_eq!(desk.lines("report")[0]["errors"], 0);
}

#[test]
fn a_reader_that_never_reads_does_not_hold_the_music_up() {
    let desk = Desk::with("piece.rb", &(pulse(60) + "live_loop(:talk) { puts 'x' * 100_000; sleep 0.25 }"));
    let mut command = desk.dacapo(&format!("play piece.rb {LIVE} --seconds 3 --trace trace"));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    eventually("the piece is played to its end", || notes(&desk.lines("trace")).len() == 12);
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
}
