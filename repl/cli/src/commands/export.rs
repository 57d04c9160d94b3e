//! `dacapo export`: a piece of patterns, as a program in another language.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use dacapo_host::internal::{Failure, log, read_program};
use dacapo_lang::{Notation, Options, SampleFolders, export_to_sonic_pi};

use crate::arguments;
use crate::console;

#[derive(Args, Debug)]
pub struct Arguments {
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// The language to write
    #[arg(long, value_name = "NAME")]
    to: Target,

    /// The file's language, whatever its extension says
    #[arg(long, value_name = "NAME", value_parser = arguments::notation)]
    lang: Option<Notation>,

    /// Where the random numbers start
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// A folder of samples, searched before those in DACAPO_SAMPLES and Sonic Pi's own; may be given several times
    #[arg(long, value_name = "DIR", value_parser = arguments::folder)]
    samples: Vec<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Target {
    SonicPi,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let program = read_program(&arguments.file, arguments.lang).map_err(Failure::Usage)?;
    if !can_be_exported(program.notation) {
        let able: Vec<_> = Notation::all().filter(|&it| can_be_exported(it)).map(Notation::title).collect();
        let message = format!("{} is in {}, which cannot be exported", arguments.file.display(), program.notation);
        return Err(Failure::usage(message, format!("{} can.", able.join(" and "))));
    }
    let mut options = Options::default();
    (options.seed, options.samples) = (arguments.seed, SampleFolders::with_usual(arguments.samples));
    let export = match arguments.to {
        Target::SonicPi => export_to_sonic_pi(&program, &options).map_err(Failure::Error)?,
    };
    export.warnings.iter().for_each(log);
    Ok(console::answer(&export.text)?)
}

fn can_be_exported(notation: Notation) -> bool {
    notation.notation().is_some_and(|notation| notation.exporter().is_some())
}
