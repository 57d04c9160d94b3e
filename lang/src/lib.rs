//! What programs mean: Scheme, the DSP language and its sounds, and music theory.
//!
//! A [`Session`] evaluates [`Program`]s in any [`Notation`] and hands their [`Event`]s to [`Outlet`]s.

mod analyzer;
mod dsp;
mod event;
mod export;
mod form;
#[cfg(test)]
mod fuzzing;
mod hmusic;
mod loops;
mod notation;
mod phad;
mod reader;
mod reference;
mod ruby;
mod scheme;
mod score;
mod session;
mod sonic_pi;
mod sound;
mod text;
mod theory;
mod trace;
mod value;

pub use analyzer::{Analysis, Checker, Code, Finding, Fix, Interval, Statement, Thread};
pub use event::{Effect, Event, EventKind, Node, Outlet};
pub use export::{Export, export_to_sonic_pi};
pub use form::Form;
pub use notation::Notation;
pub use phad::{PartState, PartStatus};
pub use reader::{Token, tokens as scheme_tokens};
pub use reference::{Entry, reference};
pub use score::Score;
pub use session::{
    Awaited, Evaluation, Input, JournalEntry, Message, Options, Outcome, Outlook, Ports, Program, RecursionReport,
    Report, STACK_SIZE, Session, resumption,
};
pub use sonic_pi::SampleFolders;
pub use sound::{AudioInput, EngineClock, Stem};
pub use text::{Diagnostic, Place, Severity, Source, decode};
pub use trace::Trace;
pub use value::Value;
