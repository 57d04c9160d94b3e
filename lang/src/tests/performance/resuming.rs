//! What was playing comes back.

use super::*;

const LOOP: &str = "live_loop(:a) { play 60; sleep 1 }";
const RECURSION: &str = "(define (a) (play-note (now) beep 60 80 9) (schedule (+ (now) 48000) a)) (a)";

#[test]
fn a_file_that_another_needs_still_comes_first_when_it_has_been_saved_since() {
    let mut show = Show::of("lib.scm", "(define (note) 60)");
    show.save("song.scm", &RECURSION.replace("60", "(note)"))
        .until(1.5)
        .save("lib.scm", "(define (note) 62)")
        .until(3.0);
    let mut resumed = show.killed_and_resumed();
    assert_eq!((resumed.until(2.5).times_of(62).pop(), resumed.told()), (Some(2.0), vec![]));
}

#[test]
fn a_loop_comes_back_though_a_typo_follows_it_and_the_typo_is_shown() {
    for (file, text) in [("a.rb", format!("{LOOP}\nplya 60")), ("a.scm", format!("{RECURSION} (plya 60)"))] {
        let mut resumed = Show::of(file, &text).until(1.5).typed("scm", "(+ 1 2)").until(2.0).killed_and_resumed();
        assert_eq!(resumed.until(1.5).heard(), "0:60 1:60", "{text}");
        assert!(resumed.told()[0].contains("plya"), "{:?}", resumed.told());
    }
}

fn after_a_sleep() -> [(&'static str, String); 3] {
    [
        ("rb", format!("play 30; sleep 2; play 31; sleep 2; {LOOP}")),
        ("rb", format!("in_thread {{ sleep 4; {LOOP} }}")),
        (
            "scm",
            format!(
                "(play-note (now) beep 30 80 9) (sys:sleep (* 4 *second*)) {}",
                RECURSION.replace(") (a)", ") (schedule (now) a)")
            ),
        ),
    ]
}

#[test]
fn a_loop_that_began_after_a_sleep_comes_back_at_once() {
    for (extension, text) in after_a_sleep() {
        let file = format!("a.{extension}");
        for show in [Show::new().typed(extension, &text), &mut Show::of(&file, &text)] {
            let mut resumed = show.until(6.0).killed_and_resumed();
            assert_eq!(resumed.until(1.5).heard(), "0:60 1:60", "{text}");
            assert_eq!(resumed.killed_and_resumed().until(1.5).heard(), "0:60 1:60", "{text}");
        }
    }
}

#[test]
fn one_that_was_stopped_does_not() {
    for (extension, text) in after_a_sleep() {
        let file = format!("a.{extension}");
        for show in [Show::new().typed(extension, &text), &mut Show::of(&file, &text)] {
            assert_eq!(show.until(6.0).stop("a").until(7.0).killed_and_resumed().until(9.0).heard(), "", "{text}");
        }
    }
}

#[test]
fn a_loop_that_its_file_has_lost_comes_back_too() {
    let mut resumed = Show::of("a.rb", LOOP).until(1.5).save("a.rb", "1").until(3.0).killed_and_resumed();
    assert_eq!(resumed.until(1.5).heard(), "0:60 1:60");
}

#[test]
fn a_loop_that_had_gone_back_can_go_back_again() {
    let mut show = Show::of("a.rb", LOOP);
    show.until(1.5).save("a.rb", "live_loop(:a) { play [62, :nope].tick; sleep 1 }").until(5.0);
    assert_eq!(show.killed_and_resumed().until(2.5).heard(), "0:62 1:60 2:60");
}

#[test]
fn a_version_that_fails_only_after_the_resumption_has_one_to_go_back_to_and_that_is_not_heard_before() {
    let scheme = format!("(play-note (now) beep 3PITCH 80 9) {}", RECURSION.replace("60", "NOTE"));
    let sonic_pi = format!("play 3PITCH; {}", LOOP.replace("60", "NOTE"));
    for (file, text, late) in
        [("a.scm", scheme, "(if (get 'late) (car 0) 62)"), ("a.rb", sonic_pi, "get(:late) ? :nope : 62")]
    {
        let mut show = Show::of(file, &text.replace("PITCH", "0").replace("NOTE", "60"));
        show.until(1.5).save(file, &text.replace("PITCH", "2").replace("NOTE", late)).until(3.0);
        let heard = show.killed_and_resumed().until(1.5).typed("scm", "(set 'late #t)").until(3.5).heard();
        assert!(["0:32 0:62 1:62 2:60 3:60", "0:62 0:32 1:62 2:60 3:60"].contains(&&*heard), "{file}: {heard}");
    }
}
