//! What can be done to the sound of a lane: two of Sonic Pi's effects, and seven options of its sample player.

use std::fmt;

use crate::Diagnostic;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Effect {
    name: &'static str,
    /// Only `Echo` has none.
    amount: Option<f64>,
}

/// Each with its option in Sonic Pi, and the largest amount that it takes.
const KINDS: [(&str, &str, f64); 9] = [
    ("Echo", "", 0.0),
    ("Reverb", "mix", 1.0),
    ("Amp", "amp", 1000.0),
    ("Attack", "attack", 1e6),
    ("Release", "release", 1e6),
    ("Rate", "rate", 1000.0),
    ("Sustain", "sustain", 1e6),
    ("Start", "start", 1.0),
    ("Finish", "finish", 1.0),
];

pub(crate) type Options = Vec<(&'static str, f64)>;

impl Effect {
    /// The name may be in either case.
    pub fn new(name: &str, amount: Option<f64>) -> Result<Self, Diagnostic> {
        let Some(&(name, _, most)) = KINDS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)) else {
            let help = format!("The effects are {}.", KINDS.map(|(name, ..)| name).join(", "));
            return Err(Diagnostic::error(format!("a track has no effect called {name}")).with_help(help));
        };
        let needs = match (name, amount) {
            ("Echo", None) => return Ok(Self { name, amount }),
            ("Echo", Some(_)) => "no number".into(),
            ("Rate", Some(rate)) if (0.001..=most).contains(&rate.abs()) => return Ok(Self { name, amount }),
            ("Rate", _) => format!("a number from 0.001 to {most}, with a minus to play backwards"),
            (_, Some(number)) if (0.0..=most).contains(&number) => return Ok(Self { name, amount }),
            _ => format!("a number from 0 to {most}"),
        };
        Err(Diagnostic::error(format!("{name} takes {needs}")))
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn amount(self) -> Option<f64> {
        self.amount
    }

    /// Sorts a lane's effects, outermost first, into those that enclose a hit and the options of the hit itself.
    /// Levels and rates multiply; of any other option the innermost counts.
    pub fn sorted(effects: &[Self]) -> (Vec<(&'static str, Options)>, Options) {
        let (mut enclosing, mut options) = (Vec::new(), Options::new());
        for effect in effects {
            let option = KINDS.iter().find(|(name, ..)| *name == effect.name).map_or("", |kind| kind.1);
            match (effect.amount, options.iter_mut().find(|(earlier, _)| *earlier == option)) {
                (None, _) => enclosing.push(("echo", Options::new())),
                (Some(amount), _) if effect.name == "Reverb" => enclosing.push(("reverb", vec![(option, amount)])),
                (Some(amount), Some((_, earlier))) if matches!(option, "amp" | "rate") => *earlier *= amount,
                (Some(amount), Some((_, earlier))) => *earlier = amount,
                (Some(amount), None) => options.push((option, amount)),
            }
        }
        (enclosing, options)
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.amount {
            None => f.write_str(self.name),
            Some(amount) if amount < 0.0 => write!(f, "{} ({amount})", self.name),
            Some(amount) => write!(f, "{} {amount}", self.name),
        }
    }
}
