//! The part of a text that a key press is meant for, and what evaluates or stops it.

use std::collections::HashSet;
use std::ops::Range;

use dacapo_lang::{Form, Notation, Program, Source};

use super::vocabulary::words;

/// A variable that is set by one of these is not set again for another form's sake, since that would be heard.
const ACTIONS: [&str; 7] = ["play", "synth", "sample", "sleep", "sync", "in_thread", "live_loop"];

pub struct Excerpt {
    file: Program,
    forms: Vec<Form>,
    pub bytes: Range<usize>,
    /// Of the recursions and loops that belong to it.
    names: Vec<String>,
}

pub enum Stop {
    Names(Vec<String>),
    /// Phad and HMusic have their own words for it.
    Order(Program),
}

impl Excerpt {
    /// The selection; or if that is empty, the form around the cursor, or else the nearest on its line or above it.
    pub fn of(file: &Program, selection: Range<usize>) -> Option<Self> {
        let (forms, cursor) = (file.notation.forms(&file.source), selection.start);
        if !selection.is_empty() {
            let is_selected = |(_, at): &&(String, Range<usize>)| at.start < selection.end && cursor < at.end;
            let names = forms.iter().flat_map(|form| &form.names).filter(is_selected).map(|it| it.0.clone()).collect();
            return Some(Self { file: file.clone(), forms, bytes: selection, names });
        }
        let is_on_its_line = |between: Range<usize>| !file.source.text()[between].contains('\n');
        let (before, after) = forms.split_at(forms.partition_point(|form| form.bytes.start <= cursor));
        let touched = before.last().filter(|form| is_on_its_line(form.bytes.end.min(cursor)..cursor));
        let coming = after.first().filter(|form| is_on_its_line(cursor..form.bytes.start));
        let Form { bytes, names, .. } = touched.or(coming).or(before.last())?;
        let innermost = names.iter().rfind(|(_, at)| (at.start..=at.end).contains(&cursor));
        let names = innermost.map_or(&names[..], std::slice::from_ref).iter().map(|it| it.0.clone()).collect();
        Some(Self { file: file.clone(), bytes: bytes.clone(), names, forms })
    }

    /// `is_forced` starts a part of Phad's at once.
    pub fn program(&self, is_forced: bool) -> Program {
        match self.file.notation {
            Notation::Phad => self.with_order(if is_forced && self.has_notes() { "force start" } else { "" }),
            Notation::Hmusic => self.with_definitions(),
            Notation::SonicPi => self.with_settings(),
            _ => self.taken_out(self.in_place(&[&self.bytes]), false),
        }
    }

    /// None if nothing that plays belongs to it. Unless it `is_forced`, a part of Phad's finishes its pass.
    pub fn stop(&self, is_forced: bool) -> Option<Stop> {
        match self.file.notation {
            Notation::Phad => {
                self.has_notes().then(|| Stop::Order(self.with_order(if is_forced { "force stop" } else { "stop" })))
            }
            Notation::Hmusic => Some(Stop::Order(self.taken_out("stopMusicServer".into(), true))),
            _ => (!self.names.is_empty()).then(|| Stop::Names(self.names.clone())),
        }
    }

    fn text(&self) -> &str {
        &self.file.source.text()[self.bytes.clone()]
    }

    fn has_notes(&self) -> bool {
        self.text().lines().any(|line| line.split("//").next().is_some_and(|code| code.contains('"')))
    }

    fn with_order(&self, order: &str) -> Program {
        self.taken_out(format!("{}\n{order}", self.in_place(&[&self.bytes])), false)
    }

    /// Sonic Pi's settings and variables last for one run, so those that the file has before it are made again.
    fn with_settings(&self) -> Program {
        let text = self.file.source.text();
        let words = |bytes: &Range<usize>| words(&text[bytes.clone()], Notation::SonicPi);
        let (mut kept, mut used) = (vec![&self.bytes], HashSet::<_>::from_iter(words(&self.bytes)));
        for Form { bytes, .. } in self.forms.iter().rev().filter(|form| form.bytes.end <= self.bytes.start) {
            let first = words(bytes).next().unwrap_or_default();
            let is_needed = match text[bytes.clone()].split_once('=') {
                _ if first.starts_with("use_") => true,
                Some((target, _)) => {
                    target.trim_end_matches([' ', '+', '-', '*', '/', '|']) == first && used.contains(first)
                }
                None => false,
            };
            if is_needed && !words(bytes).any(|word| ACTIONS.contains(&word)) {
                used.extend(words(bytes));
                kept.insert(0, bytes);
            }
        }
        self.taken_out(self.in_place(&kept), false)
    }

