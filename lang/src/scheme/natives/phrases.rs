//! Phad's phrases and parts, from Scheme.

use rand::Rng;

use super::arguments::{plain_number, text};
use super::natives;
use super::tracks::quoted_error;
use crate::phad::Phrase;
use crate::scheme::context::Context;
use crate::scheme::data::{Answer, Val, integer, list, symbol};
use crate::{Diagnostic, Notation, Program, Source};

/// Listing them cannot be interrupted.
const MOST_NOTES: usize = 20_000;

natives! {
    "(phad text)"
    "Evaluates Phad as if it were typed, and gives the names of its parts. In a text without quotes, the notes are what \
     stands before the first `>>`."
    "(phad \"c e g >> octave - >> saw\") ; => (saw)" => |context, a| {
        let (text, is_order) = (text(&a[0])?, |text: &str| ["start", "stop", "force"].iter().any(|word| text.trim_start().starts_with(word)));
        let program = Program::typed(Source::new("phad", if is_order(text) { text.into() } else { with_quotes(text) }), Notation::Phad);
        let names = context.perform().with_phad(|phad, performance| phad.evaluate(&program, performance)).map_err(quoted_error)?;
        Ok(list(names.unwrap_or_default().split_whitespace().map(symbol).collect::<Vec<_>>()))
    };
    "(phad:notes phrase)"
    "The notes of a line of Phad, each as a list of its beat, its pitch and its length in beats. It knows what has been \
     saved, and each call draws `rand` anew."
    "(phad:notes \"1 _ chord(3~ 5) >> scale d m >> duration 1/2\") ; => ((0 62 0.5) (1 65 1) (1 69 0.5))" => |context, a| {
        let notes = phrase(context, &a[0])?.notes(context.random.borrow_mut().random(), MOST_NOTES);
        let notes = notes.ok_or_else(|| {
            Diagnostic::error(format!("cannot list more than {MOST_NOTES} notes")).with_help("(phad text) plays any number.")
        })?;
        let note = |note: &crate::phad::Note| list([plain_number(note.beat), integer(note.pitch), plain_number(note.beats)]);
        Ok(list(notes.iter().map(note).collect::<Vec<_>>()))
    };
    "(phad:length phrase)" "The beats of a line of Phad, with each `rand` as its first choice."
    "(phad:length \"(c e~)*1000000000\") ; => 3000000000" => |context, a| Ok(plain_number(phrase(context, &a[0])?.beats()));
}

fn with_quotes(text: &str) -> String {
    let (notes, steps) = text.split_at(text.find(">>").unwrap_or(text.len()));
    if text.contains('"') { text.into() } else { format!("\"{notes}\n\" {steps}") }
}

fn phrase(context: &Context, line: &Val) -> Answer<Phrase> {
    let source = Source::new("phad", with_quotes(text(line)?));
    context.perform().with_phad(|phad, _| phad.phrase(&source)).map_err(quoted_error)
}
