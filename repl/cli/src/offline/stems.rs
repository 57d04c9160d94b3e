//! A file for each loop or recursion.

use std::collections::HashSet;
use std::path::Path;

use dacapo_audio::Config;
use dacapo_host::internal::{Failure, SoundFormat};
use dacapo_lang::Session;
use dacapo_runtime::Samples;

use super::STRETCH;
use super::draft::Draft;
use super::progress::Progress;

const LONGEST_NAME: usize = 60;

/// Renders the stems that a session has kept, each of the same `length`. None takes the name of the `mix`.
pub fn write(
    session: &mut Session,
    (folder, mix): (&Path, &Path),
    (format, config): (SoundFormat, &Config),
    length: Samples,
    progress: &mut Progress,
) -> Result<Vec<Draft>, Failure> {
    let beside = mix.parent().map(|parent| Path::new(".").join(parent));
    let is_beside = beside.and_then(|parent| parent.canonicalize().ok()) == folder.canonicalize().ok();
    let mix = mix.file_stem().filter(|_| is_beside).map(|name| name.to_string_lossy().to_lowercase());
    let (mut taken, mut drafts) = (mix.into_iter().collect(), Vec::new());
    let mut sound = vec![0.0; STRETCH as usize * config.channels];
    for (name, mut stem) in session.take_stems(config.clone()) {
        let name = format!("{}.{}", file_name(&name, &mut taken), format.extension());
        let (draft, file) = Draft::open(&folder.join(&name))?;
        let mut writer = format.writer(file, config).map_err(|error| draft.failure(error))?;
        progress.begin(&name, Some(length));
        for position in (0..length.0).step_by(STRETCH as usize) {
            let sound = &mut sound[..STRETCH.min(length.0 - position) as usize * config.channels];
            stem.render(sound);
            writer.write(sound).map_err(|error| draft.failure(error))?;
            progress.reach(Samples(position));
        }
        writer.finish().map_err(|error| draft.failure(error))?;
        drafts.push(draft);
    }
    Ok(drafts)
}

/// A name that stays inside the folder, and differs from the others even where case does not count.
fn file_name(part: &str, taken: &mut HashSet<String>) -> String {
    let words = part.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let plain: String = words.collect::<Vec<_>>().join("-").chars().take(LONGEST_NAME).collect();
    let plain = if plain.is_empty() { "part".into() } else { plain };
    let numbered = (2..).map(|number| format!("{plain}-{number}"));
    let free = std::iter::once(plain.clone()).chain(numbered).find(|name| taken.insert(name.to_lowercase()));
    free.expect("the numbers do not run out")
}
