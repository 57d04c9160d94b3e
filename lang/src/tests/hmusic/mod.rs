//! HMusic as a user meets it, on the virtual clock.

mod language;
mod listings;
mod playing;

use crate::tests::scheme::Piece;
use crate::{EventKind, Notation, Outcome, Program, Source};

/// What the prompt shows for the last of these entries, or else what went wrong.
fn shown_after(entries: &[&str]) -> String {
    let mut piece = Piece::silent();
    for entry in entries {
        piece.session.eval(Program::typed(Source::new("", *entry), Notation::Hmusic));
        piece.session.run_until(piece.session.now() + dacapo_runtime::Samples(1));
        if piece.outcome() == Some(Outcome::Failed) {
            return piece.diagnostics().pop().unwrap();
        }
    }
    let Some(Outcome::Done(shown)) = piece.outcome() else { panic!("{entries:?} did not end") };
    shown.unwrap_or_default()
}

fn shown(text: &str) -> String {
    shown_after(&[text])
}

/// Each line is a text, ` ⇒ `, and how what is shown for it begins. `⏎` is a line end.
fn assert_shown(definitions: &str, table: &str) {
    let rows = table.lines().filter_map(|line| line.trim().split_once(" ⇒ "));
    let rows = rows.map(|(text, wanted)| (text, wanted, shown_after(&[definitions, &text.replace('⏎', "\n")])));
    let is_right = |wanted: &str, found: &str| found == wanted || wanted.starts_with(':') && found.starts_with(wanted);
    let wrong = rows.filter(|(_, wanted, found)| !is_right(wanted, found));
    let wrong: String =
        wrong.map(|(text, wanted, found)| format!("{text}\n  wanted {wanted}\n  found  {found}\n")).collect();
    assert!(wrong.is_empty(), "{wrong}");
}

/// The seconds of each instrument's hits, such as `k 0 3; s 1`. There are no samples, so the built-in kit plays.
fn heard(piece: &Piece) -> String {
    let drums = [(36, "k"), (38, "s"), (42, "h"), (52, "g"), (48, "o")];
    let times = |drum| {
        piece
            .notes()
            .into_iter()
            .filter(move |(_, note)| *note == drum)
            .map(|(time, _)| format!(" {}", (time * 1e6).round() / 1e6))
    };
    let lanes = drums.map(|(drum, name)| (name, times(drum).collect::<String>())).into_iter();
    lanes
        .filter(|(_, times)| !times.is_empty())
        .map(|(name, times)| format!("{name}{times}"))
        .collect::<Vec<_>>()
        .join("; ")
}

fn played(text: &str, seconds: f64) -> String {
    let mut piece = Piece::of("piece.hmusic", text);
    piece.run_until(seconds);
    assert_eq!(piece.complaints(), [""; 0], "{text}");
    heard(&piece)
}

#[test]
fn every_example_in_the_reference_runs_and_each_that_compares_is_true() {
    for entry in super::reference_of(crate::Notation::Hmusic) {
        let mut piece = Piece::of("piece.hmusic", &entry.example);
        piece.run_until(2.0);
        assert!(!entry.example.is_empty() && piece.complaints().is_empty(), "{}: {:?}", entry.name, piece.complaints());
        if shown(&format!(":t {}", entry.example)).ends_with(":: Bool") {
            assert_eq!(shown(&entry.example), "True", "{}", entry.example);
        } else if entry.example.contains("play ") || entry.example.contains("loop ") {
            assert!(!piece.events(EventKind::Synth).is_empty(), "{} is silent", entry.example);
        }
    }
}
