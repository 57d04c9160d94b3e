//! Writes a piece in Phad or HMusic as a Sonic Pi program that makes the same events.

pub(crate) mod script;
#[cfg(test)]
mod tests;

use crate::session::Performance;
use crate::{Diagnostic, Notation, Options, Program, hmusic, phad};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    pub text: String,
    /// What playing the piece would have warned of.
    pub warnings: Vec<Diagnostic>,
}

/// `options` give the sample folders and the seed that the piece would be played with.
///
/// ```
/// use dacapo_lang::{Notation, Options, Program, Source, export_to_sonic_pi};
///
/// let source = Source::new("beat.hmusic", r#"main = loop 100 (MakeTrack "kick" (X :| O))"#);
/// let export = export_to_sonic_pi(&Program::typed(source, Notation::Hmusic), &Options::default())?;
/// assert!(export.text.starts_with("live_loop :hmusic do\n  sample :drum_bass_hard\n  sleep 0.6\n"));
/// # Ok::<(), dacapo_lang::Diagnostic>(())
/// ```
pub fn export_to_sonic_pi(program: &Program, options: &Options) -> Result<Export, Diagnostic> {
    let export = || match program.notation {
        Notation::Phad => phad::export(&program.source, options),
        Notation::Hmusic => hmusic::export(&program.source, &mut Performance::unheard(options)),
        other => Err(Diagnostic::error(format!("only Phad and HMusic can be exported, and this is {other}"))),
    };
    hmusic::on_a_deep_stack(export).unwrap_or_else(|| Err(Diagnostic::error("this could not be exported")))
}

pub(crate) fn nothing_to_export(name: &str) -> Diagnostic {
    Diagnostic::error(format!("{name} plays nothing, so there is nothing to export"))
}
