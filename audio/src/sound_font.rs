//! Banks of sampled instruments in the SoundFont 2 format.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, panic};

use rustysynth::SoundFontError;

use crate::SampleError;

/// Where packages put a General MIDI bank, the likeliest first.
const FOLDERS: [&str; 6] = [
    "/usr/share/sounds/sf2",
    "/usr/share/soundfonts",
    "/usr/local/share/sounds/sf2",
    "/usr/local/share/soundfonts",
    "/opt/homebrew/share/soundfonts",
    "C:/soundfonts",
];
const NAMES: [&str; 4] = ["default-GM.sf2", "default.sf2", "FluidR3_GM.sf2", "TimGM6mb.sf2"];

/// Clones share the bank.
#[derive(Clone)]
pub struct SoundFont(Arc<rustysynth::SoundFont>);

impl SoundFont {
    /// The file of the system's General MIDI bank, if it has one.
    ///
    /// Thread: any that can wait. Real-time safe: no.
    pub fn of_the_system() -> Option<PathBuf> {
        let mut paths = FOLDERS.iter().flat_map(|folder| NAMES.map(|name| Path::new(folder).join(name)));
        paths.find(|path| path.is_file())
    }

    /// Thread: any that can wait. Real-time safe: no.
    pub fn load(path: &Path) -> Result<Self, SampleError> {
        // The reader has been known to panic on damaged files.
        let bank = panic::catch_unwind(|| read(path)).unwrap_or(Err(SoundFontError::SanityCheckFailed));
        bank.map(|bank| Self(Arc::new(bank))).map_err(|error| SampleError::new(path, explain(error)))
    }

    pub(crate) fn bank(&self) -> &Arc<rustysynth::SoundFont> {
        &self.0
    }
}

impl fmt::Debug for SoundFont {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "SoundFont({})", self.0.get_info().get_bank_name())
    }
}

fn read(path: &Path) -> Result<rustysynth::SoundFont, SoundFontError> {
    // Opening a pipe or a device could wait for ever.
    let length = Some(path.metadata()?).filter(|facts| facts.is_file()).ok_or(io::Error::other("it is not a file"))?;
    let mut file = BufReader::new(File::open(path)?);
    check_sizes(&mut file, length.len())?;
    file.rewind()?;
    rustysynth::SoundFont::new(&mut file)
}

/// The reader sets aside as much memory as a chunk claims to need, so no chunk may claim more than the file holds.
fn check_sizes(file: &mut (impl Read + Seek), length: u64) -> Result<(), SoundFontError> {
    let mut position = 0;
    while position + 8 <= length {
        let mut header = [[0; 4]; 2];
        file.seek(SeekFrom::Start(position))?;
        file.read_exact(header.as_flattened_mut())?;
        let size = u64::from(u32::from_le_bytes(header[1]));
        match &header[0] {
            b"RIFF" | b"LIST" => position += 12,
            _ if position == 0 => return Err(SoundFontError::RiffChunkNotFound),
            _ if position + 8 + size > length => return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()),
            // Anything may follow the last chunk.
            b"shdr" => break,
            _ => position += 8 + size,
        }
    }
    Ok(())
}

fn explain(error: SoundFontError) -> String {
    match error {
        SoundFontError::IoError(error) => crate::sample::explain_io(&error),
        SoundFontError::RiffChunkNotFound | SoundFontError::InvalidRiffChunkType { .. } => {
            "it is not a SoundFont".into()
        }
        SoundFontError::UnsupportedSampleFormat => "it is compressed (SF3), and only SF2 can be read".into(),
        error => format!("it is damaged ({error})"),
    }
}
