//! `dacapo trace`: a piece's events, without sound.

use std::io::{self, BufWriter, ErrorKind};
use std::path::PathBuf;

use clap::Args;
use dacapo_host::internal::Failure;
use dacapo_lang::{Message, Session, Trace};
use dacapo_runtime::VirtualClock;

use crate::arguments::{self, PieceArguments};
use crate::log::Log;

/// Seconds into the past that an event may be made for, and still be in order.
const SORTING_WINDOW: f64 = 30.0;

#[derive(Args, Debug)]
pub struct Arguments {
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// How much of the piece to trace
    #[arg(long, value_name = "N", value_parser = arguments::seconds)]
    seconds: f64,

    #[command(flatten)]
    pub piece: PieceArguments,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (piece, rate) = (&arguments.piece, arguments.piece.rate());
    let programs = piece.read_all(&arguments.files)?;
    let log = Log::writer(|message| matches!(message, Message::Diagnostic { .. }));
    let mut session = Session::new(piece.options(rate), VirtualClock::jumping(rate), log)?;
    session.add_outlet(Trace::new(BufWriter::new(io::stdout()), rate.samples(SORTING_WINDOW)));
    for program in programs {
        session.eval(program);
    }
    session.run_until(rate.samples(arguments.seconds));
    match session.close() {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => piece.conclude(&session.report()),
    }
}
