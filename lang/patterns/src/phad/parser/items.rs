//! What stands between the quotes: notes, numbers, drums, rests and groups.

use super::cursor::Parsed;
use super::{Parser, unknown};
use crate::phad::drums::DRUMS;
use crate::phad::phrase::Phrase;
use crate::phad::shape::{Tone, USUAL_OCTAVE};
use dacapo_core::Diagnostic;
use dacapo_core::text::did_you_mean;
use dacapo_core::text::{CURLY_QUOTES, curly_quote};

const DEEPEST: usize = 200;

const WHAT_ITEMS_ARE: &str = "Write notes from a to g, numbers, _ for a rest, or the drums k sn h oh cr r be t1 t2 t3 t4, with spaces between them.";

impl Parser<'_> {
    /// The items up to `closing`. `start` is where their group or their quote began.
    pub(super) fn items(&mut self, start: usize, closing: &str) -> Parsed<Vec<Phrase>> {
        let (opening, mut items) = (self.text.since(start), Vec::new());
        while !self.text.take_next(closing) {
            let rest = self.text.skip().rest();
            if rest.is_empty() || rest.starts_with(['"', '>']) {
                let (what, help) = match closing {
                    ")" => ("this bracket is never closed", "Put a ) after the last note of the group."),
                    _ => ("these notes have no closing quote", "Put a \" after the last note."),
                };
                return Err(Diagnostic::error(what).at(&opening).with_help(help));
            }
            items.push(self.item()?);
        }
        if items.is_empty() {
            let error = Diagnostic::error("there are no notes here").at(&self.text.since(start));
            return Err(error.with_help("Write some, such as c e g, or _ for a rest."));
        }
        Ok(items)
    }

    fn item(&mut self) -> Parsed<Phrase> {
        let start = self.text.at;
        let group = if self.text.take("!") {
            self.saved_phrase(start)?
        } else if self.text.take("(") {
            let mut group = Phrase::sequence(self.group(start)?);
            while self.text.take_next("*") {
                let times = self.text.count("*", "(c e)*3")?;
                group = self.within_reach(group.repeated(times), start)?;
            }
            group
        } else if self.text.take_word("chord") {
            Phrase::chord(self.named_group(start, "chord")?)
        } else if self.text.take_word("rand") {
            Phrase::random(self.named_group(start, "rand")?)
        } else {
            return self.single();
        };
        if self.text.clone().take_next("~") {
            return Err(self
                .text
                .refuse("a group cannot be held with ~", "Put a ~ after each of its notes: chord(c~ e~)."));
        }
        self.within_reach(group, start)
    }

    /// Saved phrases can be put inside each other without any brackets, so depth is also checked on the result.
    pub(super) fn within_reach(&self, phrase: Phrase, start: usize) -> Parsed<Phrase> {
        if phrase.measures().depth > DEEPEST { Err(too_deep().at(&self.text.since(start))) } else { Ok(phrase) }
    }

    pub(super) fn nested<T>(&mut self, start: usize, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= DEEPEST {
            return Err(too_deep().at(&self.text.since(start)));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }

    fn group(&mut self, start: usize) -> Parsed<Vec<Phrase>> {
        self.nested(start, |parser| parser.items(start, ")"))
    }

    fn named_group(&mut self, start: usize, name: &str) -> Parsed<Vec<Phrase>> {
        if !self.text.take_next("(") {
            let error = Diagnostic::error(format!("{name} needs its notes in brackets")).at(&self.text.since(start));
            return Err(error.with_help(format!("For example: {name}(c e g)")));
        }
        self.group(start)
    }

    fn saved_phrase(&mut self, start: usize) -> Parsed<Phrase> {
        let name = self.text.word();
        self.script.saved.get(name).or(self.known.get(name)).cloned().ok_or_else(|| {
            let guess = did_you_mean(name, self.script.saved.keys().chain(self.known.keys()));
            let error = match name {
                "" => Diagnostic::error("! needs the name of saved notes after it"),
                _ => Diagnostic::error(format!("no notes have been saved as {name}")),
            };
            let name = if name.is_empty() { "tune" } else { name };
            let help = guess.unwrap_or_else(|| format!("Save some further up: \"c e g\" >> save {name}"));
            error.at(&self.text.since(start)).with_help(help)
        })
    }

    /// A note, a number, a drum or a rest, with the signs that hold it.
    fn single(&mut self) -> Parsed<Phrase> {
        let (before, start) = (self.text, self.text.at);
        let tone = if self.text.take("_") { None } else { self.tone()? };
        let is_joined = self.text.rest().starts_with(|c: char| !c.is_whitespace() && !"~()\"!/>*".contains(c));
        if self.text.at == start || is_joined {
            self.text = before;
            return Err(self.not_an_item());
        }
        let mut beats = 1.0;
        loop {
            let mut ahead = self.text;
            let is_apart = ahead.skip().at > self.text.at;
            let more = if is_apart { ahead.whole()? } else { None };
            if !ahead.take("~") {
                break;
            }
            (self.text, beats) = (ahead, beats + more.unwrap_or(1) as f64);
        }
        Ok(tone.map_or_else(|| Phrase::rest(beats), |tone| Phrase::sound(tone, beats, self.text.since(start))))
    }

    fn tone(&mut self) -> Parsed<Option<Tone>> {
        if let Some(drum) = DRUMS.iter().find(|drum| self.text.take_word(drum.name)) {
            return Ok(Some(Tone::Drum(drum)));
        }
        if let Some((semitones, length)) = letter(self.text.rest()) {
            self.text.at += length;
            let octave = self.text.whole()?.unwrap_or(USUAL_OCTAVE).saturating_add(self.text.shift()?);
            return Ok(Some(Tone::Letter { semitones, octave }));
        }
        let mut ahead = self.text;
        let sign = if ahead.take("-") { -1 } else { 1 };
        Ok(ahead.whole()?.inspect(|_| self.text = ahead).map(|degree| Tone::Degree(sign * degree)))
    }

    fn not_an_item(&mut self) -> Diagnostic {
        match self.text.rest().chars().next() {
            Some(')') => {
                return self.text.refuse("this bracket closes nothing", "Take it away, or put a ( before the group.");
            }
            Some('~') => return self.text.refuse("~ has no note to hold", "Put it after a note: c~"),
            Some('*') => {
                return self.text.refuse("only plain brackets can be repeated", "For example: (c)*2 or (chord(c e))*2");
            }
            Some(quote) if CURLY_QUOTES.contains(&quote) => return curly_quote(&self.text.ahead()),
            _ => {}
        }
        let mut first = true;
        let written =
            self.text.take_while(|c| std::mem::take(&mut first) || !c.is_whitespace() && !"()\"~".contains(c));
        let lower = written.to_lowercase();
        let help = if written.contains(',') {
            "Leave out the commas. Spaces are enough.".into()
        } else if let Some(drum) =
            DRUMS.iter().find(|drum| drum.name == lower || drum.long_name.contains(&lower) && lower.len() > 2)
        {
            format!("The {} is written {}.", drum.long_name, drum.name)
        } else if written.len() < 40 && lower.chars().all(|c| ('a'..='g').contains(&c) || c == '_') {
            format!("Put spaces between the notes: {}", written.chars().map(String::from).collect::<Vec<_>>().join(" "))
        } else if self.script.saved.contains_key(written) || self.known.contains_key(written) {
            format!("To use the notes that are saved under that name, write !{written}.")
        } else {
            did_you_mean(&lower, ["chord", "rand"]).unwrap_or(WHAT_ITEMS_ARE.into())
        };
        unknown("a note", &self.text.behind(written)).with_help(help)
    }
}

/// The semitones above C of the letter and accidental with which `text` begins, and the bytes that they take.
pub(super) fn letter(text: &str) -> Option<(i64, usize)> {
    let mut characters = text.chars();
    let letter = characters.next().filter(char::is_ascii_alphabetic)?.to_ascii_lowercase();
    let natural = "c d ef g a b".find(letter)? as i64;
    Some(match characters.next() {
        Some(sign @ ('#' | '♯')) => (natural + 1, 1 + sign.len_utf8()),
        Some(sign @ ('b' | '♭')) => (natural - 1, 1 + sign.len_utf8()),
        _ => (natural, 1),
    })
}

fn too_deep() -> Diagnostic {
    Diagnostic::error(format!("more than {DEEPEST} groups are inside each other here"))
}
