//! What can be done to the sound of a lane: effects that enclose its hits, and options of the hits themselves.

use std::fmt;
use std::sync::Arc;

use super::grid::quoted;
use crate::loops::OwnOptions;
use dacapo_core::Diagnostic;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Effect {
    /// One of the paper's, with its amount. Only `Echo` has none.
    Plain(&'static str, Option<f64>),
    /// Any effect of the library.
    Fx(Arc<str>, OwnOptions),
    /// Any option of a synth or of the sample player.
    With(Arc<str>, f64),
}

/// Each with the largest amount that it takes.
const KINDS: [(&str, f64); 9] = [
    ("Echo", 0.0),
    ("Reverb", 1.0),
    ("Amp", 1000.0),
    ("Attack", 1e6),
    ("Release", 1e6),
    ("Rate", 1000.0),
    ("Sustain", 1e6),
    ("Start", 1.0),
    ("Finish", 1.0),
];

impl Effect {
    /// The name may be in either case.
    pub fn new(name: &str, amount: Option<f64>) -> Result<Self, Diagnostic> {
        let Some(&(name, most)) = KINDS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) else {
            let help = format!("The effects are {}.", KINDS.map(|(name, _)| name).join(", "));
            return Err(Diagnostic::error(format!("a track has no effect called {name}")).with_help(help));
        };
        let needs = match (name, amount) {
            ("Echo", None) => return Ok(Self::Plain(name, amount)),
            ("Echo", Some(_)) => "no number".into(),
            ("Rate", Some(rate)) if (0.001..=most).contains(&rate.abs()) => return Ok(Self::Plain(name, amount)),
            ("Rate", _) => format!("a number from 0.001 to {most}, with a minus to play backwards"),
            (_, Some(number)) if (0.0..=most).contains(&number) => return Ok(Self::Plain(name, amount)),
            _ => format!("a number from 0 to {most}"),
        };
        Err(Diagnostic::error(format!("{name} takes {needs}")))
    }

    /// Sorts a lane's effects, outermost first, into those that enclose a hit and the options of the hit itself.
    /// Levels and rates multiply; of any other option the innermost counts.
    pub fn sorted(effects: &[Self]) -> (Vec<(Arc<str>, OwnOptions)>, OwnOptions) {
        let (mut enclosing, mut options) = (Vec::new(), OwnOptions::new());
        let mut set = |option: &str, amount| match options.iter_mut().find(|(earlier, _)| **earlier == *option) {
            Some((_, earlier)) if matches!(option, "amp" | "rate") => *earlier *= amount,
            Some((_, earlier)) => *earlier = amount,
            None => options.push((option.into(), amount)),
        };
        for effect in effects {
            match *effect {
                Self::Plain(_, None) => enclosing.push(("echo".into(), OwnOptions::new())),
                Self::Plain("Reverb", Some(mix)) => enclosing.push(("reverb".into(), vec![("mix".into(), mix)])),
                Self::Plain(name, Some(amount)) => set(&name.to_lowercase(), amount),
                Self::Fx(ref name, ref options) => enclosing.push((name.clone(), options.clone())),
                Self::With(ref option, amount) => set(option, amount),
            }
        }
        (enclosing, options)
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let argument = |amount: &f64| if *amount < 0.0 { format!("({amount})") } else { amount.to_string() };
        match self {
            Self::Plain(name, None) => f.write_str(name),
            Self::Plain(name, Some(amount)) => write!(f, "{name} {}", argument(amount)),
            Self::With(option, amount) => write!(f, "With {} {}", quoted(option), argument(amount)),
            Self::Fx(name, options) => {
                let pairs = options.iter().map(|(option, amount)| format!("({}, {amount})", quoted(option)));
                write!(f, "Fx {} [{}]", quoted(name), pairs.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
