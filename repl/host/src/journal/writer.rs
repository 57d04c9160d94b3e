//! Writes a run's journal, on a thread of its own. Each entry is in the file as soon as it has come.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use dacapo_lang::{JournalEntry, resumption};
use serde::Serialize;

use super::file::{Header, Journal};
use super::folder;

pub struct JournalWriter {
    header: Header,
    path: PathBuf,
    file: File,
    /// Bytes of entries in this file, apart from what it began with.
    written: u64,
    /// For a journal in the state folder, which of the run's files this is.
    part: Option<u32>,
}

impl JournalWriter {
    /// A journal that has this name already is kept, with `~` after its name.
    pub fn named(path: &Path, header: Header) -> io::Result<Self> {
        if path.metadata().is_ok_and(|facts| facts.is_file() && facts.len() > 0) {
            let mut backup = path.as_os_str().to_owned();
            backup.push("~");
            std::fs::copy(path, backup)?;
        }
        Ok(Self { header, path: path.into(), file: File::create(path)?, written: 0, part: None })
    }

    pub fn in_the_state_folder(header: Header) -> io::Result<Self> {
        let (path, file) = folder::create(&folder::path()?, 1)?;
        Ok(Self { header, path, file, written: 0, part: Some(1) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Goes on until the sender is dropped, or writing fails.
    pub fn write_all(&mut self, entries: Receiver<JournalEntry>) -> io::Result<()> {
        self.file.write_all(&line(&self.header)?)?;
        while let Ok(first) = entries.recv() {
            let mut has_input = false;
            for entry in [first].into_iter().chain(entries.try_iter()) {
                if let Some(part) = self.part.filter(|_| self.written > folder::FULL) {
                    self.begin_part(part + 1)?;
                }
                let line = line(&entry)?;
                self.file.write_all(&line)?;
                self.written += line.len() as u64;
                has_input |= entry.is_input();
            }
            if has_input {
                // So that it outlasts a power cut. Not every kind of file can.
                let _ = self.file.sync_data();
            }
        }
        Ok(())
    }

    /// The new file begins with what is playing, so that it is enough to resume from.
    fn begin_part(&mut self, part: u32) -> io::Result<()> {
        let playing = Journal::read(&self.path).ok().and_then(|journal| resumption(&journal.entries));
        let playing = playing.as_ref().map(line).transpose()?.filter(|line| line.len() as u64 <= folder::FULL);
        self.header.continues = self.path.file_name().map(|name| name.to_string_lossy().into());
        (self.path, self.file) = folder::create(self.path.parent().unwrap_or(Path::new(".")), part)?;
        (self.written, self.part) = (0, Some(part));
        self.file.write_all(&[line(&self.header)?, playing.unwrap_or_default()].concat())
    }
}

fn line(value: &impl Serialize) -> io::Result<Vec<u8>> {
    Ok((serde_json::to_string(value)? + "\n").into())
}