    /// A definition is heard only through the file's actions, and an action needs the file's definitions.
    fn with_definitions(&self) -> Program {
        let definitions = || self.forms.iter().filter(|form| form.is_definition).map(|form| &form.bytes);
        if definitions().any(|bytes| self.bytes.start <= bytes.start && bytes.start < self.bytes.end) {
            return self.file.clone();
        }
        let first_word = |bytes: &Range<usize>| self.file.source.text()[bytes.clone()].split_whitespace().next();
        let is_needed = |bytes: &&Range<usize>| first_word(bytes) != Some("main");
        let (text, start) = (self.file.source.text(), self.bytes.start);
        let is_within_one = definitions().any(|bytes| bytes.contains(&start));
        let mut kept: Vec<_> = definitions().filter(|bytes| !bytes.contains(&start)).filter(is_needed).collect();
        kept.push(&self.bytes);
        kept.sort_by_key(|bytes| bytes.start);
        // Words from the middle of a definition would go on with the one above, so they stand alone.
        let text = if is_within_one { text[self.bytes.clone()].into() } else { self.in_place(&kept) };
        self.taken_out(text, matches!(first_word(&self.bytes), Some("loop" | "applyToMusic" | "stopMusicServer")))
    }

    /// If it `is_the_file`, it takes the place of what the file has started.
    fn taken_out(&self, text: String, is_the_file: bool) -> Program {
        let mut program = Program::typed(Source::new(self.file.source.name(), text), self.file.notation);
        program.file = self.file.file.clone().filter(|_| is_the_file);
        program.whole = Some(self.file.source.clone());
        program
    }

