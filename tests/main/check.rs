//! `dacapo check`, and the checks of a live run.

use std::path::Path;

use serde_json::json;

use crate::home::{Home, LIVE, eventually, json_lines};
use crate::play::{await_note, pulse};

const DEADLOCK: &str = "live_loop :pulse do\n  play 70\n  sleep 0.25\n  sync :echo\nend
live_loop :echo do\n  sleep 1\n  sync :pulse\nend\n";

const FOLLOWERS: &str = "in_thread { loop { sync :beat; sleep 0.5 } }\nin_thread { loop { sync :beat; sleep 0.5 } }
live_loop :drums do\n  cue :beat\n  sleep 1\nend\n";

#[test]
fn timing_prints_the_papers_trace() {
    let home = Home::with("piece.rb", "loop do\n  sleep rrand(1, 2)\nend");
    let trace = "== Trace\n[0] -\n[1] conVT: 0, cumVT: 0, isFunc: false, inFunc: false
[2] conVT: [1, 2], cumVT: [1, 2], isFunc: false, inFunc: false\n\nno errors, no warnings\n";
    assert_eq!(home.run("check piece.rb --timing").succeeded().out, trace);
}

#[test]
fn json_has_the_statements_the_threads_the_types_and_the_diagnostics() {
    let home = Home::with("piece.rb", "live_loop :a do\n  sleep [1, 2].choose\n  sync :beat\nend");
    let statement = |index: u32, con_vt, cum_vt| json!({"index": index, "line": index, "con_vt": con_vt, "cum_vt": cum_vt, "is_call": false, "in_function": false});
    let message = ":a waits for :beat, which nothing here cues (It goes on only if another file cues that.)";
    let expected = json!({
        "statements": [
            statement(1, json!(0.0), json!(0.0)),
            statement(2, json!([1.0, 2.0]), json!([1.0, 2.0])),
            statement(3, json!(null), json!(null)),
        ],
        "threads": [{"name": "a", "line": 1, "period": null, "local_type": "beat:(extP0)?"}],
        "global_type": "ext->P0",
        "diagnostics": [{"code": "never-cued", "severity": "warning", "line": 3, "column": 3, "message": message}],
    });
    assert_eq!(json_lines(&home.run("check piece.rb --json").succeeded().out), [expected]);
    home.write("other.rb", "live_loop(:beat) { sleep 1 }");
    assert!(home.run("check piece.rb --with other.rb").succeeded().out.ends_with("no errors, no warnings\n"));
}

#[test]
fn an_error_exits_with_1_and_wrong_usage_with_2() {
    let home = Home::with("piece.rb", DEADLOCK);
    assert!(home.run("check piece.rb").ended_with(1, "").out.contains("error[deadlock]: deadlock at 1 s"));
    home.write("piece.rb", FOLLOWERS);
    assert!(home.run("check piece.rb").succeeded().out.contains("G := P2->(P0&&P1)"));
    assert!(home.run("check piece.rb --strict").ended_with(1, "").out.contains("error[not-typable]"));
    home.run("check missing.rb").ended_with(2, "missing.rb");
    home.run("check piece.rb --svg piece.rb").ended_with(2, "would be written over");
}

/// The files of a folder play together, or one after another.
#[test]
fn no_example_has_an_error() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let inside = |folder: &Path| Vec::from_iter(folder.read_dir().into_iter().flatten().map(|it| it.unwrap().path()));
    for entry in inside(&examples) {
        let mut pieces = if entry.is_dir() { inside(&entry) } else { vec![entry] };
        pieces.retain(|file| {
            file.extension().is_some_and(|it| ["scm", "rb", "phad", "hmusic"].iter().any(|own| it == *own))
        });
        let (home, names) =
            (Home::new(), Vec::from_iter(pieces.iter().map(|it| it.file_name().unwrap().to_str().unwrap())));
        pieces.iter().zip(&names).for_each(|(file, name)| home.write(name, std::fs::read_to_string(file).unwrap()));
        for name in &names {
            let others = names.iter().filter(|other| *other != name).map(|other| format!(" --with {other}"));
            home.run(&format!("check {name}{}", String::from_iter(others))).succeeded();
        }
    }
}

#[test]
fn the_drawing_has_an_arrow_for_each_cue_that_is_caught() {
    let home = Home::with("piece.rb", &FOLLOWERS.replace(":drums", "'<drums>'"));
    home.run("check piece.rb --svg out.svg --seconds 4").succeeded();
    let svg = home.read("out.svg");
    assert_eq!(svg.matches(r#"<path class="arrow""#).count(), 2 * 4);
    assert!(svg.contains("&lt;drums&gt;") && !svg.contains("<drums>"));
}

#[test]
fn play_tells_of_a_deadlock_before_it_happens() {
    let home = Home::with("piece.rb", DEADLOCK);
    home.run(&format!("play piece.rb {LIVE} --seconds 0.1")).ended_with(0, "deadlock at 1 s");
}

#[test]
fn keep_refuses_an_edit_that_would_deadlock_and_the_old_version_plays_on() {
    let home = Home::with("piece.rb", &pulse(60));
    let playing = home.start(&format!("play piece.rb {LIVE} --watch --on-check-error keep --trace trace"));
    home.write("piece.rb", DEADLOCK);
    eventually("the edit is refused", || playing.log().contains("The edit is refused"));
    home.eval(DEADLOCK).ended_with(1, "deadlock");
    home.let_play(1.5);
    home.write("piece.rb", pulse(62));
    await_note(&home, 62);
    assert!(!home.read("trace").contains("70.0"));
}

#[test]
fn eval_knows_what_is_playing_and_shows_each_finding_to_who_asked() {
    let home = Home::with("piece.rb", &format!("define(:riff) {{ sleep 1 }}\n{}", pulse(60)));
    let _playing = home.start(&format!("play piece.rb {LIVE}"));
    assert_eq!(home.eval("live_loop(:bass, sync: :pulse) { sleep 1; riff }").succeeded().log, "");
    home.eval("live_loop(:lead, sync: :nobody) { sleep 1 }").ended_with(0, "which nothing here cues");
    home.eval(DEADLOCK).ended_with(0, "deadlock");
    assert_eq!(home.eval("plya 60").ended_with(1, "plya").log.matches("error").count(), 1);
}

#[test]
fn a_loop_that_was_stopped_hides_no_later_deadlock() {
    let home = Home::with("piece.rb", &format!("live_loop(:go) {{ sleep 1 }}\n{}", pulse(60)));
    let _playing = home.start(&format!("play piece.rb {LIVE} --on-check-error keep --trace trace"));
    await_note(&home, 60);
    home.run("stop go").succeeded();
    home.eval("live_loop(:a) { sync :go; cue :on }; live_loop(:b) { sync :on; cue :go }").ended_with(1, "refused");
}
