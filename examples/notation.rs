//! Adds a fifth notation to dacapo, from outside, and prints the trace of a piece in it.
//!
//!     cargo run --example notation
//!
//! In Steps, each line is a loop: a name, a colon, and half a beat for each note number or `.` rest.

use std::ops::Range;

use dacapo_lang::extend::{Context, Notation, Origin, Pass, Player, register};
use dacapo_lang::{Diagnostic, Evaluation, Options, Outcome, Place, Program, Session, Source, Trace};
use dacapo_runtime::{Beats, Samples, VirtualClock};

pub const STEPS: dacapo_lang::Notation = dacapo_lang::Notation::Other("steps");

const STEP: f64 = 0.5;

struct Steps;

register!(Steps);

impl Notation for Steps {
    fn name(&self) -> &'static str {
        "steps"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["steps"]
    }

    fn start(&self, _: &mut Context) -> Result<Box<dyn Player>, Diagnostic> {
        Ok(Box::new(Steps))
    }
}

impl Player for Steps {
    fn evaluate(&mut self, evaluation: Evaluation, program: Program, context: &mut Context) {
        let lines = STEPS.forms(&program.source).into_iter().map(|form| Place::new(&program.source, form.bytes));
        match lines.map(read).collect::<Result<Vec<_>, _>>() {
            Ok(loops) => {
                for (name, line, steps) in loops {
                    context.play_loop(&name, Origin::of(&program, line), move |pass| play(&steps, pass));
                }
                context.conclude(evaluation, Outcome::Done(None));
            }
            Err(error) => context.abandon(evaluation, error),
        }
    }
}

/// A line's name, the line, and its steps.
fn read(line: Place) -> Result<(String, Place, Vec<Place>), Diagnostic> {
    let Some((name, steps)) = line.text().split_once(':') else {
        return Err(Diagnostic::error("a line begins with a name and a colon").at(&line));
    };
    let mut start = line.bytes().start + name.len() + 1;
    let words = steps.split(' ').map(|word| {
        let bytes: Range<usize> = start..start + word.len();
        start = bytes.end + 1;
        Place::new(line.source(), bytes)
    });
    let steps = words.filter(|word| !word.text().is_empty()).collect();
    Ok((name.trim().into(), line.clone(), steps))
}

/// A step is looked at only as it is played, so a bad one fails while the music runs.
fn play(steps: &[Place], pass: &mut Pass) -> Result<Beats, Diagnostic> {
    for (index, step) in (0..).zip(steps).filter(|(_, step)| step.text() != ".") {
        let note =
            step.text().parse().map_err(|_| Diagnostic::error(format!("{} is no note", step.text())).at(step))?;
        pass.play(Beats(f64::from(index) * STEP), "beep", &[("note", note), ("release", 0.2)])?;
    }
    Ok(Beats(steps.len() as f64 * STEP))
}

fn main() -> std::io::Result<()> {
    let options = Options::default();
    let rate = options.settings.rate;
    let mut session = Session::new(options, VirtualClock::jumping(rate), |_| {})?;
    session.add_outlet(Trace::new(std::io::stdout(), Samples::ZERO));
    session.eval(Program::typed(Source::new("song.steps", "low: 48 . 55 .\nhigh: 72 76 79"), STEPS));
    session.run_until(rate.samples(2.0));
    session.close()
}
