//! The programs of sections 2 to 5 of Eleanor Vincent's "Musical Concurrent Programming With Sonic Pi" (2015).

use super::Summary;
use super::{Checker, check, sonic_pi};

const SNIPPET_10: &str = "live_loop :foo do\n  play :e4, release: 0.5\n  sleep 0.5\n  sync :bar\nend\n
live_loop :bar do\n  sample :bd_haus\n  sleep 1\n  sync :foo\nend\n";

/// Each body as `in_thread do loop do … end end`, a statement to a line.
fn looping(bodies: &[&str]) -> String {
    bodies.iter().map(|body| format!("in_thread do\nloop do\n{}\nend\nend\n", body.replace("; ", "\n"))).collect()
}

#[test]
fn snippets_1_2_5_and_18_chords_take_no_time_and_sleeps_add_up() {
    assert_eq!(check("play 60\nplay 61\nplay 62").times(), "0/0 0/0 0/0");
    assert_eq!(check("play 60\nsleep 0.5\nplay 61\nsleep 0.5\nplay 62").times(), "0/0 0.5/0.5 0/0.5 0.5/1 0/1");
    let chords =
        "play :C ; play :E ; play :G\nsleep 1\nplay :F ; play :A ; play :C\nsleep 0.5\nplay :G ; play :B ; play :D";
    assert_eq!(check(chords).times(), "0/0 0/0 0/0 1/1 0/1 0/1 0/1 0.5/1.5 0/1.5 0/1.5 0/1.5");
    let lines = "play 60 ; play 62 ; play 64 ; sleep 1\nplay 63 ; play 65 ; play 66 ; sleep 0.5";
    assert_eq!(check(lines).times(), "0/0 0/0 0/0 1/1 0/1 0/1 0/1 0.5/1.5");
}

#[test]
fn snippets_3_4_6_and_7_loops_have_periods() {
    assert_eq!(check("loop do\n  play 60\n  sample :drum_heavy_kick\n  sleep 0.5\nend").times(), "0/0 0/0 0/0 0.5/0.5");
    let threads = looping(&["play 60; sleep 0.5", "sample :drum_heavy_kick; sleep 1"]);
    assert_eq!((check(&threads).periods(), check(&threads).verdict()), ("P0 0.5, P1 1".into(), String::new()));
    let named = "in_thread(name: :bass) do\n loop do\n use_synth :prophet\n play chord(:e2, :m7).choose, release: 0.6
        sleep 0.5\n end\nend\nin_thread(name: :drums) do\n loop do\n sample :elec_snare\n sleep 1\n end\nend";
    assert_eq!(check(named).periods(), "bass 0.5, drums 1");
    assert_eq!(
        check("live_loop :foo do\n  play :c1, release: 8, cutoff: rrand(70, 130)\n  sleep 8\nend").periods(),
        "foo 8"
    );

    // As printed, Snippet 4 lacks a `do`, and Snippet 6 has a bracket out of place.
    assert!(check(&threads.replace("in_thread do", "in_thread")).verdict().starts_with("error syntax"));
    assert_eq!(check(&named.replace("play chord", "play_chord")).verdict(), "error syntax 4");
}

#[test]
fn snippet_8_drifts() {
    let analysis = check(
        "live_loop :foo do\n play :e4, release: 0.5\n sleep 0.4\nend\nlive_loop :bar do\n sample :bd_haus\n sleep 1\nend",
    );
    assert_eq!(analysis.verdict(), "warning drift 5");
    let message = ":bar (every 1 s) and :foo (every 0.4 s) drift apart, and meet again at 2 s";
    assert_eq!(analysis.findings[0].diagnostic.message(), message);
}

#[test]
fn snippet_9_misses_the_cue_on_the_instant_of_its_sync() {
    let foo = "live_loop :foo do\n play :e4, release: 0.5\n sleep 0.5\nend\n";
    let analysis = check(&format!("{foo}live_loop :bar do\n sync :foo\n sample :bd_haus\n sleep 1\nend"));
    assert_eq!(analysis.periods(), "foo 0.5, bar 1.5");
    assert_eq!(analysis.times(), "0/0 0/0 0.5/0.5 0/0 0.5/0.5 0/0.5 1/1.5");
    assert_eq!(analysis.verdict(), "warning missed-cue 6");
    assert_eq!(analysis.local_types(), ["foo:(P0P1)!", "foo:(P0P1)?"]);
}

#[test]
fn snippets_10_and_14_deadlock_and_have_no_global_type() {
    let analysis = check(SNIPPET_10);
    assert_eq!(analysis.verdict(), "warning not-typable 4, error deadlock 10");
    let message = "deadlock at 1 s: :foo waits for :bar on line 4 and :bar waits for :foo on line 10, \
        so none of them can send its cue";
    assert_eq!(analysis.findings[1].diagnostic.message(), message);
    assert_eq!(analysis.local_types(), ["foo:(P0P1)!.bar:(P1P0)?", "bar:(P1P0)!.foo:(P0P1)?"]);
    assert_eq!(analysis.global_type, None);

    let fix = analysis.findings[1].fix.as_ref().unwrap();
    let mut mended = SNIPPET_10.to_owned();
    mended.replace_range(fix.place.bytes(), &fix.text);
    assert_eq!((check(&mended).verdict(), check(&mended).periods()), (String::new(), "foo 1, bar 1".into()));
}

