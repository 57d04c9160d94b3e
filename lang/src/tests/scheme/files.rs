//! Pieces in any notation, for the tests of the other notations.

use std::path::Path;

use dacapo_runtime::VirtualClock;
use tempfile::TempDir;

use super::{Piece, RATE};
use crate::{EventKind, Notation, Program, SampleFolders, Severity, Source};

const SAMPLES: &str = "drum_bass_hard drum_heavy_kick drum_snare_hard drum_cymbal_closed drum_cymbal_open drum_cymbal_soft \
    drum_cymbal_hard drum_splash_hard drum_tom_hi_hard drum_tom_mid_hard drum_tom_lo_hard drum_roll bd_tek elec_tick elec_hi_snare";

impl Piece {
    /// The file's extension says what language it is in.
    pub fn of(file: &str, text: &str) -> Self {
        let mut piece = Self::silent();
        piece.load(file, text);
        piece
    }

    /// With a folder that has a tone under the names of some of Sonic Pi's samples.
    pub fn with_samples(file: &str, text: &str) -> (Self, TempDir) {
        let (folder, mut options) = (TempDir::new().unwrap(), crate::tests::options());
        let tone = Path::new(env!("CARGO_MANIFEST_DIR")).join("../audio/tests/engine/tones/24-bit.wav");
        for name in SAMPLES.split_whitespace() {
            std::fs::copy(&tone, folder.path().join(format!("{name}.wav"))).unwrap();
        }
        options.samples = SampleFolders::only([folder.path().to_owned()]);
        options.evaluation_budget = std::time::Duration::from_secs(60);
        options.settings.budget = options.evaluation_budget;
        let mut piece = Self::on(options, VirtualClock::jumping(RATE));
        piece.load(file, text);
        (piece, folder)
    }

    pub fn load(&mut self, file: &str, text: &str) {
        let notation = Notation::of_file(Path::new(file)).unwrap();
        self.session.eval(Program::file(Source::new(file, text), notation, file.into()));
    }

    pub fn enter(&mut self, notation: Notation, text: &str) {
        self.session.eval(Program::typed(Source::new("prompt", text), notation));
    }

    pub fn hits(&self) -> Vec<(f64, String)> {
        self.events(EventKind::Sample).into_iter().map(|hit| (hit.seconds, hit.name.to_string())).collect()
    }

    /// The errors and the warnings.
    pub fn complaints(&self) -> Vec<String> {
        let all = &self.heard.borrow().diagnostics;
        all.iter().filter(|diagnostic| diagnostic.severity() != Severity::Note).map(ToString::to_string).collect()
    }
}
