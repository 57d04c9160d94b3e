//! Processes, calls and Spaces, offline.

use super::{Piece, RATE, value};
use crate::{EventKind, Input, Notation, Program, Source, Value};

/// With a process called `bass`.
fn with_bass(text: &str) -> String {
    value(&format!("(ipc:new \"bass\")\n{text}"))
}

fn played(text: &str, seconds: f64) -> Piece {
    let mut piece = Piece::scheme(text);
    piece.run_until(seconds);
    piece
}

#[test]
fn a_process_has_a_heap_of_its_own() {
    assert_eq!(with_bass("(define n 1) (ipc:define \"bass\" 'n 2) (list n (ipc:call-string \"bass\" \"n\"))"), "(1 2)");
    assert_eq!(with_bass("(list (ipc:new \"bass\") (ipc:call \"bass\" 'ipc:new \"lead\" 7098))"), "(#f \"lead\")");
}

#[test]
fn values_come_back_as_they_went() {
    let data = r#"(1 2.5 1/3 123456789012345678901234567890 #\a "a\"b" c #t () (1 . 2) #(1 (2)))"#;
    assert_eq!(with_bass(&format!("(equal? '{data} (apply ipc:call \"bass\" 'list '{data}))")), "#t");
    assert_eq!(with_bass("(define (up n) (+ n 12)) (ipc:call \"bass\" 'map up '(48 50))"), "(60 62)");
    assert_eq!(
        with_bass("(define (up n) (+ n 12)) (ipc:define \"bass\" 'raise-it up) (ipc:call \"bass\" 'raise-it 1)"),
        "13"
    );
    assert_eq!(with_bass("(ipc:call \"bass\" + 1 2)"), "3");
    assert!(with_bass("(ipc:call \"bass\" 'list (lambda () 1))").contains("ipc:call cannot send a procedure"));
    assert!(with_bass("(define a (list 1)) (set-car! a a) (ipc:call \"bass\" 'list a)").contains("circular"));
}

#[test]
fn an_error_there_is_an_error_here_at_the_callers_place() {
    let error = with_bass("(ipc:call \"bass\" 'car 5)");
    assert!(error.starts_with("piece.scm:2:1: in bass: car expects"), "{error}");
    assert_eq!(with_bass("(guard (e (#t 'caught)) (ipc:call \"bass\" 'no-such-thing))"), "caught");
    assert!(with_bass("(ipc:call \"bas\" 'now)").ends_with("there is no process called bas (did you mean bass?)"));
}