#[test]
fn snippet_11_gives_the_printed_trace() {
    let analysis = check("loop do\n  play 60\n  sleep 2\n  play 64\nend");
    assert_eq!(analysis.times(), "0/0 0/0 2/2 0/2");
    assert!(analysis.statements.iter().all(|statement| !statement.is_call && !statement.in_function));
}

#[test]
fn snippet_12_gives_the_printed_trace_although_it_calls_too_early() {
    let analysis =
        check("define :first do\n  play 60\nend\n\nfirst\nsecond\nplay 60\n\ndefine :second do\n  sleep 1\nend");
    assert_eq!(analysis.times(), "0/0 0/0 0/0 1/1 0/1 0/0 1/1");
    let flags = Vec::from_iter(analysis.statements.iter().map(|it| (u8::from(it.is_call), u8::from(it.in_function))));
    assert_eq!(flags, [(0, 1), (0, 1), (1, 0), (1, 0), (0, 0), (0, 1), (0, 1)]);
    assert_eq!(analysis.verdict(), "error used-before-defined 6");
}

#[test]
fn snippet_13_has_a_type_and_yet_deadlocks_at_one_second() {
    let analysis = check(&looping(&["cue :B; sync :A; sleep 1; play 63", "cue :A; sleep 1; sync :B; sleep 0.5"]));
    assert_eq!(analysis.local_types(), ["B:(P0P1)!.A:(P1P0)?", "A:(P1P0)!.B:(P0P1)?"]);
    assert_eq!(analysis.global_type.as_deref(), Some("P1->P0.P0->P1"));
    assert_eq!(analysis.verdict(), "error deadlock 13");
    assert!(analysis.findings[0].diagnostic.message().starts_with("deadlock at 1 s"));
}

#[test]
fn snippet_15_has_an_or_type_which_is_not_strict() {
    let text = looping(&["cue :A; sleep 1", "sync :A; sleep 1", "cue :A; sleep 1"]);
    let analysis = check(&text);
    assert_eq!(analysis.local_types(), ["A:(P0P1)!", "A:(P0P1||P2P1)?", "A:(P2P1)!"]);
    assert_eq!(analysis.global_type.as_deref(), Some("(P0||P2)->P1"));
    assert_eq!((analysis.periods(), analysis.verdict()), ("P0 1, P1 1, P2 1".into(), String::new()));
    let strict = Checker::default().strict(true).check(&sonic_pi(&text));
    assert_eq!((strict.verdict(), strict.global_type), ("error not-typable 9".into(), None));
    assert_eq!(
        check(&looping(&["cue :A; sleep 1", "cue :A; sleep 1", "sync :A; sleep 1"])).periods(),
        "P0 1, P1 1, P2 2"
    );
}

#[test]
fn snippet_16_has_an_and_type_which_is_not_strict() {
    let text = looping(&["sync :A; sleep 1", "cue :A; sleep 1", "sync :A; sleep 1"]);
    let analysis = check(&text);
    assert_eq!(analysis.local_types(), ["A:(P1P0)?", "A:(P1P0&&P1P2)!", "A:(P1P2)?"]);
    assert_eq!(analysis.global_type.as_deref(), Some("P1->(P0&&P2)"));
    assert_eq!((analysis.periods(), analysis.verdict()), ("P0 1, P1 1, P2 2".into(), "warning missed-cue 15".into()));
    assert_eq!(
        Checker::default().strict(true).check(&sonic_pi(&text)).verdict(),
        "error not-typable 9, warning missed-cue 15"
    );
}

#[test]
fn snippet_17_is_accepted_by_sub_typing() {
    let text = looping(&["cue :B; sync :A; play 60; sleep 0.5", "cue :A; sync :B; play 64; sleep 0.5"]);
    for is_strict in [false, true] {
        let analysis = Checker::default().strict(is_strict).check(&sonic_pi(&text));
        assert_eq!(analysis.local_types(), ["B:(P0P1)!.A:(P1P0)?", "A:(P1P0)!.B:(P0P1)?"]);
        assert_eq!(analysis.global_type.as_deref(), Some("P0->P1.P1->P0"));
        assert!(!analysis.has_errors());
    }
}

