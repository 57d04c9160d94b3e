//! dacapo inside another program: it starts a loop, changes it as it plays, follows its notes, and lets it ring out.
//!
//! `cargo run --example embed`

use dacapo_host::{Config, Host};
use dacapo_lang::{Diagnostic, EventKind, Notation, Program, Source};

fn main() -> Result<(), Diagnostic> {
    play(Config::default(), |seconds, note| println!("{seconds:.2} s: note {note}"))
}

pub fn play(config: Config, mut show: impl FnMut(f64, f64)) -> Result<(), Diagnostic> {
    let host = Host::start(config)?;
    // Each comes a lookahead before it is heard, which leaves the time to draw it.
    let mut notes = host.events().filter(|event| event.kind == EventKind::Synth);
    for root in [48, 53, 55] {
        let text = format!("live_loop(:arpeggio) {{ play chord({root}, :major).tick, release: 0.3; sleep 0.2 }}");
        host.evaluate(Program::typed(Source::new("arpeggio", text), Notation::SonicPi))?;
        for event in notes.by_ref().take(6) {
            show(event.seconds, event.number("note").unwrap_or_default());
        }
    }
    host.stop("arpeggio")?;
    host.play_out().map(drop)
}
