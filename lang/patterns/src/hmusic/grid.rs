//! Writes patterns and tracks as the grid of a drum machine. The text is HMusic, so it can be read back.

use std::fmt::{self, Write};

use super::pattern::Form;
use super::track::{Layout, Master};
use super::{Effect, Music, Pattern, Track};

/// A longer pattern is written with its repeats as `.*`, and cut short after this many pieces.
const MOST_STEPS: u64 = 256;

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.steps() == 0 {
            return f.write_str("genSilence 0");
        }
        if self.steps() > MOST_STEPS {
            return write_folded(self, f, &mut { MOST_STEPS });
        }
        let mut steps = vec!["O"; self.steps() as usize];
        self.hits().for_each(|(step, _)| steps[step as usize] = "X");
        f.write_str(&steps.join(" :| "))
    }
}

fn write_folded(pattern: &Pattern, f: &mut fmt::Formatter, room: &mut u64) -> fmt::Result {
    let (mut pending, mut joint) = (vec![pattern], "");
    while let Some(pattern) = pending.pop() {
        if let Form::Then(first, second) = pattern.form() {
            pending.extend([second, first]);
            continue;
        }
        f.write_str(std::mem::replace(&mut joint, " :| "))?;
        let Some(left) = room.checked_sub(1) else { return f.write_str("…") };
        *room = left;
        match pattern.form() {
            Form::Repeat(times, one) if one.steps() == 1 => write!(f, "{times} .* {one}")?,
            Form::Repeat(times, one) => {
                write!(f, "{times} .* (")?;
                write_folded(one, f, room)?;
                f.write_char(')')?;
            }
            _ => write!(f, "{pattern}")?,
        }
    }
    Ok(())
}

impl fmt::Display for Track {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut rows = Vec::new();
        add_rows(self, "", &mut rows);
        let width = rows.iter().filter(|row| row.has_steps).map(|row| row.head.chars().count()).max().unwrap_or(0);
        let lines = rows.iter().map(|row| match row.has_steps {
            true => format!("{:width$} {}", row.head, row.tail),
            false => row.head.clone(),
        });
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}

/// As Scheme shows it.
impl fmt::Display for Music {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Pattern(pattern) => write!(f, "#<pattern {pattern}>"),
            Self::Track(track) => track.fmt(f),
        }
    }
}

struct Row {
    head: String,
    tail: String,
    has_steps: bool,
}

fn add_rows(track: &Track, margin: &str, rows: &mut Vec<Row>) {
    let members = track.members();
    for (index, member) in members.iter().enumerate() {
        let joint = match index {
            0 if members.len() == 1 => "",
            0 => "    ",
            _ => ":|| ",
        };
        match member.layout() {
            Layout::Lane(lane) => {
                let head = match &lane.effects[..] {
                    [] => format!("{margin}{joint}MakeTrack {}", quoted(&lane.instrument)),
                    effects => format!("{margin}{joint}MakeTrackE {} {}", quoted(&lane.instrument), listed(effects)),
                };
                // One step has no brackets, and stands in the column of first steps.
                let tail = if lane.pattern.steps() == 1 {
                    format!(" {}", lane.pattern)
                } else {
                    format!("({})", lane.pattern)
                };
                rows.push(Row { head, tail, has_steps: true });
            }
            Layout::Master(Master { label, effects, track }) => {
                let name = label.as_ref().map_or("Master".into(), |label| format!("MasterN {}", quoted(label)));
                let head = format!("{margin}{joint}{name} {} (", listed(effects));
                rows.push(Row { head, tail: String::new(), has_steps: false });
                add_rows(track, &" ".repeat(margin.len() + joint.len() + 4), rows);
                rows.last_mut().into_iter().for_each(|last| last.tail.push(')'));
            }
            Layout::Both(..) => {}
        }
    }
}

fn listed(effects: &[Effect]) -> String {
    format!("[{}]", effects.iter().map(Effect::to_string).collect::<Vec<_>>().join(", "))
}

/// As a string of Haskell's, with nothing in it that a terminal would act on.
pub(super) fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\{}\\&", u32::from(c)),
        _ => c.into(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
