//! The host as a library, on a test's ordinary thread.

#[expect(dead_code, reason = "its main plays on the system's device")]
#[path = "../../examples/embed.rs"]
mod embed;

use std::net::{TcpListener, UdpSocket};
use std::time::Duration;

use dacapo_host::{Config, Device, Host};
use dacapo_lang::{Message, Notation, Program, Source};

use crate::home::{Home, assert_same_sound, eventually, notes, peak};
use crate::play::pulse;

/// No device, and a lookahead and a budget that a busy machine cannot use up.
fn config() -> Config {
    let mut config = Config::default();
    (config.device, config.lookahead, config.budget) = (Device::None, Duration::from_secs(1), Duration::from_secs(10));
    config
}

fn ruby(text: &str) -> Program {
    Program::typed(Source::new("test", text), Notation::SonicPi)
}

#[test]
fn the_example_plays_its_edits_in_phase() {
    let (home, mut config, mut shown) = (Home::new(), config(), Vec::new());
    config.record = Some(home.path("out.wav"));
    embed::play(config, |seconds, note| shown.push((seconds, note))).unwrap();
    assert!(shown.len() == 18 && shown.windows(2).all(|pair| (pair[1].0 - pair[0].0 - 0.2).abs() < 1e-4), "{shown:?}");
    assert!(shown[0].1 == 48.0 && shown.iter().any(|(_, note)| *note == 62.0), "{shown:?}");
    assert!(peak(&home.sound("out.wav")) > 0.1);
}

#[test]
fn an_evaluation_gives_its_value_or_its_error_and_what_it_prints_is_a_message() {
    let host = Host::start(config()).unwrap();
    let mut messages = host.messages();
    assert_eq!(host.evaluate(ruby("puts :hello; 6 * 7")).unwrap().as_deref(), Some("42"));
    let error = host.evaluate(ruby("\nplya 60")).unwrap_err();
    assert_eq!((error.place().unwrap().line(), error.to_string().contains("plya")), (2, true));
    assert!(host.stop("nobody").is_err());
    assert_eq!(host.finish().unwrap().errors, 1);
    assert!(messages.any(|message| matches!(message, Message::Print { text, .. } if text.contains("hello"))));
    assert!(messages.count() > 0, "they end with the run");
}

#[test]
fn a_loaded_file_is_watched_and_the_run_can_be_reached_traced_and_replayed() {
    let (home, mut config) = (Home::with("piece.rb", &pulse(60)), config());
    [config.record, config.trace, config.journal, config.socket] =
        ["live.wav", "trace", "journal", "socket"].map(|name| Some(home.path(name)));
    config.watch = true;
    let host = Host::start(config).unwrap();
    let has_played = |note: f64| notes(&home.lines("trace")).iter().any(|it| it.1 == note);
    host.load(home.path("piece.rb")).unwrap();
    eventually("the file plays", || has_played(60.0));
    home.write("piece.rb", pulse(67));
    eventually("the edit plays", || has_played(67.0));
    assert!(host.report().unwrap().recursions.iter().any(|it| it.name == "pulse" && it.pending == 1));
    home.run("stop pulse --socket socket").succeeded();
    assert_eq!(host.play_out().unwrap().errors, 0);

    home.run("replay journal -o again.wav").succeeded();
    let (live, again) = (home.sound("live.wav"), home.sound("again.wav"));
    let length = live.len().min(again.len());
    assert_same_sound(&live[..length], &again[..length]);
}

#[test]
fn a_host_that_is_dropped_leaves_its_ports_to_the_next() {
    let (home, mut config) = (Home::new(), config());
    config.metrics = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().ok();
    config.osc_ports.extend(UdpSocket::bind("127.0.0.1:0").unwrap().local_addr());
    config.socket = Some(home.path("socket"));
    let first = Host::start(config.clone()).unwrap();
    assert!(Host::start(config.clone()).err().unwrap().message().starts_with("cannot listen at"));
    drop(first);
    assert!(!home.path("socket").exists());
    // A process that another test is starting holds a copy of each port for a moment.
    eventually("the ports are free", || Host::start(config.clone()).is_ok());
}

#[test]
fn a_config_that_cannot_be_met_is_refused() {
    let refusal = |change: fn(&mut Config)| {
        let mut config = config();
        change(&mut config);
        Host::start(config).err().unwrap().message().to_owned()
    };
    assert!(refusal(|config| config.rate = Some(0)).contains("out of range"));
    assert!(refusal(|config| config.channels = 0).contains("out of range"));
    assert!(refusal(|config| config.record = Some("out.mp3".into())).contains("what kind of file"));
}
