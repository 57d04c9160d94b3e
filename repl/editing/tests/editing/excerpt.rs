use std::cell::RefCell;
use std::rc::Rc;

use dacapo_editing::{Excerpt, Stop};
use dacapo_lang::{Event, Notation, Options, Outlet, Program, Session, Source};
use dacapo_runtime::{Rate, VirtualClock};

fn file(notation: Notation, text: &str) -> Program {
    Program::file(Source::new("song", text), notation, "song".into())
}

fn at_the_mark(notation: Notation, marked: &str) -> Option<Excerpt> {
    let cursor = marked.find('^').unwrap();
    Excerpt::of(&file(notation, &marked.replace('^', "")), cursor..cursor)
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
    let names = |marked| match at_the_mark(Notation::SonicPi, marked).unwrap().stop(false) {
        Some(Stop::Names(names)) => names,
        _ => panic!("there are no names"),
    };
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
    let heard = heard_after([
        definition.program(false),
        start.program(false),
        file(Notation::Scheme, text),
        start.program(false),
    ]);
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
        file(Notation::Phad, &"'g' >> saw\n'c' >> saw\n'e5' >> saw".replace('\'', "\"")),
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
