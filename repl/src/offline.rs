//! A session and the engine on a clock that jumps, writing to a file that appears only when it is whole.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use dacapo_audio::{BLOCK, CHANNELS, Config, Renderer, WavWriter};
use dacapo_lang::{Diagnostic, Options, Report, Session};
use dacapo_runtime::{Clock, Samples};
use tempfile::TempPath;

use crate::failure::Failure;
use crate::log::Log;
use crate::{console, signals};

/// Frames between two looks at the session.
const STRETCH: i64 = 16 * BLOCK as i64;

pub struct Rendering {
    pub session: Session,
    renderer: Renderer,
    writer: WavWriter,
    target: PathBuf,
    /// Where the file grows until it is whole. None if the target is a device.
    draft: Option<TempPath>,
    has_sounded: bool,
}

impl Rendering {
    pub fn new(options: Options, clock: impl Clock + 'static, target: &Path) -> Result<Self, Failure> {
        require_wav(target)?;
        let rate = options.settings.rate;
        let (file, draft) = open_draft(target).map_err(|error| Failure::writing(target, error))?;
        let writer = WavWriter::new(file, rate.0).map_err(|error| Failure::writing(target, error))?;
        let unfinished = draft.as_deref().map(Path::to_owned);
        signals::handle(move |_| {
            unfinished.iter().for_each(|draft| drop(std::fs::remove_file(draft)));
            std::process::exit(130);
        })?;
        let mut config = Config::new(rate.0);
        config.seed = options.seed;
        let (controller, renderer) = dacapo_audio::engine(config);
        let mut session = Session::new(options, clock, Log::writer(|_| true))?;
        session.play_through(controller);
        Ok(Self { session, renderer, writer, target: target.to_owned(), draft, has_sounded: false })
    }

    pub fn position(&self) -> Samples {
        Samples(self.renderer.position() as i64)
    }

    /// Whether no task waits for a time and all sound has died.
    pub fn has_ended(&self) -> bool {
        self.session.idle_for().is_none()
    }

    /// Runs the piece a little further, but not to `end` or beyond, and writes that stretch.
    pub fn advance(&mut self, end: Samples) -> Result<(), Failure> {
        let until = end.min(self.position() + Samples(STRETCH));
        let mut sound = [0.0; STRETCH as usize * CHANNELS];
        let sound = &mut sound[..(until - self.position()).0 as usize * CHANNELS];
        self.session.render(&mut self.renderer, end, sound);
        self.has_sounded = self.has_sounded || sound.iter().any(|&sample| sample != 0.0);
        self.writer.write(sound).map_err(|error| Failure::writing(&self.target, error))
    }

    /// Puts the file in its place. A piece that `has_failed` never replaces a file, and leaves none if it was silent.
    pub fn finish(mut self, has_failed: impl FnOnce(&Report) -> bool) -> Result<Report, Failure> {
        self.session.close()?;
        let report = self.session.report();
        drop(self.session);
        self.writer.finish().map_err(|error| Failure::writing(&self.target, error))?;
        let has_failed = has_failed(&report);
        let Some(draft) = self.draft.filter(|_| self.has_sounded || !has_failed) else { return Ok(report) };
        let mut target = through_links(&self.target);
        if has_failed && target.exists() {
            target.set_extension("failed.wav");
            let (old, new) = (self.target.display(), target.display());
            console::log(&Diagnostic::note(format!("{old} is left as it was; what was rendered is in {new}")));
        }
        draft.persist(&target).map_err(|error| Failure::writing(&target, error.error))?;
        Ok(report)
    }
}

pub fn require_wav(path: &Path) -> Result<(), Failure> {
    if is_device(path) || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav")) {
        return Ok(());
    }
    Err(Failure::usage(format!("cannot tell what kind of sound file {} is", path.display()), "End its name in .wav."))
}

fn is_device(path: &Path) -> bool {
    path.metadata().is_ok_and(|facts| !facts.is_file() && !facts.is_dir())
}

fn through_links(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn open_draft(target: &Path) -> io::Result<(File, Option<TempPath>)> {
    if is_device(target) || target.is_dir() {
        return Ok((File::create(target)?, None));
    }
    let target = through_links(target);
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let create = |path: &Path| File::options().write(true).create_new(true).open(path);
    let (file, path) = tempfile::Builder::new().prefix(".dacapo-").make_in(folder, create)?.into_parts();
    if let Ok(facts) = target.metadata() {
        file.set_permissions(facts.permissions())?;
    }
    Ok((file, Some(path)))
}
