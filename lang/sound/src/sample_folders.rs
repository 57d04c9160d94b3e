//! Where samples are kept, and which files in a folder are samples.

use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 8] = ["wav", "wave", "aif", "aiff", "flac", "ogg", "oga", "mp3"];

/// Bounds a search that has been pointed at a whole disk.
const MOST_ENTRIES: usize = 100_000;

/// The folders in which a sample's name is looked for, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SampleFolders(Vec<PathBuf>);

impl SampleFolders {
    /// These and no others.
    pub fn only(folders: impl IntoIterator<Item = PathBuf>) -> Self {
        Self(folders.into_iter().collect())
    }

    /// These, then those in `DACAPO_SAMPLES`, then the first of the usual places that exists.
    pub fn with_usual(folders: impl IntoIterator<Item = PathBuf>) -> Self {
        let listed = std::env::var_os("DACAPO_SAMPLES").unwrap_or_default();
        let listed = std::env::split_paths(&listed).filter(|folder| !folder.as_os_str().is_empty());
        Self::only(folders.into_iter().chain(listed).chain(usual_places().into_iter().find(|place| place.is_dir())))
    }

    /// Where dacapo keeps samples that it has fetched for its user.
    pub fn own_place() -> Option<PathBuf> {
        Some(dirs::data_dir()?.join("dacapo").join("samples"))
    }

    /// Whether a file is one of the samples that come with Sonic Pi.
    #[doc(hidden)]
    pub fn is_sonic_pis(file: &Path) -> bool {
        usual_places().iter().any(|place| file.starts_with(place))
    }

    pub fn folders(&self) -> &[PathBuf] {
        &self.0
    }

    /// Every sample in them and below them. Of several with one name, a piece gets the first.
    pub fn files(&self) -> Vec<PathBuf> {
        self.0.iter().flat_map(|folder| samples_in(folder, true)).collect()
    }
}

fn usual_places() -> Vec<PathBuf> {
    let installed = [
        "/usr/share/sonic-pi/samples",
        "/usr/local/share/sonic-pi/samples",
        "/opt/sonic-pi/etc/samples",
        "/var/lib/flatpak/app/net.sonic_pi.SonicPi/current/active/files/etc/samples",
        "/Applications/Sonic Pi.app/Contents/Resources/etc/samples",
        "/Applications/Sonic Pi.app/etc/samples",
    ];
    let on_windows = ["ProgramFiles", "ProgramFiles(x86)"].into_iter().filter_map(std::env::var_os);
    let on_windows = on_windows.map(|programs| Path::new(&programs).join("Sonic Pi").join("etc").join("samples"));
    SampleFolders::own_place().into_iter().chain(installed.map(PathBuf::from)).chain(on_windows).collect()
}

/// Sorted by path. Hidden files are passed over, and so are links to folders, which could lead round in a circle.
pub(crate) fn samples_in(folder: &Path, is_deep: bool) -> Vec<PathBuf> {
    let (mut samples, mut pending, mut allowance) = (Vec::new(), vec![folder.to_owned()], MOST_ENTRIES);
    while let Some(folder) = pending.pop() {
        for entry in folder.read_dir().into_iter().flatten().flatten().take(allowance) {
            let path = entry.path();
            allowance -= 1;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend(is_deep.then_some(path));
            } else if path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
            {
                samples.push(path);
            }
        }
    }
    samples.sort_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    samples
}
