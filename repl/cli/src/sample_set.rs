//! Fetches Sonic Pi's CC0 samples through a package manager of the system's.
//!
//! The package is only downloaded and unpacked, so no special rights are needed and none of its code runs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use clap::ValueEnum;
use dacapo_host::internal::Failure;
use dacapo_lang::{Diagnostic, SampleFolders};

const DEBIAN_PACKAGE: &str = "sonic-pi-samples";
const NPM_PACKAGE: &str = "supersonic-scsynth-samples";

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Supplier {
    /// Debian's sonic-pi-samples
    Apt,
    /// supersonic-scsynth-samples, which also has the samples of Sonic Pi 4
    Npm,
}

impl Supplier {
    pub const ALL: [Self; 2] = [Self::Apt, Self::Npm];

    /// Unpacks the package inside `scratch`, and gives its samples, or says why there are none.
    fn fetch(self, scratch: &Path) -> Result<Vec<PathBuf>, String> {
        let folder = match self {
            Self::Apt => {
                run(scratch, "apt-get", &["download", DEBIAN_PACKAGE])?;
                let archive = file_in(scratch, "deb").ok_or("apt-get downloaded nothing")?;
                run(scratch, "dpkg-deb", &["--extract", &archive, "package"])?;
                scratch.join("package/usr/share/sonic-pi/samples")
            }
            Self::Npm => {
                let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
                run(scratch, npm, &["install", "--prefix", ".", "--ignore-scripts", "--no-audit", NPM_PACKAGE])?;
                scratch.join("node_modules").join(NPM_PACKAGE).join("samples")
            }
        };
        let samples = SampleFolders::only([folder]).files();
        if samples.is_empty() { Err("the package has no samples".into()) } else { Ok(samples) }
    }
}

/// Adds the samples of the first supplier that works to `folder`, and counts all that it then has. A file that is
/// there already stays as it is.
pub fn install(suppliers: &[Supplier], folder: &Path) -> Result<usize, Failure> {
    let parent = folder.parent().unwrap_or(folder);
    fs::create_dir_all(parent).map_err(|error| Failure::writing(parent, error))?;
    let mut causes = Vec::new();
    for supplier in suppliers {
        // Beside the folder, so that each file arrives whole, by being renamed.
        let scratch = tempfile::tempdir_in(parent).map_err(|error| Failure::writing(parent, error))?;
        match supplier.fetch(scratch.path()) {
            Ok(samples) => {
                move_into(folder, &samples).map_err(|error| Failure::writing(folder, error))?;
                return Ok(SampleFolders::only([folder.to_owned()]).files().len());
            }
            Err(cause) => causes.push(cause),
        }
    }
    let help = format!(
        "apt may need apt-get update first. Or install Sonic Pi, or copy its etc/samples to {}.",
        folder.display()
    );
    Err(Failure::Error(Diagnostic::error(format!("cannot fetch the samples: {}", causes.join("; "))).with_help(help)))
}

fn move_into(folder: &Path, samples: &[PathBuf]) -> std::io::Result<()> {
    fs::create_dir_all(folder)?;
    for sample in samples {
        let place = folder.join(sample.file_name().unwrap_or_default());
        if !place.exists() {
            fs::rename(sample, place)?;
        }
    }
    Ok(())
}

fn run(folder: &Path, program: &str, arguments: &[&str]) -> Result<(), String> {
    match Command::new(program).args(arguments).current_dir(folder).stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => {
            let complaints = String::from_utf8_lossy(&output.stderr);
            let is_error = |line: &&str| !line.trim().is_empty() && !line.starts_with("W:");
            let first = complaints.lines().find(is_error).map_or(output.status.to_string(), str::to_owned);
            Err(format!("{program} failed ({first})"))
        }
        Err(error) if error.kind() == ErrorKind::NotFound => Err(format!("{program} is not installed")),
        Err(error) => Err(format!("{program} did not start ({error})")),
    }
}

/// The name of a file with this extension.
fn file_in(folder: &Path, extension: &str) -> Option<String> {
    let mut names = folder.read_dir().ok()?.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    names.find(|name| Path::new(name).extension().is_some_and(|own| own == extension))
}
