//! The crates of a source tree, and the files of their modules.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::tokens::{self, Token, text};

/// The manifests and the files of Rust, Scheme and TypeScript, by their paths from the top.
pub struct Tree(pub BTreeMap<PathBuf, String>);

pub struct Crate {
    pub root: PathBuf,
    /// Of all the Rust files beside and below the root, unit tests included.
    pub lines: usize,
    /// The root comes first. Those that only tests compile are left out.
    pub files: Vec<File>,
}

pub struct File {
    pub path: PathBuf,
    pub module: Vec<String>,
    pub tokens: Vec<Token>,
}

impl Tree {
    pub fn read(top: &Path) -> Self {
        let (mut files, mut folders) = (BTreeMap::new(), vec![top.to_owned()]);
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                let name = path.file_name().unwrap().to_string_lossy();
                if name == "Cargo.toml" || [".rs", ".scm", ".ts"].iter().any(|it| name.ends_with(it)) {
                    files.insert(path.strip_prefix(top).unwrap().into(), fs::read_to_string(&path).unwrap());
                } else if path.is_dir() && !name.starts_with('.') && name != "target" && name != "node_modules" {
                    folders.push(path);
                }
            }
        }
        Self(files)
    }

    /// Libraries and programs, but not tests, benchmarks or examples.
    pub fn crates(&self) -> Vec<Crate> {
        let mut crates = Vec::new();
        for (manifest, settings) in self.0.iter().filter(|(path, _)| path.ends_with("Cargo.toml")) {
            let package = manifest.parent().unwrap();
            let is_a_target = |section: &&str| section.starts_with("lib]") || section.starts_with("[bin]]");
            let targets = settings.split("\n[").filter(is_a_target).flat_map(str::lines);
            let named = targets.filter_map(|line| Some(line.strip_prefix("path = ")?.trim_matches('"')));
            let mut roots: Vec<_> = named.chain(["src/lib.rs", "src/main.rs"]).map(|it| package.join(it)).collect();
            roots.sort();
            roots.dedup();
            for root in roots.into_iter().filter(|root| self.0.contains_key(root)) {
                let folder = root.parent().unwrap();
                let is_its_own = |path: &Path| path.starts_with(folder) && self.package_of(path) == Some(package);
                let sources =
                    self.0.iter().filter(|(path, _)| path.extension() == Some("rs".as_ref()) && is_its_own(path));
                let (lines, mut files) = (sources.map(|(_, source)| source.lines().count()).sum(), Vec::new());
                self.gather(&root, folder, Vec::new(), &mut files);
                crates.push(Crate { root, lines, files });
            }
        }
        crates
    }

    fn package_of<'a>(&self, path: &'a Path) -> Option<&'a Path> {
        path.ancestors().find(|folder| self.0.contains_key(&folder.join("Cargo.toml")))
    }

    /// Adds a file and then those of its modules, which lie in `folder`.
    fn gather(&self, path: &Path, folder: &Path, module: Vec<String>, files: &mut Vec<File>) {
        let tokens = tokens::of(&self.0[path]);
        let declared = (0..tokens.len()).filter(|&at| text(&tokens, at) == "mod" && text(&tokens, at + 2) == ";");
        let names: Vec<_> = declared.map(|at| tokens[at + 1].text.clone()).collect();
        files.push(File { path: path.into(), module: module.clone(), tokens });
        for name in names {
            let places = [folder.join(format!("{name}.rs")), folder.join(&name).join("mod.rs")];
            let found = places.iter().find(|place| self.0.contains_key(*place));
            let found = found.unwrap_or_else(|| panic!("{}: module {name} is not in its usual place", path.display()));
            self.gather(found, &folder.join(&name), [&module[..], &[name]].concat(), files);
        }
    }
}
