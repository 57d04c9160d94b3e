//! The REPL: in a terminal with a line editor, or reading from a pipe.

mod colours;
mod commands;
mod completion;
mod pipe;
mod terminal;

use std::io::{self, IsTerminal};

use dacapo_lang::{Program, Source};

use crate::failure::Failure;
use crate::live::{Host, LiveArguments, Readout, Role};

pub fn run(arguments: LiveArguments) -> Result<(), Failure> {
    let mut host = Host::open(&arguments, &[], Role::Prompt)?;
    let (remote, files) = (host.remote(), host.files());
    let readout = Readout::new(&remote);
    // Starts the language now, so that the first thing typed need not wait for it.
    host.session.eval(Program::typed(Source::new("prompt", ""), remote.notation()));
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stdin().is_terminal() && io::stdout().is_terminal() && io::stderr().is_terminal() && !is_dumb {
        host.spawn("prompt", move || terminal::converse(&remote, &files, readout))?;
        let report = host.play()?;
        // Mistakes are part of a conversation.
        return match arguments.piece.conclude(&report) {
            Err(Failure::Told) => Ok(()),
            concluded => concluded,
        };
    }
    host.spawn("log", || readout.write_all())?;
    // Nothing waits for this thread, since it may itself wait for ever.
    std::thread::Builder::new().name("prompt".into()).spawn(move || pipe::read(&remote, &files))?;
    arguments.piece.conclude(&host.play()?)
}
