//! The notation of `examples/notation.rs` says nothing of its syntax.

#[allow(dead_code, reason = "its main is not called here")]
#[path = "../../../../examples/notation.rs"]
mod example;

use dacapo_editing::{Excerpt, Manual, Vocabulary};
use dacapo_lang::{Program, SampleFolders, Source, Token};
use example::STEPS;

#[test]
fn its_line_at_the_cursor_is_evaluated_in_its_place() {
    let file = Program::file(Source::new("song", "a: 60\nb: 72\nc: 84"), STEPS, "song".into());
    assert_eq!(Excerpt::of(&file, 8..8).unwrap().program(false).source.text(), "     \nb: 72");
}

#[test]
fn its_own_words_and_the_sounds_are_completed_and_explained() {
    let (vocabulary, text) = (Vocabulary::new(&SampleFolders::only([])), "low: 48\nsaw");
    let completion = vocabulary.complete(text, text.len(), STEPS);
    assert_eq!(completion.start, 8);
    assert_eq!(["low", "saw", "live_loop"].map(|word| completion.words.contains_key(word)), [true, true, false]);
    assert_eq!(vocabulary.explain(text, 9, STEPS).1[0].name, "saw");
    assert!(Manual::of(Some(STEPS)).look_up("saw").is_ok());
}

#[test]
fn the_prompt_finds_its_words() {
    assert_eq!(STEPS.syntax().tokens("(48)"), [(Token::Open, 0..1), (Token::Word, 1..3), (Token::Close, 3..4)]);
    assert_eq!(STEPS.syntax().callee("low: 48\nsaw 6"), Some("saw"));
}