    /// These stretches, with blanks in the stead of all before them, so that every place is where the editor has it.
    fn in_place(&self, stretches: &[&Range<usize>]) -> String {
        let parting = if self.file.notation == Notation::SonicPi && stretches.len() > 1 { "\n\t;" } else { "\n\t" };
        let blank = |c: char| std::iter::repeat_n(if parting.contains(c) { c } else { ' ' }, c.len_utf16());
        let (whole, mut text, mut done) = (self.file.source.text(), String::new(), 0);
        for &bytes in stretches {
            text.extend(whole[done..bytes.start].chars().flat_map(blank));
            text += &whole[bytes.clone()];
            done = bytes.end;
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use dacapo_lang::{Event, Options, Outlet, Session};
    use dacapo_runtime::{Rate, VirtualClock};

    use super::*;

    fn at_the_mark(notation: Notation, marked: &str) -> Option<Excerpt> {
        let (cursor, text) = (marked.find('^').unwrap(), marked.replace('^', ""));
        Excerpt::of(&Program::file(Source::new("song", text), notation, "song".into()), cursor..cursor)
    }

    #[derive(Clone, Default)]
    struct Heard(Rc<RefCell<Vec<String>>>);

    impl Outlet for Heard {
        fn take(&mut self, event: &Event) {
            self.0.borrow_mut().extend(event.number("note").map(|note| format!("{} {note}", event.name)));
        }
    }

    /// For each program: the sounds of two seconds, once what it replaces has had time to end.
    fn heard_after(programs: impl IntoIterator<Item = Program>) -> Vec<String> {
        let (rate, heard) = (Rate(48_000), Heard::default());
        let mut session = Session::new(Options::default(), VirtualClock::jumping(rate), drop).unwrap();
        session.add_outlet(heard.clone());
        let hear = |program| {
            session.eval(program);
            session.run_until(session.now() + rate.samples(2.0));
            heard.0.take();
            session.run_until(session.now() + rate.samples(2.0));
            let mut sounds = heard.0.take();
            let count = sounds.len();
            sounds.sort();
            sounds.dedup();
            format!("{count}: {}", sounds.join(", "))
        };
        programs.into_iter().map(hear).collect()
    }

    fn order(excerpt: Excerpt) -> Program {
        let Some(Stop::Order(program)) = excerpt.stop(false) else { panic!("there is no order") };
        program
    }

    #[test]
    fn the_cursor_means_the_form_around_it_or_the_nearest() {
        let meant = |marked| at_the_mark(Notation::Scheme, marked).map(|it| it.program(false).source.text().to_owned());
        assert_eq!(meant("(é)\n(b (c^))").unwrap(), "   \n(b (c))");
        assert_eq!(meant("(a) ^; why\n(b)").unwrap(), "(a)");
        assert_eq!(meant("(a)\n^  (b)").unwrap(), "   \n  (b)");
        assert_eq!(meant("(a)\n^\n(b)").unwrap(), "(a)");
        assert_eq!(meant("^\n(a)"), None);
    }

    #[test]
    fn of_several_loops_in_one_form_the_cursor_means_its_own() {
        let names = |marked| at_the_mark(Notation::SonicPi, marked).unwrap().names;
        assert_eq!(names("with_fx(:echo) {\nlive_loop(:a) { }\nlive_loop(:b) {^ }\n}"), ["b"]);
        assert_eq!(names("with_fx(:echo) ^{\nlive_loop(:a) { }\nlive_loop(:b) { }\n}"), ["a", "b"]);
    }

    #[test]
    fn a_loop_of_sonic_pi_has_the_settings_and_the_variables_that_stand_before_it() {
        let text = "use_bpm 120; use_synth :saw\nlow = 50; up = low + 1; x = oops\nsleep 9\nup += 1\n\
                    live_loop(:a) { play up; sleep 1 }^\nuse_bpm 30";
        assert_eq!(heard_after([at_the_mark(Notation::SonicPi, text).unwrap().program(false)]), ["4: saw 52"]);
    }

    #[test]
    fn a_recursion_that_was_started_from_its_form_is_not_started_again_by_its_file() {
        let text = "(define (a t) (play-note t keys 60 80 99) (schedule (+ t *second*) a (+ t *second*)))\n(a (now))";
        let [definition, start] =
            [format!("^{text}"), format!("{text}^")].map(|it| at_the_mark(Notation::Scheme, &it).unwrap());
        let heard =
            heard_after([definition.program(false), start.program(false), start.file.clone(), start.program(false)]);
        assert_eq!(heard, ["0: ", "2: keys 60", "2: keys 60", "4: keys 60"]);
    }

    #[test]
    fn a_line_of_phad_keeps_its_part_wherever_it_has_moved_and_a_new_line_takes_no_other() {
        let at = |marked: &str| at_the_mark(Notation::Phad, &marked.replace('\'', "\"")).unwrap();
        let heard = heard_after([
            at("'c' >> saw^\n'e' >> saw").program(false),
            at("'c' >> saw\n'e' >> saw^").program(false),
            at("'g' >> triangle^\n'c' >> saw\n'e' >> saw").program(false),
            at("'oops\n>> saw\n'g' >> triangle\n'c' >> saw\n'e5' >> saw^").program(true),
            at("'g' >> saw^\n'c' >> saw\n'e5' >> saw").program(false),
            order(at("'g' >> saw\n'c' >> saw^\n'e5' >> saw")),
            at("'g' >> saw\n'c' >> saw^\n'e5' >> saw").file,
        ]);
        let all = "12: saw 60, saw 67, saw 76";
        let first = ["4: saw 60", "8: saw 60, saw 64", "12: saw 60, saw 64, tri 67", "12: saw 60, saw 76, tri 67"];
        assert_eq!(heard, [&first[..], &[all, "8: saw 67, saw 76", all]].concat());
    }

    #[test]
    fn a_file_of_hmusic_has_one_loop_whichever_of_its_lines_is_evaluated() {
        let at = |marked: &str| at_the_mark(Notation::Hmusic, &marked.replace('\'', "\"")).unwrap();
        let heard = heard_after([
            at("a = MakeTrack 'saw' X\nloop 120 a^").program(false),
            at("a = MakeTrack 'tri' X^\nloop 120 a").program(false),
            at("loop 120 a\napplyToMusic (:|| a)^\na = MakeTrack 'saw' X").program(false),
            at("a = MakeTrack 'tri' X\nmain = loop 60 a\nlengthTrack a^").program(false),
            order(at("a^ = MakeTrack 'tri' X")),
        ]);
        assert_eq!(heard, ["4: saw 52", "4: tri 52", "8: saw 52, tri 52", "8: saw 52, tri 52", "0: "]);
    }
}
