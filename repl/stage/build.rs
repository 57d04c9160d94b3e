//! Bundles the stage's page for the binary to hold. If that cannot be done, all else is built, and `stage` says why.
//!
//! npm works on a copy in the build's own folder, so that the source is left as it is.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const LOCK: &str = "package-lock.json";
const INPUTS: [&str; 4] = ["package.json", LOCK, "bundle.js", "src"];
const OUTPUTS: [&str; 4] = ["index.html", "stage.js", "stage.css", "licences.txt"];

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let page = out.join("stage");
    fs::create_dir_all(&page)?;
    INPUTS.iter().for_each(|input| println!("cargo::rerun-if-changed={input}"));
    let missing = bundle(&out.join("npm"), &page).err().map(|error| error.to_string()).unwrap_or_default();
    if !missing.is_empty() {
        println!("cargo::warning=`dacapo stage` is left out, because {}", missing.replace('\n', " "));
        // A file that is never there, so that the next build tries again.
        println!("cargo::rerun-if-changed={}", out.join("bundled").display());
        OUTPUTS.iter().try_for_each(|name| fs::write(page.join(name), ""))?;
    }
    fs::write(page.join("missing.txt"), missing)
}

fn bundle(work: &Path, page: &Path) -> io::Result<()> {
    let _ = fs::remove_dir_all(work.join("src"));
    fs::create_dir_all(work)?;
    INPUTS.iter().try_for_each(|input| copy(Path::new(input), &work.join(input)))?;
    let installed = work.join("node_modules").join(LOCK);
    if fs::read(&installed).ok() != Some(fs::read(work.join(LOCK))?) {
        let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
        npm.args(["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"]);
        run(npm.current_dir(work))?;
        fs::copy(work.join(LOCK), installed)?;
    }
    run(Command::new("node").arg("bundle.js").arg(page).current_dir(work))
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::write(to, fs::read(from)?);
    }
    fs::create_dir_all(to)?;
    from.read_dir()?.try_for_each(|entry| entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name()))))
}

fn run(command: &mut Command) -> io::Result<()> {
    let name = command.get_program().display().to_string();
    let output = command.output().map_err(|_| io::Error::other(format!("{name} was not found")))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint: String = String::from_utf8_lossy(&output.stderr).trim().chars().take(500).collect();
    Err(io::Error::other(format!("{name} failed: {complaint}")))
}
