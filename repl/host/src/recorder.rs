//! Writes the recording and the trace, each on a thread of its own. If a file fails, the music goes on.

use std::fs::File;
use std::io::{self, BufWriter};
use std::path::Path;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use dacapo_audio::{Config, Recording};
use dacapo_lang::{Diagnostic, Outlet, Trace};
use dacapo_runtime::Samples;

use crate::failure::Failure;
use crate::remote::Remote;
use crate::sound_file::SoundFormat;

/// The files are whole, and up to date, this often.
const PERIOD: Duration = Duration::from_millis(100);

/// Gives the thread's work, which says at its end whether all went well.
pub fn record(
    path: &Path,
    format: SoundFormat,
    mut recording: Recording,
    engine: &Config,
    remote: Remote,
) -> Result<impl FnOnce() -> bool + use<>, Failure> {
    let writer = File::create(path).and_then(|file| format.writer(file, engine));
    let mut writer = writer.map_err(|error| Failure::writing(path, error))?;
    let (path, rate) = (path.to_owned(), engine.sample_rate);
    Ok(move || {
        let mut sound = Vec::new();
        let mut write = || -> io::Result<()> {
            while !recording.is_finished() {
                std::thread::sleep(PERIOD);
                sound.clear();
                recording.read(&mut sound);
                writer.write(&sound)?;
                writer.flush()?;
            }
            Ok(())
        };
        let written = write().and(writer.finish());
        if recording.lost_frames() > 0 {
            let seconds = recording.lost_frames() as f64 / f64::from(rate);
            remote.tell(Diagnostic::warning(format!("the disk was too slow: {seconds:.1} s were recorded as silence")));
        }
        conclude("recording", &path, written, &remote)
    })
}

/// As [`record`], for the events.
pub fn trace(path: &Path, remote: Remote) -> Result<impl FnOnce() -> bool + use<>, Failure> {
    let file = File::create(path).map_err(|error| Failure::writing(path, error))?;
    let (path, events) = (path.to_owned(), remote.events());
    Ok(move || {
        let mut trace = Trace::new(BufWriter::new(file), Samples::ZERO);
        while !trace.has_failed() {
            match events.next_within(PERIOD) {
                Ok(event) => {
                    trace.reach(event.time);
                    trace.take(&event);
                }
                Err(RecvTimeoutError::Timeout) => trace.reach(Samples::NEVER),
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let written = trace.close().and(match events.take_missed() {
            0 => Ok(()),
            missed => Err(io::Error::other(format!("{missed} events came too fast for it"))),
        });
        conclude("trace", &path, written, &remote)
    })
}

pub fn conclude(what: &str, path: &Path, written: io::Result<()>, remote: &Remote) -> bool {
    if let Err(error) = &written {
        let error = Diagnostic::error(format!("the {what} in {} has stopped: {error}", path.display()));
        remote.tell(error.with_help("What was written is kept, and the music goes on."));
    }
    written.is_ok()
}
