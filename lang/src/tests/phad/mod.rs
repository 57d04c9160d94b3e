//! Phad as a user meets it, on the virtual clock.

mod edits;
pub(crate) mod listings;
mod mistakes;
mod sounds;

use crate::tests::scheme::Piece;
use crate::{EventKind, Notation};

fn phad(text: &str) -> Piece {
    Piece::of("piece.phad", text)
}

/// Each note as `start:pitch`, and `/seconds` unless it lasts 0.45. A drum's pitch is its General MIDI note.
fn heard(piece: &Piece, part: Option<&str>) -> String {
    let short = |number: f64| ((number * 1e4).round() / 1e4).to_string();
    let notes = piece.events(EventKind::Synth).into_iter();
    let notes = notes.filter(|note| part.is_none() || note.recursion.as_deref() == part).map(|note| {
        let length = note.number("dur").map(short).filter(|seconds| seconds != "0.45");
        let length = length.map_or(String::new(), |seconds| format!("/{seconds}"));
        format!("{}:{}{length}", short(note.seconds), note.number("note").unwrap())
    });
    notes.collect::<Vec<_>>().join(" ")
}

/// What the first pass of each part plays, with ` | ` between the parts.
fn first_passes(text: &str) -> String {
    let mut piece = phad(text);
    piece.run_until(0.001);
    assert_eq!(piece.complaints(), [""; 0], "{text}");
    let pass = |part: crate::PartStatus| {
        let mut piece = phad(text);
        piece.run_until(part.beats / 2.0);
        format!("{} L={}", heard(&piece, Some(&part.name)), part.beats / 2.0)
    };
    piece.session.parts().into_iter().map(pass).collect::<Vec<_>>().join(" | ")
}

/// Each line is a program, ` ⇒ `, and its first passes. `>> saw` is added to one that has no instrument.
fn assert_table(table: &str) {
    for (text, wanted) in table.lines().filter_map(|line| line.trim().split_once(" ⇒ ")) {
        let has_instrument =
            !dacapo_patterns::phad::take_note(&crate::Source::new("", text), &mut Default::default()).is_empty();
        let text = format!("{}{}", text.trim(), if has_instrument { "" } else { " >> saw" });
        assert_eq!(first_passes(&text), wanted, "{text}");
    }
}

#[test]
fn every_example_in_the_reference_plays() {
    for entry in super::reference_of(crate::Notation::Phad) {
        let mut piece = phad(&entry.example);
        piece.run_until(3.0);
        assert_eq!(piece.complaints(), [""; 0], "{}", entry.example);
        assert!(!piece.events(EventKind::Synth).is_empty(), "{} is silent", entry.example);
    }
}

#[test]
fn a_billion_repeats_play_and_a_billion_rests_are_leapt_over() {
    let mut piece = phad(r#""(c e)*1000000000" >> saw "g (_)*1000000000" >> stutter 1000 >> duration 1/2 >> harp"#);
    piece.run_until(1.1);
    assert_eq!(heard(&piece, Some("saw")), "0:60 0.5:64 1:60");
    let mut piece = phad(r#""c (_)*1000000000 e" >> saw"#);
    piece.run_until(500_000_001.0);
    assert_eq!(heard(&piece, None), "0:60 500000000.5:64");
}

#[test]
fn phrases_that_double_with_each_line_are_shared() {
    let text = format!(r#""c e" >> save a {} "!a" >> saw"#, r#""!a !a" >> pitch + >> save a "#.repeat(40));
    let mut piece = phad(&text);
    piece.run_until(0.6);
    assert_eq!((heard(&piece, None), piece.session.parts()[0].beats), ("0:100 0.5:104".into(), 2f64.powi(41)));
}

#[test]
fn a_long_piece_does_not_drift() {
    let mut piece = phad(r#""c e g" >> duration 1/7 >> saw"#);
    piece.run_until(1000.0);
    let notes = piece.events(EventKind::Synth);
    assert_eq!(notes.len(), 14_000);
    assert!(
        notes.iter().zip(0..).all(|(note, index)| note.time.0 == (f64::from(index) * 24_000.0 / 7.0).round() as i64)
    );
}

#[test]
fn every_note_has_the_place_that_it_is_written_in() {
    let mut piece = phad("\"c#5 ~\" >> save a\n\"!a chord(3 be)\" >> drums");
    piece.run_until(1.4);
    let places: Vec<_> = piece.events(EventKind::Synth).into_iter().map(|note| note.place.unwrap()).collect();
    assert_eq!(
        places.iter().map(|place| (place.line(), place.text())).collect::<Vec<_>>(),
        [(1, "c#5 ~"), (2, "3"), (2, "be")]
    );
}

#[test]
fn the_prompt_waits_only_for_text_that_more_could_mend() {
    for text in
        ["\"c e", "\"c\" >>", "\"c\" >> copy seq", "\"c\" >> copy seq (>> pitch +,", "\"c\" >> saw &", "\"(c // )"]
    {
        assert!(Notation::Phad.is_unfinished(text), "{text}");
    }
    for text in ["", "\"c\"", "\"c >> saw", "\"(c\" >> saw", "\"c\" >> saw // \"", "stop", "\"c)\""] {
        assert!(!Notation::Phad.is_unfinished(text), "{text}");
    }
}
