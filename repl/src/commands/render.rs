//! `dacapo render`: a piece to a sound file, as fast as it can be made.

use std::path::PathBuf;

use clap::Args;
use dacapo_runtime::VirtualClock;

use crate::arguments::{self, PieceArguments};
use crate::failure::Failure;
use crate::offline::Rendering;

/// A piece that is given no length and has not ended by then is taken to be endless.
const LONGEST_MINUTES: f64 = 20.0;

#[derive(Args, Debug)]
pub struct Arguments {
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// How much of the piece to render [default: until it has ended and its sound has died]
    #[arg(long, value_name = "N", value_parser = arguments::seconds)]
    seconds: Option<f64>,

    #[command(flatten)]
    piece: PieceArguments,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let (piece, rate) = (&arguments.piece, arguments.piece.rate());
    let programs = piece.read_all(&arguments.files)?;
    let mut rendering = Rendering::new(piece.options(rate), VirtualClock::jumping(rate), &arguments.output)?;
    for program in programs {
        rendering.session.eval(program);
    }
    let end = rate.samples(arguments.seconds.unwrap_or(LONGEST_MINUTES * 60.0));
    while rendering.position() < end && (arguments.seconds.is_some() || !rendering.has_ended()) {
        rendering.advance(end)?;
    }
    if arguments.seconds.is_none() && !rendering.has_ended() {
        let message = format!("the piece has not ended after {LONGEST_MINUTES} minutes");
        return Err(Failure::usage(message, "Say how much of it to render, with --seconds N."));
    }
    piece.conclude(&rendering.finish(|report| report.errors > 0)?)
}
