//! Whatever a text is, it gets a result or an error at a place in it: no panic, no hang, and no fault swallowed.

use std::collections::BTreeSet;
use std::time::Duration;

use dacapo_runtime::VirtualClock;

use crate::tests::scheme::Piece;
use crate::{Checker, Diagnostic, EventKind, Notation, Program, STACK_SIZE, Severity, Source, reference};
use dacapo_core::reader::{Datum, is_unfinished, read, tokens};
use dacapo_sound::dsp::Library;

/// What is said when a parser's own thread has panicked.
const SWALLOWED: [&str; 4] =
    ["could not be checked", "could not be worked out", "could not be exported", "the parser failed"];

/// The examples of a reference page, and the boxes of the manual that have this label.
fn examples(page: &str, manual: &str, label: &str) -> Vec<String> {
    let entries = reference().into_iter().filter(|entry| entry.page == page).map(|entry| entry.example.into_owned());
    let boxes = manual.split("```").filter_map(|part| Some(part.strip_prefix(label)?.strip_prefix('\n')?.to_owned()));
    entries.chain(boxes).collect::<BTreeSet<_>>().into_iter().collect()
}

fn scheme_examples() -> Vec<String> {
    examples("scheme", include_str!("../../../docs/tutorial.md"), "scheme")
}

fn with_the_stack_of_a_session(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_SIZE).spawn(work).unwrap().join().unwrap();
}

fn is_no_error(said: &Diagnostic) -> bool {
    // Showing it takes the text of each place.
    let shown = format!("{said} {:?}", said.labels().iter().map(|(place, _)| place.text()).collect::<Vec<_>>());
    assert!(!said.message().is_empty() && !SWALLOWED.iter().any(|words| shown.contains(words)), "{shown}");
    said.severity() != Severity::Error
}

fn program(text: &str, notation: Notation) -> Program {
    _ = notation.is_unfinished(text);
    Program::file(Source::new("piece", text), notation, "piece".into())
}

fn passes_the_checks(program: &Program) -> bool {
    let findings = Checker::new(crate::tests::options()).check(program).findings;
    findings.iter().filter(|finding| !is_no_error(&finding.diagnostic)).count() == 0
}

/// For a tenth of a second, with one edit.
fn plays(program: &Program) -> bool {
    let mut options = crate::tests::options();
    (options.settings.budget, options.evaluation_budget) = (Duration::from_millis(200), Duration::from_secs(2));
    options.settings.most_tasks = 2000;
    let mut piece = Piece::on(options.clone(), VirtualClock::jumping(options.settings.rate));
    for end in [0.05, 0.1] {
        piece.session.eval(program.clone());
        piece.run_until(end);
    }
    let errors = piece.events(EventKind::Error).into_iter().map(|event| Diagnostic::error(event.name.to_string()));
    errors.filter(|error| !is_no_error(error)).count() == 0
}

/// Phad and HMusic are worked out in full before they play, so the checks and a run have to agree.
fn holds_for_a_pattern(text: &str, notation: Notation) -> bool {
    let program = program(text, notation);
    let is_good = plays(&program);
    assert_eq!(passes_the_checks(&program), is_good, "the checks and a run disagree");
    match crate::export_to_sonic_pi(&program, &crate::tests::options()) {
        Ok(export) => {
            let fault = dacapo_ruby::parse(&Source::new("export", export.text)).err();
            assert!(fault.is_none(), "the export is not Ruby: {fault:?}");
        }
        Err(error) => _ = is_no_error(&error),
    }
    is_good
}

#[test]
fn fuzz_the_reader() {
    let written = |forms: Vec<Datum>| forms.iter().map(Datum::to_string).collect::<Vec<_>>().join(" ");
    with_the_stack_of_a_session(move || {
        dacapo_fuzz::text("reader", 3000, &scheme_examples(), |text| {
            assert!(tokens(text).into_iter().all(|(_, bytes)| text.get(bytes).is_some()), "a token splits a character");
            _ = is_unfinished(text);
            let read = |text: &str| read(&Source::new("piece", text)).map(written);
            let printed = read(text).inspect_err(|error| assert!(error.place().is_some() && !is_no_error(error)));
            printed.is_ok_and(|printed| {
                assert_eq!(read(&printed).ok(), Some(printed), "what is printed reads differently");
                true
            })
        });
    });
}

#[test]
fn fuzz_scheme() {
    with_the_stack_of_a_session(|| {
        dacapo_fuzz::text("scheme", 100, &scheme_examples(), |text| {
            let program = program(text, Notation::Scheme);
            passes_the_checks(&program) & plays(&program)
        });
    });
}

#[test]
fn fuzz_the_dsp_language() {
    let sounds = reference().into_iter().filter_map(|entry| entry.source).map(String::from);
    let blocks = reference().into_iter().filter(|entry| entry.page == "dsp").map(|entry| entry.example);
    let blocks =
        blocks.map(|body| if body.contains("(define-") { body.into() } else { format!("(define-synth it () {body})") });
    let (examples, library) =
        (sounds.filter(|text| text.len() < 600).chain(blocks).collect::<Vec<_>>(), Library::new(48_000));
    with_the_stack_of_a_session(move || {
        dacapo_fuzz::text("dsp", 200, &examples, |text| {
            let (mut library, source) = (library.clone(), Source::new("piece", text));
            let mut define = || -> Result<(), Diagnostic> {
                for form in read(&source)?.iter().filter(|form| form.head().is_some_and(|it| it.starts_with("define-")))
                {
                    library
                        .define(form, &|_: &str| None)?
                        .sounds
                        .iter()
                        .try_for_each(|sound| sound.kernel().map(drop))?;
                }
                Ok(())
            };
            define()
                .inspect_err(|error| assert!(error.place().is_some() && !is_no_error(error), "no place: {error}"))
                .is_ok()
        });
    });
}

#[test]
fn fuzz_sonic_pi() {
    with_the_stack_of_a_session(|| {
        dacapo_fuzz::text("sonic-pi", 40, &examples("sonic-pi", "", ""), |text| {
            let program = program(text, Notation::SonicPi);
            passes_the_checks(&program) & plays(&program)
        });
    });
}

#[test]
fn fuzz_phad() {
    let examples = examples("phad", include_str!("../../../docs/phad.md"), "phad");
    with_the_stack_of_a_session(move || {
        dacapo_fuzz::text("phad", 300, &examples, |text| holds_for_a_pattern(text, Notation::Phad));
    });
}

#[test]
fn fuzz_hmusic() {
    let examples = examples("hmusic", include_str!("../../../docs/hmusic.md"), "haskell");
    with_the_stack_of_a_session(move || {
        dacapo_fuzz::text("hmusic", 200, &examples, |text| holds_for_a_pattern(text, Notation::Hmusic));
    });
}