#[test]
fn section_5_chords_sequences_loops_and_threads() {
    for (text, times) in [
        ("play 60\nplay 62\nplay 64", "0/0 0/0 0/0"),
        ("play 60\nsleep 1\nplay 62\nsleep 1\nplay 64", "0/0 1/1 0/1 1/2 0/2"),
        ("loop do\n play 60\n sleep 1\nend", "0/0 0/0 1/1"),
        ("loop do\n play 60\n sleep 1\n loop do\n play 64\n sleep 1\n end\nend", "0/0 0/0 1/1 0/1 0/1 1/2"),
        ("5.times do\n play 60\n sleep 1\nend", "5/5 0/0 1/1"),
        ("5.times do\n play 60\n sleep 1\n 5.times do\n play 64\n sleep 1\n end\nend", "30/30 0/0 1/1 5/6 0/1 1/2"),
        ("in_thread :foo do\n play 60\n sleep 1\nend", "0/0 0/0 1/1"),
    ] {
        assert_eq!((check(text).times(), check(text).verdict()), (times.into(), String::new()), "{text}");
    }
}

#[test]
fn section_5_data_structures_take_no_time() {
    for text in
        ["play [60, 62, 64]", "chord(:E3, :minor)", "scale(:E3, :minor)", "(ring 52, 55, 59)", "[52, 55, 59].ring"]
    {
        assert_eq!((check(text).times(), check(text).verdict()), ("0/0".into(), String::new()), "{text}");
    }
}

#[test]
fn section_5_dead_code() {
    assert_eq!(
        check("loop do\n play 60\n sleep 1\nend\n\nloop do\n play 60\n sleep 1\nend").verdict(),
        "warning dead-code 6"
    );
    let inner = check("loop do\n play 60\n sleep 1\n loop do\n play 64\n sleep 1\n end\n play 66\n sleep 1\nend");
    assert_eq!(
        (inner.verdict(), inner.times()),
        ("warning dead-code 8".into(), "0/0 0/0 1/1 0/1 0/1 1/2 ?/? ?/?".into())
    );
}

#[test]
fn section_5_functions() {
    let func = "define :func do\n play 55\n sleep 1\nend\n";
    assert_eq!(check(func).times(), "0/0 0/0 1/1");
    assert_eq!(check(&format!("{func}\nfunc")).times(), "0/0 0/0 1/1 1/1");
    let several =
        check("define :foo do\n play 55\n sleep 1\nend\nplay 60\nfoo\nbar\ndefine :bar do\n play 75\n sleep 1\nend");
    assert_eq!(several.times(), "0/0 0/0 1/1 0/0 1/1 1/2 0/0 0/0 1/1");
    assert_eq!(several.verdict(), "error used-before-defined 7");
    assert_eq!(check("define :func do |n|\n play n\n sleep 1\nend").times(), "0/0 0/0 1/1");
    assert_eq!(check("define :func do |n|\n play 60\n sleep n\nend").times(), "0/0 0/0 ?/?");
    assert_eq!(check("define :func do |n|\n play 60\n sleep n\nend\nfunc 2").times(), "0/0 0/0 2/2 2/2");
}

#[test]
fn section_5_a_conditional_gives_a_range() {
    let analysis = check("if cond then\n sleep 1\nelse\n sleep 0.5\nend");
    assert_eq!(
        (analysis.times(), analysis.verdict()),
        ("[0.5, 1]/[0.5, 1] 1/1 0.5/0.5".into(), "error unknown-name 1".into())
    );
}

/// The paper's listing of "Monday Blues", by Sam Aaron.
#[test]
fn section_5_a_whole_score() {
    let analysis = check(
        "load_samples [:drum_heavy_kick, :drum_snare_soft]
        define :drums do
          cue :slow_drums
          6.times do
            sample :drum_heavy_kick, rate: 0.8
            sleep 0.5
          end
          cue :fast_drums
          8.times do
            sample :drum_heavy_kick, rate: 0.8
            sleep 0.125
          end
        end
        define :snare do
          cue :snare
          sample :drum_snare_soft
          sleep 1
        end
        define :synths do
          puts \"how does it feel?\"
          use_synth :mod_saw
          use_synth_defaults amp: 0.5, attack: 0, sustain: 1, release: 0.25, cutoff: 90, mod_range: 12,
                             mod_phase: 0.5, mod_invert_wave: 1
          notes = [:F, :C, :D, :D, :G, :C, :D, :D]
          notes.each do |n|
            play note(n, octave: 1)
            play note(n, octave: 2)
            sleep 1
          end
        end
        in_thread(name: :synths) do
          sleep 6
          loop{synths}
        end
        in_thread(name: :drums) do
          loop{drums}
        end
        in_thread(name: :snare) do
          sleep 12.5
          loop{snare}
        end",
    );
    assert_eq!((analysis.periods(), analysis.verdict()), ("synths 8, drums 4, snare 1".into(), String::new()));
    assert!(analysis.times().ends_with("0/0 6/6 0/6 8/14 0/0 0/0 4/4 0/0 12.5/12.5 0/12.5 1/13.5"));
    assert_eq!(analysis.global_type.as_deref(), Some("end"));
}
