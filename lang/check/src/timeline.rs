//! Draws threads on a timeline, as SVG: a lane for each, with arrows from cue to sync.

use std::fmt::Write;

use super::interval::{Interval, figure};

const LEFT: f64 = 150.0;
const PLOT_WIDTH: f64 = 960.0;
const TOP: f64 = 64.0;
const LANE_HEIGHT: f64 = 56.0;
const MOST_PASSES: u32 = 20_000;
const LONGEST_LABEL: usize = 18;
/// Names closer than this, in pixels, would overlap.
const LABEL_SPACING: f64 = 56.0;

const STYLE: &str = "text{font:12px system-ui,sans-serif;fill:#222}.small{font-size:10px;fill:#555}\
.grid{stroke:#e4e4e4}.run{stroke:#2f6fb3;stroke-width:6}.wait{stroke:#8a8a8a;stroke-width:2;stroke-dasharray:2 4}\
.stuck{stroke:#c62828;stroke-width:4;stroke-dasharray:8 4}.unknown{stroke:#c9d6e4;stroke-width:6}\
.pass{stroke:#173a5e;stroke-width:1.5}.sound{fill:#fff;stroke:#173a5e}.cue{fill:#d9730d}\
.arrow{stroke:#d9730d;stroke-width:1.5;fill:none;marker-end:url(#head)}.alarm{fill:#c62828}";

#[derive(Default)]
pub(crate) struct Lane {
    pub name: String,
    pub stretches: Vec<Stretch>,
    pub passes: Vec<f64>,
    pub sounds: Vec<f64>,
    pub cues: Vec<(f64, String)>,
    /// The cues that it caught: when, and from which lane.
    pub catches: Vec<(f64, usize)>,
}

impl Lane {
    /// For what runs at each `period` after a first pass at `start`. One that is not exact is drawn at its middle.
    pub fn periodic(name: &str, start: Option<f64>, period: Option<Interval>, seconds: f64) -> Self {
        let length = period.map(|period| (period.min + period.max) / 2.0).filter(|length| *length > 0.0);
        let from = start.zip(length).map_or(0.0, |(start, length)| if start < length { start } else { start - length });
        let times = length.iter().flat_map(|length| (0..MOST_PASSES).map(move |pass| from + f64::from(pass) * length));
        let activity = if start.and(length).is_some() { Activity::Running } else { Activity::Unknown };
        let passes = times.take_while(|time| *time < seconds).collect();
        Self {
            name: name.into(),
            stretches: vec![Stretch { from, until: seconds, activity }],
            passes,
            ..Self::default()
        }
    }
}

pub(crate) struct Stretch {
    pub from: f64,
    pub until: f64,
    pub activity: Activity,
}

pub(crate) enum Activity {
    Running,
    Waiting,
    /// Waiting for ever, for the cue of this name.
    Stuck(String),
    Unknown,
}

pub(crate) fn svg(title: &str, lanes: &[Lane], seconds: f64) -> String {
    let (width, height) = (LEFT + PLOT_WIDTH + 40.0, TOP + LANE_HEIGHT * lanes.len() as f64 + 36.0);
    let mut canvas = Canvas { text: String::new(), seconds };
    canvas.add(format_args!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">
<title>{0}</title><style>{STYLE}</style>
<defs><marker id="head" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
<path d="M0 0L8 4L0 8z" class="cue"/></marker></defs>
<rect width="100%" height="100%" fill="#fff"/><text x="12" y="20">{0}</text>"##,
        escaped(title)
    ));
    canvas.axis(height - 36.0);
    lanes.iter().enumerate().for_each(|(index, lane)| canvas.lane(lane, middle(index)));
    for (index, lane) in lanes.iter().enumerate() {
        lane.catches.iter().for_each(|&(time, sender)| canvas.arrow(time, middle(sender), middle(index)));
    }
    canvas.legend(height - 14.0);
    canvas.text + "</svg>\n"
}

fn middle(lane: usize) -> f64 {
    TOP + LANE_HEIGHT * (lane as f64 + 0.5)
}

struct Canvas {
    text: String,
    seconds: f64,
}

