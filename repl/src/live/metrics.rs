//! Serves `/metrics` in Prometheus's text format, and `/healthz`. It only reads; nothing can be changed through it.

use std::fmt::{Display, Write as _};
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

use dacapo_lang::RecursionReport;
use dacapo_runtime::{Histogram, Timings};

use super::health::{Ailment, STALL};
use super::{Remote, serve_each};
use crate::console::harmless;
use crate::status::Status;

const LONGEST_REQUEST: usize = 16 << 10;
const PATIENCE: Duration = Duration::from_secs(5);

/// Gives the address that it listens on, which tells the port if 0 was asked for.
pub(super) fn serve(address: SocketAddr, remote: Remote) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind(address)?;
    let address = listener.local_addr()?;
    serve_each("metrics", move || listener.accept(), move |(stream, _)| answer(stream, &remote))?;
    Ok(address)
}

fn answer(mut stream: TcpStream, remote: &Remote) -> io::Result<()> {
    let (method, path) = read_request(&mut stream)?.unwrap_or_default();
    let (status, body) = match (&*method, path.split('?').next()) {
        ("", _) => ("400 Bad Request", "this is not an HTTP request of at most 16 kB\n".into()),
        ("GET" | "HEAD", Some("/metrics")) => {
            match remote.ask_within(PATIENCE, |host| (host.status(), host.session.timings(), host.ailment())) {
                Ok((status, timings, ailment)) => ("200 OK", exposition(&status, &timings, ailment.is_none())),
                Err(error) => ("503 Service Unavailable", format!("{error}\n")),
            }
        }
        ("GET" | "HEAD", Some("/healthz")) => match remote.ask_within(STALL, |host| host.ailment()) {
            Ok(None) => ("200 OK", "ok\n".into()),
            Ok(Some(Ailment::Stalled)) => ("503 Service Unavailable", "the clock has stalled\n".into()),
            Ok(Some(Ailment::Late)) => ("503 Service Unavailable", "deadlines keep being missed\n".into()),
            Err(error) => ("503 Service Unavailable", format!("{error}\n")),
        },
        ("GET" | "HEAD", _) => ("404 Not Found", "there are /metrics and /healthz\n".into()),
        _ => ("405 Method Not Allowed", "only GET and HEAD are taken\n".into()),
    };
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: {}\r\n\
         X-Content-Type-Options: nosniff\r\nAllow: GET, HEAD\r\nConnection: close\r\n\r\n",
        body.len()
    );
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.write_all((head + if method == "HEAD" { "" } else { &body }).as_bytes())
}

/// The method and the path, if it is HTTP.
fn read_request(stream: &mut TcpStream) -> io::Result<Option<(String, String)>> {
    let (mut bytes, mut length, deadline) = ([0; LONGEST_REQUEST], 0, Instant::now() + PATIENCE);
    loop {
        stream.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now())))?;
        let count = stream.read(&mut bytes[length..])?;
        length += count;
        let mut headers = [httparse::EMPTY_HEADER; 100];
        let mut request = httparse::Request::new(&mut headers);
        match request.parse(&bytes[..length]) {
            Ok(status) if status.is_complete() => {
                return Ok(request.method.zip(request.path).map(|(method, path)| (method.into(), path.into())));
            }
            Ok(_) if count > 0 && length < LONGEST_REQUEST => {}
            _ => return Ok(None),
        }
    }
}

