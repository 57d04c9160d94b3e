//! What is said of a mistake, and where.

use super::*;

fn said(text: &str) -> String {
    let mut piece = phad(text);
    piece.run_until(0.1);
    piece.diagnostics().join("\n").replace("piece.phad:1:", "")
}

#[test]
fn a_mistake_is_shown_at_its_place_with_the_way_on() {
    let table = r#"
        "abc" >> saw ⇒ 2: abc is not a note (Put spaces between the notes: a b c)
        "c, e" >> saw ⇒ 2: c, is not a note (Leave out the commas.
        "kick" >> drums ⇒ 2: kick is not a note (The kick is written k.)
        "cord(c e)" >> saw ⇒ 2: cord is not a note (did you mean chord?)
        "3# 1" >> saw ⇒ 2: 3# is not a note
        "c é" >> saw ⇒ 4: é is not a note
        "" >> saw ⇒ 1: there are no notes here
        "c e >> saw ⇒ 1: these notes have no closing quote
        "c (e g" >> saw ⇒ 4: this bracket is never closed
        "c e)" >> saw ⇒ 5: this bracket closes nothing
        "(c e)~" >> saw ⇒ 7: a group cannot be held with ~
        "chord(c e)*2" >> saw ⇒ 12: only plain brackets can be repeated
        "(c)*1.5" >> saw ⇒ 6: * needs a whole number of times
        "(c)*99999999999999999999" >> saw ⇒ 6: this number is too large
        "((c)*1000000000)*1000000000" >> saw ⇒ 1: this part is too long to count
        "!tune" >> saw ⇒ 2: no notes have been saved as tune
        c e g >> saw ⇒ 1: a line has to begin with notes in quotes
        “c e” >> saw ⇒ 1: “ is a curly quote
        "c" saw ⇒ 5: saw needs two arrows before it
        "c" > saw ⇒ 5: this needs two arrows
        "c" >> ⇒ 6: an instrument or a modifier has to come after >>
        "c" >> Piano ⇒ 8: Piano is not an instrument or a modifier (Write it in small letters: piano)
        "c" >> saw >> lo 300 ⇒ 15: lo is not an instrument or a modifier (It is a filter
        "c" > lo 300 ⇒ 5: a filter needs an instrument before it
        "c" >> saw > octave + ⇒ 14: octave is not a filter (Write it with two arrows
        "c" >> saw > pan 2 ⇒ 18: pan needs a number from -1 to 1 for its side
        "c" >> saw > tremolo 4 ⇒ 22: tremolo needs a number for its depth (For example: tremolo 6 0.8)
        "c" >> piano wave sine ⇒ 14: only synths have a wave of their own
        "c" >> pitch 3 >> saw ⇒ 14: pitch needs a + or a -
        "c" >> duration 0 >> saw ⇒ 17: duration needs a number above 0
        "c" >> duration 1/0 >> saw ⇒ 17: duration needs a number above 0
        "(c)*1000000000" >> duration 1/1000000 >> saw ⇒ 1: these notes are too short to be heard
        "rand(c (e)*1000)" >> saw ⇒ 1: this part would play more than 256 notes at once
        "1" >> scale c majer >> saw ⇒ 16: majer is not a key or a kind of scale (did you mean major?)
        "c" >> copy (,) ⇒ 13: copy needs seq, chord or rand after it
        "c" >> copy seq (pitch +) ⇒ 18: this needs >> before it
        "c" >> saw stop sav ⇒ 17: there is no part called sav (did you mean saw?)
        "c e" ⇒ 1: these notes make no sound
        "c" >> stutter 0 >> saw ⇒ 1: this part has nothing to play
        "k" >> saw ⇒ 2: k is the kick, and this instrument has no drums
        "c 99" >> saw ⇒ 4: this note is too high or too low"#;
    for (text, wanted) in table.lines().filter_map(|line| line.trim().split_once(" ⇒ ")) {
        assert!(said(text).starts_with(wanted), "{text}\n  wanted {wanted}\n  found  {}", said(text));
    }
}

#[test]
fn groups_cannot_be_nested_without_end() {
    let brackets = format!("\"{}c", "(".repeat(100_000));
    let saves = format!("\"c\" >> save a {}", "\"!a\" >> save a ".repeat(1000));
    let copies = format!("\"c\" {}", ">> copy seq (".repeat(100_000));
    for text in [brackets, saves, copies] {
        assert!(said(&text).contains("more than 200 groups are inside each other"));
    }
}

#[test]
fn no_beginning_of_a_piece_and_no_piece_with_a_sign_missing_breaks_the_parser() {
    let text =
        format!("{} \"é♯ c♭ rand(1 -2~ 3~)*2\" >> pls no volume -1/2 & > chorus 1 2 .5 force stop saw", listings::SONG);
    for (at, sign) in text.char_indices() {
        for damaged in [text[..at].to_owned(), format!("{}{}", &text[..at], &text[at + sign.len_utf8()..])] {
            let (source, any_sound) = (crate::Source::new("", &*damaged), |_: &str, _, _: Option<&str>| Ok(()));
            let parsed = dacapo_patterns::phad::lengths_of_parts(&source, &Default::default(), any_sound);
            assert!(parsed.err().is_none_or(|error| error.place().is_some()), "{damaged}");
        }
    }
}

#[test]
fn a_synth_or_an_effect_of_the_library_is_checked_with_its_options() {
    for (steps, complaint) in [
        ("synth profet", "there is no synth called profet"),
        ("synth prophet cutof 80", "prophet has no option called cutof"),
        ("synth prophet cutoff", "cutoff needs a number"),
        ("synth prophet note 60", "the part gives each note its note"),
        ("saw > effect prophet", "there is no effect called prophet"),
        ("synth", "synth needs the name of a synth"),
    ] {
        let mut piece = phad(&format!("\"c\" >> {steps}"));
        piece.run_until(1.0);
        assert!(matches!(&piece.complaints()[..], [only] if only.contains(complaint)), "{:?}", piece.complaints());
        assert_eq!(heard(&piece, None), "");
    }
}
