//! Sonic Pi's language, as a prompt or an editor sees it.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use dacapo_core::syntax::{Expectation, Passage, last_line, rough_tokens};
use dacapo_core::{Entry, Form, Program, Source, Syntax, Token};

const KEYWORDS: &str = "and begin break case class def do else elsif end ensure false for if in module next nil \
                        not or rescue return self then true unless until when while yield";

/// A variable that is set by one of these is not set again for another form's sake, since that would be heard.
const ACTIONS: [&str; 7] = ["play", "synth", "sample", "sleep", "sync", "in_thread", "live_loop"];

pub(crate) struct SonicPiSyntax;

impl Syntax for SonicPiSyntax {
    fn is_unfinished(&self, text: &str) -> bool {
        dacapo_ruby::is_unfinished(text)
    }

    fn forms(&self, source: &Arc<Source>) -> Vec<Form> {
        dacapo_ruby::forms(source)
    }

    fn is_in_a_name(&self, c: char) -> bool {
        c.is_alphanumeric() || "_?!".contains(c)
    }

    fn tokens(&self, text: &str) -> Vec<(Token, Range<usize>)> {
        rough_tokens(text, "#", &['"', '\''])
    }

    fn is_keyword(&self, word: &str) -> bool {
        KEYWORDS.split(' ').any(|keyword| keyword == word)
    }

    fn language_ids(&self) -> &'static [&'static str] {
        &["ruby", "sonicpi"]
    }

    fn fence(&self) -> Option<&'static str> {
        Some("ruby")
    }

    fn expectation(&self, before: &str) -> Expectation {
        let line = last_line(before);
        let call = line.split(|c: char| !c.is_alphanumeric() && c != '_').rfind(|word| !word.is_empty());
        match call.unwrap_or_default() {
            _ if !line.ends_with(':') => Expectation::Code,
            "with_fx" => Expectation::Effect,
            "use_synth" | "with_synth" | "synth" => Expectation::Synth,
            call if call.contains("sample") => Expectation::Sample,
            _ => Expectation::OwnName,
        }
    }

    /// Those of the sound that the line names, or else of the synth that was chosen last.
    fn options(&self, before: &str, entries: &[Entry]) -> Vec<String> {
        let line = last_line(before);
        if !line.trim_end().ends_with(',') {
            return Vec::new();
        }
        let sound = |name: &str| entries.iter().find(|entry| entry.is_sound() && entry.name == name);
        let named = line.split_once(':').and_then(|(_, rest)| sound(words(rest).next()?));
        let chosen = || sound(before.rsplit_once("_synth").and_then(|(_, rest)| words(rest).next()).unwrap_or("beep"));
        let signature = named.or_else(chosen).map_or("", |entry| &entry.signature);
        let options = signature.split('(').skip(1).filter_map(|parameter| parameter.split([' ', ')']).next());
        options.map(|option| format!("{option}:")).collect()
    }

    /// Settings and variables last for one run, so those that the file has before the passage are made again.
    fn evaluation(&self, passage: &Passage, _: bool) -> Program {
        let (mut kept, mut used) = (vec![passage.bytes], HashSet::<_>::from_iter(words(passage.text())));
        for Form { bytes, .. } in passage.forms.iter().rev().filter(|form| form.bytes.end <= passage.bytes.start) {
            let text = passage.text_of(bytes);
            let first = words(text).next().unwrap_or_default();
            let is_needed = match text.split_once('=') {
                _ if first.starts_with("use_") => true,
                Some((target, _)) => {
                    target.trim_end_matches([' ', '+', '-', '*', '/', '|']) == first && used.contains(first)
                }
                None => false,
            };
            if is_needed && !words(text).any(|word| ACTIONS.contains(&word)) {
                used.extend(words(text));
                kept.insert(0, bytes);
            }
        }
        passage.program(passage.in_place_keeping(&kept, if kept.len() > 1 { &[';'] } else { &[] }))
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    <dyn Syntax>::words(&SonicPiSyntax, text)
}