#[test]
fn a_call_parks_only_its_caller_and_takes_the_time_that_the_callee_does() {
    let piece = played(
        r#"(ipc:new "bass")
           (ipc:eval "bass" (define (slow) (sys:sleep *second*) 67))
           (define (pulse) (play-note (now) keys 60 80 100) (schedule (+ (now) 36000) pulse))
           (pulse)
           (let ((pitch (ipc:call "bass" 'slow))) (play-note (now) keys pitch 80 100))"#,
        2.0,
    );
    assert_eq!(piece.notes(), [(0.0, 60), (0.75, 60), (1.0, 67), (1.5, 60)]);
}

#[test]
fn the_time_out_lapses_the_caller_and_is_the_callees_budget() {
    let piece =
        played(r#"(ipc:new "bass") (ipc:call (cons "bass" 24000) 'sys:sleep *second*) (println "too late")"#, 3.0);
    assert!(piece.prints().is_empty() && piece.diagnostics()[0].ends_with("in bass: no answer came within 0.500 s"));
    assert_eq!(piece.events(EventKind::Error)[0].seconds, 0.5);

    let spin = r#"(ipc:eval "bass" (define (spin) (spin))) (guard (e (#t 0)) (ipc:call (cons "bass" 480) 'spin))"#;
    assert_eq!(with_bass(&format!("{spin} (ipc:call \"bass\" '+ 1 2)")), "3");
}

#[test]
fn processes_share_the_beat_cues_settings_and_sounds() {
    let piece = played(
        r#"(set 'root 50)
           (ipc:new "bass")
           (define-synth hum ((note 48)) (* (sine-wave (midi->hz note)) (envelope)))
           (*metro* 'set-tempo 60)
           (ipc:eval "bass" (let ((up (car (sync 'drop)))) (play-note (*metro* 3) hum (+ (get 'root) up) 80 100) (set 'root 0)))
           (ipc:schedule "bass" (*metro* 1) 'print "one")
           (sys:wait (*metro* 2))
           (cue 'drop 7)
           (println (sync 'root))"#,
        4.0,
    );
    assert_eq!((piece.diagnostics(), piece.notes()), (Vec::new(), vec![(3.0, 57)]));
    let prints: Vec<_> = piece.events(EventKind::Print).iter().map(|it| (it.seconds, it.name.to_string())).collect();
    assert_eq!(prints, [(1.0, "one".into()), (2.0, "(0)".into())]);
}

#[test]
fn a_process_that_is_killed_fails_its_callers_and_the_others_play_on() {
    let piece = played(
        r#"(ipc:new "bass")
           (define (pulse) (play-note (now) keys 60 80 100) (schedule (+ (now) *second*) pulse))
           (pulse)
           (schedule 100 ipc:kill "bass")
           (print (with-handler error-object-message (ipc:call "bass" 'sys:sleep *second*)))
           (print (ipc:new "bass"))"#,
        2.5,
    );
    assert_eq!(piece.prints(), ["in bass: the call was stopped before it had an answer", "bass"]);
    assert_eq!(piece.pitches(), [60; 3]);
}

#[test]
fn any_notation_can_be_sent_to_a_process_and_stopped_from_the_primary() {
    let mut piece = played("(ipc:new \"bass\")", 1.0);
    let mut program = Program::typed(Source::new("prompt", "live_loop(:low) { play 40; sleep 1 }"), Notation::SonicPi);
    program.process = Some("bass".into());
    piece.session.eval(program);
    piece.run_until(2.5);
    assert!(piece.session.report().recursions.iter().any(|it| it.name == "bass:low" && it.pending == 1));
    piece.session.stop("low").unwrap();
    piece.run_until(9.0);
    assert_eq!(piece.notes(), [(1.0, 40), (2.0, 40)]);
    assert!(piece.session.is_finished());
}

/// Listing 4 of Sorensen and Gardner, "Programming with Time" (2010), with its last parenthesis put in.
#[test]
fn the_mail_reader_of_listing_4_reads_its_own_mail() {
    let piece = played(
        r#"(define mail-reader
             (lambda (username)
               (let loop ((mailbox (append "mailbox/" username)))
                 (spaces:take mailbox 'subject 'from 'message)
                 (printf "from:%s\nsubject:%s\n%s" from subject message)
                 (loop mailbox))))
           (ipc:new "post")
           (ipc:eval "post" (spaces:write "mailbox/henry" "no" "no" "no")
                            (spaces:write "mailbox/andrew" "gig" "henry" "at nine")
                            (schedule *second* spaces:write "mailbox/andrew" "again" "henry" "at ten"))
           (mail-reader "andrew")"#,
        2.0,
    );
    assert_eq!(piece.prints(), ["from:henry\nsubject:gig\nat nine", "from:henry\nsubject:again\nat ten"]);
}

#[test]
fn printf_takes_the_directives_of_c_in_a_template_that_has_no_tilde() {
    let piece = played(r#"(printf "%s %d %.2f%% %f\n" 'a 7 1/3 2) (printf "100%\n") (printf "~a%s\n" 1)"#, 1.0);
    assert_eq!(piece.prints(), ["a 7 0.33% 2.000000", "100%", "1%s"]);
    assert!(value("(printf \"%s %s\" 1)").contains("expects a value for each"));
    assert!(value("(printf \"%q\" 1)").contains("not %q"));
}

#[test]
fn patterns_match_by_expression_and_by_number_and_bind_where_they_stand() {
    let with_tuples = |text: &str| {
        value(&format!("(spaces:write \"lead\" 72) (spaces:write \"bass/1\" 40) (spaces:write \"bass/2\" 81/2) {text}"))
    };
    assert_eq!(with_tuples("(spaces:take (regex \"^bass\") (> 40))"), "(\"bass/2\" 81/2)");
    assert_eq!(
        with_tuples(
            "(define (f) (when (spaces:read 'who (and 'n (>= 30) (< 41))) (list who n))) (list (f) (f) (defined? 'who))"
        ),
        "((\"bass/1\" 40) (\"bass/1\" 40) #f)"
    );
    assert_eq!(with_tuples("(spaces:take _ 72) (list (spaces:take (timeout 100) \"lead\" 'n) n (now))"), "(#f #f 100)");
    assert!(with_tuples("(spaces:take (regex \"(\"))").contains("spaces:take cannot use the regular expression"));
    assert!(with_tuples("(spaces:take (> \"a\"))").contains("expects a number to compare with"));
}

#[test]
fn two_takers_in_one_heap_keep_their_own_names() {
    let piece = played(
        r#"(define (taker) (spaces:take "job" 'n) (sys:sleep 10) (println n))
           (schedule 0 taker) (schedule 0 taker) (schedule 5 spaces:write "job" 1) (schedule 6 spaces:write "job" 2)"#,
        1.0,
    );
    assert_eq!(piece.prints(), ["1", "2"]);
}

#[test]
fn a_tuple_is_not_lost_to_a_taker_that_has_timed_out_or_is_stopped_before_it_runs() {
    let text = r#"(define (taker) (spaces:take "job" _) (error "it has the tuple"))
                  (spaces:take (timeout 10) "job" _)
                  (schedule (now) taker) (sys:sleep 10)
                  (let () (spaces:write "job" 1) (stop 'taker))
                  (spaces:take (timeout 10) "job" _)"#;
    assert_eq!(value(text), "(\"job\" 1)");
}

#[test]
fn osc_and_midi_reach_handlers_and_those_who_sync() {
    let mut piece =
        Piece::scheme("(define (io:osc:receive . all) (println all)) (define (io:midi-in . all) (println all))");
    let ruby = "in_thread { puts sync \"/osc*/fader\" }; puts sync \"/midi:my_keys:3/note_on\"";
    piece.session.eval(Program::typed(Source::new("prompt", ruby), Notation::SonicPi));
    let (from, path, values) = ("127.0.0.1:5".into(), "/fader".into(), [Value::Real(0.5)].into());
    piece.session.hear(Input::Osc { from, port: 4560, path, values }, RATE.samples(1.0));
    piece.session.hear(Input::Midi { port: "My Keys".into(), bytes: [0x92, 60, 100].into() }, RATE.samples(2.0));
    piece.run_until(3.0);
    assert_eq!(piece.prints(), ["(48000 \"/fader\" 0.5)", "[0.5]", "(\"My Keys\" 9 2 60 100)", "[60, 100]"]);
}

#[test]
fn stopping_a_recursion_ends_the_midi_notes_that_it_has_left_open() {
    let mut piece = played(
        r#"(define (drone) (io:midi-out (now) "*" *io:midi-on* 0 40 90) (play-midi-note (now) "*" 60 90 *minute*) (sys:sleep *hour*))
           (schedule 0 drone)"#,
        1.0,
    );
    piece.session.stop("drone").unwrap();
    piece.run_until(61.0);
    let ends = piece.events(EventKind::Midi).into_iter().filter(|event| &*event.name == "note_off");
    assert_eq!(
        ends.map(|it| (it.seconds, it.values[1].clone())).collect::<Vec<_>>(),
        [(1.0, Value::Integer(40)), (60.0, Value::Integer(60))]
    );
}

#[test]
fn killing_a_process_ends_its_midi_notes() {
    let text = r#"(ipc:new "bass") (ipc:call "bass" 'play-midi-note 0 "*" 40 90 *hour*)
                  (sys:sleep *second*) (ipc:kill "bass")"#;
    let sent = played(text, 2.0).events(EventKind::Midi).into_iter().map(|it| (it.seconds, it.name.to_string()));
    assert_eq!(sent.collect::<Vec<_>>(), [(0.0, "note_on".into()), (1.0, "note_off".into())]);
}

#[test]
fn a_ring_that_sonic_pi_sets_is_a_ring_to_the_others_and_a_list_to_scheme() {
    let mut piece = Piece::silent();
    piece.session.share();
    let ruby = |text| Program::typed(Source::new("prompt", text), Notation::SonicPi);
    piece.session.eval(ruby("set :tones, [ring(1, 2), chord(:c4, :major), [1, 2]]"));
    piece.run_until(1.0);
    let value = piece.session.take_announcements().remove(0).value.into();
    let mut other = Piece::silent();
    other.session.eval(ruby("sleep 1; puts get(:tones).map { |tones| tones[3] }"));
    other.session.hear(Input::Cue { name: "tones".into(), value, is_setting: true }, RATE.samples(0.5));
    other.eval("(println (get 'tones))");
    other.run_until(2.0);
    assert_eq!(other.prints(), ["((1 2) (60 64 67) (1 2))", "[2, 60, nil]"]);
}

#[test]
fn a_led_sonic_pi_piece_begins_on_a_bar_line_and_follows_a_change_of_tempo_in_its_sleep() {
    let mut piece = played("", 0.3);
    piece.session.lead(piece.session.metronome());
    let ruby = "live_loop(:a) { play 60; sleep 4 }\nlive_loop(:b) { density(2) { play 72; sleep 8 } }";
    piece.session.eval(Program::file(Source::new("piece.rb", ruby), Notation::SonicPi, "piece.rb".into()));
    piece.run_until(2.6);
    piece.eval("(*metro* 'set-tempo 240)");
    piece.run_until(5.0);
    let changes = piece.session.take_tempo_changes();
    assert_eq!((changes.len(), changes[0].0.0, changes[0].1.bpm()), (1, 6.0, 240.0));
    assert_eq!(piece.notes(), [(2.0, 60), (2.0, 72), (3.5, 72), (3.5, 60), (4.5, 60), (4.5, 72)]);
}
