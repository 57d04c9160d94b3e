//! Saving a file again doubles nothing, and says what it has left behind.

use super::*;

fn kinds(show: &Show) -> [usize; 3] {
    [EventKind::Synth, EventKind::Fx, EventKind::Release].map(|kind| show.events(kind).len())
}

#[test]
fn an_unchanged_form_keeps_what_it_started_with_its_handle() {
    let text = "(define bus (start-fx (now) level)) (define drone (play-note (now) beep 57 80 *hour* 'into bus))
                (play-note (now) beep 45 80 *hour*) (route saw (start-fx (now) echo))";
    let mut show = Show::of("a.scm", text);
    (1..4).for_each(|save| _ = show.until(save.into()).save("a.scm", &format!("{text} ; {save}")));
    show.until(5.0).typed("scm", "(kill (now) (list bus drone))").until(6.0);
    assert_eq!(kinds(&show), [2, 2, 0]);
    let killed = Vec::from_iter(show.events(EventKind::Kill).iter().map(|event| event.node));
    assert_eq!(killed, [show.events(EventKind::Fx)[0].node, show.events(EventKind::Synth)[0].node]);
}

#[test]
fn a_note_that_has_ended_or_been_hushed_sounds_again() {
    let text = "(play-note (now) beep 60 80 4800) (define drone (play-note (now) beep 57 80 *hour*))";
    let mut show = Show::of("a.scm", text);
    show.until(1.0).save("a.scm", text).until(2.0).session.stop_all();
    assert_eq!(show.save("a.scm", text).until(3.0).heard(), "0:60 0:57 1:60 2:60 2:57");
}

#[test]
fn a_changed_drone_takes_the_place_of_the_old_one() {
    let mut show = Show::of("a.scm", "(define drone (play-note (now) beep 57 80 *hour*))");
    show.until(1.0).save("a.scm", "(define drone (play-note (now) beep 59 80 *hour*))").until(2.0);
    assert_eq!(kinds(&show), [2, 0, 1]);
    assert_eq!(show.events(EventKind::Release)[0].node, show.events(EventKind::Synth)[0].node);
}

#[test]
fn a_value_that_is_defined_once_outlasts_a_save() {
    let text =
        "(defonce pitch 59) (defonce on #f) (set! pitch (+ pitch 1)) (unless on (play-note (now) beep pitch 80 9))";
    assert_eq!(Show::of("a.scm", text).until(1.0).save("a.scm", text).until(2.0).heard(), "0:60 1:61");
}

#[test]
fn the_forms_of_a_loaded_file_count_as_the_files_own() {
    let folder = tempfile::TempDir::new().unwrap();
    let (library, song) = (folder.path().join("lib.scm"), folder.path().join("song.scm"));
    let write = |pitch| {
        let text = format!("(define (a) (play-note (now) beep {pitch} 80 9) (schedule (+ (now) 48000) a)) (a)");
        std::fs::write(&library, text).unwrap();
    };
    write(60);
    let mut show = Show::of(song.to_str().unwrap(), "(load \"lib.scm\")");
    show.until(0.5);
    write(62);
    assert_eq!(show.save(song.to_str().unwrap(), "(load \"lib.scm\")").until(2.5).heard(), "0:60 1:62 2:62");
}

/// Each has a part `NAME` that plays 60 every second.
const NAMED: [(&str, &str); 4] = [
    ("a.rb", "live_loop(:NAME) { play 60; sleep 1 }"),
    ("a.rb", "in_thread(name: :NAME) { loop { play 60; sleep 1 } }"),
    ("a.scm", "(define (NAME) (play-note (now) beep 60 80 9) (schedule (+ (now) 48000) NAME)) (NAME)"),
    ("a.scm", "(:> NAME 2 0 (play beep @1 80 1/8) '(60))"),
];

#[test]
fn a_part_that_is_renamed_is_told_of_once_with_the_command_that_stops_it() {
    for (file, text) in NAMED {
        let mut show = Show::of(file, &text.replace("NAME", "old"));
        (3..5).for_each(|second| _ = show.until(second.into()).save(file, &text.replace("NAME", "new")));
        let told = show.until(6.0).told();
        let is_it =
            |it: &str| it.starts_with(&format!("old is no longer in {file}")) && it.contains("`dacapo stop old`");
        assert!(matches!(&told[..], [only] if is_it(only)), "{text}: {told:?}");
        assert_eq!(show.playing(), ["old", "new"], "{text}");
    }
}

#[test]
fn if_asked_it_ends_by_itself() {
    for (file, text) in NAMED {
        let mut options = crate::tests::options();
        options.stops_deleted_parts = true;
        let mut show = Show::with(options);
        show.save(file, &text.replace("NAME", "old")).until(3.5).save(file, &text.replace("NAME", "new")).until(6.0);
        assert_eq!(show.playing(), ["new"], "{text}");
        assert_eq!(show.killed_and_resumed().until(3.0).playing(), ["new"], "{text}");
    }
}

#[test]
fn a_pattern_that_the_file_stops_is_not_told_of() {
    let mut show = Show::of("a.scm", "(:> a 1 0 (play beep @1 80 1/8) '(60))");
    show.until(3.0).save("a.scm", "(:| a 1 0 (play beep @1 80 1/8) '(60))").until(5.0);
    assert_eq!((show.told(), show.playing()), (vec![], vec![]));
}
