//! Sets a live run up: the output, the session, and the threads that its options ask for.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use dacapo_lang::{Diagnostic, EngineClock, Program, Session};
use dacapo_runtime::{Rate, Samples};

use super::channel::Audience;
use super::checks::Checks;
use super::health::Health;
use super::switchboard::Switchboard;
use super::{Files, Host, LiveArguments, Remote, journalling, metrics, priority, recorder, systemd};
use crate::arguments::spare;
use crate::console;
use crate::control::Socket;
use crate::failure::Failure;
use crate::offline::SoundFormat;
use crate::outside::Outside;
use crate::signals::{self, Signal};

/// How long a run that has been told to end may take over it.
const GRACE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It ends with its piece, unless it watches files. Ctrl-C ends it.
    Player,
    /// It stays until it is told to go. Ctrl-C interrupts an evaluation or fades the music.
    Prompt,
    /// It stays until it is told to go. Ctrl-C ends it.
    Stage,
}

impl Host {
    /// Nothing runs, and the clock stands at 0, until [`play`](Self::play).
    pub fn open(arguments: &LiveArguments, paths: &[PathBuf], role: Role) -> Result<Self, Failure> {
        let piece = &arguments.piece;
        piece.log_format.adopt();
        for output in
            [arguments.record.as_deref(), arguments.trace.as_deref(), piece.report.as_deref(), arguments.journal.file()]
        {
            spare(paths, output)?;
        }
        let sound = &arguments.sound;
        let format = arguments.record.as_deref().map(|path| SoundFormat::of(path, sound.bits, sound.channels));
        let format = format.transpose()?;
        if format.is_none() && sound.bits.is_some() {
            return Err(Failure::usage("--bits is for a recording", "Leave it out, or add --record OUT."));
        }

        let ((listeners, to_messages), (spectators, to_events)) = (Audience::new(), Audience::new());
        let (sender, requests) = mpsc::channel();
        let checks = Checks::new(arguments.on_check_error, arguments.outside.brings_cues());
        let remote = Remote {
            requests: sender,
            to_messages,
            to_events,
            notation: Arc::new(Mutex::default()),
            process: Arc::default(),
            checks,
        };
        let files = Files::new(arguments.watch, remote.clone());
        let programs: Result<Vec<Program>, _> = paths.iter().map(|path| files.add(path, piece.lang)).collect();
        let programs = programs.map_err(Failure::Usage)?;
        remote.set_notation(piece.lang.or(programs.first().map(|program| program.notation)).unwrap_or_default());
        let resumption = arguments.journal.resumption(!paths.is_empty())?;
        let socket = listen(arguments, &remote)?;

        priority::ask_for(priority::SOUND);
        let mut output = arguments.open_output()?;
        let rate = Rate(output.sample_rate());
        let mut options = arguments.options(rate);
        remote.checks.begin(options.clone(), &programs).iter().for_each(console::log);
        sound.equip(&mut options, true)?;
        let config = sound.config(&options);
        let (controller, renderer) = dacapo_audio::engine(config.clone());
        priority::ask_for(priority::SCHEDULER);
        let engine = renderer.status().clone();
        let clock = EngineClock::new(engine.clone());
        let switchboard = Rc::new(RefCell::new(Switchboard::new(listeners)));
        let board = switchboard.clone();
        let mut session = Session::new(options, clock.clone(), move |message| board.borrow_mut().pass(&message))?;
        session.play_through(controller);
        session.add_outlet(spectators);
        let outside = Outside::open(&arguments.outside, &mut session, (&engine, &clock), &remote)?;

        let end = arguments.seconds.map_or(Samples::NEVER, |seconds| rate.samples(seconds));
        let mut threads = Vec::new();
        if let Some(write) = journalling::keep(arguments, rate, &mut session, remote.clone())? {
            threads.push(named("journal").spawn(write)?);
        }
        if let Some(path) = &arguments.trace {
            threads.push(named("trace").spawn(recorder::trace(path, remote.clone())?)?);
        }
        if let Some((path, format)) = arguments.record.as_ref().zip(format) {
            let mut recording = output.attach_and_record(renderer);
            recording.end_at(end.0 as u64);
            threads.push(named("record").spawn(recorder::record(path, format, recording, &config, remote.clone())?)?);
        } else {
            output.attach(renderer);
        }
        obey_signals(role, remote.clone(), files.clone())?;
        if let Some(feed) = systemd::watchdog(remote.clone()) {
            named("watchdog").spawn(feed)?;
        }
        let mut host = Self {
            session,
            outside,
            opening: Some((resumption, programs)),
            output,
            engine,
            clock,
            end,
            date: piece.date,
            progress: Samples::ZERO,
            memory: Default::default(),
            ends_with_the_piece: role == Role::Player && !arguments.watch,
            is_quitting: false,
            requests,
            remote,
            switchboard,
            files,
            health: Health::new(Instant::now()),
            errors: 0,
            threads,
            socket,
        };
        if !host.outside.has_a_beat() {
            host.begin();
        }
        Ok(host)
    }

    /// Starts a thread that ends by itself once the run has, and that [`play`](Self::play) waits for.
    pub fn spawn(&mut self, name: &str, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
        let work = || {
            work();
            true
        };
        named(name).spawn(work).map(|thread| self.threads.push(thread))
    }
}

fn named(name: &str) -> thread::Builder {
    thread::Builder::new().name(name.into())
}

fn listen(arguments: &LiveArguments, remote: &Remote) -> Result<Option<Socket>, Failure> {
    let refuse = |place: &dyn std::fmt::Display, error: io::Error| {
        Failure::Usage(Diagnostic::error(format!("cannot listen at {place}: {error}")))
    };
    arguments.editor_ports.open(remote)?;
    if let Some(address) = arguments.metrics {
        let address = metrics::serve(address, remote.clone()).map_err(|error| refuse(&address, error))?;
        console::log(&Diagnostic::note(format!("metrics are at http://{address}/metrics")));
    }
    match (Socket::open(arguments.socket.as_deref(), remote.clone()), &arguments.socket) {
        (Ok(socket), _) => Ok(Some(socket)),
        (Err(error), Some(path)) => Err(refuse(&path.display(), error)),
        (Err(error), None) => {
            let warning = Diagnostic::warning(format!("eval, status and stop will not reach this dacapo: {error}"));
            console::log(&warning.with_help("Give it a place to listen with --socket PATH."));
            Ok(None)
        }
    }
}

fn obey_signals(role: Role, remote: Remote, files: Files) -> io::Result<()> {
    let had_a_terminal = has_a_terminal();
    let mut is_ending = false;
    signals::handle(move |signal| match signal {
        Signal::Hangup if has_a_terminal() || !had_a_terminal => files.reload_all(),
        Signal::Interrupt if role == Role::Prompt && io::IsTerminal::is_terminal(&io::stdin()) => {
            remote.send(Host::interrupt);
        }
        Signal::Interrupt if is_ending => std::process::exit(130),
        _ => {
            is_ending = true;
            remote.send(Host::quit);
            let _ = named("grace").spawn(|| {
                thread::sleep(GRACE);
                std::process::exit(1);
            });
        }
    })
}

/// A terminal that has hung up is no longer one. Under `nohup` there never was one.
fn has_a_terminal() -> bool {
    io::IsTerminal::is_terminal(&io::stdout()) || io::IsTerminal::is_terminal(&io::stderr())
}
