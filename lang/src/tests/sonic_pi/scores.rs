//! Programs, each with the events of its first seconds as Sonic Pi 3.2.2 plays them.
//!
//! In the files of `scores`, a case is `== behaviour`, the program, `--`, and one line for each event.

use super::{Piece, rounded};
use crate::{Event, EventKind, Value};

const SECONDS: f64 = 4.0;

fn line(event: &Event) -> Option<String> {
    let mut words = vec![rounded(event.seconds).to_string(), format!("{:?}", event.kind).to_lowercase()];
    match event.kind {
        EventKind::FxEnd | EventKind::Mixer => return None,
        EventKind::Error => return Some(words.join(" ")),
        _ => words.push(event.name.replace('\n', " ")),
    }
    let mut options: Vec<_> = event.args.iter().map(|(name, value)| format!("{name}={}", text(value))).collect();
    options.sort();
    words.extend(options);
    words.extend(event.values.iter().map(text));
    if matches!(event.kind, EventKind::Synth | EventKind::Sample | EventKind::Fx) {
        words.extend(event.effects().iter().map(|effect| format!("in {}", effect.name)));
    }
    Some(words.join(" "))
}

fn text(value: &Value) -> String {
    value.as_f64().map_or_else(|| value.to_json().to_string(), |number| rounded(number).to_string())
}

fn check(cases: &str) {
    for case in format!("\n{cases}").split("\n== ").skip(1) {
        let (behaviour, rest) = case.split_once('\n').unwrap();
        let (program, score) = rest.split_once("\n--\n").unwrap();
        let piece = Piece::played(program, SECONDS + 1.0);
        let events = piece.events.borrow();
        let mut played: Vec<_> =
            events.iter().filter(|event| rounded(event.seconds) < SECONDS).filter_map(line).collect();
        let mut expected: Vec<_> = score.trim_end().lines().collect();
        played.sort();
        expected.sort_unstable();
        assert_eq!(played, expected, "{behaviour}: {:?}", piece.diagnostics());
    }
}

macro_rules! scores {
    ($($test:ident $file:literal,)*) => {
        $(#[test]
        fn $test() {
            check(include_str!($file));
        })*
    };
}

scores! {
    time_passes_as_in_sonic_pi "scores/time.txt",
    threads_meet_as_in_sonic_pi "scores/threads.txt",
    rings_notes_and_random_numbers_are_sonic_pis "scores/values.txt",
    sounds_get_sonic_pis_options "scores/sounds.txt",
    whole_pieces_play_as_in_sonic_pi "scores/pieces.txt",
}

#[test]
fn the_linked_tempo_moves_the_threads_that_have_none_of_their_own() {
    let piece = Piece::played(
        "in_thread { 3.times { play 50; sleep 1 } }
         in_thread { use_bpm 60; 3.times { play 60; sleep 1 } }
         sleep 0.5
         set_link_bpm! 120
         link 4
         play 70",
        3.0,
    );
    assert_eq!(piece.notes(), [(0.0, 50), (0.0, 60), (0.75, 50), (1.0, 60), (1.25, 50), (2.0, 60), (2.25, 70)]);
}

#[test]
fn bugs_that_later_releases_fixed_are_fixed() {
    let piece = Piece::played(
        "assert_equal line(60, 130, steps: 12).size, 12
         assert_equal spread(0, 2), (ring false, false)
         assert_equal (ring 1, 2, 3).take_last(2), (ring 2, 3)
         assert_equal note_range(:e4, :d4), (ring 64, 63, 62)
         assert_error(ArgumentError) { range 0, 1, step: 0 }
         use_synth_defaults amp: 2
         use_merged_synth_defaults pan: 1
         assert_equal current_synth_defaults.to_h, { amp: 2, pan: 1 }
         play 60",
        1.0,
    );
    assert_eq!(piece.notes(), [(0.0, 60)], "{:?}", piece.diagnostics());
}
