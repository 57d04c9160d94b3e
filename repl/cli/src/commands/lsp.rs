//! `dacapo lsp`: the language server.

use std::path::PathBuf;

use clap::Args;
use dacapo_host::internal::Failure;
use dacapo_lang::{Notation, Options, SampleFolders};

use crate::arguments;
use crate::client::Address;

#[derive(Args, Debug)]
pub struct Arguments {
    /// The language of every document [default: by its extension, or else what the editor calls it]
    #[arg(long, value_name = "NAME", value_parser = arguments::notation)]
    lang: Option<Notation>,

    /// A folder of samples that the pieces are played with; may be given several times
    #[arg(long, value_name = "DIR", value_parser = arguments::folder)]
    samples: Vec<PathBuf>,

    /// Speak on standard input and output, as it always does; some editors insist on saying so
    #[arg(long = "stdio")]
    _stdio: bool,

    #[command(flatten)]
    address: Address,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let mut options = Options::default();
    options.samples = SampleFolders::with_usual(arguments.samples);
    crate::lsp::serve(options, arguments.lang, arguments.address)
}
