//! How a run is watched: its status, metrics, health and log, and systemd.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::os::unix::net::UnixDatagram;
use std::time::Duration;

use serde_json::json;

use crate::home::{Home, LIVE, Running, eventually, json_lines};
use crate::play::pulse;

/// The status code and the body, from a dacapo that was started with `--metrics 0`.
fn get(playing: &Running, path: &str) -> (u16, String) {
    ask(playing, &format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"), |_| ())
}

fn ask(playing: &Running, request: &str, once_sent: fn(&TcpStream)) -> (u16, String) {
    let log = playing.log();
    let address = log.split("http://").nth(1).unwrap().split('/').next().unwrap();
    assert!(address.starts_with("127.0.0.1:"));
    let (mut stream, mut response) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(request.as_bytes()).unwrap();
    once_sent(&stream);
    stream.read_to_string(&mut response).unwrap();
    let kinds = response.to_lowercase().matches("content-type: text/plain; version=0.0.4;").count();
    assert_eq!(kinds, response.to_lowercase().matches("content-type:").count(), "{response}");
    (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
}

#[test]
fn status_says_how_each_loop_is_doing_and_what_it_waits_for() {
    let home = Home::with("piece.rb", &(pulse(60) + "live_loop(:answer) { sync :question }"));
    let _playing = home.start(&format!("play piece.rb {LIVE}"));
    home.let_play(0.6);
    let status = home.status();
    let named = |name: &str| status["recursions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    assert_eq!(named("answer")["waits_for"], json!({"kind": "cue", "name": "question"}));
    let pulse = named("pulse");
    assert_eq!((&pulse["period_ms"], &pulse["late"], &pulse["overruns"]), (&json!(250.0), &json!(0), &json!(0)));
    assert!((0.0..1100.0).contains(&pulse["slack_ms"].as_f64().unwrap()) && pulse["worst_ms"].as_f64() > Some(0.0));
    assert!(status["memory_bytes"].as_u64() > Some(1 << 20) && status["dsp_load"].as_f64() > Some(0.0));

    let watching = Running::start(&mut home.dacapo("status --watch"));
    eventually("it is shown twice", || watching.out().matches("cue question").count() >= 2);
}

#[test]
fn promtool_accepts_the_metrics_whatever_the_loops_are_called() {
    let odd = r#"live_loop("a\"} 1\nb\\\e[2J".to_sym) { sleep 0.1 }"#;
    let home = Home::with("piece.rb", &(pulse(60) + odd));
    let playing = home.start(&format!("play piece.rb {LIVE} --metrics 0"));
    home.let_play(0.3);
    let (code, metrics) = get(&playing, "/metrics");
    assert_eq!(code, 200);
    assert!(metrics.contains("dacapo_recursion_period_seconds{recursion=\"pulse\"} 0.25\n"), "{metrics}");
    assert_eq!(metrics.matches("\ndacapo_recursion_tasks{").count(), 2);
    for histogram in ["slack", "run_time"] {
        assert!(!metrics.contains(&format!("dacapo_{histogram}_seconds_count 0")));
    }
    assert!(!metrics.contains('\x1b') && !home.run("status").out.contains('\x1b'));
    home.write("metrics", &metrics);
    let input = std::fs::File::open(home.path("metrics")).unwrap();
    Running::start(home.command("promtool").args(["check", "metrics"]).stdin(input)).wait().succeeded();
    assert_eq!((get(&playing, "/healthz"), get(&playing, "/").0), ((200, "ok\n".into()), 404));
}

#[test]
fn the_metrics_keep_their_names_and_take_only_short_requests_to_read() {
    let home = Home::with("piece.rb", &pulse(60));
    let playing = home.start(&format!("play piece.rb {LIVE} --metrics 0 --osc-port 0"));
    let metrics = get(&playing, "/metrics?any").1;
    for line in [
        "# TYPE dacapo_errors_total counter\ndacapo_errors_total 0\n",
        "dacapo_messages_total{port=\"osc\",fate=\"accepted\"} 0\n",
        "dacapo_slack_seconds_bucket{le=\"0\"} ",
        "dacapo_slack_seconds_bucket{le=\"0.00001\"} ",
        "dacapo_slack_seconds_bucket{le=\"1\"} ",
        "dacapo_slack_seconds_bucket{le=\"+Inf\"} ",
    ] {
        assert!(metrics.contains(line), "{line} is not in {metrics}");
    }
    let ask = |request: &str| ask(&playing, request, |stream| _ = stream.shutdown(Shutdown::Write));
    assert_eq!(ask("GET /healthz HTTP/1.0\r\n\r\n"), (200, "ok\n".into()));
    assert_eq!(ask("HEAD /healthz HTTP/1.1\r\n\r\n"), (200, String::new()));
    assert_eq!(ask("POST /healthz HTTP/1.1\r\n\r\n").0, 405);
    assert_eq!(ask("hello").0, 400);
    assert_eq!(ask(&format!("{:a<16384}", "GET /healthz HTTP/1.1\r\nLong: ")).0, 400);
}

#[test]
fn dacapo_log_adds_spans_to_the_log_and_leaves_its_other_lines_as_they_are() {
    let home = Home::with("piece.rb", "plya 60");
    let log = |level: &str, options: &str| {
        let mut command = home.dacapo(&format!("play piece.rb {LIVE} {options}"));
        Running::start(command.env("DACAPO_LOG", level)).wait().ended_with(1, "plya").log
    };
    let (plain, detailed) = (log("", ""), log("debug", ""));
    assert!(detailed.contains(" device{") && !plain.contains("DEBUG"), "{detailed}");
    assert_eq!(detailed.split_inclusive('\n').filter(|line| !line.contains(" DEBUG ")).collect::<String>(), plain);
    assert!(json_lines(&log("debug", "--log-format json")).iter().any(|line| line["span"]["name"] == "device"));
    assert!(log("dacapo=loud", "").starts_with("warning: DACAPO_LOG is ignored"));
}

#[test]
fn healthz_fails_while_deadlines_keep_being_missed_and_the_log_sums_them_up() {
    let home = Home::with("piece.rb", &pulse(60));
    let playing = home.start(&format!("play piece.rb {LIVE} --metrics 0 --log-format json"));
    let behind = "(define (slow late?) (when (not late?) (schedule (- (now) (* 3 *second*)) slow #t) (schedule (+ (now) 14400) slow #f))) (slow #f)";
    home.pipe("eval --lang scheme", behind).succeeded();
    eventually("it is unwell", || get(&playing, "/healthz") == (503, "deadlines keep being missed\n".into()));
    let log = json_lines(&playing.terminate().log);
    let lateness: Vec<_> = log.iter().filter(|it| it["message"].as_str().unwrap().starts_with("slow is")).collect();
    assert!(lateness[0]["level"] == "warning" && lateness[0]["repeats"].is_null(), "{log:?}");
    assert!(lateness.len() > 1 && lateness[1..].iter().all(|sum| sum["repeats"].as_u64() > Some(0)), "{log:?}");
}

#[test]
fn a_json_log_gives_the_place_of_an_error() {
    let home = Home::with("piece.rb", "puts 1\n  plya 60");
    let ended = home.run("render piece.rb -o out.wav --log-format json");
    let (printed, error) = (&json_lines(&ended.out)[0], &json_lines(&ended.log)[0]);
    assert_eq!([&printed["level"], &printed["message"]], ["print", "1"]);
    assert_eq!(
        json!([error["level"], error["file"], error["line"], error["column"]]),
        json!(["error", "piece.rb", 2, 3])
    );
}

#[test]
fn systemd_hears_of_readiness_of_life_and_of_the_end() {
    let home = Home::with("piece.rb", &pulse(60));
    let systemd = UnixDatagram::bind(home.path("notify")).unwrap();
    systemd.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let next = || {
        let mut state = [0; 100];
        let length = systemd.recv(&mut state).unwrap();
        String::from_utf8_lossy(&state[..length]).into_owned()
    };
    let mut command = home.dacapo(&format!("play piece.rb {LIVE}"));
    let playing = Running::start(command.env("NOTIFY_SOCKET", home.path("notify")).env("WATCHDOG_USEC", "1000000"));
    assert_eq!([next(), next(), next()], ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
    playing.signal("TERM");
    while next() != "STOPPING=1" {}
    playing.wait().succeeded();
}