impl Canvas {
    fn add(&mut self, element: std::fmt::Arguments) {
        _ = writeln!(self.text, "{element}");
    }

    fn x(&self, time: f64) -> f64 {
        (10.0 * (LEFT + PLOT_WIDTH * (time / self.seconds).clamp(0.0, 1.0))).round() / 10.0
    }

    fn line(&mut self, class: &str, (x1, y1): (f64, f64), (x2, y2): (f64, f64)) {
        self.add(format_args!(r#"<line class="{class}" x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}"/>"#));
    }

    fn label(&mut self, class: &str, (x, y): (f64, f64), text: &str) {
        self.add(format_args!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, escaped(text)));
    }

    fn axis(&mut self, bottom: f64) {
        let step = (self.seconds / 16.0).log2().ceil().exp2();
        for time in (0..=(self.seconds / step) as u32).map(|tick| f64::from(tick) * step) {
            self.line("grid", (self.x(time), TOP - 10.0), (self.x(time), bottom));
            self.label("small", (self.x(time) - 4.0, TOP - 16.0), &format!("{} s", figure(time)));
        }
    }

    fn lane(&mut self, lane: &Lane, y: f64) {
        self.label("name", (12.0, y + 4.0), &shortened(&lane.name));
        for Stretch { from, until, activity } in &lane.stretches {
            let class = match activity {
                Activity::Running => "run",
                Activity::Waiting => "wait",
                Activity::Unknown => "unknown",
                Activity::Stuck(name) => {
                    let words = format!("waits for ever for {}", shortened(name));
                    self.label("alarm", (self.x(*from).min(LEFT + PLOT_WIDTH - 200.0) + 8.0, y + 20.0), &words);
                    "stuck"
                }
            };
            self.line(class, (self.x(*from), y), (self.x(*until), y));
        }
        for x in self.distinct(&lane.passes) {
            self.line("pass", (x, y - 9.0), (x, y + 9.0));
        }
        for x in self.distinct(&lane.sounds) {
            self.add(format_args!(r#"<circle class="sound" cx="{x}" cy="{y}" r="3"/>"#));
        }
        let mut labelled = f64::NEG_INFINITY;
        for (time, name) in &lane.cues {
            let x = self.x(*time);
            self.add(format_args!(r#"<path class="cue" d="M{x} {}l-4 -7h8z"/>"#, y - 6.0));
            if x - labelled >= LABEL_SPACING {
                self.label("small", (x + 6.0, y - 10.0), &shortened(name));
                labelled = x;
            }
        }
    }

    fn distinct(&self, times: &[f64]) -> Vec<f64> {
        let mut positions: Vec<f64> = times.iter().map(|&time| self.x(time)).collect();
        positions.dedup();
        positions
    }

    /// Bowed, so that it is not taken for a line of the grid, and one going up does not hide one going down.
    fn arrow(&mut self, time: f64, from: f64, to: f64) {
        let (x, side) = (self.x(time), (to - from).signum());
        let (start, end, bow) = (from + 5.0 * side, to - 7.0 * side, x + 14.0 * side);
        self.add(format_args!(r#"<path class="arrow" d="M{x} {start}Q{bow} {} {x} {end}"/>"#, (start + end) / 2.0));
    }

    fn legend(&mut self, y: f64) {
        let keys = [("run", "running"), ("wait", "waiting"), ("stuck", "stuck"), ("unknown", "not known")];
        for (index, (class, words)) in keys.into_iter().enumerate() {
            let x = LEFT + 120.0 * index as f64;
            self.line(class, (x, y - 4.0), (x + 28.0, y - 4.0));
            self.label("small", (x + 34.0, y), words);
        }
        self.label(
            "small",
            (LEFT + 480.0, y),
            "| a pass begins, ○ a sound, ▼ a cue, with an arrow to each sync that catches it",
        );
    }
}

fn shortened(name: &str) -> String {
    match name.char_indices().nth(LONGEST_LABEL) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name.to_owned(),
    }
}

fn escaped(text: &str) -> String {
    let is_allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    text.chars().filter(is_allowed).collect::<String>().replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
