//! Phad's phrases and parts, for other languages.

use dacapo_core::offer::{Answer, Argument, Call, Given, quoted_error, quoted_text};
use dacapo_core::{Diagnostic, NotationId, Program, Source, offers};

use super::Phad;
use super::phrase::Phrase;
use super::walk::Note;

/// Listing them cannot be interrupted.
const MOST_NOTES: usize = 20_000;

offers! {
    "(phad text)"
    "Evaluates Phad as if it were typed, and gives the names of its parts. In a text without quotes, the notes are what \
     stands before the first `>>`."
    "(phad \"c e g >> octave - >> saw\") ; => (saw)" => |call, a| {
        let (text, is_order) = (quoted_text(&a[0])?, |text: &str| ["start", "stop", "force"].iter().any(|word| text.trim_start().starts_with(word)));
        let program = Program::typed(Source::new("phad", if is_order(text) { text.into() } else { with_quotes(text) }), NotationId::Phad);
        let names = call.context.with_player(NotationId::Phad, |phad: &mut Phad, context| match phad.is_large(&program) {
            true => Err(Diagnostic::error("what this goes on from is too long")),
            false => phad.play_at_once(&program, context),
        }).map_err(quoted_error)?;
        Ok(Given::List(names.unwrap_or_default().split_whitespace().map(|name| Given::Symbol(name.into())).collect()))
    };
    "(phad:notes phrase)"
    "The notes of a line of Phad, each as a list of its beat, its pitch and its length in beats. It knows what has been \
     saved, and each call draws `rand` anew."
    "(phad:notes \"1 _ chord(3~ 5) >> scale d m >> duration 1/2\") ; => ((0 62 0.5) (1 65 1) (1 69 0.5))" => |call, a| {
        let notes = phrase(call, &a[0])?.notes((call.draw)(), MOST_NOTES);
        let notes = notes.ok_or_else(|| {
            Diagnostic::error(format!("cannot list more than {MOST_NOTES} notes")).with_help("(phad text) plays any number.")
        })?;
        let note = |note: &Note| Given::List([note.beat, note.pitch.into(), note.beats].map(Given::Number).into());
        Ok(Given::List(notes.iter().map(note).collect()))
    };
    "(phad:length phrase)" "The beats of a line of Phad, with each `rand` as its first choice."
    "(phad:length \"(c e~)*1000000000\") ; => 3000000000" => |call, a| Ok(Given::Number(phrase(call, &a[0])?.beats()));
}

fn with_quotes(text: &str) -> String {
    let (notes, steps) = text.split_at(text.find(">>").unwrap_or(text.len()));
    if text.contains('"') { text.into() } else { format!("\"{notes}\n\" {steps}") }
}

fn phrase(call: &mut Call, line: &Argument) -> Answer<Phrase> {
    let source = Source::new("phad", with_quotes(quoted_text(line)?));
    call.context.with_player(NotationId::Phad, |phad: &mut Phad, _| phad.phrase(&source)).map_err(quoted_error)
}