fn exposition(status: &Status, timings: &Timings, is_healthy: bool) -> String {
    let (mut page, report) = (Page::default(), &status.report);
    page.single("healthy", "Whether /healthz succeeds.", u8::from(is_healthy));
    page.single("clock_seconds", "Where the sample clock is.", status.seconds);
    page.single("dispatched_total", "Tasks that have run.", report.dispatched);
    page.single("late_total", "Tasks that missed their start.", report.late);
    page.single("overruns_total", "Tasks that spent their budget.", report.overruns);
    page.single("underruns_total", "Times that the output ran dry.", report.underruns);
    page.single("errors_total", "Errors in the piece.", report.errors);
    page.single("dsp_load_ratio", "The share of real time that making the sound takes.", status.dsp_load);
    page.single("voices", "Voices that are sounding.", status.voices);
    page.single("device_lost", "Whether the audio device is gone.", u8::from(status.device_lost));
    if let Some(bytes) = status.memory_bytes {
        page.single("resident_memory_bytes", "Memory in use.", bytes);
    }
    page.histogram("slack_seconds", "How long before its deadline a task began.", &timings.slack);
    page.histogram("run_time_seconds", "How long a task ran.", &timings.run_time);

    page.heading("messages_total", "Messages from outside, by what became of them.", "counter");
    for (port, it) in status.outside.traffic() {
        let fates = ["accepted", "malformed", "oversized", "flooding", "refused"];
        for (fate, count) in fates.into_iter().zip([it.accepted, it.malformed, it.oversized, it.flooding, it.refused]) {
            page.sample(format_args!("messages_total{{port=\"{port}\",fate=\"{fate}\"}}"), count);
        }
    }
    if let Some(ensemble) = &status.outside.ensemble {
        page.single("ensemble_members", "Members of the ensemble, this one included.", ensemble.members.len());
        let error = ensemble.members.first().map_or(0.0, |own| own.error);
        page.single("ensemble_clock_error_seconds", "How far this member's clock may be off the source's.", error);
    }

    let mut each = |name: &str, help: &str, figure: fn(&RecursionReport) -> Option<f64>| {
        page.heading(name, help, kind_of(name));
        for (recursion, figure) in report.recursions.iter().filter_map(|it| Some((it, figure(it)?))) {
            page.sample(format_args!("{name}{{recursion=\"{}\"}}", label(&recursion.name)), figure);
        }
    };
    each("recursion_calls_total", "Calls of a running recursion or loop.", |it| Some(it.calls as f64));
    each("recursion_late_total", "Its calls that missed their start.", |it| Some(it.late as f64));
    each("recursion_overruns_total", "Its calls that spent their budget.", |it| Some(it.overruns as f64));
    each("recursion_tasks", "Its tasks that wait.", |it| Some(it.pending as f64));
    each("recursion_period_seconds", "How far ahead it scheduled its next call.", |it| Some(it.period_ms? / 1e3));
    each("recursion_slack_seconds", "How long before its deadline its last call began.", |it| Some(it.slack_ms? / 1e3));
    each("recursion_worst_run_time_seconds", "Its longest call.", |it| Some(it.worst_ms / 1e3));
    page.0
}

fn kind_of(name: &str) -> &'static str {
    if name.ends_with("_total") { "counter" } else { "gauge" }
}

fn label(text: &str) -> String {
    harmless(text).replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n")
}

#[derive(Default)]
struct Page(String);

impl Page {
    fn heading(&mut self, name: &str, help: &str, kind: &str) {
        let _ = writeln!(self.0, "# HELP dacapo_{name} {help}\n# TYPE dacapo_{name} {kind}");
    }

    fn sample(&mut self, series: impl Display, value: impl Display) {
        let _ = writeln!(self.0, "dacapo_{series} {value}");
    }

    fn single(&mut self, name: &str, help: &str, value: impl Display) {
        self.heading(name, help, kind_of(name));
        self.sample(name, value);
    }

    fn histogram(&mut self, name: &str, help: &str, histogram: &Histogram) {
        self.heading(name, help, "histogram");
        for (bound, count) in histogram.cumulative() {
            let bound = if bound.is_finite() { bound.to_string() } else { "+Inf".into() };
            self.sample(format_args!("{name}_bucket{{le=\"{bound}\"}}"), count);
        }
        self.sample(format_args!("{name}_sum"), histogram.sum());
        self.sample(format_args!("{name}_count"), histogram.count());
    }
}
